"""Tables with a row for each competitor: a list of names, or their attributes."""

import re
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import pandas as pd

from augment_pc.data import cells
from augment_pc.data.names import as_index, check_unique, header_key, positions, tidy
from augment_pc.display.text import listing, quoted
from augment_pc.errors import DataError
from augment_pc.reading.columns.header import Header
from augment_pc.reading.formats import reading as files
from augment_pc.reading.formats.grid import Rows
from augment_pc.reading.formats.raw import File, FileOptions
from augment_pc.reading.layouts.long_rankings import usual_columns

#: Headers of a list of names, beyond those that rankings have.
_HEADER = re.compile(
    "(competitor|name|item|player|team|model|essay|script|student|image|sample)s?(id)?|id"
)


def read_names(source: File, options: FileOptions) -> pd.Index:
    """The names in a file that has one on each line, or a column with a header such as 'name'."""
    frame = files.load(source, _names_header, options)
    if frame.shape[1] > 1 and (columns := _name_columns(frame.columns)):
        frame = frame[columns[:1]]
    else:  # a name may hold spaces, and the first line may be one
        whole = replace(options, delimiter=options.delimiter or ",", header=options.header or False)
        frame = files.load(source, _names_header, whole)
        if options.header is None and len(frame) and _name_columns(frame.iloc[0]):
            frame = frame[1:]
    names = [tidy(str(name)) for name in frame.iloc[:, 0].dropna()] if frame.shape[1] == 1 else []
    if not names or any(mark in name for name in names for mark in ";|"):
        raise cells.fault(frame, "Give one name on each line, or head the names' column 'name'.")
    return as_index(names)


def _name_columns(header: Any) -> list[Any]:
    usual = usual_columns(Header(header), "competitor")
    return usual or [one for one in header if _HEADER.fullmatch(header_key(one))]


def _names_header(rows: Rows) -> int | None:
    return 0 if rows and _name_columns(rows[0]) else None


def by_name(table: pd.DataFrame, competitors: pd.Index) -> pd.DataFrame:
    """Indexed by the competitors' names, which are in its own index or in one of its columns."""
    options: dict[Hashable, pd.Index] = {None: table.index}
    options |= {column: pd.Index(table[column].astype(object)) for column in table.columns}
    found = {key: positions(labels.unique(), competitors) >= 0 for key, labels in options.items()}
    if not (most := max(one.sum() for one in found.values())):
        raise DataError(
            f"The attributes name none of the competitors, such as {quoted(competitors[0])}. "
            "Index the table by name, or give it a column of names."
        )
    # Small whole numbers, such as ranks or what is left of an index, can pass for ids.
    header = Header(table.columns)
    headed = [*usual_columns(header, "competitor"), *header.named(["id", "club"])]
    said = [None] if table.index.name is not None else []
    fitting = [key for key in [*said, *headed] if found[key].sum() > most / 2][:1]
    if not fitting:
        fitting = [key for key in options if found[key].sum() == most]
        if fitting[1:] and table.index.equals(pd.RangeIndex(len(table))):
            fitting = [key for key in fitting if key is not None]
        fitting = [key for key in fitting if options[key].is_unique] or fitting[:1]
    if len({tuple(map(str, options[key])) for key in fitting}) > 1:
        places = listing(["the index" if key is None else quoted(key) for key in fitting])
        raise DataError(
            f"Cannot tell which of {places} holds the attributes' competitors, as each would fit. "
            "Head that column 'competitor', or give the index that name."
        )
    if columns := [key for key in fitting if key is not None]:
        table = table.set_index(columns[0])
    check_unique(table.index, "the attributes")
    return table
