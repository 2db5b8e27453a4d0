"""Tests between nested fits of the same games."""

from itertools import pairwise

import numpy as np
import pandas as pd
import scipy

from augment_pc.augment.by_term import Regularizers
from augment_pc.augment.drift import Drift
from augment_pc.display.text import quoted
from augment_pc.errors import DataError
from augment_pc.inference.engines import fitting
from augment_pc.inference.engines.objective import Objective
from augment_pc.likelihoods.combinations import Feature, check_combination
from augment_pc.likelihoods.paired import Paired
from augment_pc.numerics.linear import is_spanned
from augment_pc.numerics.links import Array
from augment_pc.results.fitted import Fitted
from augment_pc.results.result import Result


def anova(smaller: Result, larger: Result, *more: Result) -> pd.DataFrame:
    """Test each fit against the one before it, which it must contain.

    With no regularizer the statistic is the fall in deviance, as in R. Under one, it is twice the
    rise in the penalized log-likelihood, which is the fall in the deviance of the real and the
    extra rows together. Values that were tuned apart are both put at the larger model's.

    Parameters
    ----------
    smaller, larger, *more : Result
        Fits of the same games under the same regularizer, the smallest model first.

    Returns
    -------
    pandas.DataFrame
        A row for each model: "df_resid", "deviance", "aic", and after the first its "statistic",
        "df" (the number of parameters added) and "p".

    Examples
    --------
    >>> import augment_pc as apc
    >>> table = apc.WinTable.from_games(apc.datasets.load("baseball_1987"))
    >>> fits = [apc.PairedComparison(table, home_advantage=h).fit() for h in (False, True)]
    >>> anova(*fits).iloc[-1].round(2).to_dict()["p"]
    0.02
    """
    results = [smaller, larger, *more]
    if not all(isinstance(result, Result) for result in results):
        raise DataError("anova takes the results of fit(), the smallest model first.")
    tests = [{}, *(_test(*pair) for pair in pairwise(one.fitted for one in results))]
    rows = [
        {"df_resid": result.df_resid, "deviance": result.deviance, "aic": result.aic} | test
        for result, test in zip(results, tests, strict=True)
    ]
    return pd.DataFrame(rows).rename_axis("model")


def _test(smaller: Fitted, larger: Fitted) -> dict[str, float]:
    small, large = smaller.estimate.objective, larger.estimate.objective
    for fitted in (smaller, larger):
        sandwich = [Feature.SANDWICH] if fitted.estimate.sandwich else []
        check_combination(*fitted.estimate.objective.features, *sandwich, Feature.ANOVA)
    _check_same_games(smaller, larger)
    x, shared = smaller.estimate.x, large.regularizers
    if small.regularizers.by_term != shared.by_term:
        if not (smaller.tuning and larger.tuning and _kinds(small.regularizers) == _kinds(shared)):
            raise DataError("The fits have different regularizers. Give both the same one.")
        likelihood = smaller.results
        if smaller.calendar:  # whose abilities may have proved constant in one fit alone
            is_constant = large.likelihood.competitors.nlevels == 1
            likelihood = smaller.calendar.games.whole(constant=is_constant).likelihood
        small = Objective(likelihood, shared)
        x = fitting.refit(small)
    df = _free(large) - _free(small)
    if df <= 0 or not _is_within(small, large):
        raise DataError(
            "The models are not nested: each must hold all that the one before it has, and more. "
            "Put the smaller first, or compare their aic."
        )
    statistic = max(2 * (large(larger.estimate.x).value - small(x).value), 0.0)
    return {"statistic": statistic, "df": df, "p": float(scipy.special.chdtrc(df, statistic))}


def _kinds(regularizers: Regularizers) -> dict[str, object]:
    """Each term's regularizer, apart from its values."""
    return {
        term: Drift if isinstance(one, Drift) else one.with_value(1) if one.parameter else one
        for term, one in regularizers.by_term.items()
    }


def _check_same_games(smaller: Fitted, larger: Fitted) -> None:
    one, other = smaller.results, larger.results
    if one.title != other.title or vars(one).get("pseudo_ties") != vars(other).get("pseudo_ties"):
        raise DataError(
            f"The fits differ in their link or their ties ({quoted(one.title)} and "
            f"{quoted(other.title)}), so neither holds the other. Fit both alike."
        )
    if not one.competitors.equals(other.competitors) or not np.array_equal(
        _games(smaller), _games(larger)
    ):
        raise DataError(
            "The fits are not of the same games. Fit both to one frame, row for row, with the same "
            "periods and offsets."
        )


def _games(fitted: Fitted) -> Array:
    likelihood = fitted.results
    assert isinstance(likelihood, Paired)
    games, rows = likelihood.results, likelihood.pairs.slots() % len(likelihood.graph)
    offsets = likelihood.gaps(np.zeros(likelihood.size))[rows]
    periods = [fitted.calendar.games.by_period[1]] if fitted.calendar else []
    amounts = games.counts() * games.weights()
    return np.array([*games.sides(), games.outcome, amounts, offsets, *periods])


def _free(objective: Objective) -> int:
    """The number of parameters that no penalty acts on."""
    penalty = objective.penalty
    return len(objective.free_effects()) + (0 if penalty.bounded else penalty.size - 1)


def _is_within(small: Objective, large: Objective) -> bool:
    one, other = small.likelihood, large.likelihood
    assert isinstance(one, Paired)
    assert isinstance(other, Paired)
    if large.penalty.size < small.penalty.size:
        return False
    own, rows = (side.pairs.slots() % len(side.graph) for side in (one, other))
    own, rows = np.unique([own, rows], axis=1)
    basis = scipy.sparse.csr_array(np.linalg.qr(other.matrix.dense[rows])[0])
    if not large.penalty.bounded:
        basis = scipy.sparse.hstack([basis, other.graph.csr[rows]], format="csr")
    # Only a model with no covariates turns its pairs round, and then only its abilities count.
    turned = np.where(one.pairs.first[own] == other.pairs.first[rows], 1, -1)
    return all(is_spanned(turned * column, basis) for column in one.matrix.dense[own].T)
