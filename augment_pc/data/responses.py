"""A regression's response, weights and offset, and the rows that have them all."""

from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from augment_pc.data import cells
from augment_pc.data.frames import aligned, native
from augment_pc.data.origin import Origin, RowLabels
from augment_pc.display.text import listing, quoted, quoted_list
from augment_pc.errors import DataError, check_choice, warn
from augment_pc.numerics.links import Array

#: Fewer levels than this may well have equal numbers of successes by chance.
_FEWEST_SETS = 8


@dataclass(frozen=True, eq=False)
class Response:
    """The weighted wins and losses of the rows at some `positions` in the user's frame.

    `offset_column` names the offset's column, if it was given as one.
    """

    name: str
    origin: Origin
    positions: Array
    outcomes: Array
    weights: Array
    offset: Array | None
    offset_column: Hashable | None
    #: How many rows were left out for a missing value.
    incomplete: int

    @property
    def shares(self) -> Array:
        """Each row's share of all the trials."""
        return self.outcomes.sum(axis=0) / self.outcomes.sum()

    @property
    def is_constant(self) -> bool:
        """Whether every row is a success, or every row a failure."""
        return not self.outcomes.any(axis=1).all()

    @property
    def log_coefficients(self) -> float:
        """The log of the binomial coefficients, which statsmodels' log-likelihood includes."""
        counts, log_gamma = self.outcomes / self.weights, scipy.special.gammaln
        ways = log_gamma(counts.sum(axis=0) + 1) - log_gamma(counts + 1).sum(axis=0)
        return float(self.weights @ ways)


def read_response(
    frame: pd.DataFrame,
    inputs: Collection[pd.DataFrame],
    columns_at: Callable[[Array], pd.DataFrame],
    weights: RowLabels,
    offset: RowLabels,
    missing: str,
) -> Response:
    """The response that `columns_at` gives for the rows in which none of the `inputs` is missing.

    Rows of no weight or no trials say nothing, and are left out.
    """
    check_choice("missing", missing, ("raise", "drop"))
    origin = Origin.of(frame)
    given = {"weights": weights, "offset": offset}
    more = {name: read_column(origin, one, name) for name, one in given.items() if one is not None}
    kept = _complete_rows(frame, [*inputs, *more.values()], missing)
    more = {name: one.iloc[kept] for name, one in more.items()}
    amounts = np.ones(len(kept))
    if "weights" in more:
        amounts = cells.read_amounts(more["weights"], more["weights"].columns[0], "a weight")
    response = columns_at(kept)
    outcomes = _wins_and_losses(response) * amounts
    outcomes = np.where(
        np.isclose(outcomes, outcomes.round(), 1e-12, 0), outcomes.round(), outcomes
    )
    name = " + ".join(map(str, response.columns))
    is_used = outcomes.any(axis=0)
    if not is_used.any():
        raise cells.fault(frame, "No row has any trials or weight. Check the counts and weights.")
    if "weights" in more and is_used.sum() > 1 and outcomes.sum() < max(1.01, is_used.sum() / 10):
        warn(
            f"By their weights, these {is_used.sum():,} rows count as {outcomes.sum():.3g} in all, "
            "so errors are large and a regularizer outweighs the data. A weight is a number of "
            "repeats: scale shares or survey weights to a mean of 1."
        )
    return Response(
        name,
        origin,
        kept[is_used],
        outcomes[:, is_used],
        amounts[is_used],
        read_offset(more["offset"])[is_used] if "offset" in more else None,
        None if pd.api.types.is_list_like(offset) or offset is None else more["offset"].columns[0],
        len(frame) - len(kept),
    )


def warn_of_matched_sets(name: str, levels: Array, response: Response) -> None:
    """Of a category, with a number for each row's level, whose successes seem fixed by design."""
    sums = np.array([np.bincount(levels, one) for one in response.outcomes])
    wins, losses = sums[:, sums.any(axis=0)]
    if len(wins) >= _FEWEST_SETS and np.allclose(wins, wins[0]) and wins.all() and losses.all():
        warn(
            f"Every level of {quoted(name)} has the same number of successes, as matched sets do. "
            "A coefficient for each set then biases the others, whether or not it is shrunk. Use "
            "statsmodels' ConditionalLogit, or for pairs fit the differences, as in 'y ~ 0 + x' "
            "with y = 1."
        )


