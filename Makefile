# Every target sets up .venv first if it has to. `make PYTHON=python3.12 test` picks the interpreter.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test check generate notebooks bench clean

demo: .venv/dev
	mkdir -p build
	$(BIN)/sheerleg run tanker-upright --vary heel=-6:6:3 --vary rope.T4.tension=150:300:25 --plot build/tanker.png
	@echo "Wrote build/tanker.png"

test: .venv/dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

check: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/sheerleg derive --check
	$(BIN)/python tools/reference.py --check
	$(BIN)/sheerleg papers > /dev/null

generate: .venv/dev
	$(BIN)/sheerleg derive
	$(BIN)/sheerleg schema > docs/case.schema.json
	$(BIN)/python tools/reference.py

# Jupytext's setting makes a double click open each file as a notebook.
notebooks: .venv/notebooks
	JUPYTER_CONFIG_DIR=$(CURDIR)/.venv/jupyter $(BIN)/jupytext-config set-default-viewer python
	JUPYTER_CONFIG_DIR=$(CURDIR)/.venv/jupyter $(BIN)/jupyter lab notebooks

bench: .venv/bench
	for name in kernels solvers large_models lift hanging loading hydrostatics stability grounding booklet mooring sweeps scaling start_up; do $(BIN)/python benchmarks/$$name.py || exit; done

clean:
	rm -rf .venv build

.venv/dev .venv/bench .venv/notebooks: pyproject.toml constraints.txt
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[$(@F)]'
	touch $@
