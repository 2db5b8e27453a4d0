"""CSV in which text stays text, and replacing a file whole or not at all."""

import csv
import os
import re
import shutil
import uuid
from pathlib import Path

import pandas as pd

from augment_pc.display.text import plain
from augment_pc.errors import DataError

#: How a cell that a spreadsheet would run begins, in narrow or wide characters.
_FORMULA = re.compile(r"\s*[-+=@\uff0b\uff0d\uff1d\uff20]")
#: A control code that can be in a name, as `plain` spells it.
_SPELT = re.compile(r"\\x(?!0[09ad])(?:[0189][0-9a-f]|7f)|\\u20(?:2[a-e]|6[6-9])")


def as_csv(frame: pd.DataFrame, delimiter: str = ",", header: bool = True) -> str:
    """Without the index. An apostrophe marks what a spreadsheet or a terminal would have run."""
    frame = frame.rename(columns=_inert)
    for at, (_, values) in enumerate(frame.items()):
        if values.dtype.kind == "O":
            frame.isetitem(at, pd.Series(map(_inert, values.tolist()), frame.index, object))
    quoting = csv.QUOTE_ALL if delimiter == " " else csv.QUOTE_MINIMAL  # or an empty cell is lost
    options = {"header": header, "sep": delimiter, "quoting": quoting}
    return frame.to_csv(index=False, lineterminator="\n", **options)


def _inert(value: object) -> object:
    if not isinstance(value, str):
        return value
    text = plain(value)
    return f"'{text}" if _FORMULA.match(value) or (text != value and _SPELT.search(text)) else text


def without_marks(data: bytes, delimiter: str) -> bytes:
    """UTF-8 text in which each cell that `as_csv` marked is as it was."""

    def restored(cell: re.Match[bytes]) -> bytes:
        text = cell[0][1:].decode()
        if text.endswith("'") or not (_FORMULA.match(text) or _SPELT.search(text)):
            return cell[0]
        return _SPELT.sub(lambda code: chr(int(code[0][2:], 16)), text).encode()

    ends = re.escape(delimiter.encode()) + b"\n"
    bare = rb"(?<![^%b]')[^%b]*" % (ends, ends)
    in_quotes = rb"""(?<="')(?<![^%b]"')(?:[^"\n]|"")*""" % ends
    return re.sub(b"'(?:%b|%b)" % (bare, in_quotes), restored, data)


def write_whole(path: Path, content: bytes) -> None:
    """Write beside the file and then rename, so that a failure leaves what was there."""
    try:
        # A pipe or a device cannot be replaced, and a stream may lead to a log that must not be.
        is_stream = os.path.abspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/"))
        if is_stream or (path.exists() and not path.is_file()):
            with open(path, "ab") as stream:
                stream.write(content)
            return
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".{uuid.uuid4().hex}.part")
        try:
            with open(draft, "xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        text = f"Cannot write {plain(path)}: {error.strerror}."
        raise DataError(f"{text} Check the folder and its permissions.") from None
