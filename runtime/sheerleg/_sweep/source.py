"""Read a generated kernel's statements back from its file."""

import ast
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from types import CodeType
from typing import Any

from sheerleg._errors import InputError, SheerlegError
from sheerleg._sweep.digests import kernels, of_code
from sheerleg._sweep.in_memory import PREFIX, text_of
from sheerleg_kernels._support import Spec

_SHARED = ("_support", "_newton", "_searches", "_special")


@dataclass(frozen=True)
class Source:
    """A kernel as a list of assignments. Its one `if`, the early return of NaN, is restated in `spec.refuses`.

    A name that is assigned twice is a search: first its start, and then the step that is repeated until it ends.
    """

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
    text = text_of(function.__module__)
    module, on_disk = _parse(text.encode() if text else file.read_bytes())
    if code not in on_disk.co_consts:
        raise SheerlegError(f"{code.co_filename} has changed since it was imported; restart Python, or reload it")
    body = next(node.body for node in module.body if isinstance(node, ast.FunctionDef) and node.name == code.co_name)
    flat = [node.body[0] if isinstance(node, ast.While) else node for node in body]
    statements = [(ast.unparse(node.targets[0]), node.value) for node in flat if isinstance(node, ast.Assign)]
    result = next(node.value for node in body if isinstance(node, ast.Return) and node.value)
    returned = result.elts if isinstance(result, ast.Tuple) else [result]
    namespace = function.__globals__
    shared = (one for name in _SHARED for one in file.parent.glob(f"{name}.py"))
    digest = function.__module__.removeprefix(PREFIX) + kernels() if text else of_code([file, *shared])
    return Source(code.co_name, namespace["_SPECS"][code.co_name], statements, returned, namespace, digest)


@lru_cache(maxsize=4)
def _parse(text: bytes) -> tuple[ast.Module, CodeType]:
    module = ast.parse(text)
    return module, compile(module, "<kernels>", "exec", dont_inherit=True)
