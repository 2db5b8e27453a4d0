"""Excel workbooks.

They are read by openpyxl. python-calamine is six times as fast, but it reads an error or an unsaved
formula as an empty cell, and one far cell makes it allocate gigabytes before any limit can act.
"""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import compress, count, islice
from typing import Any

import pandas as pd

from augment_pc.display.text import listing, option, quoted
from augment_pc.errors import DataError
from augment_pc.reading.formats import grid
from augment_pc.reading.formats.options import FileOptions
from augment_pc.reading.formats.raw import check_cells, check_size, parsing

#: Stands for the value of a formula that was saved with none.
UNSAVED = "#UNSAVED!"
_UNSAVED = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f\b[^>]*?(?:/>|>[^<]*</f>)(?!<v>[^<])'
)
_MERGED = re.compile(rb'<mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_DECIMAL_COMMA = re.compile(r"-?\d+,(\d\d?|\d{4,})")


def read_workbook(
    data: bytes, known_header: grid.HeaderFinder, options: FileOptions
) -> tuple[pd.DataFrame, str]:
    """The chosen sheet, or else the only visible one with results, and its title."""
    from openpyxl.reader.excel import ExcelReader

    with parsing("an xlsx workbook"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_size(sum(part.file_size for part in archive.infolist()))
        if "[Content_Types].xml" not in archive.namelist():
            raise DataError("It is a zip archive. Unpack it first.")
        reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
        reader.read()
        pages = reader.wb.worksheets
        if options.sheet is None:
            pages = [page for page in pages if page.sheet_state == "visible"]
        heads = {page.title: _texts(islice(_rows(page), grid.HEAD), None) for page in pages}
        title = _choose_sheet(heads, options.sheet, known_header)
        values = list(_rows(reader.wb[title]))
        path = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}[title]
        markup = archive.read(path)
        _mark_unsaved(values, markup)
        _fill_merged(values, markup)
    rows = _texts(values, options.decimal)
    if not any(rows):
        raise DataError(f"The sheet {quoted(title)} is empty. Choose one with {option('sheet')}.")
    head = grid.find_header(rows[: grid.HEAD], range(1, grid.HEAD + 1), known_header, options)
    columns = defaultdict[int, dict[int, str]](dict)
    for number, row in enumerate(rows[head.skipped :], head.skipped + 1):
        for at in compress(count(), row):
            columns[at][number] = row[at]
    index = pd.RangeIndex(head.skipped + 1, len(rows) + 1)
    used = sorted({*columns, *compress(count(), head.cells)})
    body = pd.DataFrame({at: pd.Series(columns[at], dtype=object) for at in used}, index)
    return grid.frame_of(head.cells, grid.without_remarks(body), "row"), title


def _rows(page: Any) -> Iterator[list[Any]]:
    """Each row's values, as far as its last one."""
    page.reset_dimensions()  # some programs record the wrong ones
    width = 0
    for number, row in enumerate(page.iter_rows(values_only=True), 1):
        filled = len(row) - row.count(None)
        ends = (at for at, value in enumerate(row, 1) if value is not None)
        values = list(row[: max(islice(ends, filled), default=0)])
        width = max(width, len(values))
        check_cells(number, width)
        yield values


def _texts(values: Iterable[list[Any]], decimal: str | None) -> list[list[str]]:
    """Numbers take the decimal mark of the text in their column, since it is read as one."""
    rows = list(values)
    commas = {
        at
        for row in rows
        for at, value in enumerate(row)
        if isinstance(value, str) and "," in value and _DECIMAL_COMMA.fullmatch(value.strip())
    }

    def text(at: int, value: object) -> str:
        if isinstance(value, float):
            return f"{value:.15g}".replace(".", decimal or ("," if at in commas else "."))
        return "" if value is None else str(value).strip()

    return [[text(at, value) for at, value in enumerate(row)] for row in rows]


def _put(values: list[list[Any]], row: int, column: int, value: object) -> None:
    """Set a cell that is counted from 1."""
    cells = values[row - 1]
    cells += [None] * (column - len(cells))
    cells[column - 1] = value


def _mark_unsaved(values: list[list[Any]], markup: bytes) -> None:
    from openpyxl.utils.cell import coordinate_to_tuple

    for name in _UNSAVED.findall(markup):
        row, column = coordinate_to_tuple(name.decode())
        _put(values, row, column, UNSAVED)


def _fill_merged(values: list[list[Any]], markup: bytes) -> None:
    """A cell that is merged downwards holds for each of its rows that has anything else."""
    from openpyxl.utils.cell import range_boundaries

    for cells in _MERGED.findall(markup):
        column, top, _, bottom = range_boundaries(cells.decode())
        if top <= len(values) and column <= len(values[top - 1]):
            for row in range(top + 1, min(bottom, len(values)) + 1):
                if values[row - 1]:
                    _put(values, row, column, values[top - 1][column - 1])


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
