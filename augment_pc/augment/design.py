"""The augmented design: the observed rows and a regularizer's, ready for a binomial GLM."""

import keyword
import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from augment_pc.display.excerpt import Excerpt, Tabular, shown_rows
from augment_pc.display.text import counted, distinct, listing
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array

CONSTRAINTS = ("sum", "drop")


@dataclass(frozen=True, eq=False, repr=False)
class Design(Tabular):
    """The inputs of ``sm.GLM(endog, exog, family=Binomial(), var_weights=weights)``.

    It prints its rows, and marks with + those that hold games which were never played. pandas'
    display options shorten a large one, and `to_frame` has it all.

    Attributes
    ----------
    endog : pandas.DataFrame
        Each row's wins and losses for its first side. A tie is half of each.
    exog : pandas.DataFrame
        One column for each free ability, then those of the other terms. None is redundant.
    weights : numpy.ndarray
        Pass these as ``var_weights``, which is R's ``weights``.
    offset : numpy.ndarray
        Zero, unless a term has one or a phantom is not at 0. Then pass it as ``offset``.
    competitors : pandas.Index
        A regression has none. Its `exog` has the user's own columns.
    constraint : {"sum", "drop", None}
        The last competitor's ability is minus the sum of the rest, or is 0. The phantom needs
        no constraint.
    is_centred : bool
        Whether `abilities` centres them, as it does unless they drift or some are fixed.

    Examples
    --------
    >>> import augment_pc as apc
    >>> table = apc.WinTable.from_matrix([[0, 5], [0, 0]], competitors=["Ana", "Bo"])
    >>> print(apc.phantom_design(table, rho=0.5))
    <Design: 1 observed row and 2 phantom rows, 2 columns>
         kind      first  second     wins  losses  added  weight  ability[Ana]  ability[Bo]
    0    observed  Ana    Bo            5       0      0       1             1           -1
    1 +  phantom   Ana    (phantom)     1       1      1     0.5             1            0
    2 +  phantom   Bo     (phantom)     1       1      1     0.5             0            1
    """

    endog: pd.DataFrame
    exog: pd.DataFrame
    weights: Array
    offset: Array
    competitors: pd.Index
    constraint: str | None
    _rows: pd.DataFrame
    is_centred: bool = True
    #: The coded attributes, by competitor, whose effects are the last columns.
    _attributes: Array | None = None
    #: The abilities of the first competitors, if those have no columns.
    _known: ArrayLike = ()

    def abilities(self, params: ArrayLike) -> pd.Series:
        """Every ability, from the `params` of a GLM of this design. Centred if `is_centred`."""
        values, effects = np.split(self.expand(params), [len(self.competitors)])
        if self._attributes is not None:
            values = values + self._attributes @ effects[-self._attributes.shape[1] :]
        return pd.Series(
            values - (values.mean() if self.is_centred else 0), self.competitors, name="ability"
        )

    def to_frame(self) -> pd.DataFrame:
        """Every row with its labels, its response, its weight and its line of `exog`.

        `kind` is "observed" where a row holds real games, and else says what was added.
        `added` is the part of the row's wins, and equally of its losses, that was never played.
        """
        return self._frame(slice(None))

    def _frame(self, which: Array | slice) -> pd.DataFrame:
        rows = self._rows if self.offset.any() else self._rows.drop(columns="offset")
        frame = pd.concat([rows.iloc[which], self.exog.iloc[which]], axis=1)
        return frame.set_axis(distinct(frame.columns), axis=1)

    def to_formula(self) -> tuple[str, pd.DataFrame]:
        """A formula of ``wins + losses``, and its data, for ``statsmodels.formula.api.glm``.

        Pass the frame's columns "weight" and "offset" as ``var_weights`` and ``offset``. The
        terms are the columns of `exog`, in order, with names made safe to use as code.
        """
        fixed = self._rows[["wins", "losses", "weight", "offset"]]
        names = distinct([*fixed.columns, *map(_identifier, self.exog.columns)])
        terms = names[fixed.shape[1] :]
        while len(terms) > 50:  # patsy recurses once for each plus sign in a run
            terms = [f"({' + '.join(terms[at : at + 50])})" for at in range(0, len(terms), 50)]
        frame = pd.concat([fixed, self.exog], axis=1).set_axis(names, axis=1)
        return f"wins + losses ~ 0 + {' + '.join(terms)}", frame

    def expand(self, params: ArrayLike) -> Array:
        """A GLM's `params`, with any ability that the constraint left out put back, and centred."""
        values = np.asarray(params, float)
        free = len(self.competitors) - 1
        if values.shape != (self.exog.shape[1],):
            raise DataError(
                f"params must hold one number for each of the design's {self.exog.shape[1]} "
                f"columns; got shape {values.shape}. Pass the params of a GLM fitted to it."
            )
        if self.constraint:
            last = -values[:free].sum() if self.constraint == "sum" else 0.0
            values = np.insert(values, free, last)
            values[: free + 1] -= values[: free + 1].mean()
        return np.append(self._known, values)

    def _title(self) -> str:
        kinds = self._rows["kind"].value_counts(sort=False)
        rows = listing([counted(number, f"{kind} row") for kind, number in kinds.items()])
        return f"Design: {rows}, {counted(self.exog.shape[1], 'column')}"

    def _excerpt(self) -> Excerpt:
        frame = self._frame(shown_rows(len(self.exog)))
        is_added = frame["added"].to_numpy() > 0
        return Excerpt(frame, frame.index[is_added], optional=self.exog.shape[1])


def _identifier(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    name = re.sub(r"\W+", "_", letters).strip("_")
    return name if name.isidentifier() and not keyword.iskeyword(name) else f"x_{name}"
