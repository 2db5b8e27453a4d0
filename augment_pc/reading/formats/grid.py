"""A rectangle of text cells: finding its header, and clearing away what is not data."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import compress

import numpy as np
import pandas as pd

from augment_pc.data.names import fold, tidy
from augment_pc.data.source import described
from augment_pc.display.text import option
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array
from augment_pc.reading.formats.raw import FileOptions

#: The header is looked for among this many rows.
HEAD = 200
Rows = Sequence[Sequence[str]]
#: Gives the number of the row that it knows to be a header, if there is one.
HeaderFinder = Callable[[Rows], int | None]


#: A Markdown rule or a line of dashes, and a comment.
_RULE, _COMMENT = r"[-=_+:~* ]*[-=_]{2}[-=_+:~* ]*$", r"#+(?: |$)"


def find_header(
    rows: Rows, ends: Sequence[int], known_header: HeaderFinder, options: FileOptions
) -> tuple[Sequence[str], int]:
    """The header's cells, if any, and the count of rows above the data. `ends` are rows' lines."""
    if options.header:
        at = bisect_left(ends, options.header)
        if at >= len(rows) or not any(rows[at]):
            raise DataError(
                f"{option('header')} must be a line with cells, among the first {HEAD}; "
                f"got {options.header}."
            )
        return rows[at], at + 1
    if options.header is None and (known := known_header(rows)) is not None:
        return rows[known], known + 1
    at = first_full(rows)
    if options.header is False or is_data(rows[at], rows[at + 1 :]):
        return [], at
    return rows[at], at + 1


def first_full(rows: Rows) -> int:
    """The first row that is as full as most, or the top of the nearly full rows above it."""
    filled = [0 if _is_remark(row) else sum(bool(cell.strip()) for cell in row) for row in rows]
    usual = Counter(count for count in filled if count > 1).most_common(1)
    least = usual[0][0] if usual else 1
    at = next((at for at, count in enumerate(filled) if count >= least), 0)
    for above in compress(reversed(range(at)), reversed(filled[:at])):
        if filled[above] <= max(1, least / 2) or not is_data(rows[at], rows[at + 1 :]):
            break
        at = above
    return at


def _is_remark(row: Sequence[str]) -> bool:
    text = next(filter(None, row), "")
    return bool(re.match(_RULE, text) or (re.match(_COMMENT, text) and text != "#"))


def is_data(row: Sequence[str], below: Rows) -> bool:
    """Whether a row is of one kind with those below: figures over figures, or names that recur."""

    def is_figure(cell: str) -> bool:
        return 2 * sum(map(str.isdigit, cell)) >= sum(map(str.isalnum, cell)) > 0

    below, alike = [one for one in below if list(one) != list(row)][:50], 0
    recurring = Counter(cell for one in below for cell in one)
    for at, cell in enumerate(row[:100]):
        kinds = [is_figure(one[at]) for one in below if at < len(one) and one[at].strip()]
        if not (cell.strip() and kinds):
            continue
        if is_figure(cell) not in kinds:
            return False
        alike += is_figure(cell) or cell in recurring
    return alike >= 2


def frame_of(header: Sequence[str], body: pd.DataFrame, unit: str) -> pd.DataFrame:
    """Name a body's columns, and drop empty unnamed columns and rows that are not data.

    The body's columns are numbered from 0, its index counts as an editor does, and NaN is empty.
    """
    names = {at: tidy(header[at]) if at < len(header) else "" for at in body.columns}
    named = {at: name for at, name in names.items() if name}
    is_filled = body.drop(columns=list(named)).notna().any()
    body = body.drop(columns=is_filled.index[~is_filled.to_numpy(bool)])
    drop = [*_empty_rows(body), *_repeated_headers(body[list(named)], header, unit)]
    if drop:
        body = body.iloc[np.delete(np.arange(len(body)), drop)]
    frame = body.set_axis([named.get(at, f"column {at + 1}") for at in body.columns], axis=1)
    numbers = tuple(at + 1 for at in body.columns)
    return described(frame, unit=unit, numbers=numbers, has_header=bool(header))


def without_remarks(body: pd.DataFrame) -> pd.DataFrame:
    """Without rules, and without comments: a # and a space, or a # in a row's only cell."""
    marked, blank = body.index[:0], np.arange(len(body))
    for at in body.columns:  # each row is judged by its first filled cell
        if not len(blank):
            break
        starts = body[at] if len(blank) == len(body) else body[at].iloc[blank]
        blank = blank[starts.isna().to_numpy()]
        marked = marked.append(_begin_with_marks(starts))
    if not len(marked):
        return body
    remarks = []
    for label, row in zip(marked, body.loc[marked].to_numpy(object), strict=True):
        start, *rest = [cell.strip() for cell in row if isinstance(cell, str)]
        is_comment = start.startswith("#") and (not rest or re.match(r"#+ \D", start))
        if is_comment or _is_rule([start, *filter(None, rest)]):
            remarks.append(label)
    return body.drop(index=remarks)


def _begin_with_marks(starts: pd.Series) -> pd.Index:
    """The labels of the cells that could begin a rule or a comment."""
    if starts.isna().all():
        return starts.index[:0]
    if starts.dtype != "category":  # such as ids, most of which are quick to clear
        starts = starts.dropna()
        starts = starts[(starts < "0") | (starts >= ":")]
    return starts.index[starts.str.startswith(tuple("#-=_+:~*"), na=False).to_numpy(bool)]


def _is_rule(texts: Sequence[str]) -> bool:
    """In Markdown, one dash is enough for each column."""
    is_markdown = len(texts) > 1 and all(re.fullmatch(":?-+:?", text) for text in texts)
    return is_markdown or all(re.match(_RULE, text) for text in texts)


def _empty_rows(body: pd.DataFrame) -> Array:
    empty = np.arange(len(body))
    for at in body.columns:
        empty = empty[body[at].iloc[empty].isna().to_numpy()] if len(empty) else empty
    return empty


def _repeated_headers(body: pd.DataFrame, header: Sequence[str], unit: str) -> list[int]:
    own = [fold(header[at]) for at in body.columns]
    if not own or any(map(str.isdigit, own)):  # a matrix's counts could spell its names
        return []
    spellings = {form(cell) for cell in header for form in (str, tidy, str.lower, str.upper)}
    echoes, repeats = np.arange(len(body)), []
    is_slow = {at: not isinstance(kind, pd.CategoricalDtype) for at, kind in body.dtypes.items()}
    for at in sorted(is_slow, key=is_slow.__getitem__):
        if len(echoes):
            echoes = echoes[body[at].iloc[echoes].isin(spellings).to_numpy()]
    for position, row in zip(echoes, body.iloc[echoes].to_numpy(object), strict=True):
        if (keys := [fold(cell) for cell in row]) == own:
            repeats.append(int(position))
        elif sorted(keys) == sorted(own):
            raise DataError(
                f"{unit} {body.index[position]}: the header is repeated in another order. "
                "Give all the rows one order of columns."
            )
    return repeats
