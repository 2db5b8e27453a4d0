"""Square tables, read into games: a matrix of wins, and a round robin's crosstable."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count, takewhile
from typing import Any, Self

import numpy as np
import pandas as pd
import scipy

from augment_pc.data import cells
from augment_pc.data import names as naming
from augment_pc.data.frames import native
from augment_pc.data.games import LOSS, REVERSED, TIE, WIN, Games
from augment_pc.data.names import fold
from augment_pc.display.text import counted, quoted, quoted_list
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.cleaning import spellings
from augment_pc.reading.columns.header import Header
from augment_pc.reading.columns.request import Request
from augment_pc.reading.layouts.layout import Layout, Reading, left_out_note

_RESULTS = {"1": WIN, "0": LOSS, "\u00bd": TIE, "=": TIE, "0.5": TIE, "0,5": TIE, "1/2": TIE}
_RESULT = re.compile(r"0[.,]5|1/2|\S")


@dataclass(frozen=True)
class Matrix(Layout):
    """A file that is headed by the names in its first column."""

    @classmethod
    def recognizes(cls, header: Header) -> bool:
        return _is_square(header.below, [fold(column) for column in header.columns])

    @classmethod
    def find(cls, frame: pd.DataFrame, _: Header, request: Request, exact: bool) -> list[Self]:
        """Unless `exact`, most labels match, and the refusal names those that do not."""
        from_file = request.merge_case is not None
        width = frame.shape[1]
        if not from_file or request.named_headers() or width < 3 or len(frame) > 2 * width:
            return []
        rows, columns = (sorted(map(fold, labels)) for labels in _labels(frame))
        return [cls()] if (rows == columns if exact else _is_square(rows, columns)) else []

    def read(self, frame: pd.DataFrame, request: Request) -> Reading[Games]:
        if request.competitors is not None:
            raise cells.fault(frame, "A matrix brings its own names. Leave competitors= out.")
        rows, columns = _labels(frame)
        for name in (rows[-1], columns[-1]):
            if fold(name) in ("total", "totals", "sum"):
                text = f"{quoted(name)} is no competitor. Remove the matrix's totals."
                raise cells.fault(frame, text)
        if naming.header_key(frame.columns[0]).startswith("loser"):
            raise cells.fault(frame, "The matrix's rows must be the winners. Transpose it.")
        nameless = np.array([not fold(name) for name in rows])
        cells.require(frame, frame.columns[0], nameless, f"is not a name. {cells.FILL_IN}")
        if request.merge_case and (
            twins := naming.find_twins(sorted({*map(naming.tidy, rows)}), fold)
        ):
            text = f"The matrix has rows for {naming.describe_twins(twins)}"
            remedy = cells.Remedy("they are different competitors", {"merge_case": False})
            otherwise = "Give each competitor one row and one column."
            raise cells.refusal(frame, f"{text}, which differ only in case.", [remedy], otherwise)
        spelt = spellings(Counter(rows + rows + columns), bool(request.merge_case), request.aliases)
        names, heads = [spelt[name] for name in rows], [spelt[name] for name in columns]
        matrix = frame.iloc[:, 1:].set_axis(heads, axis=1)
        if sorted(names) == sorted(set(heads)) and len(names) == len(heads):
            matrix = pd.DataFrame(_read_cells(matrix[names]), columns=names)
        try:
            return read_matrix(matrix.set_axis(names), None)
        except DataError as error:
            raise cells.fault(frame, str(error)) from None

    def __str__(self) -> str:
        return "a square matrix, in which row beat column"


def _labels(frame: pd.DataFrame) -> tuple[list[str], list[str]]:
    """The labels down the side and across the top."""
    rows = ["" if pd.isna(label) is True else str(label) for label in frame.iloc[:, 0].tolist()]
    return rows, [str(column) for column in frame.columns[1:]]


def _is_square(rows: Sequence[str], columns: Sequence[str]) -> bool:
    """Whether most of these row labels are distinct column labels too."""
    return len(set(rows) & set(columns)) > max(1, len(rows) / 2)


def read_matrix(matrix: Any, competitors: Iterable[Hashable] | None) -> Reading[Games]:
    """The games in a square DataFrame, array, nested list or sparse matrix."""
    if np.ma.isMaskedArray(matrix):
        matrix = np.where(np.ma.getmaskarray(matrix), np.nan, np.ma.getdata(matrix))
    if (frame := native(matrix)) is not matrix:  # such a frame has no index: its columns name both
        matrix = frame
        if isinstance(frame, pd.DataFrame) and frame.shape[1] == len(frame) + 1:
            matrix = frame.set_index(frame.columns[0])
        elif isinstance(frame, pd.DataFrame) and frame.index.equals(pd.RangeIndex(frame.shape[1])):
            matrix = frame.set_axis(frame.columns)
    if not (isinstance(matrix, pd.DataFrame) or scipy.sparse.issparse(matrix)):
        matrix = np.array(matrix, dtype=None if isinstance(matrix, np.ndarray) else object)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        odd = (
            _unmatched(*map(naming.as_index, matrix.axes))
            if isinstance(matrix, pd.DataFrame)
            else ""
        )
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
            raise DataError(f"The matrix's row and column labels differ: {odd}. Make them alike.")
        values = _read_cells(matrix.iloc[:, heads.get_indexer(names)].set_axis(names, axis=1))
    else:
        size = matrix.shape[0]
        names = _names(range(size) if competitors is None else competitors, "competitors=")
        if len(names) != size:
            raise DataError(f"competitors= has {len(names)} names for {size} rows. Give one each.")
        values = matrix
        if matrix.dtype.kind not in "biuf":
            values = _read_cells(pd.DataFrame(matrix, index=names, columns=names))
    return _games(names, values)


def _read_cells(frame: pd.DataFrame) -> Array:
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


def _games(names: pd.Index, values: Any) -> Reading[Games]:
    """The games in a dense or sparse array of numbers."""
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
    left_out = [f"{counted(one.sum(), 'cell')} {why}" for why, one in reasons.items() if one.any()]
    keep = (winner != loser) & (count > 0)
    if not keep.any():
        raise DataError(f"The matrix holds no games. {cells.ONE_IS_NEEDED}")
    nowhere = np.zeros(keep.sum(), bool)
    games = Games(winner[keep], loser[keep], nowhere.view(np.int8), nowhere, count[keep])
    return Reading(names, games, Matrix(), notes=left_out_note(left_out))


def _names(labels: Any, where: str) -> pd.Index:
    return naming.check_unique(naming.checked(labels, where), where.lower())


def _unmatched(rows: pd.Index, columns: pd.Index) -> str:
    """The labels that only one axis has, in words."""
    strays = {"rows": rows[~rows.isin(columns)], "columns": columns[~columns.isin(rows)]}
    found = ((quoted_list(names), axis) for axis, names in strays.items() if len(names))
    return ", ".join(f"{names} only among the {axis}" for names, axis in found)


@dataclass(frozen=True)
class Crosstable(Layout):
    """Each cell holds the row's results against the column's player, such as 1, 0 or ½."""

    names: Hashable
    #: The column of the results against each player, in the order of the rows.
    columns: tuple[Hashable, ...]

    @classmethod
    def recognizes(cls, header: Header) -> bool:
        keys = list(header.keys)
        return _size(header) >= 3 and any(map(str.isalpha, keys[: keys.index("1")]))

    @classmethod
    def find(cls, frame: pd.DataFrame, header: Header, request: Request) -> list[Self]:
        if request.merge_case is None or not cls.recognizes(header) or _size(header) != len(frame):
            return []
        before = frame.columns[: list(frame.columns).index(header.keys["1"])]
        texts = [one for one in before if not cells.is_numbers(frame[one]) and frame[one].is_unique]
        columns = tuple(header.keys[str(number + 1)] for number in range(len(frame)))
        return [cls(texts[0], columns)] if texts else []

    def name_columns(self) -> list[Hashable]:
        return [self.names]

    def roles(self) -> dict[Hashable, str]:
        return {self.names: "competitor"} | dict.fromkeys(self.columns, "results against this one")

    def read(self, frame: pd.DataFrame, request: Request) -> Reading[Games]:
        table = [[_results(cell) for cell in frame[column]] for column in self.columns]
        entries = []
        for other, column in enumerate(self.columns):
            for one in range(other):
                own, mirrored = table[other][one], table[one][other]
                if own is None or mirrored is None or sorted(REVERSED[own]) != sorted(mirrored):
                    problem = (
                        "does not mirror the other player's cell in this crosstable. Use 1, 0 and "
                        "\u00bd in both, or for counts of wins head the columns with the names."
                    )
                    cells.ask(frame, column, np.arange(len(frame)) == one, problem)
                entries += [(one, other, outcome) for outcome in own or []]
        if not entries or not frame[self.names].is_unique:
            raise cells.fault(frame, "The crosstable needs a result, and a name for each player.")
        first, second, outcome = np.array(entries).T
        games = Games(first, second, outcome.astype(np.int8), np.zeros(len(first), bool))
        return Reading(naming.checked(frame[self.names].tolist(), quoted(self.names)), games, self)

    def __str__(self) -> str:
        return f"a crosstable of {quoted(self.names)}, with each row's results against each column"


def _size(header: Header) -> int:
    return len(list(takewhile(lambda number: str(number) in header.keys, count(1))))


def _results(cell: object) -> list[int] | None:
    """None if the cell holds something else. A forfeit's + or - is no game."""
    marks = [] if pd.isna(cell) is True else _RESULT.findall(str(cell).removesuffix(".0"))
    marks = [mark for mark in marks if mark not in "+-*xX."]
    return [_RESULTS[mark] for mark in marks] if set(marks) <= _RESULTS.keys() else None
