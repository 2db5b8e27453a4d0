"""Expectations under a normal distribution, by Gauss-Hermite quadrature."""

from typing import NamedTuple

import numpy as np

from augment_pc.numerics.links import Array

POINTS, _weights = np.polynomial.hermite_e.hermegauss(31)
#: The expectation of f(z), for a standard normal z, is `WEIGHTS @ f(POINTS)`.
WEIGHTS = _weights / _weights.sum()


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
