"""A file's bytes: fetched, unpacked, held to the size limit, and turned into UTF-8."""

import codecs
import gzip
import io
import os
import re
import sys
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, Any, TypeAlias

from augment_pc.display.text import option, quoted, shorten
from augment_pc.errors import (
    AugmentError,
    DataError,
    TooLargeError,
    check_choice,
    check_whole,
    warn,
)

#: A path, an open file, or "-" for standard input.
File: TypeAlias = str | os.PathLike[str] | IO[str] | IO[bytes]

MAX_BYTES = 2 * 10**9
#: The most cells, empty ones included, in the rectangle that a table fills.
MAX_CELLS = 5 * 10**8
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_CHUNKS = "Read it in chunks and add the tables up, as the manual's page on input files shows."


@dataclass(frozen=True)
class FileOptions:
    """`header` is its line, counted from 1, or False if there is none. None means to find out."""

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: int | None = None
    skip_bad: bool = False

    def __post_init__(self) -> None:
        if self.decimal is not None:
            check_choice("decimal", self.decimal, (".", ","))
        if self.header is not None and self.header is not False:
            check_whole("header, unless False, is a line counted from 1: it", self.header, 1)


def name_of(source: File) -> str:
    """What to call a path, "-" or an open file in a message."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fsdecode(source)
    if not hasattr(source, "read"):
        raise DataError(
            f"Expected a path or an open file; got {type(source).__name__}. "
            "For a DataFrame, use WinTable.from_games."
        )
    return str(getattr(source, "name", "the input"))


def check_size(size: int) -> None:
    """Refuse more than `MAX_BYTES`."""
    if size > MAX_BYTES:
        raise TooLargeError(f"Unpacked, it is over the limit of {MAX_BYTES / 1e9:g} GB. {_CHUNKS}")


def check_cells(rows: int, columns: int) -> None:
    """Refuse more than `MAX_CELLS`."""
    if rows * columns > MAX_CELLS:
        size = f"{rows:,} rows of {columns:,} cells"
        raise TooLargeError(f"{size} are over the limit of {MAX_CELLS:,}. {_CHUNKS}")


def read_bytes(source: Any) -> bytes:
    """The content, gunzipped if need be. Text from an open file comes back as marked UTF-8."""
    try:
        if source == "-" and (source := getattr(sys.stdin, "buffer", sys.stdin)) is None:
            raise ValueError("it is closed")
        if hasattr(source, "read"):
            data = _read(source)
        else:
            with open(os.path.expanduser(source), "rb") as file:
                check_size(os.fstat(file.fileno()).st_size)
                data = _read(file)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise DataError(f"Cannot read it: {reason}. Check the path and its permissions.") from None
    if not data.startswith(b"\x1f\x8b"):
        return data
    # The last four bytes give the size, unless they are damaged: gzip packs by 1,032 to 1 at most.
    if MAX_BYTES < (stated := int.from_bytes(data[-4:], "little")) <= 1032 * len(data):
        raise TooLargeError(
            f"It is damaged or cut off, or unpacks to {stated / 1e9:.1f} GB, which is over the "
            f"limit of {MAX_BYTES / 1e9:g} GB. {_CHUNKS}"
        )
    try:
        return _read(gzip.GzipFile(fileobj=io.BytesIO(data)))
    except (OSError, EOFError, zlib.error) as error:
        raise DataError(f"The gzip data is damaged or cut off: {error}. Get it again.") from None


def _read(file: IO[Any] | gzip.GzipFile) -> bytes:
    content = io.BytesIO()
    while part := file.read(2**24):
        if isinstance(part, str):
            part = part.encode("utf-8" if content.tell() else "utf-8-sig")
        content.write(part)
        check_size(content.tell())
    return content.getvalue()


def as_utf8(data: bytes, encoding: str | None) -> tuple[bytes, str]:
    """The text in UTF-8, with no byte-order marks and with line feeds, and its own encoding."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(data)
    if encoding or not data.isascii():
        try:
            data = data.decode(encoding or "utf-8").encode()
        except UnicodeDecodeError as error:
            data = _western(data, error, encoding).encode()
            encoding = "cp1252"
        except (LookupError, UnicodeError):
            raise DataError(f"{option('encoding')} cannot be {encoding!r}. Try 'cp1252'.") from None
    if b"\0" in data:
        raise DataError(
            "It is not text, nor a format that can be read. Save it as CSV, xlsx, JSON or "
            f"Parquet, or if it is text give its {option('encoding')}."
        )
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.replace(codecs.BOM_UTF8, b"").removesuffix(b"\x1a"), encoding or "utf-8"


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + min(len(data), 400) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _western(data: bytes, error: UnicodeDecodeError, encoding: str | None) -> str:
    """Read as Windows-1252 what is not UTF-8 and has only scattered accents, or else ask."""
    if b"\0" in data and not encoding:
        return "\0"
    before = data[: error.start].decode(encoding or "utf-8", "replace")
    line = 1 + before.count("\n") + before.count("\r") - before.count("\r\n")
    # Runs of high bytes are another alphabet, and valid pairs mean that UTF-8 is mixed in.
    foreign = rb"[\x80-\xff]{4}|[\xc2-\xc5][\x80-\xbf]|\xe2\x80|[\x81\x8d\x8f\x90\x9d]"
    if encoding or re.search(foreign, data):
        raise DataError(
            f"line {line}: the byte {error.object[error.start]:#x} is not {encoding or 'UTF-8'} "
            f"text. Save the file as UTF-8, or give its code page with {option('encoding')}, such "
            "as cp1252, cp1250 or cp1251."
        )
    near = data[max(error.start - 40, 0) : error.start + 40].decode("cp1252")
    word = next(part for part in re.split(r'[,;|"\t\r\n]', near) if not part.isascii())
    warn(
        f"The file is not UTF-8, so it was read as Windows-1252: line {line} has {quoted(word)}. "
        f"If that is misspelt, give the code page with {option('encoding')}."
    )
    return data.decode("cp1252")


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Damaged files make these libraries raise all manner of errors."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which are not read
            yield
    except AugmentError:
        raise
    except Exception as error:
        raise DataError(
            f"It cannot be read as {kind}: {shorten(error, 120)}. Save it again, or as CSV."
        ) from error
