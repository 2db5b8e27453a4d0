"""A fit's standard errors, intervals and p-values: Wald's, the posterior's or the profile's."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial, singledispatch
from typing import cast

import numpy as np
import pandas as pd
import scipy

from augment_pc.display.progress import progress, working
from augment_pc.display.text import option, plain
from augment_pc.errors import ConvergenceError, TooLargeError, check_between
from augment_pc.inference.uncertainty.covariance import MAX_EXACT, MeanSquare
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.likelihoods.competitors import CompetitorLikelihood
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.likelihoods.margins import Margins
from augment_pc.numerics.columns import padded, placed, scaled_rows
from augment_pc.numerics.links import Array, Link
from augment_pc.numerics.mixture import NormalMixture
from augment_pc.results.fits.fit import Fit
from augment_pc.results.fits.margins import less_points
from augment_pc.results.uncertainty.base import Errors
from augment_pc.terms.predictor import PredictionDesign

#: The names of the kinds of interval.
KINDS = {"wald": "Wald", "posterior": "posterior", "profile": "profile likelihood"}
#: A note on one-sided data gives the profile limits of at most this many.
MOST_NOTED = 4


def errors_of(estimate: Estimate, design: PredictionDesign, exact: bool) -> Errors:
    """Of each of a design's quantities."""
    errors = FitErrors(estimate, design, estimate.unseen_variances(design), exact)
    values = estimate.values(design)
    bounds, p_values = partial(errors.bounds, values), partial(errors.p_values, values)
    return Errors(errors.se, bounds, errors.note, p_values)


@singledispatch
def chance_errors(
    likelihood: Likelihood, estimate: Estimate, design: PredictionDesign, exact: bool
) -> Errors:
    """Of the chance of a win at each gap, by the delta method on the link's scale."""
    errors = FitErrors(estimate, design, estimate.unseen_variances(design), exact)
    return _through_link(likelihood.link, estimate.values(design), errors)


@chance_errors.register
def _with_ties(
    likelihood: CompetitorLikelihood, estimate: Estimate, design: PredictionDesign, exact: bool
) -> Errors:
    """The log-odds of an outright win depend on any log ν as well."""
    gaps = estimate.values(design)
    unseen = estimate.unseen_variances(design)
    if (tie := likelihood.tie_parameter()) is not None:
        against = np.logaddexp(-gaps / 2, estimate.x[tie])
        tied = np.exp(estimate.x[tie] - against)
        with_tie = placed(-tied[:, None], tie, len(estimate.x))
        design = PredictionDesign.of(scaled_rows(1 - tied / 2, design.matrix) + with_tie)
        gaps = gaps / 2 - against
        unseen = unseen * (1 - tied / 2) ** 2
    return _through_link(likelihood.link, gaps, FitErrors(estimate, design, unseen, exact))


@chance_errors.register
def _with_margins(
    margins: Margins, estimate: Estimate, design: PredictionDesign, exact: bool
) -> Errors:
    """The chance rises with the gap less any handicap, whose worth depends on the scale."""
    gaps, handicap = estimate.values(design), design.handicap
    lead = design if handicap is None else less_points(design, margins, handicap)
    errors = FitErrors(estimate, lead, estimate.unseen_variances(design), exact)
    chances = partial(margins.chances_under, handicap, estimate.x)
    win, loss, _ = chances(gaps)
    slope = (win * (1 - win) + loss * (1 - loss)) / 2
    bounds = partial(_chance_bounds, lambda at: margins.win_chance(chances(at)), gaps, errors)
    return Errors(slope * errors.se, bounds, errors.note)


def _through_link(link: Link, gaps: Array, errors: "FitErrors") -> Errors:
    bounds = partial(_chance_bounds, link.cdf, gaps, errors)
    return Errors(link.density(gaps) * errors.se, bounds, errors.note)


def _chance_bounds(
    curve: Callable[[Array], Array], gaps: Array, errors: "FitErrors", alpha: float
) -> dict[str, Array]:
    return {name: curve(bound) for name, bound in errors.bounds(gaps, alpha).items()}


