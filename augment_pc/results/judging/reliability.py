"""Reliability: the squared correlation of the estimated abilities with the true ones."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from augment_pc.augment.phantom import Phantom
from augment_pc.data.graph import unlinked
from augment_pc.data.pairs import ABILITIES
from augment_pc.data.teams import inseparable
from augment_pc.display.text import counted
from augment_pc.errors import DataError, check_between
from augment_pc.inference.engines import fitting
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.tuning.choice import MANY_EACH, by_posterior
from augment_pc.inference.tuning.posterior import Node, ValuePosterior
from augment_pc.inference.uncertainty.covariance import Covariance
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.likelihoods.combinations import Feature, check_combination
from augment_pc.numerics.links import Array
from augment_pc.numerics.simulation import SimulatedCovariance
from augment_pc.results.fits.competitors import CompetitorFit
from augment_pc.results.judging.reference import drifts, phantom_of, tuned_objective, with_phantom
from augment_pc.results.uncertainty import intervals
from augment_pc.terms.predictor import PredictionDesign

#: The most parameters for the posterior, unless the fit itself needed it, and its draws.
_MAX_POSTERIOR, _DRAWS = 1000, 2000
#: The reliability that is aimed at, unless the user gives another.
TARGET = 0.9
#: The phantom's weight in the nearly ordinary fit from which SSR is taken.
_SSR_RHO = 0.3
#: SSR is called inflated when it is this far above the reliability.
_INFLATED = 0.1
#: Pairings may be adaptive if the two sides' estimates have this correlation.
_ASSORTED = 0.3
#: The formula from the errors is itself off by a tenth of 1 - R, so no interval is any closer.
_MOST_FREEDOM = 200
_UNKNOWN = (
    "Reliability cannot be told. Like has met like, in few games each, as when pairings follow "
    "earlier results, and that inflates SSR too. Only the posterior allows for it, which needs at "
    f"most {_MAX_POSTERIOR:,} parameters."
)


class Interval(NamedTuple):
    """A reliability with its bounds."""

    reliability: float
    lower: float
    upper: float


class Assessment(NamedTuple):
    """With any `caveat`, SSR and its sentence, and any `obstacle` to counting more games."""

    interval: Interval
    caveat: str
    ssr: tuple[float, str]
    obstacle: str


def reliability(fitted: CompetitorFit, target: float, alpha: float) -> pd.Series:
    """See `Result.reliability`."""
    target, alpha = check_between("target", target, 0, 1), check_between("alpha", alpha, 0, 1)
    estimate, names = fitted.estimate, fitted.standings(None, False, None).names
    if not estimate.objective.penalty.size:
        check_combination(Feature.NO_RESIDUAL, Feature.RELIABILITY)
    check_combination(Feature.RELIABILITY, *fitted.likelihood.features)
    if len(names) < 3:
        raise DataError(
            "Reliability needs three competitors or more. For two, use contrast() (--reference)."
        )
    design = fitted.shown_abilities(names).centred()
    assess = _of_drifting if drifts(fitted) else _of_constant
    found, caveat, (ssr, of_ssr), obstacle = assess(fitted, design, alpha)
    more, of_more = _more_games(fitted, found, target, obstacle)
    if ssr > found.reliability + _INFLATED:
        of_ssr += (
            " That overstates it: SSR is inflated where like meets like, as under adaptive "
            "pairing, and is erratic on few games."
        )
    lead = (
        f"Reliability is {found.reliability:.2f} ({100 * (1 - alpha):g}% interval "
        f"{found.lower:.2f} to {found.upper:.2f}).{caveat}"
    )
    if math.isnan(found.reliability):
        lead = _UNKNOWN
    figures = pd.Series(found._asdict() | {"ssr": ssr, "more_games": more}, name="reliability")
    figures.attrs["note"] = " ".join(filter(None, [lead, of_ssr, of_more]))
    return figures


def _of_constant(fitted: CompetitorFit, design: PredictionDesign, alpha: float) -> Assessment:
    estimate = fitted.estimate
    if len(estimate.x) <= _MAX_POSTERIOR or estimate.posterior is not None:
        found = _from_posterior(fitted, design, alpha)
    elif _may_be_adaptive(fitted):
        found = Interval(math.nan, math.nan, math.nan)
    else:
        found = _from_errors(fitted, design, alpha)
    obstacle = "part of what is known comes from attributes or centres"
    return Assessment(found, "", _ssr(fitted, design), obstacle if _has_prior_means(fitted) else "")


def _of_drifting(fitted: CompetitorFit, design: PredictionDesign, alpha: float) -> Assessment:
    tried = fitted.tuning.curve.index if fitted.tuning else None  # empty after a short history
    if tried is None or not (tried.empty or len(tried.unique("rho")) > 1):
        raise DataError(
            "Reliability rests on how far apart the abilities are, which a given Drift fixes "
            "in advance. Fit Drift() with no values (leave out --rho and --half-life)."
        )
    return Assessment(
        _from_errors(fitted, design, alpha),
        " The interval takes rho and the half-life as known.",
        (math.nan, "There is no SSR, as abilities change, so they have no one ordinary estimate."),
        "earlier results lose their worth as abilities change",
    )


def _from_posterior(fitted: CompetitorFit, design: PredictionDesign, alpha: float) -> Interval:
    """Draw true abilities from the posterior in which their spread is unknown, and correlate them.

    The posterior does not depend on how the pairs were chosen.
    """
    likelihood, rng = fitted.likelihood, np.random.default_rng(0)
    likelihood = likelihood.with_totals(likelihood.totals / _design_effect(fitted.estimate))
    posterior = ValuePosterior(likelihood, with_phantom(fitted), points=8, as_repeats=True)
    estimates = fitted.estimate.values(design)
    if np.ptp(estimates) < 1e-9:
        return Interval(0.0, 0.0, 0.0)

    def correlations(node: Node, count: int) -> Array:
        noise = rng.standard_normal((likelihood.size, count))
        x = node.normal.mean[:, None] + np.linalg.cholesky(node.normal.covariance) @ noise
        truths = design.matrix @ x - design.baseline @ x
        sizes = np.linalg.norm(estimates) * np.linalg.norm(truths, axis=0)
        return estimates @ truths / sizes

    counts = np.round(_DRAWS * posterior.weights()).astype(int)
    parts = zip(posterior.nodes, counts, strict=True)
    draws = np.concatenate([correlations(node, count) for node, count in parts if count])
    lower, upper = np.quantile(draws, [alpha / 2, 1 - alpha / 2])
    # The prior gives no mass to no spread at all, so a likelihood-ratio test asks about that.
    if 2 * by_posterior(posterior).gains[ABILITIES] < scipy.special.chdtri(1, alpha):
        least = correlations(posterior.nodes[0], _DRAWS)
        lower = min(lower, np.quantile(least, alpha / 2)) if _has_prior_means(fitted) else 0.0
    return Interval(*np.maximum([draws.mean(), lower, upper], 0) ** 2)


def _design_effect(estimate: Estimate) -> float:
    """How many results are worth one, by a sandwich: the scores' variance over the expected."""
    if estimate.sandwich is None:
        return 1.0
    likelihood, x = estimate.likelihood, estimate.x
    scores = Covariance(estimate.objective, x, estimate.expected, estimate.sandwich).scores
    assert scores is not None
    information = likelihood.evaluate(x, expected=True).curvature.diagonal()[likelihood.abilities]
    units = scores.shape[0] if estimate.sandwich.is_clustered else math.inf
    variance = scores[:, likelihood.abilities].power(2).sum() / (1 - 1 / units)
    return float(variance / information.sum())


