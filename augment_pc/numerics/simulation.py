"""Variances for everyone from a few dozen solves, where the inverse curvature is too large.

Write the curvature's sparse block as H = T - W, where T is each competitor's own part. Then
H⁻¹ = T⁻¹ + T⁻¹WT⁻¹ + E[mmᵀ], with m = (H⁻¹ - T⁻¹)e for a normal e of covariance H. Only that last
term is simulated, and it is small beside the first. What the effects add is exact.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import scipy

from augment_pc.errors import ConvergenceError
from augment_pc.numerics.chains import Chains
from augment_pc.numerics.columns import PairGraph, Sparse, SparseColumns
from augment_pc.numerics.curvature import Curvature
from augment_pc.numerics.linear import Solver, cg_tolerance, solve_many
from augment_pc.numerics.links import Array

#: Right-hand sides are solved this many at a time, and this many such batches at once.
_BATCH, _THREADS = 8, 2
#: 99% of a large field's standard errors are to be within this share of the exact ones.
ACCURACY = 0.03


class Variances(NamedTuple):
    """Some variances, and the share that 99% of their roots are within. It is 0 if exact."""

    values: Array
    error: float = 0.0


class SimulatedCovariance:
    """It is seeded, so the same curvature always gives the same variances, on any machine.

    The solves stop at a relative `tolerance`, or fail after `steps`.
    """

    def __init__(
        self, curvature: Curvature, draws: int, tolerance: float = 3e-3, steps: int = 5000
    ) -> None:
        self._own = _sparse_block(curvature)
        self._limits = (tolerance, steps)
        self._chains, mixed = Chains(self._own), curvature.mixed_block
        shifts = Solver().solve(self._own, mixed, min(tolerance**2, 1e-4)).T
        root = np.linalg.cholesky(np.linalg.inv(curvature.effects_block - shifts @ mixed))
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

    def variances(self, rows: Sparse, baseline: Array) -> Variances:
        """Of each row's combination of the parameters, less the baseline's."""
        exact = ((rows @ self._through_effects - baseline @ self._through_effects) ** 2).sum(axis=1)
        rows, baseline, chains = rows[:, : self._own.size], baseline[: self._own.size], self._chains
        near = chains.solve(baseline)
        shared = 2 * near - chains.solve(self._own.dot(near))
        exact += chains.variances(rows) + chains.between_chains(rows)
        exact += baseline @ shared - 2 * (rows @ shared)
        squares = sum(((rows @ one - baseline @ one) ** 2).sum(axis=1) for one in self._batches)
        total = np.maximum(exact + squares / self.draws, 1e-300)
        # A mean of n squares is off by sqrt(2/n) of itself, and its root by half as much.
        share = np.quantile(squares / self.draws / total, 0.95)
        return Variances(total, float(2.6 * share / math.sqrt(2 * self.draws)))

    def diagonal(self) -> Array:
        """With `__getitem__`, this lets it stand for a pair graph's inverse in leave-one-out."""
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
        graph = own.columns
        assert isinstance(graph, PairGraph)
        shares = own.weights**2 / (own.degree[graph.first] * own.degree[graph.second])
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
        parts: list[tuple[SparseColumns, Array]] = [(own.columns, own.weights)]
        for columns, weights in parts + ([own.some_pairs[:2]] if own.some_pairs else []):
            # Only the noise's covariance matters, and random signs are the quickest to draw.
            roots = np.sqrt(np.maximum(weights, 0))  # a tied ranking's can be slightly negative
            for draw in noise.T:
                draw[: columns.size] += columns.transpose_dot(roots * _rademacher(rng, len(roots)))
        precondition = chains.solve if chains.memory is None else chains.precondition
        return solve_many(own.dot, precondition, noise, *self._limits) - chains.solve(noise)


def accurate_simulation(curvature: Curvature, count: int, patient: bool) -> SimulatedCovariance:
    """With as many draws as `count` centred abilities need, or else a `ConvergenceError`.

    Unless it is `patient`, it gives up on a graph that needs long solves, or many. If it is, it
    stops at 1,024 draws however accurate they are.
    """
    most, steps = (1024, 5000) if patient else (256, 150)
    # A loosely held group adds much to its variances, and little to the residual of a solve.
    tolerance = min(3e-3, math.sqrt(cg_tolerance(curvature) / count))
    simulation = SimulatedCovariance(curvature, 2 * _BATCH, tolerance, steps)
    everyone = scipy.sparse.eye_array(count, curvature.size, format="csr")
    while (error := simulation.variances(everyone, everyone.mean(axis=0)).error) > ACCURACY:
        needed = 1.2 * simulation.draws * (error / ACCURACY) ** 2
        if not patient and (simulation.draws >= most or needed > 2 * most):
            raise ConvergenceError("The simulated variances need too many draws.")
        if simulation.draws >= most:
            break
        simulation.extend(min(most, math.ceil(needed)))
    return simulation


def _rademacher(rng: np.random.Generator, count: int) -> Array:
    """Random signs, from one random byte each."""
    return 1 - 2 * (np.frombuffer(rng.bytes(count), np.int8) < 0).view(np.int8)


def _sparse_block(curvature: Curvature) -> Curvature:
    """The sparse block, with a prior on its level that leaves every gap's variance as it is.

    Pseudo-games hold each ability to all the others, which among thousands is as good as a prior.
    """
    prior = np.zeros(curvature.columns.size)
    if curvature.prior_diagonal is not None:
        prior += curvature.prior_diagonal
    if curvature.all_pairs is not None:
        prior[: len(curvature.all_pairs.degree)] += curvature.all_pairs.degree
    elif curvature.level_prior is None:
        prior[curvature.pivot] = curvature.degree[curvature.pivot]
    return replace(curvature.without_effects(), prior_diagonal=prior, all_pairs=None)


#: An inverse curvature, as far as one-step deletions look into it.
Inverse: TypeAlias = Array | SimulatedCovariance
