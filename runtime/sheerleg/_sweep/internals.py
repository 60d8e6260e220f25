"""All that the runtime takes from Numba's internals. If this module cannot be imported, `jit.py` does without it.

It gives three things, and none of them changes an answer:
- A cache that cannot go stale. Numba's own looks only at the file of the function that it holds, so after a kernel is
  regenerated a cached caller would go on giving the old numbers. Here each function's cache lives in a folder named
  after its code and the code of everything that it calls.
- A quicker way to compile a solver that has many levels of calls, and to pass its arrays down them.
- A few LLVM instructions that let loops vectorise.
"""

import contextlib
import functools
import hashlib
import logging
import tempfile
from collections.abc import Callable, Iterator
from operator import attrgetter
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
import platformdirs
from llvmlite import binding, ir
from numba import types
from numba.core import caching, cgutils, codegen, compiler, dispatcher
from numba.core.typing import templates
from numba.extending import intrinsic, lower_getattr_generic, models, register_model

from sheerleg._sweep.lanes import TILE

# What is used only while compiling is looked up now, while there is still time to fall back.
attrgetter("alloca_once", "alloca_once_value", "gep_inbounds", "intp_t", "memset", "pack_array", "unpack_tuple")(
    cgutils
)
attrgetter("_load_overload", "cache_path", "flush", "save_overload")(caching.FunctionCache)
attrgetter("Compiler.compile_extra", "Compiler.define_pipelines", "Flags.noalias", "Flags.nrt")(compiler)
attrgetter("enable_object_caching", "finalize", "_optimize_final_module")(codegen.CPUCodeLibrary)
attrgetter("get_call_template")(dispatcher.Dispatcher)
attrgetter("BaseFunction.get_call_type")(types)
for _owner, _names in (
    (codegen.CPUCodeLibrary, {"_linking_libraries", "_final_module", "_shared_module"}),
    (dispatcher.Dispatcher, {"_cache"}),
):
    if _missing := _names.difference(_owner.__init__.__code__.co_names):
        raise AttributeError(f"{_owner.__name__} has no {min(_missing)}")

_log = logging.getLogger("sheerleg.compile")
# What sets this process's machine code apart from that of others with the same source.
_SETTINGS: dict[str, object] = {}
# Rows of 512 bytes would fall on the same few lines of the cache.
_ROW = TILE + 8


def njit(function: Any, options: dict[str, Any]) -> Any:
    """A function with `nogil` is called from Python, and is cached. Any other is a helper of such functions."""
    _SETTINGS.update({name: options[name] for name in ("error_model", "fastmath")})
    # Reference counting costs more than a small solver's arithmetic.
    options = options | {"_nrt": False}
    if options.get("nogil"):
        whole: Any = numba.njit(pipeline_class=_Whole, **options)(function)
        whole._cache = _Cache(function)
        return whole
    options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    helper: Any = numba.njit(pipeline_class=_Helper, **options)(function)
    # Numba would compile it again for each constant that it is called with.
    template = helper.get_call_template
    helper.get_call_template = lambda args, keywords: template(tuple(map(types.unliteral, args)), keywords)
    return helper


def _fingerprint(function: object, *extras: object) -> str:
    """A digest of a function as it is loaded, and of every function and constant that it refers to."""
    digest = hashlib.sha256(f"{numba.__version__} {np.__version__} {_SETTINGS} {extras}".encode())
    for piece in _pieces(function, set()):
        digest.update(repr(piece).encode())
    return digest.hexdigest()[:24]


