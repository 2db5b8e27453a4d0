"""CSV and its kin. pandas parses; the csv module finds the header and the true line numbers."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.data.source import described
from augment_pc.display.text import counted, option, quoted
from augment_pc.errors import DataError, TooLargeError, warn
from augment_pc.numerics.links import Array
from augment_pc.reading.formats import grid
from augment_pc.reading.formats.raw import FileOptions, check_cells
from augment_pc.reading.formats.writing import without_marks

MAX_LINE = 10**7
MAX_COLUMNS = 20_000
_ONE = "Put one game on a line."
_DELIMITERS = "\t;|,"


def read_delimited(
    data: bytes, known_header: grid.HeaderFinder, options: FileOptions
) -> pd.DataFrame:
    """The frame in UTF-8 text."""
    _check_lines(data)
    data = _without_padding(data)
    given = options.delimiter
    delimiter = _sniff(data, known_header) if given is None else _checked(given)
    data = without_marks(_without_lone_quotes(data, delimiter), delimiter)
    rows, ends = _head(data, delimiter)
    if not rows:
        raise _unclosed(1)
    header, at = grid.find_header(rows, ends, known_header, options)
    if header and _has_row_names(header, rows[at:]):
        header = ["", *header]
    body = _body(data, delimiter, ends[at - 1] if at else 0, len(header), rows[at:])
    body = grid.without_remarks(body)
    if header:
        body = _within_header(body, len(header), delimiter, options.skip_bad)
    return described(grid.frame_of(header, body, "line"), delimiter=delimiter)


def _body(data: bytes, delimiter: str, skipped: int, least: int, sample: grid.Rows) -> pd.DataFrame:
    """The rows after `skipped` lines, indexed by line, in at least `least` columns."""
    start = 0
    for _ in range(skipped):
        start = data.find(b"\n", start) + 1 or len(data)
    lines: Array = np.arange(data.count(b"\n", start) + (not data.endswith(b"\n"))) + skipped + 1
    lines, width = lines[: len(data) - start], max([least, *map(len, sample)])
    body = _parse(data, start, delimiter, len(lines), width, sample)
    if body is None or len(body) != len(lines):  # a wider row, or a cell of several lines
        lines, width = _scan(data, start, delimiter, skipped)
        body = _parse(data, start, delimiter, len(lines), max(width, least), sample)
        _warn_of_swallowed_rows(data, delimiter, lines, width)
    if body is None or len(body) != len(lines):
        raise DataError('Its quotes do not pair up. Write a quote inside a quoted cell as "".')
    body.index = pd.Index(lines)
    return body


def _has_row_names(header: Sequence[str], rows: grid.Rows) -> bool:
    """R's write.table gives each row a name or a number, and the header no cell for it."""
    names = [row[0] for row in rows if row]
    is_short = all(len(row) == len(header) + 1 for row in rows if row)
    is_own = all(map(str.isdigit, names)) or set(names) <= set(header)
    are_distinct = len(set(names)) == len(names) > 1
    return is_short and is_own and are_distinct and any(row[-1] for row in rows if row)


def _within_header(body: pd.DataFrame, width: int, delimiter: str, skip: bool) -> pd.DataFrame:
    beyond = body.iloc[:, width:].dropna(how="all")
    if not len(beyond):
        return body
    if not skip:
        raise DataError(
            f"line {beyond.index[0]}: {quoted(beyond.iloc[0].dropna().iloc[0])} lies beyond the "
            f"header's {width} columns. Put quotes round any cell that holds {delimiter!r}, or "
            f"give another {option('delimiter')}."
            + (" To leave such rows out, add `--skip-bad`." if 2 * len(beyond) < len(body) else "")
        )
    rows = counted(len(beyond), "bad row")
    warn(f"Skipped {rows} with more cells than the header (first at line {beyond.index[0]}).")
    return body.drop(index=beyond.index)


def _without_padding(data: bytes) -> bytes:
    """A spreadsheet can end each line with thousands of empty cells."""
    for mark in _DELIMITERS.encode():
        if bytes([mark]) * 100 + b"\n" in data[: 10**5]:
            data = re.sub(b"(?<![%c])[%c]{100,}+$" % (mark, mark), b"", data, flags=re.MULTILINE)
    return data


def _without_lone_quotes(data: bytes, delimiter: str) -> bytes:
    """If all lines have as many tabs, no cell spans lines, and a quote with no partner is text."""
    if delimiter != "\t" or b'"' not in data:
        return data
    codes = np.frombuffer(data, np.uint8)
    ends = np.append(np.flatnonzero(codes == ord("\n")), len(codes))
    tabs, quotes = (
        np.diff(np.searchsorted(np.flatnonzero(codes == ord(mark)), ends), prepend=0)
        for mark in '\t"'
    )
    is_odd = quotes % 2 == 1
    if not is_odd.any() or (tabs[is_odd] != np.bincount(tabs, tabs > 0).argmax()).any():
        return data
    lines = data.split(b"\n")
    for at in np.flatnonzero(is_odd):
        lines[at] = lines[at].replace(b'"', "\u201d".encode())
    return b"\n".join(lines)


