"""Excel workbooks."""

import io
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

import pandas as pd

from augment_pc.display.text import listing, option, quoted
from augment_pc.errors import DataError
from augment_pc.files import grid
from augment_pc.files.raw import check_cells, check_size, parsing


def read_workbook(
    data: bytes, sheet: str | None, known_header: grid.HeaderFinder, decimal: str | None
) -> tuple[pd.DataFrame, str]:
    """The chosen sheet, or else the only one with results, and its title."""
    import openpyxl

    with parsing("an xlsx workbook"):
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
