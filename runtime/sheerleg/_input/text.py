"""Read a user's file, and record its digest and any warnings for the results that come from it."""

import codecs
import contextlib
import gzip
import hashlib
import re
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from sheerleg._errors import InputError, SheerlegWarning
from sheerleg._input.tables.account import Account
from sheerleg._sweep.writing import protect


@dataclass(frozen=True)
class Sources:
    """The digest of each file by its path, the warnings, and how each table was read.

    Cases are equal whichever files they came from.
    """

    digests: dict[str, str] = field(default_factory=dict, compare=False)
    notes: list[str] = field(default_factory=list, compare=False)
    tables: list[Account] = field(default_factory=list, compare=False)


_CURRENT: ContextVar[Sources] = ContextVar("sources")


@contextmanager
def recording() -> Iterator[Sources]:
    """Collect what `note` and `source` are given."""
    token = _CURRENT.set(read := Sources())
    try:
        yield read
    finally:
        _CURRENT.reset(token)


def note(text: str) -> None:
    if read := _CURRENT.get(None):
        read.notes.append(text)
    else:
        warnings.warn(text, SheerlegWarning, stacklevel=2)


def keep(account: Account) -> None:
    _CURRENT.get(Sources()).tables.append(account)


def source(path: object, data: bytes) -> bytes:
    """Keep the digest of what was read, and hand it on."""
    _CURRENT.get(Sources()).digests[str(path)] = hashlib.sha256(data).hexdigest()
    return data


_BLOCK, _TRUSTED = 2**22, 2**26
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def read_bytes(path: Path, most: int, check: Callable[[bytes, int], None] | None = None) -> bytes:
    """The contents, unpacked if they are gzipped. The caller names the file in any error.

    `check` sees the first bytes and the size, and may refuse the file before it is read.
    """
    too_large = InputError(f"it holds more than {most // 10**6:,} MB, the limit for this kind of file")
    try:
        with path.open("rb") as file:
            protect(path)
            size, packed = path.stat().st_size, file.peek(2).startswith(b"\x1f\x8b")
            stream = gzip.GzipFile(fileobj=file) if packed else file
            if packed and size > 18:
                # A gzip file states its size, but only up to 4 GB, and falsely if it is cut off.
                file.seek(-4, 2)
                claimed, _ = int.from_bytes(file.read(4), "little"), file.seek(0)
                size = claimed if claimed <= 1100 * size else size
            if check:
                check(stream.peek(100)[:100], size)
            if size > most and not packed:
                raise too_large
            blocks, total = list[bytes](), 0
            while block := stream.read(_BLOCK if packed else max(size, _BLOCK)):
                total += len(block)
                if total > most or (size > most and total > _TRUSTED):
                    raise too_large
                # Past what it claimed, count before keeping anything.
                blocks = [*blocks, block] if total <= max(size, _TRUSTED) else []
            if total and not blocks:
                stream.seek(0)
                return stream.read()
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError("the gzip file is damaged or cut off") from None
    except OSError as error:
        is_windows = re.search(r"/[A-Za-z]:/", path.as_posix())
        windows = "; this is a Windows path, so give one from the case's folder" if is_windows else ""
        raise InputError((error.strerror or str(error)) + windows) from None
    return b"".join(blocks)


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zeros of UTF-16 without one."""
    even, odd = (data[start:400:2].count(0) for start in (0, 1))
    bare = None if min(even, odd) or max(even, odd) <= len(data[:400]) // 4 else "utf-16-le" if odd else "utf-16-be"
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), bare)


def decode(data: bytes, encoding: str | None = None, name: str | None = None) -> str:
    """Text with any line ends. A code page must be guessed, which is noted if the file has a `name`."""
    encoding = marked_encoding(data) or encoding
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding and name:
            raise InputError(f"it is cut off, or not text in {encoding}: {getattr(error, 'reason', error)}") from None
        guess = encoding or _code_page(data)
        text = data.decode(guess, "replace")
        if name:
            sample = re.findall(r"[^\s,;\"]*[^\x00-\x7f][^\s,;\"]*", text)[0]
            remedy = "save it as UTF-8" if name.lower().endswith(".toml") else "save it as UTF-8, or set `encoding`"
            note(f"{name} is not UTF-8, and is read as {guess}, with {sample!r:.40} in it; if that is wrong, {remedy}")
    return text.replace("\r\n", "\n").replace("\r", "\n").removeprefix("\ufeff").rstrip("\x1a")


def _code_page(data: bytes) -> str:
    """Korean if every wide character is an everyday Korean one, and otherwise Western."""
    for encoding, hangul in (("euc_kr", "[가-힣]"), ("cp949", "[가-힣]{2}")):
        with contextlib.suppress(UnicodeError):
            if re.search(hangul, text := data.decode(encoding)) and not re.search("[\u4e00-\u9fff]", text):
                return "cp949"
    return "cp1252"