def _may_be_adaptive(fitted: CompetitorFit) -> bool:
    """Whether like met like, in so few games each that a tuned value would overstate the spread."""
    likelihood, estimate = fitted.likelihood, fitted.estimate
    if likelihood.played().mean() >= MANY_EACH * likelihood.mean_weight():
        return False
    first, second, outcomes = likelihood.as_pairs()
    abilities = (likelihood.reported @ estimate.x)[: len(likelihood.competitors)]
    sides = abilities[np.append(first, second)], abilities[np.append(second, first)]
    (variance, shared), _ = np.cov(sides, aweights=np.tile(outcomes.sum(axis=0), 2))
    return bool(shared > _ASSORTED * variance)


def _from_errors(fitted: CompetitorFit, design: PredictionDesign, alpha: float) -> Interval:
    """var/(var + mean se²) of a tuned fit. As in Feldt's interval, the errors are chi-squared."""
    estimate = fitted.estimate
    if estimate.sandwich:
        estimate = Estimate(estimate.objective, estimate.x)
    if (objective := tuned_objective(fitted)) is not estimate.objective:
        estimate = _fit(objective)
    spread = estimate.values(design).var(ddof=1)
    errors = intervals.errors_of(estimate, design, exact=False).se ** 2
    errors *= _design_effect(fitted.estimate)
    lost = errors.mean() / (spread + errors.mean())
    freedom = min(errors.sum() ** 2 / (errors @ errors), _MOST_FREEDOM)
    ratios = scipy.special.chdtri(freedom, [alpha / 2, 1 - alpha / 2]) / freedom
    return Interval(1 - lost, *np.maximum(1 - lost * ratios, 0))