def _pieces(thing: Any, seen: set[int]) -> Iterator[object]:
    if hasattr(thing, "py_func"):
        yield [sorted(getattr(thing, name, {}).items()) for name in ("targetoptions", "locals")]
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
    """Takes a function as far as LLVM's own language, and leaves out what it calls. Only a `_Whole` can run it.

    Numba would link, optimise and assemble every helper again at each level of calls, which is far slower.
    """

    whole = False

    def define_pipelines(self) -> Any:
        state: Any = self.state
        library = state.library = state.targetctx.codegen().create_library("sheerleg")
        library.enable_object_caching()
        finalize = library.finalize

        def link_and_finalize() -> None:
            called = library._linking_libraries
            linked = [one for direct in called for one in (direct, *getattr(direct, "helpers", ()))]
            library.helpers = list(dict.fromkeys(linked))
            called[:] = library.helpers if self.whole else []
            finalize()

        def keep_for_linking() -> None:
            library._shared_module = library._final_module.clone()
            for kept, own in zip(library._shared_module.functions, library._final_module.functions, strict=True):
                if own.linkage == binding.Linkage.external and not own.is_declaration:
                    kept.linkage, own.linkage = "linkonce_odr", "available_externally"

        library.finalize = link_and_finalize
        if not self.whole:
            library._optimize_final_module, library._verify_declare_only_symbols = keep_for_linking, lambda: None
        pipelines = super().define_pipelines()  # type: ignore[no-untyped-call]
        # Solvers have no closures and no array expressions.
        unused = "inline_closure_likes", "nopython_rewrites"
        pipelines[0].passes = [one for one in pipelines[0].passes if one[0].name() not in unused]
        return pipelines


class _Whole(_Helper):
    """Links every helper in, so that the cache holds it all."""

    whole = True

    def define_pipelines(self) -> Any:
        # LLVM would check for overlapping arrays at each start of a loop, or give up vectorising.
        self.state.flags.noalias = True
        return super().define_pipelines()

    def compile_extra(self, function: Any) -> Any:
        """Numba would type each use of an operator afresh, which takes a sixth of the time. It holds its lock here."""
        kind: Any = types.BaseFunction
        afresh = kind.get_call_type
        known = functools.cache(lambda called, context, args: afresh(called, context, args, {}))
        kind.get_call_type = lambda called, context, args, keywords: (
            afresh(called, context, args, keywords) if keywords else known(called, context, tuple(args))
        )
        try:
            return super().compile_extra(function)  # type: ignore[no-untyped-call]
        finally:
            kind.get_call_type = afresh


class _Cache(caching.NullCache):
    """A cache that may fail: a read-only home, a full disk or a damaged file costs a compilation and nothing else."""

    def __init__(self, function: Callable[..., object]) -> None:
        self._function = function

    def _store(self, sig: Any, codegen: Any) -> Any:
        """A folder with one entry, so that processes that write to it at once all write the same thing."""
        config: Any = numba.config
        chosen = config.CACHE_DIR
        root = Path(chosen, "sheerleg") if chosen else platformdirs.user_cache_path("sheerleg")
        folder = root / _fingerprint(self._function, str(sig), codegen.magic_tuple())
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


class _Reference(types.Type):
    def __init__(self, held: Any) -> None:
        self.held = held
        super().__init__(f"Reference({held})")

    @property
    def mangling_args(self) -> Any:
        return "Reference", (self._code,)  # type: ignore[attr-defined]


register_model(_Reference)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, manager[kind.held].get_value_type().as_pointer())
)


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:  # type: ignore[override]
        return kind.held[kind.held.fields.index(name)]


@lower_getattr_generic(_Reference)  # type: ignore[untyped-decorator]
def _field(context: Any, builder: Any, kind: _Reference, value: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, value, 0, kind.held.fields.index(name)))


@intrinsic
def by_reference(typing: Any, held: Any) -> Any:
    """A named tuple on the caller's stack, which is passed on as one pointer and not as every word of every array."""
    return _Reference(held)(held), lambda context, builder, signature, values: cgutils.alloca_once_value(
        builder, *values
    )


