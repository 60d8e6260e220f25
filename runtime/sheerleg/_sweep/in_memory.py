"""Generated modules that have no file."""

import hashlib
import importlib.machinery
import importlib.util
import linecache
import sys
import threading
from types import CodeType, ModuleType
from typing import Any

# Such a module is a member of our own package, so that it shares the functions that are compiled there.
PREFIX = "sheerleg_kernels._memory_"
_TEXTS: dict[str, str] = {}
_LOADING = threading.Lock()


def with_source(text: str, file: str) -> CodeType:
    """Compile text so that a traceback or a debugger can show its lines."""
    linecache.cache[file] = len(text), None, text.splitlines(keepends=True), file
    return compile(text, file, "exec", dont_inherit=True)


def _module_from(text: str) -> ModuleType:
    """Its name comes from its text, and so is the same in every process."""
    name = PREFIX + hashlib.sha256(text.encode()).hexdigest()[:16]
    with _LOADING:
        if name not in _TEXTS:
            module = importlib.util.module_from_spec(importlib.machinery.ModuleSpec(name, None))
            module.__file__ = file = f"<{name}>"
            exec(with_source(text, file), vars(module))
            sys.modules[name], _TEXTS[name] = module, text
    return sys.modules[name]


def kernel_from(text: str, name: str) -> Any:
    """A kernel of such a module. It pickles as its text, so that another process can sweep it too."""
    kernel = getattr(_module_from(text), name)
    vars(kernel)["__reduce_ex__"] = lambda protocol: (kernel_from, (text, name))
    return kernel


def text_of(module: str) -> str | None:
    """None for a module that has a file."""
    return _TEXTS.get(module)
