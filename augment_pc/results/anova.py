"""Tests between nested fits of the same games."""

from itertools import pairwise

import numpy as np
import pandas as pd
import scipy

from augment_pc.display.text import quoted
from augment_pc.errors import DataError
from augment_pc.inference.engines import fitting
from augment_pc.inference.engines.objective import Objective
from augment_pc.likelihoods.paired import Paired
from augment_pc.numerics.linear import is_spanned
from augment_pc.numerics.links import Array
from augment_pc.results.fitted import Fitted
from augment_pc.results.result import Result, fitted_of


def anova(smaller: Result, larger: Result, *more: Result) -> pd.DataFrame:
    """Test each fit against the one before it, which it must contain.

    With no regularizer the statistic is the fall in deviance, as in R. Under one, it is twice the
    rise in the penalized log-likelihood, which is the fall in the deviance of the real and the
    extra rows together. Values that were tuned apart are both put at the larger model's.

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
    tests = [{}, *(_test(*pair) for pair in pairwise(map(fitted_of, results)))]
    rows = [
        {"df_resid": result.df_resid, "deviance": result.deviance, "aic": result.aic} | test
        for result, test in zip(results, tests, strict=True)
    ]
    return pd.DataFrame(rows).rename_axis("model")


def _test(smaller: Fitted, larger: Fitted) -> dict[str, float]:
    small, large = smaller.estimate.objective, larger.estimate.objective
    _check_same_games(small, large)
    if any(fitted.estimate.sandwich for fitted in (smaller, larger)):
        raise DataError("A deviance ignores clustered and robust errors. Use wald_test instead.")
    if small.penalty.follows_fit or large.penalty.follows_fit:
        raise DataError("Firth's penalty differs between models. Use wald_test instead.")
    x, shared = smaller.estimate.x, larger.regularizer
    if smaller.regularizer != shared:
        own = smaller.regularizer
        is_tuned = bool(smaller.tuning and larger.tuning)
        if not (own and shared and is_tuned and own.with_value(1) == shared.with_value(1)):
            raise DataError("The fits have different regularizers. Give both the same one.")
        small = Objective(small.likelihood, shared)
        x = fitting.refit(small, x)
    df = _free(large) - _free(small)
    if df <= 0 or not _is_within(small, large):
        raise DataError(
            "The models are not nested: each must hold all that the one before it has, and more. "
            "Put the smaller first, or compare their aic."
        )
    statistic = max(2 * (large(larger.estimate.x).value - small(x).value), 0.0)
    return {"statistic": statistic, "df": df, "p": float(scipy.special.chdtrc(df, statistic))}


def _check_same_games(small: Objective, large: Objective) -> None:
    one, other = small.likelihood, large.likelihood
    if not (isinstance(one, Paired) and isinstance(other, Paired)):
        raise DataError("anova compares models of games. For rankings, use wald_test.")
    if one.title != other.title or vars(one).get("pseudo_ties") != vars(other).get("pseudo_ties"):
        raise DataError(
            f"The fits differ in their link or their ties ({quoted(one.title)} and "
            f"{quoted(other.title)}), so neither holds the other. Fit both alike."
        )
    if not one.competitors.equals(other.competitors) or not np.array_equal(
        _games(one), _games(other)
    ):
        raise DataError("The fits are not of the same games. Fit both to one frame, row for row.")


def _games(likelihood: Paired) -> Array:
    games = likelihood.results
    return np.array([games.first, games.second, games.outcome, games.counts() * games.weights()])


def _free(objective: Objective) -> int:
    """The number of parameters that no penalty acts on."""
    likelihood = objective.likelihood
    return len(likelihood.names) + (0 if objective.penalty.bounded else likelihood.graph.size - 1)


def _is_within(small: Objective, large: Objective) -> bool:
    one, other = small.likelihood, large.likelihood
    assert isinstance(one, Paired)
    assert isinstance(other, Paired)
    if large.penalty.holds_abilities and not small.penalty.holds_abilities:
        return False
    own, rows = (side.pairs.slots() % len(side.graph) for side in (one, other))
    own, rows = np.unique([own, rows], axis=1)
    basis = scipy.sparse.csr_array(np.linalg.qr(other.matrix.dense[rows])[0])
    if not large.penalty.bounded:
        basis = scipy.sparse.hstack([basis, other.graph.csr[rows]], format="csr")
    # Only a model with no covariates turns its pairs round, and then only its abilities count.
    turned = np.where(one.pairs.first[own] == other.pairs.first[rows], 1, -1)
    return all(is_spanned(turned * column, basis) for column in one.matrix.dense[own].T)