def _warn_of_swallowed_rows(data: bytes, delimiter: str, starts: Array, width: int) -> None:
    """Of a quoted cell each of whose lines has the delimiters of a whole row."""
    lines = data.rstrip(b"\n").split(b"\n")
    ends = np.append(starts[1:], len(lines) + 1)
    for start, end in zip(starts[ends > starts + 1], ends[ends > starts + 1], strict=True):
        if all(line.count(delimiter.encode()) == width - 1 for line in lines[start - 1 : end - 1]):
            warn(
                f'Lines {start} to {end - 1} look like whole rows, but a quote (") makes them one. '
                "If they are games, remove that quote."
            )
            return


def _check_lines(data: bytes) -> None:
    start = 0
    while start + MAX_LINE < len(data):
        end = data.rfind(b"\n", start, start + MAX_LINE + 1)
        if end < 0:
            line = data.count(b"\n", 0, start) + 1
            raise TooLargeError(f"line {line} is over the limit of {MAX_LINE / 1e6:g} MB. {_ONE}")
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


def _head(data: bytes, delimiter: str, any_width: bool = False) -> tuple[grid.Rows, list[int]]:
    """The first rows, and the line on which each ends."""
    rows, ends = [], []
    with _reader(data, 0, delimiter, strict=False) as reader, suppress(csv.Error):
        for row in islice(reader, grid.HEAD):
            _check_width(0 if any_width else len(row), reader.line_num)
            rows.append(row[:MAX_COLUMNS])
            ends.append(reader.line_num)
    return rows, ends


def _check_width(width: int, line: int) -> None:
    if width > MAX_COLUMNS:
        text = f"line {line} has {width:,} cells, and the limit is {MAX_COLUMNS:,}."
        raise TooLargeError(f"{text} {_ONE}")


def _sniff(data: bytes, known_header: grid.HeaderFinder) -> str:
    """The delimiter that shows a known header, or else that splits most rows alike."""
    marks = (mark for mark in _DELIMITERS if mark.encode() in data[: 10**5])
    heads = {mark: _head(data, mark, any_width=True)[0] for mark in marks}
    widths = {mark: Counter(len(row) for row in rows if row[1:]) for mark, rows in heads.items()}
    alike = {mark: max(own.values()) for mark, own in widths.items() if own}
    if len(alike) == 1:
        return next(iter(alike))
    if not alike:  # spaces, unless only whole lines show a header: a tab leaves them whole
        heads = {mark: _head(data, mark, any_width=True)[0] for mark in " \t"}
        alike = dict.fromkeys(heads, 0)
    return max(alike, key=lambda mark: (known_header(heads[mark]) is not None, alike[mark]))


def _parse(
    data: bytes, start: int, delimiter: str, height: int, width: int, sample: grid.Rows
) -> pd.DataFrame | None:
    """The rows from `start` on, as text. None means that pandas refused them."""
    check_cells(height, width)
    if not data[start : start + 1] or (not any(map(any, sample)) and not data[start:].strip()):
        return pd.DataFrame(index=range(height), columns=range(width), dtype=object)
    is_wide = width > 20 * height  # then all cells go in one block, as each column has a cost
    # From 3.1, pandas makes numbers of categories that all look like numbers, and so 7 of 007. A
    # first row of empty cells stops that.
    stream = io.BytesIO(data if start else b"\n" + data)
    stream.seek(max(start - 1, 0))
    try:
        body = pd.read_csv(
            stream,
            sep=delimiter,
            names=range(width),
            dtype=object if is_wide else _column_types(sample, width),
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError:
        return None
    if is_wide:
        texts = body.to_numpy(object)[1:]
        return pd.DataFrame(np.where(texts == "", np.nan, texts), dtype=object)
    columns = {at: _without_empty(cells) for at, cells in body.iloc[1:].items()}
    return pd.DataFrame(columns, copy=False)


def _column_types(sample: grid.Rows, width: int) -> dict[int, Any]:
    """Categories are far smaller and quicker, except for a column of ids that never repeat."""
    distinct = (len({row[at] for row in sample if at < len(row)}) for at in range(width))
    return {at: str if n > 0.9 * len(sample) else "category" for at, n in enumerate(distinct)}


def _without_empty(cells: pd.Series) -> pd.Series:
    if not isinstance(cells.dtype, pd.CategoricalDtype):
        return cells.where(cells != "")
    texts, codes = cells.array.categories, cells.array.codes
    if "" not in texts:
        return cells
    empty = texts.get_loc("")
    codes = np.where(codes == empty, -1, codes - (codes > empty))
    values = pd.Categorical.from_codes(codes, texts.delete(empty), validate=False)
    return pd.Series(values, cells.index)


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
