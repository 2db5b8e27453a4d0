"""Variances for everyone from a few dozen solves, where the inverse curvature is too large.

Write the abilities' curvature as H = T - W, where T is each competitor's own part. Then
H⁻¹ = T⁻¹ + T⁻¹WT⁻¹ + E[mmᵀ], with m = (H⁻¹ - T⁻¹)e for a normal e of covariance H. Only that last
term is simulated, and it is small beside the first. What the effects add is exact.
"""

from dataclasses import replace

import numpy as np

from augment_pc.chains import Chains
from augment_pc.curvature import Curvature, Sparse
from augment_pc.display.progress import progress
from augment_pc.linear import Solver, solve_many
from augment_pc.links import Array

#: Right-hand sides are solved this many at a time.
_BATCH = 16


class SimulatedCovariance:
    """It is seeded, so the same curvature always gives the same variances."""

    def __init__(self, curvature: Curvature, draws: int) -> None:
        cross, corner = curvature.cross, curvature.corner
        self._own = replace(curvature, cross=cross[:, :0], corner=corner[:0, :0])
        self._chains, self.draws, solver = Chains(self._own), draws, Solver()
        shifts = np.reshape([solver.solve(self._own, one, 1e-8) for one in cross.T], cross.T.shape)
        root = np.linalg.cholesky(np.linalg.inv(corner - shifts @ cross))
        self._through_effects = shifts.T @ root
        parts = []
        with progress(draws, "solve") as bar:
            for rng in np.random.default_rng(0).spawn(draws // _BATCH):
                parts.append(self._remainders(rng))
                bar.update(_BATCH)
        self._simulated = np.hstack(parts)

    def variances(self, lines: Sparse, baseline: Array) -> Array:
        """Of each line's mix of one competitor's abilities, less `baseline @ abilities`."""
        near = self._chains.solve(baseline)
        shared = 2 * near - self._chains.solve(self._own.dot(near))
        exact = self._chains.variances(lines) - 2 * (lines @ shared) + baseline @ shared
        for draws, count in ((self._simulated, self.draws), (self._through_effects, 1)):
            for columns in np.array_split(draws, 1 + draws.shape[1] // _BATCH, axis=1):
                exact += ((lines @ columns - baseline @ columns) ** 2).sum(axis=1) / count
        return np.maximum(exact, 0)

    def _remainders(self, rng: np.random.Generator) -> Array:
        own = self._own
        assert own.anchor is not None
        noise = np.sqrt(own.anchor)[:, None] * rng.standard_normal((own.size, _BATCH))
        for graph, weights, *_ in filter(None, [(own.graph, own.weights), own.some_pairs]):
            roots = np.sqrt(np.maximum(weights, 0))  # a tie can make one slightly negative
            for column in noise.T:
                column += graph.net(roots * rng.standard_normal(len(roots)))
        chains = self._chains
        precondition = chains.solve if chains.memory is None else chains.precondition
        return solve_many(own.dot, precondition, noise, 3e-3) - chains.solve(noise)
