"""A Zarr store that is written block by block, and can be taken up again.

The work goes on in FILE.zarr.partial, which holds chunks and a ledger but no Zarr metadata, so no reader can open it.
It gets its metadata and its own name only when it is whole.
"""

import contextlib
import errno
import importlib.util
import json
import logging
import os
import shutil
import warnings
from collections.abc import Container, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np
import xarray as xr

from sheerleg._errors import InputError
from sheerleg._sweep.job import Job, Piece, Window
from sheerleg._sweep.limits import all_warnings
from sheerleg._sweep.writing import check_writable, replacing, reported, storable, storable_attributes, with_own_names

# A chunk that is lost from a whole store reads as NaN, and never as a status of 0.
_FILL = {"f": np.nan, "i": -1}
_REMEDY = "delete it, or choose another name"


def check_store(path: Path) -> None:
    if not importlib.util.find_spec("zarr"):
        raise InputError(f"cannot write {path}: that needs Zarr; install the extra, sheerleg[cluster]")
    check_writable(path, [".zarr"])


def open_store(path: Path, consolidated: bool | None = None) -> xr.Dataset:
    """Values are read only when they are used."""
    result: xr.Dataset = xr.open_zarr(path, chunks=None, decode_timedelta=False, consolidated=consolidated)
    listed = result.attrs.pop("variables")
    # Zarr keeps no order.
    return with_own_names(xr.Dataset({name: result.variables[name] for name in listed}, result.coords, result.attrs))


