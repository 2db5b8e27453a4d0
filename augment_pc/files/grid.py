"""A rectangle of text cells: finding its header, and clearing away what is not data."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from augment_pc.data.names import fold, tidy
from augment_pc.errors import DataError

#: The header is looked for among this many rows.
HEAD = 200
Rows = Sequence[Sequence[str]]
#: Gives the number of the row that it knows to be a header, if there is one.
HeaderFinder = Callable[[Rows], int | None]


def likely_header(rows: Rows) -> int:
    """The first row that is as full as most."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    usual = Counter(count for count in filled if count > 1).most_common(1)
    least = usual[0][0] if usual else 1
    return next((at for at, count in enumerate(filled) if count >= least), 0)


def find_header(rows: Rows, known_header: HeaderFinder) -> int:
    """The number of title rows above the header."""
    known = known_header(rows)
    return likely_header(rows) if known is None else known


def frame_of(header: Sequence[str], body: pd.DataFrame, unit: str) -> pd.DataFrame:
    """Name a body's columns, and drop empty rows, empty unnamed columns and repeats of the header.

    The body's columns are numbered from 0, its index counts as an editor does, and NaN is empty.
    """
    names = [*map(tidy, header), *[""] * (body.shape[1] - len(header))]
    keep = [at for at in body.columns if names[at] or body[at].notna().any()]
    body, names = body[keep], [names[at] for at in keep]
    empty, echoes = np.arange(len(body)), np.arange(len(body))
    spellings = {form(cell) for cell in header for form in (str, tidy, str.lower, str.upper)}
    for at, name in zip(keep, names, strict=True):
        empty = empty[body[at].iloc[empty].isna().to_numpy()]
        if name:
            echoes = echoes[body[at].iloc[echoes].isin(spellings).to_numpy()]
    named = [at for at, name in zip(keep, names, strict=True) if name]
    own, repeats = [fold(name) for name in names if name], []
    if any(map(str.isdigit, own)):  # a matrix's counts could spell its names
        echoes = echoes[:0]
    for position, row in zip(echoes, body[named].iloc[echoes].to_numpy(object), strict=True):
        if (keys := [fold(cell) for cell in row]) == own:
            repeats.append(position)
        elif sorted(keys) == sorted(own):
            raise DataError(
                f"{unit} {body.index[position]}: the header is repeated in another order. "
                "Give all the rows one order of columns."
            )
    if len(empty) or repeats:
        body = body.iloc[np.delete(np.arange(len(body)), [*empty, *repeats])]
    return body.set_axis(
        [name or f"column {at + 1}" for at, name in zip(keep, names, strict=True)], axis=1
    )
