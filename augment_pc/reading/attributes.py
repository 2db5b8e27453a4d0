"""Which column of a table of attributes names the competitors."""

from collections.abc import Hashable

import pandas as pd

from augment_pc.data.names import check_unique, positions
from augment_pc.display.text import listing, quoted
from augment_pc.errors import DataError
from augment_pc.reading.columns.header import Header
from augment_pc.reading.layouts.long_rankings import usual_columns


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