class Store:
    def __init__(self, path: Path, identity: Mapping[str, str]) -> None:
        """`identity` is all that the results depend on, each part under the name that an error gives it."""
        self.name, self.path, self.identity = str(path), Path(os.path.realpath(path)), dict(identity)
        self._folder = self.path.with_name(f"{self.path.name}.partial")
        self._ledger = self._folder / ".ledger"
        self._block: tuple[int, ...] = ()
        self._factors: dict[str, float] = {}
        self._first_manifest = None

    def is_whole(self) -> bool:
        """Whether this very job is there already. Nothing else is ever written over."""
        if not os.path.lexists(self.path):
            return False
        try:
            found = json.loads(json.loads((self.path / "zarr.json").read_bytes())["attributes"]["identity"])
        except (OSError, ValueError, LookupError):
            found = {}
        if not (found and self.identity):
            raise InputError(f"cannot write {self.name}: it is there already; {_REMEDY}")
        self._require_same(found, f"{self.name} holds results")
        return True

    def _require_same(self, found: Mapping[str, str], what: str) -> None:
        if changed := [name for name in {**self.identity, **found} if self.identity.get(name) != found.get(name)]:
            raise InputError(f"{what} from before a change of the {' and the '.join(changed)}; {_REMEDY}")

    @contextlib.contextmanager
    def opened(self, budget: Any) -> Iterator[Any]:
        """Begin, or take up unfinished work. Gives the budget that the work was begun with, so that blocks line up."""
        with reported(self.name):
            if not self._ledger.is_dir() and self._folder.exists() and any(self._folder.iterdir()):
                raise InputError(f"cannot write {self.name}: {self.name}.partial is in the way, and is not ours")
            self._ledger.mkdir(parents=True, exist_ok=True)
            lock = (self._ledger / "lock").open("w")
        with lock:
            self._lock(lock)
            if found := self._manifest():
                self._require_same(found["identity"], f"cannot resume: {self.name}.partial holds work")
            else:
                with reported(self.name):
                    for stale in self._ledger.glob("*.npz"):
                        stale.unlink()
                with self._writing(self._ledger / "job.json") as file:
                    file.write(json.dumps({"identity": self.identity, "budget": budget}).encode())
            try:
                yield found["budget"] if found else budget
            except KeyboardInterrupt:
                logging.getLogger("sheerleg.status").info("stopped; run it again to resume")
                raise
            finally:
                # A run that was refused at once should not stand in the way of a corrected one.
                if self._ledger.is_dir() and not any(self._ledger.glob("*.npz")):
                    shutil.rmtree(self._folder, ignore_errors=True)

    def _lock(self, file: IO[str]) -> None:
        with contextlib.suppress(ImportError):
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                # Some network file systems have no locks.
                if error.errno in (errno.EAGAIN, errno.EACCES):
                    raise InputError(f"cannot write {self.name}: another run is writing it") from None

    def _manifest(self) -> Any:
        with contextlib.suppress(OSError, ValueError):
            return json.loads((self._ledger / "job.json").read_bytes())

    def is_reachable(self) -> bool:
        """A worker may have another disk, or may outlive the run that it was working for."""
        return bool(self._manifest() == self._first_manifest)

    def lay_out(self, block: tuple[int, ...], factors: dict[str, float], size: int) -> None:
        """Fix the shape of a block and the factors that change its units, and see that `size` bytes will fit."""
        self._block, self._factors, self._first_manifest = block, factors, self._manifest()
        used = sum(os.path.getsize(Path(at, name)) for at, _, names in os.walk(self._folder) for name in names)
        if size - used > (free := shutil.disk_usage(self._folder).free):
            raise InputError(
                f"cannot write {self.name}: it needs {(size - used) / 1e9:,.1f} GB, and the disk has {free / 1e9:,.1f} "
                "GB free; keep only the envelope with --reduce"
            )

    def write_block(self, number: int, window: Window, piece: Piece) -> None:
        """An uncompressed Zarr chunk is the array's own bytes. Writing them here spares a copy, and a worker Zarr."""
        sizes = {}
        for name, values in piece.arrays.items():
            values = values * self._factors[name] if name in self._factors else values
            chunk = self._block + values.shape[len(window) :]
            if values.shape != chunk:
                values = np.pad(values, [(0, full - size) for full, size in zip(chunk, values.shape, strict=True)])
            place = [part.start // size for part, size in zip(window, self._block, strict=True)]
            key = "/".join(map(str, [storable(name), "c", *place, *[0] * (len(chunk) - len(place))]))
            with self._writing(self._folder / key) as file:
                sizes[key] = file.write(np.ascontiguousarray(values, values.dtype.newbyteorder("<")).data)
        self.record([number], piece._replace(arrays={}), sizes)

    def record(self, key: Sequence[int], piece: Piece, sizes: Mapping[str, int] = {}) -> None:
        """Note a finished block, or save a part of one. `sizes` are those of the block's chunks on the disk."""
        header = json.dumps([list(piece.arrays), list(piece.counts.items()), piece.notes, sizes])
        with self._writing(self._entry(key)) as file:
            np.savez(file, np.array(header), *piece.arrays.values())

    def _entry(self, key: Sequence[int]) -> Path:
        return self._ledger / f"{'-'.join(map(str, key))}.npz"

    def finished(self) -> tuple[dict[int, Piece], set[tuple[int, int]]]:
        """The blocks that are written, and the parts of others that are saved."""
        listed = [tuple(map(int, file.stem.split("-"))) for file in self._ledger.glob("*.npz")]
        blocks = {key[0]: piece for key in listed if len(key) == 1 and (piece := self.read(*key))}
        return blocks, {(key[0], key[1]) for key in listed if key[1:] and key[0] not in blocks and self.read(*key)}

    def require_blocks(self, count: int) -> None:
        """A worker's word that it wrote a block is not enough: its disk may only look like ours."""
        if missing := sum(self.read(block) is None for block in range(count)):
            raise InputError(
                f"cannot finish {self.name}: {missing:,} chunks are not on this disk; run it again to resume"
            )

    def read(self, *key: int) -> Piece | None:
        """A finished part, or the counts and warnings of a finished block. What a crash cut short is not finished."""
        with contextlib.suppress(Exception), np.load(self._entry(key)) as saved:
            header, *arrays = saved.values()
            names, counts, notes, sizes = json.loads(header.item())
            if all(os.path.getsize(self._folder / chunk) == size for chunk, size in sizes.items()):
                return Piece(dict(zip(names, arrays, strict=True)), dict(counts), notes)
        return None

    @contextlib.contextmanager
    def _writing(self, path: Path) -> Iterator[IO[bytes]]:
        with reported(self.name), replacing(path, self._ledger) as part, part.open("wb") as file:
            yield file
            path.parent.mkdir(parents=True, exist_ok=True)

    def finish(self, result: xr.Dataset, written: Container[str] = (), job: Job | None = None) -> None:
        """Describe the `written` variables, store the rest of the result, and give the store its name.

        The `job` then adds what needs the whole result, which only the store has.
        """
        import zarr

        with reported(self.name), warnings.catch_warnings():
            # Every reader that xarray has understands consolidated metadata, which Zarr's standard does not yet name.
            warnings.filterwarnings("ignore", "Consolidated metadata|Object at .ledger")
            for name, one in result.variables.items():
                self._array(str(name), one, str(name) in written)
            group, names = zarr.open_group(self._folder, mode="a"), [storable(str(name)) for name in result.data_vars]
            coordinates = " ".join(storable(str(name)) for name in result.coords if name not in result.dims)
            layout = {"coordinates": coordinates, "variables": names, "identity": json.dumps(self.identity)}
            group.update_attributes(_plain(result.attrs) | layout)
            if job:
                for name, one in (more := job.across(open_store(self._folder, False))).items():
                    self._array(name, xr.Variable(*one), False)
                group.update_attributes({"variables": [*names, *map(storable, more)]})
                notes = all_warnings(open_store(self._folder, False), job.sweep.limits)
                group.update_attributes({"warnings": "\n".join(notes)})
            zarr.consolidate_metadata(self._folder)
            self._folder.rename(self.path)
        shutil.rmtree(self.path / self._ledger.name, ignore_errors=True)

    def _array(self, name: str, one: xr.Variable, written: bool) -> None:
        import zarr

        folder, words = self._folder / storable(name), one.dtype.kind in "OUT"
        (folder / "zarr.json").unlink(missing_ok=True)
        chunking: dict[str, Any] = {"chunks": self._block + one.shape[len(self._block) :], "compressors": None}
        array = zarr.create_array(
            zarr.storage.LocalStore(folder),
            shape=one.shape,
            dtype=str if words else one.dtype,
            fill_value=_FILL.get(one.dtype.kind),
            dimension_names=[storable(str(dim)) for dim in one.dims],
            attributes=_plain(storable_attributes(name, one.attrs)),
            **(chunking if written else {}),
        )
        if not written and one.size:
            array[...] = one.values.astype(object) if words else one.values


def _plain(attributes: Mapping[Any, Any]) -> dict[str, Any]:
    return {name: value.tolist() if hasattr(value, "tolist") else value for name, value in attributes.items()}


def save_store(result: xr.Dataset, path: Path) -> None:
    check_store(path)
    store = Store(path, {})
    store.is_whole()
    with store.opened(None):
        store.finish(result)
