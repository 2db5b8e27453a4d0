"""Expectations under a normal distribution, by Gauss-Hermite quadrature."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from augment_pc.numerics.links import Array

POINTS, _weights = np.polynomial.hermite_e.hermegauss(31)
#: The expectation of f(z), for a standard normal z, is `WEIGHTS @ f(POINTS)`.
WEIGHTS = _weights / _weights.sum()
#: Above this standard deviation of a gap, points are about this far apart, up to this many.
_WIDE, _SPACING, _MOST_POINTS = 6.0, 2.5, 500


def normal_average(function: Callable[[Array], Array], means: Array, variances: Array) -> Array:
    """The expectation of a function of each of several normal variables."""
    points, weights = POINTS[WEIGHTS > 1e-9], WEIGHTS[WEIGHTS > 1e-9]
    spreads = np.sqrt(variances)
    pairs = zip(points, weights / weights.sum(), strict=True)
    return np.asarray(sum(weight * function(means + point * spreads) for point, weight in pairs))


class Tilted(NamedTuple):
    """A standard normal times a factor: the log of its integral, its mean and its variance."""

    log_mass: Array
    mean: Array
    variance: Array


def tilt(log_factors: Array, points: Array = POINTS, weights: Array = WEIGHTS) -> Tilted:
    """Each column holds the log of one factor at the `points`."""
    logs = log_factors + np.log(weights)[:, None]
    top = logs.max(axis=0)
    shares = np.exp(logs - top)
    mass = shares.sum(axis=0)
    mean = points @ shares / mass
    return Tilted(top + np.log(mass), mean, points**2 @ shares / mass - mean**2)


def rule_for(sd: float) -> tuple[Array, Array]:
    """Points and weights for a link's curve, at a gap of this standard deviation.

    To a wide normal the curve is all but a step, which falls between Hermite's points. Evenly
    spaced ones then follow it, to within exp(-2π²/spacing) under the logit link.
    """
    if sd <= _WIDE:
        return POINTS, WEIGHTS
    points = np.linspace(-7, 7, min(int(14 * sd / _SPACING), _MOST_POINTS))
    weights = np.exp(-(points**2) / 2)
    return points, weights / weights.sum()
