"""JSON and JSON Lines, read into a frame that is indexed by record or by line."""

import io
import json
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.display.text import listing, plain, quoted
from augment_pc.errors import DataError, TooLargeError
from augment_pc.files.raw import check_cells

MAX_NESTING = 100
#: How JSON begins, and a title such as "[draft]" does not.
JSON_START = re.compile(rb'\s*(\[\s*[\[{\]]|\{\s*["}])')
# Numbers stay as they were written, since 1.10 may be a name.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=lambda _: None)


def read_json(data: bytes) -> tuple[pd.DataFrame, str]:
    """Records in a list, or one to a line, and what their numbers count."""
    _check_nesting(data)
    lines = ((number, line) for number, line in enumerate(io.BytesIO(data), 1) if line.strip())
    opening = list(islice(lines, 2))
    if opening[1:] and all(line.strip()[:1] + line.strip()[-1:] == b"{}" for _, line in opening):
        parts, chunk = [], opening
        while chunk:
            parts.append(_frame({n: _decode(line, n) for n, line in chunk}, "line"))
            chunk = list(islice(lines, 100_000))
        return pd.concat(parts), "line"
    content = _decode(data, 1)
    if isinstance(content, dict):
        lists = [key for key, value in content.items() if isinstance(value, list) and value]
        holders = [key for key in lists if isinstance(content[key][0], dict)]
        if holders[1:]:
            raise DataError(f"It has lists of records under {listing(holders)}. Keep only one.")
        content = content[holders[0]] if holders else [content]
    return _frame(dict(enumerate(content, 1)), "record"), "record"


def _check_nesting(data: bytes) -> None:
    others = bytes(set(range(256)) - set(b'"[]{}'))
    marks = data.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, others)
    codes = np.frombuffer(marks.replace(b'""', b""), np.uint8)
    brackets = codes[~np.logical_xor.accumulate(codes == ord('"')) & (codes != ord('"'))]
    depths = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1)).cumsum(dtype="i4")
    if depths.max(initial=0) > MAX_NESTING:
        raise TooLargeError(
            f"Its JSON is nested more than {MAX_NESTING} deep, which is the limit. "
            "Give a list of flat records."
        )


def _decode(data: bytes, line: int) -> Any:
    try:
        return _DECODER.decode(data.decode().rstrip())
    except json.JSONDecodeError as error:
        raise DataError(
            f"line {line + error.lineno - 1}, character {error.colno}: this is not JSON "
            f"({plain(error.msg)}). Give a list of records, or one record a line."
        ) from None


def _frame(records: dict[int, Any], unit: str) -> pd.DataFrame:
    """Text cells from numbered records. An object within a record gives columns like home.name."""
    for number, record in records.items():
        if not isinstance(record, dict):
            raise DataError(
                f"{unit} {number}: {quoted(record)} is not a record. "
                'Write each game as an object, such as {"winner": "Ana", "loser": "Bo"}.'
            )
    rows = list(records.values())
    if any(isinstance(value, dict) for row in rows for value in row.values()):
        rows = [dict(_flat(row)) for row in rows]
    check_cells(len(rows), len(set().union(*rows)))
    frame = pd.DataFrame(rows, list(records), dtype=object)
    return frame.map(_text, na_action="ignore")


def _flat(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _text(value: object) -> str | None:
    if isinstance(value, str) and value.isascii():
        return value or None
    # JSON can spell half of a surrogate pair, which is not text that can be stored or printed.
    return str(value).encode(errors="backslashreplace").decode()
