"""Everyone's variance in a field too large to factor, with as many solves as accuracy needs."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from augment_pc.numerics.curvature import Curvature
from augment_pc.numerics.linear import cg_tolerance
from augment_pc.numerics.links import Array
from augment_pc.numerics.simulation import SimulatedCovariance

#: 99% of the standard errors are to be within this share of the exact ones.
ACCURACY = 0.03
_FIRST_DRAWS = 16


class Simulated(NamedTuple):
    """The variances of the centred abilities, and the share that 99% of their roots are within."""

    variances: Array
    error: float


def centred_variances(curvature: Curvature, patient: bool = False) -> Simulated:
    """Unless it is `patient`, it gives up on a graph that needs long solves, or many."""
    count, (most, steps) = curvature.graph.size, (1024, 5000) if patient else (256, 150)
    # A loosely held group adds much to its variances, and little to the residual of a solve.
    tolerance = min(3e-3, math.sqrt(cg_tolerance(curvature) / count))
    simulation = SimulatedCovariance(curvature, _FIRST_DRAWS, tolerance, steps)
    everyone, mean = scipy.sparse.eye_array(count, format="csr"), np.full(count, 1 / count)
    while True:
        exact, simulated = simulation.parts(everyone, mean)
        # A mean of n squares is off by sqrt(2/n) of itself, and its root by half as much.
        shares = np.quantile(simulated / (exact + simulated), 0.95)
        error = float(2.6 * shares / math.sqrt(2 * simulation.draws))
        needed = 1.2 * simulation.draws * (error / ACCURACY) ** 2
        if error <= ACCURACY or simulation.draws >= most or (needed > 2 * most and not patient):
            return Simulated(exact + simulated, error)
        simulation.extend(min(most, math.ceil(needed)))
