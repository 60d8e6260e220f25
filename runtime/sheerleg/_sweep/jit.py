"""Compile with Numba, and keep the machine code where it cannot go stale.

Numba's own cache looks only at the file of the function that it holds, so after a kernel is regenerated a cached caller
would go on giving the old numbers. Here each function's cache lives in a folder named after its code and the code of
everything that it calls.
"""

import contextlib
import hashlib
import logging
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import caching, compiler

_Function = TypeVar("_Function", bound=Callable[..., object])
_log = logging.getLogger("sheerleg.compile")
# No `fastmath`: NaN checks stay, and a result has the same bits in a vector lane as in a scalar one. It has to be
# said, or a function would take the setting of its first caller, and keep it in the cache.
# No reference counting: it costs more than a small solver's arithmetic.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": False, "_nrt": False}
# What sets this process's machine code apart from that of others with the same source.
VARIANTS: list[str] = []


def compiled(function: _Function) -> _Function:
    """Compile on first use, without the interpreter's lock, and cache.

    The function cannot allocate, and an array that it writes to must not overlap another of its arguments.
    """
    dispatcher: Any = numba.njit(nogil=True, pipeline_class=_Whole, **_OPTIONS)(function)
    dispatcher._cache = _Cache(function)
    return cast(_Function, dispatcher)


def inlined(function: _Function) -> _Function:
    """Compile a helper that only compiled code calls. It is cached as part of its callers."""
    return _helper(function, pipeline_class=_Helper)


def in_loop(function: _Function) -> _Function:
    """The same for a small helper that goes into the body of each caller, so that a loop around it can vectorise."""
    return _helper(function, pipeline_class=_Merged, forceinline=True)


def _helper(function: _Function, **options: Any) -> _Function:
    options |= {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    dispatcher: Any = numba.njit(**options)(function)
    # Numba would compile it again for each constant that it is called with.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, keywords: template(tuple(map(numba.types.unliteral, args)), keywords)
    return cast(_Function, dispatcher)


def on_arrays(kernel: Any) -> Any:
    """A kernel of plain arithmetic as a Python function, which NumPy's arrays pass through."""
    return kernel.py_func


def fingerprint(function: object, *extras: object) -> str:
    """A digest of a function as it is loaded, and of every function and constant that it refers to."""
    digest = hashlib.sha256(f"{numba.__version__} {np.__version__} {_OPTIONS} {VARIANTS} {extras}".encode())
    for piece in _pieces(function, set()):
        digest.update(repr(piece).encode())
    return digest.hexdigest()[:24]


def _pieces(thing: Any, seen: set[int]) -> Iterator[object]:
    if hasattr(thing, "py_func"):
        yield sorted(thing.targetoptions.items()), sorted(thing.locals.items())
        # A caller's machine code also holds the place of each name that it reads.
        yield getattr(thing, "call", None)
        thing = thing.py_func
    thing = getattr(thing, "__wrapped__", thing)
    if isinstance(thing, FunctionType) and id(thing) not in seen:
        seen.add(id(thing))
        yield thing.__defaults__
        for code in _nested(thing.__code__):
            yield code.co_code, code.co_names, [c for c in code.co_consts if not isinstance(c, CodeType)]
            for name in code.co_names:
                value = thing.__globals__.get(name)
                reached = [vars(value).get(part) for part in code.co_names] if _is_ours(value) else [value]
                for one in reached:
                    yield from _pieces(one, seen)
    elif isinstance(thing, int | float | str | tuple):
        yield thing
    elif isinstance(thing, np.ndarray):
        yield thing.tobytes()
    elif isinstance(thing, type):
        yield getattr(thing, "_fields", None)


def _is_ours(value: object) -> bool:
    return isinstance(value, ModuleType) and value.__name__.partition(".")[0] not in ("math", "numpy", "numba")


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


class _Helper(compiler.Compiler):
    """Leaves the helpers that a function calls out of its module.

    Numba would link and optimise all of them again at each level of calls, which triples the time to compile a solver.
    """

    whole, apart = False, True

    def define_pipelines(self) -> Any:
        state: Any = self.state
        library = state.library = state.targetctx.codegen().create_library("sheerleg")
        library.enable_object_caching()
        finalize = library.finalize

        def link_and_finalize() -> None:
            called = library._linking_libraries
            helpers = [one for direct in called if hasattr(direct, "helpers") for one in (direct, *direct.helpers)]
            library.helpers, library.apart = [one for one in dict.fromkeys(helpers) if one.apart], self.apart
            called[:] = [one for one in called if not getattr(one, "apart", False)] + library.helpers * self.whole
            finalize()

        library.finalize = link_and_finalize
        return super().define_pipelines()  # type: ignore[no-untyped-call]


class _Merged(_Helper):
    """Is linked into its callers, and hands its own helpers on to them."""

    apart = False


class _Whole(_Helper):
    """Links every helper in, so that the cache holds it all."""

    whole = True

    def define_pipelines(self) -> Any:
        # LLVM would check for overlapping arrays at each start of a loop, or give up vectorising.
        self.state.flags.noalias = True
        return super().define_pipelines()


class _Cache(caching.NullCache):
    """A cache that may fail: a read-only home, a full disk or a damaged file costs a compilation and nothing else."""

    def __init__(self, function: Callable[..., object]) -> None:
        self._function = function

    def _store(self, sig: Any, codegen: Any) -> Any:
        """A folder with one entry, so that processes that write to it at once all write the same thing."""
        config: Any = numba.config
        chosen = config.CACHE_DIR
        root = Path(chosen, "sheerleg") if chosen else platformdirs.user_cache_path("sheerleg")
        folder = root / fingerprint(self._function, str(sig), codegen.magic_tuple())
        # Numba would fall back from a folder that it cannot write to one that can go stale.
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        config.CACHE_DIR = str(folder)  # Safe: Numba holds its compiler lock here.
        try:
            store = caching.FunctionCache(self._function)
        finally:
            config.CACHE_DIR = chosen
        if not Path(store.cache_path).is_relative_to(folder):
            raise OSError(f"cannot cache in {folder}")
        return store

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba's own `load_overload` first starts the whole compiler, which takes half a second.
        with contextlib.suppress(Exception):
            store = self._store(sig, target_context.codegen())
            if (found := store._load_overload(sig, target_context)) is not None:
                return found
        _log.info("compiling; later runs start at once")
        target_context.refresh()
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        with contextlib.suppress(Exception):
            store = self._store(sig, cres.codegen)
            store.flush()  # Drops a damaged index.
            store.save_overload(sig, cres)
