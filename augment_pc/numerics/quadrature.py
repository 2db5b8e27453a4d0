"""Expectations under a normal distribution, by Gauss-Hermite quadrature."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from augment_pc.numerics.links import Array

POINTS, _weights = np.polynomial.hermite_e.hermegauss(31)
#: The expectation of f(z), for a standard normal z, is `WEIGHTS @ f(POINTS)`.
WEIGHTS = _weights / _weights.sum()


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


def tilt(log_factors: Array) -> Tilted:
    """Each column holds the log of one factor at the `POINTS`."""
    logs = log_factors + np.log(WEIGHTS)[:, None]
    top = logs.max(axis=0)
    shares = np.exp(logs - top)
    mass = shares.sum(axis=0)
    mean = POINTS @ shares / mass
    return Tilted(top + np.log(mass), mean, POINTS**2 @ shares / mass - mean**2)
