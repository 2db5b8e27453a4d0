"""Quasi variances: one for each competitor, that together give any contrast's."""

import numpy as np

from augment_pc.errors import ConvergenceError
from augment_pc.numerics.links import Array


def quasi_variances(covariance: Array) -> Array:
    """The q that minimize the sum over pairs of (log(q_i + q_j) - log var(θ_i - θ_j))²."""
    own = covariance.diagonal()
    target = own[:, None] + own - 2 * covariance
    if len(own) == 2:
        return np.full(2, target[0, 1] / 2)
    np.fill_diagonal(target, 1)
    q = own.copy()
    for _ in range(500):  # Gauss-Newton
        sums = q[:, None] + q
        np.fill_diagonal(sums, 1)
        normal = sums**-2 - np.eye(len(q))
        normal += np.diag(normal.sum(axis=1))
        step = np.linalg.solve(normal, (np.log(target / sums) / sums).sum(axis=1))
        if (np.abs(step) < 1e-9 * own).all():
            return q
        while np.partition(q + step, 1)[:2].sum() <= 0:
            step /= 2
        q += step
    raise ConvergenceError("No quasi variances fit this covariance. Use contrast() instead.")