def flag_setter(name: str, address: int) -> Any:
    """A function that sets a byte to 1. Cached code finds the byte by name, wherever it lies in a later process."""
    _SETTINGS["sets flags"], byte = True, ir.IntType(8)
    binding.add_symbol(name, address)

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(byte(1), builder.module.globals.get(name) or ir.GlobalVariable(builder.module, byte, name))
        return context.get_dummy_value()

    return intrinsic(lambda typing: (types.void(), write))


@intrinsic
def select(typing: Any, condition: Any, yes: Any, no: Any) -> Any:
    """`yes if condition else no` as one instruction."""
    kind = typing.unify_types(yes, no)
    return kind(condition, kind, kind), lambda context, builder, signature, values: builder.select(*values)


def _extreme(operator: str) -> Any:
    """LLVM vectorises a running minimum only if it is promised that there is no NaN."""

    def typed(typing: Any, a: Any, b: Any) -> Any:
        def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            promise = ("nnan", "nsz")
            return builder.select(builder.fcmp_ordered(operator, *values, flags=promise), *values, flags=promise)

        return a(a, b), code

    return intrinsic(typed)


lesser, greater = _extreme("<"), _extreme(">")


# The buffer of `lanes.py`.


def _cells(builder: Any, lanes: Any, row: int, count: int, lane: Any) -> list[Any]:
    places = (builder.add(lane, lane.type((row + more) * _ROW), flags=["nsw"]) for more in range(count))
    return [builder.gep(lanes, [place], inbounds=True) for place in places]


@intrinsic(prefer_literal=True)
def buffer(typing: Any, rows: Any) -> Any:
    """Zeros, which are finished searches."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        size = rows.literal_value * _ROW
        lanes = cgutils.alloca_once(builder, context.get_value_type(types.float64), size)
        # This aligns the whole frame, so that no vector which is spilled to it straddles two lines of the cache.
        lanes.align = 64
        cgutils.memset(builder, lanes, cgutils.intp_t(8 * size), 0)
        return lanes

    return types.CPointer(types.float64)(rows), write


@intrinsic(prefer_literal=True)
def load(typing: Any, lanes: Any, row: Any, count: Any, lane: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        cells = _cells(builder, values[0], row.literal_value, count.literal_value, values[3])
        return cgutils.pack_array(builder, list(map(builder.load, cells)))

    return types.UniTuple(types.float64, count.literal_value)(lanes, row, count, lane), write


@intrinsic(prefer_literal=True)
def store(typing: Any, lanes: Any, row: Any, lane: Any, numbers: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        cells = _cells(builder, values[0], row.literal_value, len(numbers), values[2])
        for cell, kind, value in zip(cells, numbers, cgutils.unpack_tuple(builder, values[3]), strict=True):
            builder.store(context.cast(builder, value, kind, types.float64), cell)
        return context.get_dummy_value()

    return types.void(lanes, row, lane, numbers), write


@intrinsic(prefer_literal=True)
def advance(typing: Any, lanes: Any, row: Any, lane: Any, search: Any, following: Any, unknowns: Any) -> Any:
    """Store a search's next state, and return 1 if it runs on, or 2 if its count is NaN. A finished one stays so."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        old, new = (cgutils.unpack_tuple(builder, one) for one in values[3:5])
        zero = context.get_constant(types.float64, 0.0)
        running = builder.fcmp_ordered(">", old[-1], zero)
        for place in [*range(unknowns.literal_value), -1]:
            new[place] = builder.select(running, new[place], old[place])
        for cell, value in zip(_cells(builder, values[0], row.literal_value, len(new), values[2]), new, strict=True):
            builder.store(value, cell)
        runs = builder.zext(builder.fcmp_ordered(">", new[-1], zero), cgutils.intp_t)
        return builder.select(builder.fcmp_unordered("uno", new[-1], zero), cgutils.intp_t(2), runs)

    return types.intp(lanes, row, lane, search, following, unknowns), write


LANES = {"buffer": buffer, "load": load, "store": store, "advance": advance}
