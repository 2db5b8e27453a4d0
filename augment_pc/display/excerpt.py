"""A large table's first and last rows and columns, as pandas' display options ask."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from augment_pc.display import tables
from augment_pc.display.text import shorten
from augment_pc.numerics.links import Array

_GAP = "..."
#: pandas' own limit of columns in a notebook, and a width that has room for a design's labels.
_COLUMNS, _WIDTH = 20, 100


def shown_rows(count: int) -> Array:
    """The numbers of the rows to show, of so many."""
    most, fewer = pd.get_option("display.max_rows"), pd.get_option("display.min_rows")
    if not most or count <= most:
        return np.arange(count)
    return _ends(count, min(fewer or most, most))


def _ends(count: int, most: int) -> Array:
    """Up to `most` numbers below `count`, from both ends, with at least the first and the last."""
    half = max(most // 2, 1)
    return np.arange(count) if count <= max(most, 2) else np.r_[:half, count - half : count]


@dataclass(frozen=True, eq=False)
class Excerpt:
    """The `shown_rows`, indexed by their numbers, of which some are `marked`.

    Only the last `optional` columns may be left out, so that every row keeps its labels.
    """

    frame: pd.DataFrame
    marked: Collection[int] = ()
    optional: int = 0

    def as_text(self) -> str:
        """With as many columns as fit, unless pandas has been told a number."""
        most = self._most_columns()
        width = max(pd.get_option("display.width") or 0, _WIDTH)
        while True:
            text = tables.grid_as_text(*self._grid(most))
            fits = max(map(len, text.split("\n"))) <= width
            if fits or most <= 2 or pd.get_option("display.max_columns") not in (0, _COLUMNS):
                return text
            most -= 1

    def as_html(self) -> str:
        """With the marked rows shaded too."""
        columns, numeric = self._grid(self._most_columns())
        shaded = [at for at, label in enumerate(columns[0]) if label.endswith("+")]
        columns[0] = [label.replace(" ", "\N{NO-BREAK SPACE}") for label in columns[0]]
        return tables.grid_as_html(columns, numeric, shaded)

    def _most_columns(self) -> int:
        """Of the optional ones."""
        most = pd.get_option("display.max_columns")
        if most is None:
            return self.optional
        return (most or _COLUMNS) - (self.frame.shape[1] - self.optional)

    def _grid(self, most: int) -> tuple[list[list[str]], list[bool]]:
        labels = self.frame.shape[1] - self.optional
        kept = np.r_[:labels, labels + _ends(self.optional, most)]
        numbers = self.frame.index
        marks = [f"{number} +" if number in self.marked else str(number) for number in numbers]
        columns, numeric = tables.grid(self.frame.iloc[:, kept].set_axis(marks), None)
        if widest := pd.get_option("display.max_colwidth"):
            columns = [
                cells if is_number else [shorten(cell, max(widest, 12)) for cell in cells]
                for cells, is_number in zip(columns, numeric, strict=True)
            ]
        # The grid has the index before its columns, and the headings before its rows.
        for at in np.flatnonzero(np.diff(kept) > 1):
            columns.insert(at + 2, [_GAP] * len(columns[0]))
            numeric.insert(at + 2, True)
        for at in np.flatnonzero(np.diff(numbers) > 1):
            for cells in columns:
                cells.insert(at + 2, _GAP)
        return columns, numeric


class Tabular(ABC):
    """Something that shows itself as a title and its rows."""

    @abstractmethod
    def _title(self) -> str:
        """What it is, and how large."""

    @abstractmethod
    def _excerpt(self) -> Excerpt:
        """Its rows."""

    def __repr__(self) -> str:
        return f"<{self._title()}>"

    def __str__(self) -> str:
        return f"<{self._title()}>\n{self._excerpt().as_text()}"

    def _repr_html_(self) -> str:
        return f"<p>{tables.html_text(self._title())}</p>\n{self._excerpt().as_html()}"
