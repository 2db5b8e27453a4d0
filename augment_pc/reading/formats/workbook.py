"""Workbooks in xlsx, xls and ods, whose cells python-calamine reads."""

import datetime
import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import compress, count, islice
from typing import Any

import pandas as pd
import python_calamine as calamine

from augment_pc.display.text import option, quoted, quoted_list
from augment_pc.errors import DataError, TooLargeError
from augment_pc.reading.formats import grid
from augment_pc.reading.formats.raw import FileOptions, check_cells, check_size, parsing
from augment_pc.reading.formats.workbook_markup import Cell, Markup, read_markup

#: xlsx and ods are zip archives, and xls is a compound file.
WORKBOOK_START = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DECIMAL_COMMA = re.compile(r"-?\d+,(\d\d?|\d{4,})")


def read_workbook(
    data: bytes, known_header: grid.HeaderFinder, options: FileOptions
) -> tuple[pd.DataFrame, str]:
    """The chosen sheet, or else the only visible one with results, and its title."""
    with parsing("an xlsx, xls or ods workbook"):
        archive = _archive(data) if data.startswith(b"PK") else None
        book = calamine.load_workbook(io.BytesIO(data))
        title, sheet = _results_sheet(book, options.sheet, known_header)
        values = list(_rows(sheet))
        times = _times_of_day(values)
        markup = read_markup(archive, title, bool(times)) if archive else Markup()
        for row, column in times & markup.early_dates.keys():
            values[row][column] = markup.early_dates[row, column]
        for (row, column), text in markup.faults.items():
            _put(values, row, column, text)
        # A cell that is merged downwards holds for each of its rows that has anything else.
        for (top, column), (bottom, _) in sheet.merged_cell_ranges or markup.merged:
            if top < len(values) and column < len(values[top]):
                for row in compress(count(top), values[top : bottom + 1]):
                    _put(values, row, column, values[top][column])
    rows = _texts(values, options.decimal)
    if not any(rows):
        raise DataError(f"The sheet {quoted(title)} is empty. Choose one with {option('sheet')}.")
    head, top = grid.find_header(rows[: grid.HEAD], range(1, grid.HEAD + 1), known_header, options)
    columns = defaultdict[int, dict[int, str]](dict)
    for number, cells in enumerate(rows[top:], top + 1):
        for at in compress(count(), cells):
            columns[at][number] = cells[at]
    index = pd.RangeIndex(top + 1, len(rows) + 1)
    used = sorted({*columns, *compress(count(), head)})
    body = pd.DataFrame({at: pd.Series(columns[at], dtype=object) for at in used}, index)
    return grid.frame_of(head, grid.without_remarks(body), "row"), title


def _archive(data: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_size(sum(part.file_size for part in archive.infolist()))
    parts = set(archive.namelist())
    if parts.isdisjoint(["xl/workbook.xml", "content.xml"]):
        if "[Content_Types].xml" in parts:
            raise DataError("It is an Office file, but not xlsx. Save its table as xlsx, or CSV.")
        raise DataError("It is a zip archive. Unpack it first.")
    return archive


def _results_sheet(
    book: Any, wanted: str | None, known_header: grid.HeaderFinder
) -> tuple[str, Any]:
    """The title and the sheet that was named, or else the only visible one with results."""
    pages = [one for one in book.sheets_metadata if one.typ == calamine.SheetTypeEnum.WorkSheet]
    if wanted is None:
        titles = [one.name for one in pages if one.visible == calamine.SheetVisibleEnum.Visible]
        found = _with_results(book, titles, known_header) if titles[1:] else titles
    else:
        titles = [one.name for one in pages]
        found = [title for title in titles if title == wanted]
        found = found or [one for one in titles if one.casefold() == str(wanted).casefold()]
    if len(found) != 1:
        problem = "Several sheets could hold the results" if found else f"No sheet is {wanted!r}"
        listed = quoted_list(found or titles, 15)
        raise DataError(f"{problem}. Name one of {listed} with {option('sheet')}.")
    return found[0], _sheet(book, found[0])


def _with_results(book: Any, titles: list[str], known_header: grid.HeaderFinder) -> list[str]:
    heads = {one: _texts(islice(_rows(_sheet(book, one)), grid.HEAD), None) for one in titles}
    filled = [title for title, rows in heads.items() if any(map(any, rows))] or titles[:1]
    return [title for title in filled if known_header(heads[title]) is not None] or filled


def _sheet(book: Any, title: str) -> Any:
    try:
        return book.get_sheet_by_name(title)
    except calamine.CalamineError as error:
        if "limit exceeded" not in str(error):
            raise
        raise TooLargeError(
            f"The rectangle round the cells of {quoted(title)} is over the limit of 100 million "
            "cells. Clear any stray cell far from the table, or save the table as CSV."
        ) from None


def _rows(sheet: Any) -> Iterator[list[Any]]:
    """Each row's values, from the first column as far as its last one."""
    margin = [""] * (sheet.start[1] if sheet.start else 0)
    for row in sheet.iter_rows():
        ends = (at for at, value in enumerate(row, 1) if value != "")
        end = max(islice(ends, len(row) - row.count("")), default=0)
        yield margin + row[:end] if end else []


def _times_of_day(values: list[list[Any]]) -> set[Cell]:
    rows = ((at, row) for at, row in enumerate(values) if datetime.time in map(type, row))
    return {(at, i) for at, row in rows for i, one in enumerate(row) if type(one) is datetime.time}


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
        if not isinstance(value, float):
            return str(value).strip()
        if value.is_integer() and abs(value) < 2**53:  # such as an id, with all its digits
            return str(int(value))
        return f"{value:.15g}".replace(".", decimal or ("," if at in commas else "."))

    return [[text(at, value) for at, value in enumerate(row)] for row in rows]


def _put(values: list[list[Any]], row: int, column: int, value: object) -> None:
    check_cells(row + 1, column + 1)
    values += [[] for _ in range(row + 1 - len(values))]
    values[row] += [""] * (column + 1 - len(values[row]))
    values[row][column] = value
