"""A few rows of a frame, which are enough to judge what its columns hold."""

import re
from collections.abc import Collection, Hashable, Iterable
from functools import cached_property

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.scores import scores_in
from augment_pc.reading.columns.vocabulary import any_of

#: The most columns that are looked at.
MOST_COLUMNS = 200
#: How much of a cell is looked at, and how many filled cells of a mostly empty column.
_MOST_LETTERS = 300
_FEW = 20


class Sample:
    """About `size` rows spread over the frame, and some that fill each mostly empty column.

    `at` has their positions, and `words` each column's cells in one spelling, with "" for a blank.
    The `wanted` columns are among them however wide the frame is.
    """

    def __init__(
        self, frame: pd.DataFrame, wanted: Collection[Hashable] = (), size: int = 300
    ) -> None:
        is_seen = (np.arange(frame.shape[1]) < MOST_COLUMNS) | frame.columns.isin(wanted)
        self.frame = frame.loc[:, is_seen & ~frame.columns.duplicated(keep=False)]
        self._take(np.arange(0, len(frame), 1 + len(frame) // size))
        if len(self.at) < len(frame):
            empty = [one for one, words in self.words.items() if (words != "").sum() < _FEW]
            if filled := [at for one in empty for at in _filled(frame[one])[:_FEW]]:
                self._take(np.union1d(self.at, filled))

    def _take(self, at: Array) -> None:
        self.at = at
        self.rows = self.frame.iloc[at]
        self.words = {column: _words(values) for column, values in self.rows.items()}

    def filled(self, column: Hashable) -> Array:
        """A column's words, without the blanks."""
        words = self.words[column]
        return words[words != ""]

    def holds_flags(self, column: Hashable) -> bool:
        """Whether a column holds only true and false, or 1, 0 and 0.5."""
        return {*self.filled(column)} <= cells.TRUE | cells.FALSE | {"0.5"}

    def holds_scores(self, column: Hashable) -> bool:
        """Whether a column's cells are like 3-1."""
        words = self.filled(column)[:50]
        return sum(bool(scores_in(word)) for word in words) > 0.8 * len(words)

    def share_naming(self, column: Hashable, sides: Iterable[Hashable]) -> float:
        """The share of the rows in which a column names one of the row's sides."""
        words = self.words[column]
        names_one = np.any([words == self.words[side] for side in sides], axis=0)
        return float((names_one & (words != "")).mean())

    def has_remark(self, mask: Array, remarks: list[str], names: Collection[Hashable]) -> Array:
        """The frame's marked rows with a remark in a cell or as a flag. `names` hold no remarks."""
        pattern = re.compile(rf"\b{any_of(remarks)}\b")
        found = np.zeros(len(mask), bool)
        for column, words in self.words.items():
            is_headed = pattern.search(re.sub("[_.]", " ", str(column).lower()))
            if is_headed and np.isin(words, ["", *cells.FALSE]).mean() > 0.5:
                found[mask] |= ~np.isin(_words(self.frame[column][mask]), ["", *cells.FALSE])
            elif column not in self.numbers and column not in names:
                own = _words(self.frame[column][mask])
                remarked = [one for one in {*own} if len(one) < 60 and pattern.search(one)]
                found[mask] |= np.isin(own, remarked)
        return found

    @cached_property
    def numbers(self) -> dict[Hashable, Array]:
        """The columns that hold nearly only numbers, with NaN for any other cell."""
        found = {column: pd.to_numeric(one, errors="coerce") for column, one in self.words.items()}
        return {
            column: numbers.astype(float)
            for column, numbers in found.items()
            if 0 < 0.9 * len(self.filled(column)) <= np.isfinite(numbers.astype(float)).sum()
        }


def _words(values: pd.Series) -> Array:
    texts = [str(value)[:_MOST_LETTERS] for value in values.tolist()]
    spelt = {text: "" if (one := cells.word(text)) in cells.BLANKS else one for text in {*texts}}
    return np.where(values.isna(), "", np.array([spelt[text] for text in texts], object))


def _filled(values: pd.Series) -> Array:
    is_filled = values.notna()
    if isinstance(values.dtype, pd.CategoricalDtype):
        blanks = [one for one in values.array.categories if cells.word(one) in cells.BLANKS]
        is_filled &= ~values.isin(blanks)
    return np.flatnonzero(is_filled)
