"""Errors and intervals from the normal approximation to an estimate."""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy

from augment_pc.display.progress import working
from augment_pc.display.text import option
from augment_pc.errors import ConvergenceError, TooLargeError, check_between
from augment_pc.inference.uncertainty.covariance import MAX_EXACT
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.likelihoods.margins import Margins
from augment_pc.numerics.columns import placed, scaled_rows
from augment_pc.numerics.links import Array
from augment_pc.results.margins import less_points
from augment_pc.results.predictions import Spread
from augment_pc.terms.predictor import PredictionDesign


def two_sided(z: Array) -> Array:
    """The p-value of a normal statistic."""
    return 2 * scipy.special.ndtr(-np.abs(z))


def normal_bounds(values: Array, se: Array, alpha: float) -> dict[str, Array]:
    """The columns "lower" and "upper" of normal intervals at the level 1 - alpha."""
    margin = -scipy.special.ndtri(check_between("alpha", alpha, 0, 1) / 2) * se
    return {"lower": values - margin, "upper": values + margin}


def spread(estimate: Estimate, design: PredictionDesign, exact: bool) -> Spread:
    """Of each of a design's quantities."""
    se, note = _errors(estimate, design, estimate.unseen_variances(design), exact)
    return Spread(se, partial(normal_bounds, estimate.values(design), se), note)


def chance_spread(estimate: Estimate, design: PredictionDesign, exact: bool) -> Spread:
    """Of the chance of a win at each gap, by the delta method on the link's scale."""
    gaps, unseen = estimate.values(design), estimate.unseen_variances(design)
    if isinstance(estimate.likelihood, Margins):
        return _margin_chance_spread(estimate, estimate.likelihood, design, exact)
    if (tie := estimate.likelihood.tie_parameter()) is not None:
        # The log-odds of an outright win depend on log ν as well.
        against = np.logaddexp(-gaps / 2, estimate.x[tie])
        tied = np.exp(estimate.x[tie] - against)
        with_tie = placed(-tied[:, None], tie, len(estimate.x))
        design = PredictionDesign.of(scaled_rows(1 - tied / 2, design.matrix) + with_tie)
        gaps, unseen = gaps / 2 - against, unseen * (1 - tied / 2) ** 2
    link, (se, note) = estimate.likelihood.link, _errors(estimate, design, unseen, exact)
    return Spread(link.density(gaps) * se, partial(_chance_bounds, link.cdf, gaps, se), note)


def _margin_chance_spread(
    estimate: Estimate, margins: Margins, design: PredictionDesign, exact: bool
) -> Spread:
    """The chance rises with the gap less any handicap, whose worth depends on the scale."""
    gaps, handicap = estimate.values(design), design.handicap
    lead = design if handicap is None else less_points(design, margins, handicap)
    se, note = _errors(estimate, lead, estimate.unseen_variances(design), exact)
    chances = partial(margins.chances_under, handicap, estimate.x)
    win, loss, _ = chances(gaps)
    slope = (win * (1 - win) + loss * (1 - loss)) / 2
    bounds = partial(_chance_bounds, lambda at: margins.win_chance(chances(at)), gaps, se)
    return Spread(slope * se, bounds, note)


def _chance_bounds(
    curve: Callable[[Array], Array], gaps: Array, se: Array, alpha: float
) -> dict[str, Array]:
    return {name: curve(bound) for name, bound in normal_bounds(gaps, se, alpha).items()}


def _errors(
    estimate: Estimate, design: PredictionDesign, unseen: Array, exact: bool
) -> tuple[Array, str]:
    """The standard errors, and what to say of them if they are not exact."""
    if not len(design):
        return np.zeros(0), ""
    try:
        with working("Standard errors"):
            values, error = estimate.covariance.variances(
                design.matrix, design.baseline, exact=exact
            )
    except (TooLargeError, ConvergenceError) as failure:
        if exact or len(estimate.x) <= MAX_EXACT:
            raise
        raise TooLargeError(
            f"{failure} Ask for some with {option('errors_for')} of leaderboard, or use contrast()."
        ) from None
    note = (
        f"Standard errors are simulated, and 99% of them are within about {max(error, 0.01):.0%} "
        "of the exact ones, which are given where only a few are asked for."
    )
    return np.sqrt(values + unseen), note if error else ""
