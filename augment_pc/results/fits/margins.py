"""What a fit says of margins: the next game's, and how well they serve."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
import scipy

from augment_pc.errors import AugmentError, check_between
from augment_pc.inference.tuning.margin_check import FOLDS, MarginCheck, check_margins
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.likelihoods.margins import Margins
from augment_pc.numerics.columns import placed
from augment_pc.numerics.links import Array
from augment_pc.numerics.quadrature import normal_average
from augment_pc.terms.predictor import PredictionDesign

#: With fewer games than this, cross-validation says nothing.
_FEW = 30


def less_points(design: PredictionDesign, margins: Margins, points: Array) -> PredictionDesign:
    """Each gap less so many points, as far as that depends on the parameters."""
    loadings = margins.free_loadings(np.column_stack([points, np.zeros(len(points))]))
    return replace(design, matrix=design.matrix - placed(loadings, margins.own.start, margins.size))


def margin_columns(
    design: PredictionDesign,
    margins: Margins,
    values: Callable[[PredictionDesign], Array],
    errors: Callable[[PredictionDesign], Array],
    alpha: float,
) -> dict[str, Array]:
    """The expected "margin" with its "se", and the "lower" and "upper" bounds for the game itself.

    `values` and `errors` give the estimates and the standard errors of any design.
    """
    tail = check_between("alpha", alpha, 0, 1) / 2
    point = one_point(margins)
    per_point, error_of_scale = values(point), errors(point)
    expected = values(design) / per_point
    se = errors(less_points(design, margins, expected))
    # In log-odds, the game's noise is logistic, and the errors of the gap and the scale are normal.
    reach = np.hypot(scipy.special.logit(tail), scipy.special.ndtri(tail) * se)
    for _ in range(30):
        variances = se**2 + (reach * error_of_scale / per_point) ** 2
        beyond = normal_average(margins.link.cdf, -reach, variances)
        reach += np.clip(np.log(beyond / tail), -1, 1)
    bounds = {"lower": expected - reach / per_point, "upper": expected + reach / per_point}
    return {"margin": expected, "se": se / per_point} | bounds


def one_point(margins: Margins) -> PredictionDesign:
    """The log-odds of one point."""
    nothing = PredictionDesign.of(scipy.sparse.csr_array((1, margins.size)))
    known = np.full(1, 1 / margins.scale if margins.scale else 0.0)
    return replace(less_points(nothing, margins, -np.ones(1)), offset=known)


def held_out_check(margins: Margins, estimate: Estimate) -> MarginCheck | None:
    """How margins and wins alone predict winners, if there are enough games and both have fits."""
    if estimate.likelihood.sample().count.sum() >= _FEW:
        with suppress(AugmentError):
            return check_margins(margins, estimate.objective, estimate.x)
    return None


def verdict(check: MarginCheck | None) -> str:
    """A sentence on that check."""
    if check is None:
        return ""
    scores = (
        f"in {FOLDS}-fold cross-validation, the winners' log-loss is {check.margins:.4f} with "
        f"margins and {check.wins:.4f} with wins alone (the difference has a standard error of "
        f"{check.se:.4f})."
    )
    if not check.is_worse:
        return f"As a check, {scores}"
    return (
        f"Margins predict wins worse than wins do: {scores} Sets, and races to a fixed total, are "
        "often so. Leave the margins out."
    )
