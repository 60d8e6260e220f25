"""A generated kernel's source: read its statements back, or load a module that has no file."""

import ast
import hashlib
import importlib.machinery
import importlib.util
import linecache
import sys
import threading
from functools import cache, lru_cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, NamedTuple

from sheerleg._errors import InputError, SheerlegError
from sheerleg._sweep.digests import kernels, of_code
from sheerleg_kernels._support import Spec

# Such a module is a member of our own package, so that it shares the functions that are compiled there.
PREFIX = "sheerleg_kernels._memory_"
# The text of each module that has no file, by its name.
TEXTS: dict[str, str] = {}
_LOADING = threading.Lock()


def with_source(text: str, file: str) -> CodeType:
    """Compile text so that a traceback or a debugger can show its lines."""
    linecache.cache[file] = len(text), None, text.splitlines(keepends=True), file
    return compile(text, file, "exec", dont_inherit=True)


def _module_from(text: str) -> ModuleType:
    """Its name comes from its text, and so is the same in every process."""
    name = PREFIX + hashlib.sha256(text.encode()).hexdigest()[:16]
    with _LOADING:
        if name not in TEXTS:
            module = importlib.util.module_from_spec(importlib.machinery.ModuleSpec(name, None))
            module.__file__ = file = f"<{name}>"
            exec(with_source(text, file), vars(module))
            sys.modules[name], TEXTS[name] = module, text
    return sys.modules[name]


def kernel_from(text: str, name: str) -> Any:
    """A kernel of such a module. It pickles as its text, so that another process can sweep it too."""
    kernel = getattr(_module_from(text), name)
    vars(kernel)["__reduce_ex__"] = lambda protocol: (kernel_from, (text, name))
    return kernel


_SHARED = ("_support", "_newton", "_searches", "_special")


class Source(NamedTuple):
    """A kernel as a list of assignments. Its one `if`, the early return of NaN, is restated in `spec.refuses`.

    A name that is assigned twice is a search: first its start, and then the step that is repeated until it ends.
    """

    module: str
    name: str
    spec: Spec
    statements: list[tuple[str, ast.expr]]
    returned: list[ast.expr]
    namespace: dict[str, Any]
    digest: str


def source_of(kernel: object) -> Source:
    function: Any = getattr(kernel, "py_func", kernel)
    function = getattr(function, "__wrapped__", function)
    if getattr(function, "__name__", None) not in getattr(function, "__globals__", {}).get("_SPECS", {}):
        raise InputError(f"expected a generated kernel, such as one from sheerleg_kernels, not {kernel!r}")
    return _read(function)


@cache
def _read(function: Any) -> Source:
    code, file = function.__code__, Path(function.__code__.co_filename)
    text = TEXTS.get(function.__module__)
    module, on_disk = _parse(text.encode() if text else file.read_bytes())
    if code not in on_disk.co_consts:
        raise SheerlegError(f"{code.co_filename} has changed since it was imported; restart Python, or reload it")
    body = next(node.body for node in module.body if isinstance(node, ast.FunctionDef) and node.name == code.co_name)
    flat = [node.body[0] if isinstance(node, ast.While) else node for node in body]
    statements = [(ast.unparse(node.targets[0]), node.value) for node in flat if isinstance(node, ast.Assign)]
    result = next(node.value for node in body if isinstance(node, ast.Return) and node.value)
    returned = result.elts if isinstance(result, ast.Tuple) else [result]
    shared = (one for name in _SHARED for one in file.parent.glob(f"{name}.py"))
    digest = function.__module__.removeprefix(PREFIX) + kernels() if text else of_code([file, *shared])
    namespace = function.__globals__
    spec = namespace["_SPECS"][code.co_name]
    return Source(namespace["__name__"], code.co_name, spec, statements, returned, namespace, digest)


@lru_cache(maxsize=4)
def _parse(text: bytes) -> tuple[ast.Module, CodeType]:
    module = ast.parse(text)
    return module, compile(module, "<kernels>", "exec", dont_inherit=True)
