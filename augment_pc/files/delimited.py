"""CSV and its kin. pandas parses; the csv module finds the header and the true line numbers."""

import csv
import io
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.display.text import option, quoted
from augment_pc.errors import DataError, TooLargeError
from augment_pc.files import grid
from augment_pc.files.raw import check_cells
from augment_pc.links import Array

MAX_LINE = 10**7
MAX_COLUMNS = 20_000
_DELIMITERS = "\t;|,"


def read_delimited(
    data: bytes, delimiter: str | None, known_header: grid.HeaderFinder
) -> tuple[pd.DataFrame, str]:
    """The frame in UTF-8 text, and its delimiter."""
    _check_lines(data)
    delimiter = _sniff(data, known_header) if delimiter is None else _checked(delimiter)
    rows, ends = _head(data, delimiter)
    if not rows:
        raise _unclosed(1)
    at = grid.find_header(rows, known_header)
    header, skipped = rows[at], ends[at]
    start = 0
    for _ in range(skipped):
        start = data.find(b"\n", start) + 1 or len(data)
    lines: Array = np.arange(data.count(b"\n", start) + (not data.endswith(b"\n"))) + skipped + 1
    lines, width = lines[: len(data) - start], max(map(len, rows[at:]))
    body = _parse(data, start, delimiter, len(lines), width, rows[at + 1 :])
    if body is None or len(body) != len(lines):  # a wider row, or a cell of several lines
        lines, width = _scan(data, start, delimiter, skipped)
        body = _parse(data, start, delimiter, len(lines), max(width, len(header)), rows[at + 1 :])
    if body is None or len(body) != len(lines):
        raise DataError('Its quotes do not pair up. Write a quote inside a quoted cell as "".')
    body.index = pd.Index(lines)
    for column in body.columns[len(header) :]:
        if len(extra := body[column].dropna()):
            raise DataError(
                f"line {extra.index[0]}: {quoted(extra.iloc[0])} lies beyond the header's "
                f"{len(header)} columns. Put quotes round any cell that holds {delimiter!r}, or "
                f"give another {option('delimiter')}."
            )
    return grid.frame_of(header, body, "line"), delimiter


def _check_lines(data: bytes) -> None:
    start = 0
    while start + MAX_LINE < len(data):
        end = data.rfind(b"\n", start, start + MAX_LINE + 1)
        if end < 0:
            line = data.count(b"\n", 0, start) + 1
            raise TooLargeError(
                f"line {line} is over the limit of {MAX_LINE / 1e6:g} MB. Put one game on a line."
            )
        start = end + 1


def _checked(delimiter: str) -> str:
    delimiter = "\t" if delimiter in ("tab", "\\t") else delimiter
    if not isinstance(delimiter, str) or len(delimiter.encode()) != 1 or delimiter in '"\r\n\0':
        raise DataError(f"{option('delimiter')} must be one character or 'tab'; got {delimiter!r}.")
    return delimiter


@contextmanager
def _reader(data: bytes, start: int, delimiter: str, strict: bool) -> Iterator[Any]:
    stream, limit = io.BytesIO(data), csv.field_size_limit(MAX_LINE)
    stream.seek(start)
    try:
        lines = (line.decode() for line in stream)
        yield csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    finally:
        csv.field_size_limit(limit)


def _head(data: bytes, delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The first rows, and the line on which each ends."""
    rows, ends = [], []
    with _reader(data, 0, delimiter, strict=False) as reader, suppress(csv.Error):
        for row in islice(reader, grid.HEAD):
            _check_width(len(row), reader.line_num)
            rows.append(row)
            ends.append(reader.line_num)
    return rows, ends


def _check_width(width: int, line: int) -> None:
    if width > MAX_COLUMNS:
        raise TooLargeError(
            f"line {line} has {width:,} cells, and the limit is {MAX_COLUMNS:,}. "
            "Put one game on a line."
        )


def _sniff(data: bytes, known_header: grid.HeaderFinder) -> str:
    """The delimiter that shows a known header, or else that splits most rows alike."""
    heads = {mark: _head(data, mark)[0] for mark in _DELIMITERS}

    def merit(mark: str) -> tuple[bool, int]:
        widths = Counter(len(row) for row in heads[mark] if len(row) > 1)
        return known_header(heads[mark]) is not None, max(widths.values(), default=0)

    best = max(_DELIMITERS, key=merit)
    return best if merit(best)[1] else " "


def _parse(
    data: bytes, start: int, delimiter: str, height: int, width: int, sample: grid.Rows
) -> pd.DataFrame | None:
    """The rows from `start` on, as text. None means that pandas refused them."""
    check_cells(height, width)
    if not data[start : start + 1] or (not any(map(any, sample)) and not data[start:].strip()):
        return pd.DataFrame(index=range(height), columns=range(width), dtype=object)
    # Categories are far smaller and quicker, except for a column such as an id that never repeats.
    distinct = [len({row[at] for row in sample if at < len(row)}) for at in range(width)]
    types = [str if count > 0.9 * len(sample) else "category" for count in distinct]
    stream = io.BytesIO(data)
    stream.seek(start)
    try:
        body = pd.read_csv(
            stream,
            sep=delimiter,
            names=range(width),
            dtype=dict(enumerate(types)),
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError:
        return None
    return pd.DataFrame({at: cells.where(cells != "") for at, cells in body.items()})


def _scan(data: bytes, start: int, delimiter: str, skipped: int) -> tuple[Array, int]:
    """The line on which each row begins, and the most cells in a row."""
    lines: list[int] = []
    width = 0
    with _reader(data, start, delimiter, strict=True) as reader:
        while True:
            line = skipped + reader.line_num + 1
            try:
                cells = len(next(reader))
            except StopIteration:
                return np.array(lines), width
            except csv.Error as error:  # within one line, text after a closing quote is harmless
                if skipped + reader.line_num > line or "expected after" not in str(error):
                    raise _unclosed(line) from None
            else:
                _check_width(cells, line)
                width = max(width, cells)
            lines.append(line)


def _unclosed(line: int) -> DataError:
    return DataError(f'line {line}: a quote (") is opened and not closed. Close it, or remove it.')