def as_response(endog: Any, exog: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`endog` as a frame, and `exog`, with one index. Labelled rows are matched by their labels."""
    endog = native(endog)
    if isinstance(endog, pd.Series):
        endog = endog.to_frame("y" if endog.name is None else endog.name)
    if not (is_labelled := isinstance(endog, pd.DataFrame)):
        if not pd.api.types.is_list_like(endog) or np.ndim(np.array(endog, object)) not in (1, 2):
            raise DataError("endog must have an outcome, or two counts, for each row of exog.")
        endog = pd.DataFrame(np.asarray(endog) if isinstance(endog, np.ndarray) else list(endog))
        names = {1: ["y"], 2: ["successes", "failures"]}.get(endog.shape[1], endog.columns)
        endog = endog.set_axis(names, axis=1)
    if len(endog) != len(exog):
        raise DataError(f"endog has {len(endog):,} rows and exog {len(exog):,}. Give as many.")
    if exog.attrs.get("unnamed"):
        return endog, exog.set_axis(endog.index)
    if is_labelled:
        order = aligned(pd.Series(np.arange(len(endog)), endog.index), exog.index, "endog")
        endog = endog.take(order.to_numpy())
    return endog.set_axis(exog.index), exog


def read_column(origin: Origin, given: RowLabels, argument: str) -> pd.DataFrame:
    """A frame of one column, from its name or from a value for each row."""
    frame, column = origin.column(given, argument)
    return frame[[column]]


def read_offset(frame: pd.DataFrame) -> Array:
    """The frame's one column, as finite numbers."""
    numbers = cells.read_numbers(frame, name := frame.columns[0])
    cells.require(frame, name, ~np.isfinite(numbers), "cannot be an offset. Use a finite number.")
    return numbers


def cells_as_missing(frame: pd.DataFrame, column: Hashable, marked: Array) -> list[cells.Remedy]:
    """The offer to read a few marks in a file's rows as empty. Attributes have no such lever."""
    marks = [*frame[column][marked].unique()]
    if not (cells.is_file(frame) and frame.index.dtype.kind == "i" and 0 < len(marks) <= 5):
        return []
    return [cells.Remedy(f"{quoted_list(marks)} means no value", {"missing": marks})]


def _complete_rows(frame: pd.DataFrame, inputs: list[pd.DataFrame], missing: str) -> Array:
    lacking, names = np.zeros(len(frame), bool), list[str]()
    how = "--drop-missing" if cells.is_file(frame) else "missing='drop'"
    for part in inputs:
        is_missing = part.isna().to_numpy()
        for at in np.flatnonzero(is_missing.any(axis=0)):
            if missing == "raise":
                problem = f"is a missing value. Fill it in, or leave such rows out with {how}."
                raise cells.bad_cell(
                    part.iloc[:, [at]], part.columns[at], is_missing[:, at], problem
                )
            lacking = lacking | is_missing[:, at]
            names = [*names, quoted(part.columns[at])]
    if lacking.all():
        cause = f"Every row lacks a value of {listing(names)}" if names else "There are no rows"
        raise cells.fault(frame, f"{cause}, so there is nothing to fit.")
    return np.flatnonzero(~lacking)


def _wins_and_losses(response: pd.DataFrame) -> Array:
    if response.shape[1] == 2 and response.columns.is_unique:
        counts = np.array([cells.read_amounts(response, name, "a count") for name in response])
        for name, own in zip(response, counts, strict=True):
            cells.require(response, name, np.isnan(own), "is not a count. Correct it.")
        return counts
    if response.shape[1] != 1:
        raise DataError(
            f"The response has {response.shape[1]} columns. Give one of outcomes or proportions, "
            "or two of successes and failures, under different names."
        )
    (name,) = response.columns
    column = response.iloc[:, 0]
    if column.dtype.kind in "biuf":
        shares = column.to_numpy(float)
    else:
        codes, words = cells.words_in(response, name)
        meanings = dict.fromkeys(cells.TRUE, 1.0) | dict.fromkeys(cells.FALSE, 0.0)
        shares = np.array([meanings.get(one, cells.parse_number(one, ".")) for one in words], float)
        shares = shares[codes]
    if (is_bad := ~((shares >= 0) & (shares <= 1))).any():
        raise _not_binary(response, is_bad, np.isnan(shares))
    return np.array([shares, 1 - shares])


def _not_binary(response: pd.DataFrame, is_bad: Array, is_text: Array) -> DataError:
    (name,) = response.columns
    column = response.iloc[:, 0]
    problem, remedies = "is not 0, 1 or a proportion.", []
    if is_text[is_bad].all() and column[~is_bad].nunique() > 1:
        remedies = cells_as_missing(response, name, is_bad)
    elif column.nunique() > 2:
        problem += (
            " Other responses are not supported. In statsmodels, use Poisson or NegativeBinomial "
            "for a count, OrderedModel for ordered levels, and MNLogit for unordered ones."
        )
    otherwise = (
        "Say which outcome counts as 1 if two will do, as in I(y == 'cured') or I(y > 0). Give "
        "counts of trials as two columns: successes + failures."
    )
    return cells.bad_cell(response, name, is_bad, problem, remedies, otherwise)
