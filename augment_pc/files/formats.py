"""Workbooks, JSON and Parquet, each read into a frame that is indexed as its viewer counts."""

import io
import json
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.display.text import listing, option, plain, quoted, shorten
from augment_pc.errors import AugmentError, DataError, TooLargeError
from augment_pc.files import grid
from augment_pc.files.raw import check_cells, check_size

MAX_NESTING = 100
#: How JSON begins, and a title such as "[draft]" does not.
JSON_START = re.compile(rb'\s*(\[\s*[\[{\]]|\{\s*["}])')
# Numbers stay as they were written, since 1.10 may be a name.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=lambda _: None)


@contextmanager
def _parsing(kind: str) -> Iterator[None]:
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


def read_workbook(
    data: bytes, sheet: str | None, known_header: grid.HeaderFinder, decimal: str | None
) -> tuple[pd.DataFrame, str]:
    """The chosen sheet, or else the only one with results, and its title."""
    import openpyxl

    with _parsing("an xlsx workbook"):
        check_size(sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()))
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        heads = {
            page.title: list(islice(_rows(page, decimal), grid.HEAD)) for page in book.worksheets
        }
        title = _choose_sheet(heads, sheet, known_header)
        rows = list(_rows(book[title], decimal))
    if not any(map(any, rows)):
        raise DataError(f"The sheet {quoted(title)} is empty. Choose one with {option('sheet')}.")
    at = grid.find_header(heads[title], known_header)
    body = pd.DataFrame(rows[at:], range(at + 1, len(rows) + 1), dtype=object).iloc[1:]
    return grid.frame_of(rows[at], body.where(body != ""), "row"), title


def _rows(page: Any, decimal: str | None) -> Iterator[list[str]]:
    def text(value: object) -> str:
        if isinstance(value, float):
            return f"{value:.15g}".replace(".", decimal or ".")
        return "" if value is None else str(value).strip()

    page.reset_dimensions()  # some programs record the wrong ones
    width = 0
    for number, row in enumerate(page.iter_rows(values_only=True), 1):
        width = max(width, len(row))
        check_cells(number, width)
        yield [text(value) for value in row]


def _choose_sheet(heads: dict[str, Any], sheet: str | None, known_header: grid.HeaderFinder) -> str:
    if sheet is None:
        found = [title for title, rows in heads.items() if any(map(any, rows))] or list(heads)[:1]
        found = [t for t in found if known_header(heads[t]) is not None] or found
    else:
        found = [title for title in heads if title == sheet]
        found = found or [t for t in heads if t.casefold() == str(sheet).casefold()]
    if len(found) != 1:
        problem = "Several sheets could hold the results" if found else f"No sheet is {sheet!r}"
        titles = listing([quoted(title) for title in found or heads], 15)
        raise DataError(f"{problem}. Name one of {titles} with {option('sheet')}.")
    return found[0]


def read_parquet(data: bytes) -> pd.DataFrame:
    """The table, with its own column types."""
    try:
        from pyarrow import parquet
    except ImportError:
        raise DataError("Parquet needs pyarrow. Install the extra: augment_pc[parquet].") from None
    with _parsing("Parquet"):
        file = parquet.ParquetFile(io.BytesIO(data))
        facts = file.metadata
        check_cells(facts.num_rows, facts.num_columns)
        check_size(sum(facts.row_group(at).total_byte_size for at in range(facts.num_row_groups)))
        frame = file.read(use_threads=False).to_pandas(use_threads=False)
        keep = any(frame.index.names) or frame.index.dtype.kind == "O"
        return frame.reset_index(drop=not keep).set_axis(range(1, len(frame) + 1))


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