def describe(fitted: Fit, alpha: float) -> str:
    """A sentence on the kind of intervals, and on what they take as known."""
    estimate, values = fitted.estimate, fitted.values_in_words()
    note = f"Intervals are {100 * (1 - alpha):g}% {KINDS[estimate.intervals]} intervals"
    if sandwich := estimate.sandwich:
        note += " from" if estimate.intervals == "wald" else ", widened by"
        note += " clustered errors" if sandwich.is_clustered else " robust errors"
    if estimate.posterior:
        note += ", which allow for not knowing the tuning value"
    elif values and estimate.intervals == "profile":
        note += f", which take {values} as known"
    elif values:
        note += f", conditional on {values}"
    return f"{note}.{fitted.origin_note()}"


def profile_note(limits: pd.DataFrame, count: int) -> str:
    """A sentence with a table's profile limits, which are some of `count`."""
    parts = [
        f"{plain(name)}, {row.lower:.4g} to {row.upper:.4g}" for name, row in limits.iterrows()
    ]
    rest = f" --intervals profile gives {count - len(parts):,} more." if count > len(parts) else ""
    return f"Profile limits are: {'; '.join(parts)}.{rest}"


class FitErrors:
    """How far the truth may lie from each estimate. `unseen` is variance that no parameter has."""

    def __init__(
        self, estimate: Estimate, design: PredictionDesign, unseen: Array, exact: bool
    ) -> None:
        self._estimate, self._design, self._unseen = estimate, design, unseen
        self.se, self.note = _standard_errors(estimate, design, unseen, exact)

    def bounds(self, values: Array, alpha: float) -> dict[str, Array]:
        """The columns "lower" and "upper" at the level 1 - alpha, round these estimates."""
        alpha = check_between("alpha", alpha, 0, 1)
        if self._estimate.intervals != "profile":
            below, above = self._mixture.limits(alpha)
            return {"lower": values + below, "upper": values + above}
        reach, reaches = self._estimate.profile.reach, np.zeros((2, len(values)))
        for at, combination in self._combinations():
            reaches[:, at] = reach(-combination, alpha), reach(combination, alpha)
        down, up = np.hypot(reaches, scipy.special.ndtri(alpha / 2) * np.sqrt(self._unseen))
        return {"lower": values - down, "upper": values + up}

    def p_values(self, values: Array, null: Array | float) -> Array:
        """Two-sided, so that one is below alpha just when the interval leaves out the null."""
        changes = null - values
        if self._estimate.intervals != "profile":
            return self._mixture.p_values(changes)
        variances = self._unseen.copy()  # of the normal that falls as far as the profile does
        with np.errstate(divide="ignore", invalid="ignore"):
            for at, combination in self._combinations():
                fall = self._estimate.profile.fall(combination[None], changes[[at]])
                variances[at] += changes[at] ** 2 / (2 * fall) if fall else np.inf
            return scipy.special.chdtrc(1, changes**2 / variances)

    @cached_property
    def _mixture(self) -> NormalMixture:
        """Of truth - estimate. Wald's has a single component."""
        design, covariance = self._design, self._estimate.covariance
        if self._estimate.intervals == "wald" or not len(design):
            return NormalMixture(np.ones(1), np.zeros((1, len(design))), self.se[None] ** 2)
        mixture = cast(MeanSquare, covariance).errors(design.matrix, design.baseline)
        return mixture._replace(variances=mixture.variances + self._unseen)

    def _combinations(self) -> Iterator[tuple[int, Array]]:
        """Each quantity that depends on the parameters, with its number."""
        design = self._design
        with progress(len(design), "profile") as bar:
            for at, own in enumerate(zip(*padded(design.matrix), strict=True)):
                combination = np.bincount(*own, len(design.baseline)) - design.baseline
                if np.abs(combination).max() > 1e-100:
                    yield at, combination
                bar.update()


def _standard_errors(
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
