"""A square matrix of wins, read into games."""

from typing import Any

import numpy as np
import pandas as pd
import scipy

from augment_pc.data.games import Games
from augment_pc.data.names import as_index, checked
from augment_pc.display.text import counted, listing, quoted
from augment_pc.errors import DataError
from augment_pc.layouts import cells
from augment_pc.links import Array


def read_matrix(matrix: Any, competitors: Any) -> tuple[pd.Index, Games, list[str]]:
    """The names, the games, and a description of the cells that carry no information."""
    if not (isinstance(matrix, pd.DataFrame) or scipy.sparse.issparse(matrix)):
        matrix = np.array(matrix, dtype=None if isinstance(matrix, np.ndarray) else object)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        odd = _unmatched(*map(as_index, matrix.axes)) if isinstance(matrix, pd.DataFrame) else ""
        raise DataError(
            f"A win matrix must be square; got shape {matrix.shape}{odd and ', with '}{odd}. "
            "Give one row and one column for each competitor, and nothing else. In a DataFrame the "
            "names are the index, and not a column."
        )
    if isinstance(matrix, pd.DataFrame):
        if competitors is not None:
            raise DataError("A DataFrame brings its own names. Leave competitors= out.")
        names = _names(matrix.index, "The matrix's rows")
        heads = _names(matrix.columns, "The matrix's columns")
        if odd := _unmatched(names, heads):
            raise DataError(
                f"The matrix's row and column labels differ: {odd}. Use the same names for both."
            )
        frame = matrix.iloc[:, heads.get_indexer(names)]
        values = read_cells(frame.set_axis(names, axis=1))
    else:
        size = matrix.shape[0]
        names = _names(range(size) if competitors is None else competitors, "competitors=")
        if len(names) != size:
            raise DataError(f"competitors= has {len(names)} names for {size} rows. Give one each.")
        values = matrix
        if matrix.dtype.kind not in "biuf":
            values = read_cells(pd.DataFrame(matrix, index=names, columns=names))
    return (names, *matrix_games(names, values))


def read_cells(frame: pd.DataFrame) -> Array:
    """The counts in a frame whose columns are in its rows' order. The diagonal may hold text."""
    values = np.empty(frame.shape)
    for at, column in enumerate(frame.columns):
        part = frame.iloc[:, [at]]
        mark = part.iloc[at, 0]
        if isinstance(mark, str) and cells.parse_number(mark, ".") is None:
            part = part.astype(object)
            part.iloc[at, 0] = None
        values[:, at] = cells.read_amounts(part, column, "a count")
    return values


def matrix_games(names: pd.Index, values: Any) -> tuple[Games, list[str]]:
    """The games in a dense or sparse array of numbers, and the cells left out."""
    entries = scipy.sparse.coo_array(values, dtype=float, copy=True)
    winner, loser, count = entries.row, entries.col, entries.data
    if (bad := (count < 0) | np.isinf(count)).any():
        at = np.argmax(bad)
        raise DataError(
            f"row {quoted(names[winner[at]])}, column {quoted(names[loser[at]])}: {count[at]:g} "
            "cannot be a count. Use a finite number, 0 or more."
        )
    reasons = {
        "on the diagonal": (winner == loser) & (count > 0),
        "with no result": (winner != loser) & np.isnan(count),
    }
    left_out = [
        f"{counted(mask.sum(), 'cell')} {reason}" for reason, mask in reasons.items() if mask.any()
    ]
    keep = (winner != loser) & (count > 0)
    if not keep.any():
        raise DataError(
            "The matrix holds no games. A result between at least two competitors is needed."
        )
    nowhere = np.zeros(keep.sum(), bool)
    return Games(winner[keep], loser[keep], nowhere.view(np.int8), nowhere, count[keep]), left_out


def _names(labels: Any, where: str) -> pd.Index:
    names = checked(labels, where)
    if not names.is_unique:
        twice = quoted(names[names.duplicated()][0])
        raise DataError(f"{where} hold {twice} twice. Give each competitor one row and one column.")
    return names


def _unmatched(rows: pd.Index, columns: pd.Index) -> str:
    """The labels that only one axis has, in words."""
    strays = {"rows": rows[~rows.isin(columns)], "columns": columns[~columns.isin(rows)]}
    return ", ".join(
        f"{listing([quoted(name) for name in names])} only among the {axis}"
        for axis, names in strays.items()
        if len(names)
    )
