"""What lets a file be read without editing: which rows to keep, and which cells are empty."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.names import header_key
from augment_pc.data.source import numbered
from augment_pc.display.text import option, quoted, quoted_list
from augment_pc.errors import DataError, mention
from augment_pc.reading.columns.sample import MOST_COLUMNS

#: Each column's wanted value or values; or conditions such as "Valid=TRUE" and "Note!=Walkover".
Keep: TypeAlias = Mapping[Hashable, Any] | str | Iterable[str] | None
Missing: TypeAlias = str | Iterable[str] | None


def with_distinct_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """A repeated header is told apart by its number, as in 'G (column 3)'."""
    if frame.columns.is_unique:
        return frame
    uses = Counter(map(header_key, frame.columns))
    names = [
        f"{name} (column {at})" if uses[header_key(name)] > 1 else name
        for at, name in numbered(frame).items()
    ]
    return frame.set_axis(names, axis=1)


def without_headings(frame: pd.DataFrame) -> pd.DataFrame:
    """Without the rows in which one text, such as a month, fills each of four or more columns."""
    if frame.shape[1] < 4 or any(kind.kind != "O" for kind in frame.dtypes):
        return frame
    columns = [values for _, values in frame.iloc[:, :MOST_COLUMNS].items()]
    labels = [{*one.array.categories} for one in columns if one.dtype == "category"]
    try:
        texts = set.intersection(*labels) if labels else {*columns[0].dropna()}
        texts = {text for text in texts if re.search(r"[^\W\d]", str(text))}
        texts -= cells.SPREADSHEET_ERRORS
        rows = np.arange(len(frame) if texts else 0)
        for values in columns:
            rows = rows[values.iloc[rows].isin(texts).to_numpy()] if len(rows) else rows
    except TypeError:  # lists
        return frame
    if len(rows):
        found = frame.iloc[rows].to_numpy(object, na_value=None)
        rows = rows[(found == found[:, :1]).all(axis=1)]
    if not len(rows):
        return frame
    is_heading = np.isin(np.arange(len(frame)), rows)
    mention(f"Passed over {cells.some_rows(frame, is_heading, ' of headings')}.")
    return frame[~is_heading]


def without_markers(frame: pd.DataFrame, missing: Missing) -> pd.DataFrame:
    """With an empty cell for each of these markers."""
    if markers := [str(marker) for marker in _listed(missing)]:
        frame = frame.copy(deep=False)
        for at, (_, values) in enumerate(frame.items()):
            own = values if values.dtype.kind == "O" else values.map(cells.word)
            frame.isetitem(at, values.mask(own.isin(markers).to_numpy(bool)))
    return frame


def kept_rows(frame: pd.DataFrame, keep: Keep) -> pd.DataFrame:
    """The rows that meet the conditions. Values are compared as words, and never run."""
    for (name, is_wanted), values in _conditions(keep).items():
        column = cells.find_column(frame, name)
        codes, words = cells.words_in(frame, column)
        wanted = {cells.word(value) for value in values}
        present = {words[code] for code in np.unique(codes)}
        if wanted.isdisjoint(present) or (not is_wanted and present <= wanted):
            found = quoted_list(sorted(present), 10)
            raise cells.fault(
                frame,
                f"{option('keep')} would keep all of the rows or none, since {quoted(column)} "
                f"holds {found}. Give some of those.",
            )
        is_kept = np.array([(word in wanted) == is_wanted for word in words])[codes]
        mention(f"Kept {is_kept.sum():,} of {len(frame):,} rows, by {quoted(column)}.")
        frame = frame[is_kept]
    return frame


def _conditions(keep: Keep) -> dict[tuple[Hashable, bool], list[Any]]:
    """The values for each column, and whether those are the wanted ones."""
    if isinstance(keep, Mapping):
        return {(column, True): _listed(values) for column, values in keep.items()}
    conditions: dict[tuple[Hashable, bool], list[Any]] = {}
    for text in _listed(keep):
        if not (match := re.fullmatch(r"(.+?) *(!?)==? *(.*)", str(text))):
            raise DataError(
                f"{option('keep')} takes COLUMN=VALUE or COLUMN!=VALUE; got {quoted(text)}."
            )
        conditions.setdefault((match[1], not match[2]), []).append(match[3])
    return conditions


def _listed(given: Any) -> list[Any]:
    return [] if given is None else list(given) if pd.api.types.is_list_like(given) else [given]
