"""Tests between nested fits of the same data."""

from itertools import pairwise
from typing import cast

import numpy as np
import pandas as pd
import scipy

from augment_pc.augment.by_term import Regularizers
from augment_pc.data.pairs import INTERCEPT
from augment_pc.display.text import quoted
from augment_pc.errors import DataError
from augment_pc.inference.engines import fitting
from augment_pc.inference.engines.objective import Objective
from augment_pc.likelihoods.combinations import Feature, check_combination
from augment_pc.likelihoods.rows import RowLikelihood
from augment_pc.numerics.linear import unit_residual
from augment_pc.numerics.links import Array
from augment_pc.results.fits.fit import Fit
from augment_pc.results.uncertainty.checks import Checks

_DIFFERENT = "The fits have different regularizers. Give both the same one."
_NOT_NESTED = (
    "The models are not nested: each must hold all that the one before it has, and more. Put the "
    "smaller first, or compare their aic."
)


def anova(smaller: Checks, larger: Checks, *more: Checks) -> pd.DataFrame:
    """Test each fit against the one before it, which it must contain.

    With no regularizer the statistic is the fall in deviance, as in R. Under one, it is twice the
    rise in the penalized log-likelihood, which is the fall in the deviance of the real and the
    extra rows together. Values that were tuned apart are both put at the larger model's.

    Firth's penalty and a regression's depend on the model's columns. So the larger model's is used
    for both, and the smaller model is a restriction of it, as in logistf's test of nested models.

    Parameters
    ----------
    smaller, larger, *more : Result or RegressionResult
        Fits of the same data under the same regularizer, the smallest model first.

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
    if not all(isinstance(result, Checks) for result in results):
        raise DataError("anova takes the results of fit(), the smallest model first.")
    tests = [{}, *(_test(*pair) for pair in pairwise(one.fitted for one in results))]
    rows = [
        {"df_resid": result.df_resid, "deviance": result.deviance, "aic": result.aic} | test
        for result, test in zip(results, tests, strict=True)
    ]
    return pd.DataFrame(rows).rename_axis("model")


def _test(smaller: Fit, larger: Fit) -> dict[str, float]:
    large = larger.estimate.objective
    for fitted in (smaller, larger):
        sandwich = [Feature.SANDWICH] if fitted.estimate.sandwich else []
        check_combination(*fitted.estimate.objective.features, *sandwich, Feature.ANOVA)
    _check_same_games(smaller, larger)
    is_restriction = large.main.depends_on_fit or larger.has_penalty_by_columns
    fall, df = (_as_restriction if is_restriction else _as_fitted)(smaller, larger)
    statistic = max(2 * fall, 0.0)
    return {"statistic": statistic, "df": df, "p": float(scipy.special.chdtrc(df, statistic))}


def _as_fitted(smaller: Fit, larger: Fit) -> tuple[float, int]:
    """How far the smaller model's objective is below the larger's, and the parameters it lacks."""
    small, large = smaller.estimate.objective, larger.estimate.objective
    x, shared = smaller.estimate.x, large.regularizers
    if small.regularizers.by_term != shared.by_term:
        if not (smaller.tuning and larger.tuning and _kinds(small.regularizers) == _kinds(shared)):
            raise DataError(_DIFFERENT)
        small = Objective(smaller.likelihood_beside(larger), shared)
        x = fitting.refit(small)
    df = _free(large) - _free(small)
    if df <= 0 or large.penalty.size < small.penalty.size or _residuals(small, large).any():
        raise DataError(_NOT_NESTED)
    return large(larger.estimate.x).value - small(x).value, df


def _as_restriction(smaller: Fit, larger: Fit) -> tuple[float, int]:
    """How far the larger model's objective falls within the smaller model, and the restrictions."""
    small, large = smaller.estimate.objective, larger.estimate.objective
    one, other = (
        _kinds(fit.regularizers) if smaller.tuning and larger.tuning else fit.regularizers.by_term
        for fit in (smaller, larger)
    )
    is_intercept_alone = small.likelihood.names == [INTERCEPT]  # which no regularizer acts on
    if not is_intercept_alone and any(one[term] != other[term] for term in one.keys() & other):
        raise DataError(_DIFFERENT)
    if small.likelihood.effects.start != large.likelihood.effects.start:
        raise DataError(
            "Under this regularizer, anova tests added columns, and not added abilities or a "
            "category of over 100 levels. Give both models those, or compare their aic."
        )
    dense = large.likelihood.matrix.dense
    _, sizes, axes = np.linalg.svd(_residuals(large, small), full_matrices=False)
    if _residuals(small, large).any() or not (df := int((sizes > 1e-6).sum())):
        raise DataError(_NOT_NESTED)
    rows = np.zeros((df, large.likelihood.size))
    lengths = np.linalg.norm(dense[_rows(large, small)[0]], axis=0)
    rows[:, large.likelihood.effects] = axes[:df] * lengths
    return larger.estimate.profile.fall(rows, -rows @ larger.estimate.x), df


def _kinds(regularizers: Regularizers) -> dict[str, object]:
    """Each term's regularizer, apart from its values."""
    return {
        term: (type(one), vars(one) | {one.parameter: None, "half_life": None})
        for term, one in regularizers.by_term.items()
    }


def _check_same_games(smaller: Fit, larger: Fit) -> None:
    one, other = smaller.likelihood, larger.likelihood
    if one.title != other.title or vars(one).get("pseudo_ties") != vars(other).get("pseudo_ties"):
        raise DataError(
            f"The fits differ in their link or their ties ({quoted(one.title)} and "
            f"{quoted(other.title)}), so neither holds the other. Fit both alike."
        )
    if not np.array_equal(smaller.fingerprint(), larger.fingerprint()):
        raise DataError(
            "The fits are not of the same games or rows. Fit both to one frame, row for row, with "
            "the same periods and offsets."
        )


def _free(objective: Objective) -> int:
    """The number of parameters that no penalty acts on."""
    penalty = objective.penalty
    return len(objective.free_effects()) + (0 if penalty.bounded else penalty.size - 1)


def _rows(one: Objective, other: Objective) -> tuple[Array, Array, Array]:
    """Each model's rows that hold the same games, and -1 where they list the sides differently."""
    mine, signs = cast(RowLikelihood, one.likelihood).rows_of_data()
    theirs, their_signs = cast(RowLikelihood, other.likelihood).rows_of_data()
    (own, rows), first = np.unique([mine, theirs], axis=1, return_index=True)
    # Only a model with no covariates turns its pairs round, and then only its abilities count.
    return own, rows, (signs * their_signs)[first]


def _residuals(one: Objective, other: Objective) -> Array:
    """The part of each effect's column that the other model's effects and abilities lack."""
    own, rows, turned = _rows(one, other)
    dense = other.likelihood.matrix.dense[rows]
    lengths = np.maximum(np.linalg.norm(dense, axis=0), 1e-300)
    basis = scipy.sparse.csr_array(scipy.linalg.orth(dense / lengths) if dense.size else dense)
    if not other.penalty.bounded:
        abilities = other.likelihood.matrix.csr[rows][:, other.likelihood.abilities]
        basis = scipy.sparse.hstack([basis, abilities], format="csr")
    residuals = one.likelihood.matrix.dense[own] * turned[:, None]
    for column in residuals.T:
        column[:] = unit_residual(column, basis)
    return residuals * (np.linalg.norm(residuals, axis=0) > 1e-6)
