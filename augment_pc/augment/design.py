"""The augmented design: the observed rows and a regularizer's, ready for a binomial GLM."""

import keyword
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from augment_pc.augment.penalty import Penalty
from augment_pc.augment.phantom import Phantom
from augment_pc.augment.pseudo_games import PseudoGames
from augment_pc.augment.regularizer import ORDINARY, Regularizer
from augment_pc.data.names import ability_names
from augment_pc.data.pairs import ABILITIES, Pairs, parameter_names
from augment_pc.data.teams import line_ups
from augment_pc.display.text import counted, distinct, listing
from augment_pc.errors import DataError, check_choice, check_dense
from augment_pc.numerics.links import LINKS, Array
from augment_pc.reading.win_table import WinTable, reading_of

#: Stands for a phantom among the competitor numbers of a row.
PHANTOM = -1
CONSTRAINTS = ("sum", "drop")


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """The inputs of ``sm.GLM(endog, exog, family=Binomial(), var_weights=weights)``.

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
        Whether `abilities` centres them, as it does unless they drift.

    Examples
    --------
    >>> table = WinTable.from_matrix([[0, 5], [0, 0]], competitors=["Ana", "Bo"])
    >>> print(phantom_design(table, rho=0.5).to_frame().to_string())
           kind first     second  wins  losses  added  weight  ability[Ana]  ability[Bo]
    0  observed   Ana         Bo   5.0     0.0    0.0     1.0           1.0         -1.0
    1   phantom   Ana  (phantom)   1.0     1.0    1.0     0.5           1.0          0.0
    2   phantom    Bo  (phantom)   1.0     1.0    1.0     0.5           0.0          1.0
    """

    endog: pd.DataFrame
    exog: pd.DataFrame
    weights: Array
    offset: Array
    competitors: pd.Index
    constraint: str | None
    _rows: pd.DataFrame
    #: The names of the numbers in the rows' "first" and "second".
    _sides: list[object]
    is_centred: bool = True
    #: The coded attributes, by competitor, whose effects are the last columns.
    _attributes: Array | None = None
    _has_abilities: bool = True

    def abilities(self, params: ArrayLike) -> pd.Series:
        """All the competitors' abilities from a GLM's coefficients: centred, unless they drift.

        Parameters
        ----------
        params : array_like
            The coefficients of a GLM that was fitted to this design.

        Returns
        -------
        pandas.Series
            An ability for each competitor.
        """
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

        Returns
        -------
        pandas.DataFrame
        """
        rows = self._rows if self.offset.any() else self._rows.drop(columns="offset")
        names = pd.Series([*self._sides, "(phantom)"], dtype=object).to_numpy()
        rows = rows.assign(
            **{side: names[rows[side]] for side in ("first", "second") if side in rows}
        )
        frame = pd.concat([rows, self.exog], axis=1)
        return frame.set_axis(distinct(frame.columns), axis=1)

    def to_formula(self) -> tuple[str, pd.DataFrame]:
        """A formula and its data for ``statsmodels.formula.api.glm``.

        Pass the frame's columns "weight" and "offset" as ``var_weights`` and ``offset``. The
        terms are the columns of `exog`, in order, with names made safe to use as code.

        Returns
        -------
        formula : str
        data : pandas.DataFrame
        """
        fixed = self._rows[["wins", "losses", "weight", "offset"]]
        names = distinct([*fixed.columns, *map(_identifier, self.exog.columns)])
        terms = names[fixed.shape[1] :]
        while len(terms) > 50:  # patsy recurses once for each plus sign in a run
            terms = [f"({' + '.join(terms[at : at + 50])})" for at in range(0, len(terms), 50)]
        frame = pd.concat([fixed, self.exog], axis=1).set_axis(names, axis=1)
        return f"wins + losses ~ 0 + {' + '.join(terms)}", frame

    def expand(self, params: ArrayLike) -> Array:
        """All the abilities and then the other parameters. Under a constraint they are centred.

        Parameters
        ----------
        params : array_like
            The coefficients of a GLM that was fitted to this design.

        Returns
        -------
        numpy.ndarray
            The coefficients, with the ability that the constraint left out put back.
        """
        values, free = np.asarray(params, float), len(self.competitors) - 1
        if values.shape != (self.exog.shape[1],):
            raise DataError(
                f"params must hold one number for each of the design's {self.exog.shape[1]} "
                f"columns; got shape {values.shape}. Pass the params of a GLM fitted to it."
            )
        if self.constraint:
            last = -values[:free].sum() if self.constraint == "sum" else 0.0
            values = np.insert(values, free, last)
            values[: free + 1] -= values[: free + 1].mean()
        return values if self._has_abilities else np.append(np.zeros(free + 1), values)

    def __repr__(self) -> str:
        kinds = self._rows["kind"].value_counts(sort=False)
        rows = listing([counted(number, f"{kind} row") for kind, number in kinds.items()])
        return f"<Design: {rows}, {counted(self.exog.shape[1], 'column')}>"


def _identifier(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    name = re.sub(r"\W+", "_", letters).strip("_")
    return name if name.isidentifier() and not keyword.iskeyword(name) else f"x_{name}"


def design_shape(pairs: Pairs, penalties: Mapping[str, Penalty]) -> tuple[int, int]:
    """The rows and columns that `build_design` would give."""
    observed = 0 if _shares_rows(pairs, penalties) else pairs.totals.shape[1]
    extra = sum(penalty.row_count() for penalty in penalties.values())
    return observed + extra, pairs.matrix.effects.stop - (not penalties[ABILITIES].fixes_level)


def _shares_rows(pairs: Pairs, penalties: Mapping[str, Penalty]) -> bool:
    """Without covariates, a pair's pseudo-games go into its observed row."""
    return penalties[ABILITIES].shares_rows and pairs.is_unordered


