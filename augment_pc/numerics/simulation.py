"""Variances for everyone from a few dozen solves, where the inverse curvature is too large.

Write the abilities' curvature as H = T - W, where T is each competitor's own part. Then
H⁻¹ = T⁻¹ + T⁻¹WT⁻¹ + E[mmᵀ], with m = (H⁻¹ - T⁻¹)e for a normal e of covariance H. Only that last
term is simulated, and it is small beside the first. What the effects add is exact.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from augment_pc.numerics.chains import Chains
from augment_pc.numerics.curvature import Curvature, Sparse
from augment_pc.numerics.linear import Solver, solve_many
from augment_pc.numerics.links import Array

#: Right-hand sides are solved this many at a time, and this many such batches at once.
_BATCH, _THREADS = 8, 2


class SimulatedCovariance:
    """It is seeded, so the same curvature always gives the same variances, on any machine.

    The solves stop at a relative `tolerance`, or fail after `steps`.
    """

    def __init__(
        self, curvature: Curvature, draws: int, tolerance: float = 3e-3, steps: int = 5000
    ) -> None:
        self._own, self._limits = _anchored_abilities(curvature), (tolerance, steps)
        self._chains, solver, mixed_block = Chains(self._own), Solver(), curvature.mixed_block
        solved = [solver.solve(self._own, one, min(tolerance**2, 1e-4)) for one in mixed_block.T]
        shifts = np.reshape(solved, mixed_block.T.shape)
        root = np.linalg.cholesky(np.linalg.inv(curvature.effects_block - shifts @ mixed_block))
        #: What the effects add to the covariance is this times its transpose.
        self._through_effects = np.vstack([-shifts.T @ root, root])
        self._seeds, self._batches = np.random.SeedSequence(0), list[Array]()
        self.extend(draws)

    @property
    def draws(self) -> int:
        """How many solves there have been."""
        return _BATCH * len(self._batches)

    def extend(self, draws: int) -> None:
        """Solve until there are this many draws."""
        seeds = self._seeds.spawn(math.ceil((draws - self.draws) / _BATCH))
        with ThreadPoolExecutor(_THREADS) as pool:
            self._batches += pool.map(self._remainders, seeds)

    def variances(self, lines: Sparse, baseline: Array) -> Array:
        """Of each line's mix of one competitor's abilities, less `baseline @ abilities`."""
        return np.maximum(np.add(*self.parts(lines, baseline)), 0)

    def parts(self, lines: Sparse, baseline: Array) -> tuple[Array, Array]:
        """The exact part of the `variances`, and the simulated part."""

        def squares(columns: Array) -> Array:
            return ((lines @ columns - baseline @ columns) ** 2).sum(axis=1)

        near = self._chains.solve(baseline)
        shared = 2 * near - self._chains.solve(self._own.dot(near))
        exact = self._chains.variances(lines) - 2 * (lines @ shared) + baseline @ shared
        exact += squares(self._through_effects[: len(baseline)])
        return exact, np.sum([squares(batch) for batch in self._batches], axis=0) / self.draws

    def diagonal(self) -> Array:
        """With `__getitem__`, this lets it stand for the dense inverse in leave-one-out."""
        own = np.pad(self._own_variances, (0, self._through_effects.shape[1]))
        return own + (self._through_effects**2).sum(axis=1)

    def __getitem__(self, index: tuple[Any, Any]) -> Any:
        """The effects' columns or entries, or else the entries of some pairs of opponents."""
        (one, other), effects = index, self._through_effects
        if not isinstance(other, np.ndarray):
            return effects[one] @ effects[other].T
        curvature, own = self._own, self._own_variances
        assert curvature.prior_diagonal is not None
        links = curvature.adjacency[0].copy()
        links.sum_duplicates()
        weights = links[one, other] + links[other, one]
        shared = weights / (curvature.degree[one] * curvature.degree[other])
        for batch in self._batches:
            shared += np.einsum("ij,ij->i", batch.take(one, 0), batch.take(other, 0)) / self.draws
        # Noise must not make a gap less known than by the pair's own games and the prior alone.
        priors = curvature.prior_diagonal[one], curvature.prior_diagonal[other]
        least = weights + np.multiply(*priors) / np.maximum(np.add(*priors), 1e-300)
        shared = np.maximum(shared, (own[one] + own[other] - 1 / np.maximum(least, 1e-300)) / 2)
        return shared + np.einsum("ij,ij->i", effects[one], effects[other])

    def log_determinant(self) -> float:
        """Roughly, by Bethe's formula, which is right where the pairs form few short cycles."""
        own, root = self._own, self._through_effects[self._own.size :]
        shares = own.weights**2 / (own.degree[own.graph.first] * own.degree[own.graph.second])
        parts = np.log(own.degree).sum(), np.log1p(-np.minimum(shares, 0.999999)).sum()
        return float(sum(parts) - 2 * np.log(root.diagonal()).sum())

    @cached_property
    def _own_variances(self) -> Array:
        squares = sum(np.einsum("ij,ij->i", batch, batch) for batch in self._batches)
        return 1 / self._own.degree + squares / self.draws

    def _remainders(self, seed: np.random.SeedSequence) -> Array:
        own, chains, rng = self._own, self._chains, np.random.default_rng(seed)
        assert own.prior_diagonal is not None
        noise = np.sqrt(own.prior_diagonal)[:, None] * rng.standard_normal((own.size, _BATCH))
        for graph, weights, *_ in filter(None, [(own.graph, own.weights), own.some_pairs]):
            # Only the noise's covariance matters, and random signs are the quickest to draw.
            roots = np.sqrt(np.maximum(weights, 0))  # a tie can make one slightly negative
            for column in noise.T:
                signs = np.frombuffer(rng.bytes(len(roots)), np.int8) >> 7 | 1
                column += graph.transpose_dot(roots * signs)
        precondition = chains.solve if chains.memory is None else chains.precondition
        return solve_many(own.dot, precondition, noise, *self._limits) - chains.solve(noise)


def _anchored_abilities(curvature: Curvature) -> Curvature:
    """The abilities' own block, held by a prior that leaves every gap's variance as it is.

    Pseudo-games hold each ability to all the others, which among thousands is as good as a prior.
    """
    prior_diagonal = curvature.prior_diagonal
    if curvature.all_pairs is not None:
        prior_diagonal = curvature.all_pairs.degree
    elif prior_diagonal is None:
        degree = curvature.degree
        prior_diagonal = degree * (np.arange(len(degree)) == degree.argmax())
    mixed_block, effects_block = curvature.mixed_block[:, :0], curvature.effects_block[:0, :0]
    return replace(
        curvature,
        mixed_block=mixed_block,
        effects_block=effects_block,
        prior_diagonal=prior_diagonal,
        all_pairs=None,
    )


#: An inverse curvature, as far as one-step deletions look into it.
Inverse: TypeAlias = Array | SimulatedCovariance