def _ssr(fitted: CompetitorFit, design: PredictionDesign) -> tuple[float, str]:
    """Scale separation reliability, 1 - mean se²/var of a nearly ordinary fit, and a sentence."""
    likelihood = fitted.likelihood
    if likelihood.loadings is not None:
        reason = "abilities are partly predicted from attributes"
    elif unlinked(fitted.competitors, likelihood.graph):
        reason = "the games do not link everyone"
    elif inseparable(likelihood.graph, fitted.competitors):
        reason = "some players always play together"
    else:
        regularizers = with_phantom(fitted, _SSR_RHO).with_term(ABILITIES, Phantom(_SSR_RHO))
        estimate = _fit(Objective(likelihood, regularizers))
        spread, covariance = estimate.values(design).var(ddof=1), estimate.covariance
        if covariance.size > _MAX_POSTERIOR:  # the mean of so many errors needs only a few solves
            simulation = SimulatedCovariance(covariance.curvature, 32)
            errors = simulation.variances(design.matrix, design.baseline).values
        else:
            errors = covariance.variances(design.matrix, design.baseline, exact=True).values
        if errors.mean() < spread:
            return (ssr := 1 - errors.mean() / spread), f"SSR is {ssr:.2f}."
        reason = "the errors are larger than the spread of the estimates"
    return math.nan, f"There is no SSR, as {reason}."


def _more_games(
    fitted: CompetitorFit, found: Interval, target: float, obstacle: str
) -> tuple[float, str]:
    """By Spearman and Brown's formula: the odds R/(1 - R) grow in proportion to the games."""
    likelihood, now = fitted.likelihood, found.reliability
    if math.isnan(now):
        return now, ""
    if now >= target:
        return 0.0, f"The estimate has reached the target of {target:g}."
    if found.lower == 0:
        reason = f"the {likelihood.unit}s do not yet show that the competitors differ"
    elif obstacle:
        reason = obstacle
    else:
        played = likelihood.sample().count.sum()
        more = math.ceil(played * (target / (1 - target) * (1 - now) / now - 1))
        rounded = counted(float(f"{more:.2g}"), f"more {likelihood.unit}")
        sandwich = fitted.estimate.sandwich
        if sandwich is None or sandwich.labels is None or not sandwich.is_clustered:
            return more, f"About {rounded} like these would reach {target:g}."
        clusters = len(np.unique(sandwich.labels[likelihood.sample(by_row=True).row]))
        further = counted(math.ceil(clusters * more / played), "more cluster")
        return more, (
            f"About {further} like these {clusters:,}, which is {rounded}, would reach "
            f"{target:g}. More {likelihood.unit}s in the same clusters may never reach it."
        )
    return math.nan, f"How many more would reach {target:g} cannot be said, as {reason}."


def _has_prior_means(fitted: CompetitorFit) -> bool:
    """Whether abilities differ before any game is played."""
    has_centres = phantom_of(fitted.regularizers).centres is not None
    return has_centres or fitted.likelihood.loadings is not None


def _fit(objective: Objective) -> Estimate:
    return Estimate(objective, fitting.refit(objective))