def build_design(
    pairs: Pairs,
    penalties: Mapping[str, Penalty],
    constraint: str = "sum",
    added: Array | float = 0.0,
) -> Design:
    """The design of these pairs. `added` goes to each observed row's wins and to its losses."""
    check_choice("constraint", constraint, CONSTRAINTS)
    shape = design_shape(pairs, penalties)
    check_dense(*shape, "The design", "fit() needs no design: it solves the same problem sparsely.")
    size, count, parts = pairs.matrix.effects.stop, penalties[ABILITIES].size, [pairs.matrix.csr]
    for name, penalty in penalties.items():
        parts.append(pairs.terms[name].placed(penalty.incidence(), size))
    rows = _all_rows(pairs, penalties, added)
    exog = scipy.sparse.vstack(parts, format="csr")[rows.index].toarray()
    names = parameter_names(pairs.competitors, pairs.terms, pairs.names)
    columns, competitors = names[-size:], ability_names(pairs.competitors)
    if not (is_free := penalties[ABILITIES].fixes_level):
        if constraint == "sum":
            exog[:, : count - 1] -= exog[:, [count - 1]]
        exog, columns = np.delete(exog, count - 1, axis=1), columns[: count - 1] + columns[count:]
    rows, sides = rows.reset_index(drop=True), [*competitors, *names[len(competitors) :]]
    if pairs.games.partners is not None:  # then each observed row has sides of its own
        for column, teams in zip(
            ("first", "second"), line_ups(pairs.graph, competitors), strict=True
        ):
            rows.loc[: len(teams) - 1, column] = len(sides) + np.arange(len(teams))
            sides += map(str, teams)
    return Design(
        rows[["wins", "losses"]].copy(),
        pd.DataFrame(exog, columns=columns, copy=False),
        rows["weight"].to_numpy(copy=True),
        rows["offset"].to_numpy(copy=True),
        competitors,
        None if is_free else constraint,
        rows,
        sides,
        _attributes=None if pairs.attributes is None else pairs.attributes.to_numpy(),
        _has_abilities=count > 0,
    )


def _all_rows(pairs: Pairs, penalties: Mapping[str, Penalty], added: Array | float) -> pd.DataFrame:
    """The observed rows and each penalty's. The index is their place before any were merged."""
    (wins, losses, ties), offset = pairs.totals, pairs.matrix.offset
    parts = [
        {"kind": "observed", "first": pairs.first, "second": pairs.second}
        | {"wins": wins + ties / 2, "losses": losses + ties / 2}
        | {"added": added, "weight": 1.0, "offset": 0.0 if offset is None else offset}
    ]
    for name, penalty in penalties.items():
        # The other parameters are numbered after the competitors, even if those have no columns.
        start = pairs.terms[name].where.start + len(pairs.competitors) - penalties[ABILITIES].size
        parts += [
            {"kind": part.kind, "first": start + part.first}
            | {"second": PHANTOM if part.second is None else part.second}
            | {"wins": 0.0, "losses": 0.0, "added": part.games}
            | {"weight": part.weight, "offset": 0.0 - part.strength}
            for part in penalty.rows()
        ]
    rows = pd.concat(map(pd.DataFrame, parts), ignore_index=True)
    if _shares_rows(pairs, penalties):
        rows = rows.drop_duplicates(["first", "second"]).assign(added=rows["added"].iloc[-1])
        rows = rows.sort_values(["first", "second"])
    return rows.assign(wins=rows["wins"] + rows["added"], losses=rows["losses"] + rows["added"])


def _design_of(table: WinTable, regularizer: Regularizer, constraint: str = "sum") -> Design:
    pairs = reading_of(table).pairs
    # The rows are the same under either link.
    return build_design(
        pairs, {ABILITIES: regularizer.acting_on(pairs.competitors, LINKS["logit"])}, constraint
    )


def ordinary_design(table: WinTable, *, constraint: str = "sum") -> Design:
    """One row for each pair that met, and no extra rows.

    Parameters
    ----------
    table : WinTable
        The games.
    constraint : {"sum", "drop"}
        The last competitor has no column. Its ability is minus the sum of the rest, or is 0.

    Returns
    -------
    Design
        The response, the model matrix and the weights, for ``sm.GLM``.
    """
    return _design_of(table, ORDINARY, constraint)


def pseudo_game_design(table: WinTable, delta: float, *, constraint: str = "sum") -> Design:
    """One row for every pair, with `delta` added to its wins and its losses.

    Parameters
    ----------
    table : WinTable
        The games.
    delta : float
        The wins, and equally the losses, that each pair is given.
    constraint : {"sum", "drop"}
        The last competitor has no column. Its ability is minus the sum of the rest, or is 0.

    Returns
    -------
    Design
        The response, the model matrix and the weights, for ``sm.GLM``.
    """
    return _design_of(table, PseudoGames(delta), constraint)


def phantom_design(table: WinTable, rho: float, *, strengths: Sequence[float] = (0.0,)) -> Design:
    """The observed rows, then for each competitor a win and a loss against the phantom.

    Parameters
    ----------
    table : WinTable
        The games.
    rho : float
        The weight of each phantom row.
    strengths : sequence of float
        The abilities of several phantoms, which share that weight equally.

    Returns
    -------
    Design
        The response, the model matrix and the weights, for ``sm.GLM``.
    """
    return _design_of(table, Phantom(rho, strengths=strengths))
