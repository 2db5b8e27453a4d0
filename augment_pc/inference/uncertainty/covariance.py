"""The covariance of an estimate, worked out only as far as each question needs."""

from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from augment_pc.errors import ConvergenceError, TooLargeError, check_dense
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.engines.propagation import Inverse
from augment_pc.inference.tuning.posterior import ValuePosterior
from augment_pc.numerics.columns import Sparse, picker, scaled_rows
from augment_pc.numerics.curvature import Curvature
from augment_pc.numerics.elimination import InverseRoot
from augment_pc.numerics.inverses import DenseInverse
from augment_pc.numerics.linear import Solver
from augment_pc.numerics.links import Array
from augment_pc.numerics.mixture import NormalMixture
from augment_pc.numerics.simulation import SimulatedCovariance, Variances, accurate_simulation

#: Up to this many parameters, every standard error comes from one factor. Over time a factor is
#: dearer and a solve cheaper, so the limit is lower.
MAX_EXACT, MAX_EXACT_OVER_TIME = 10_500, 4000
#: Up to this many, the factor is cheaper than even a few sparse solves.
_CHEAP = 1500
#: Up to this many variances are always solved for. Over time, more come from this many solves.
_FEW, _SOLVES = 32, 192


class Sandwich(NamedTuple):
    """`labels` numbers the rows of the data that go together. With none, each result is alone."""

    labels: Array | None
    #: Whether the user named the clusters. Robust errors have no correction for few of them.
    is_clustered: bool


class Covariance:
    """The inverse of the augmented information H, or else the `sandwich` H⁻¹ M H⁻¹.

    M is the covariance of the clusters' scores, times G/(G - 1) for G clusters, plus the
    regularizer's own curvature. With independent games it estimates H, so the two agree.
    """

    def __init__(
        self, objective: Objective, x: Array, expected: bool, sandwich: Sandwich | None
    ) -> None:
        self.objective, self.x, self.expected = objective, x, expected
        self.curvature = objective(x, expected).curvature
        self.size = self.curvature.size
        self.scores = None if sandwich is None else self._cluster_scores(sandwich.labels)
        self._is_clustered = sandwich is not None and sandwich.is_clustered
        self._is_inverse, self._solver = sandwich is None, Solver()
        self._limit = MAX_EXACT_OVER_TIME if self.curvature.has_chains else MAX_EXACT

    def variances(self, rows: Sparse, baseline: Array, *, exact: bool) -> Variances:
        """Of each row's combination of the parameters, less the baseline's.

        Many of them in a large model are simulated, unless they must be `exact`.
        """
        if not exact and self.size > self._limit and rows.shape[0] > _FEW:
            if self._is_inverse and self._simulation:
                return self._simulated(self._simulation, rows, baseline)
            if not self._is_inverse and rows.shape[0] > MAX_EXACT:
                raise TooLargeError(f"Sandwich errors stop at {MAX_EXACT:,} abilities at a time.")
        if self._is_inverse and self._is_factored_for(rows.shape[0]):
            return Variances(np.maximum(self._root.variances(rows, baseline), 0))
        return Variances(np.maximum(self._by_solves(rows, baseline), 0))

    def between(self, combinations: Array) -> Array:
        """The covariance of the rows' combinations of the parameters."""
        matrix = combinations @ self._times(combinations.T)
        return (matrix + matrix.T) / 2

    def _by_solves(self, rows: Sparse, baseline: Array) -> Array:
        """With a solve for each row, or for each parameter that they use if those are fewer."""
        used = np.unique(rows.indices)
        parts = self._batches(np.arange(rows.shape[0]))
        if rows.shape[0] <= len(used) or baseline.any():
            blocks = ((rows[part].toarray() - baseline).T for part in parts)
            return np.concatenate([(block * self._times(block)).sum(axis=0) for block in blocks])
        check_dense(len(used), len(used), "The covariance of these games", "Predict fewer at once.")
        units = (picker(part, self.size).toarray().T for part in self._batches(used))
        block = np.hstack([self._times(one)[used] for one in units])
        rows = rows[:, used]
        return np.concatenate([(rows[part] * (rows[part] @ block)).sum(axis=1) for part in parts])

    def _batches(self, which: Array) -> list[Array]:
        return np.array_split(which, 1 + len(which) * self.size // (2 * 10**6))

    def _simulated(
        self, simulation: SimulatedCovariance, rows: Sparse, baseline: Array
    ) -> Variances:
        if self.curvature.has_chains:
            return simulation.variances(rows, baseline)
        # One reference's noise would be in every variance, so they are moved to it by a solve.
        mean = rows.mean(axis=0)
        variances, error = simulation.variances(rows, mean)
        if np.abs(shift := baseline - mean).max() > 1e-15:
            shared = self._solve(shift)
            variances += shift @ shared - 2 * (rows @ shared - mean @ shared)
        return Variances(np.maximum(variances, 0), error)

    @cached_property
    def _simulation(self) -> SimulatedCovariance | None:
        """It is None if the games' graph is better factored exactly."""
        if self.curvature.has_chains:
            return SimulatedCovariance(self.curvature, _SOLVES)
        count = self.objective.penalty.size or self.curvature.columns.size
        if self._has_many_levels and self._has_root:
            return None
        with suppress(ConvergenceError):
            return accurate_simulation(self.curvature, count, patient=False)
        return None if self._has_root else accurate_simulation(self.curvature, count, patient=True)

    @property
    def _has_many_levels(self) -> bool:
        """Whether most parameters are a further term's. A category's are cheap to eliminate."""
        return self.curvature.columns.size > 2 * self.objective.penalty.size

    @cached_property
    def _has_root(self) -> bool:
        with suppress(TooLargeError):
            return bool(self._root)
        return False

    @cached_property
    def _root(self) -> InverseRoot:
        return InverseRoot(self.curvature, MAX_EXACT)

    def _is_factored_for(self, solves: int) -> bool:
        is_worth_it = self.size <= _CHEAP or (solves > 100 and self.size <= self._limit)
        if not is_worth_it and solves > 1000 and self._has_many_levels:
            return not self.curvature.has_chains and self._has_root
        return is_worth_it or "_root" in vars(self)

    def _solve(self, right: Array) -> Array:
        if self._is_factored_for(right.size // self.size):
            return self._root.solve(right)
        return self._solver.solve(self.curvature, right)

    def _times(self, right: Array) -> Array:
        solved = self._solve(right)
        if self.scores is None:
            return solved
        meat = self._prior.dot(solved)
        groups = self.scores.shape[0]
        for at, column in enumerate(solved.T):
            spread = self.scores @ column
            if self._is_clustered:
                spread = (spread - spread.mean()) * (groups / (groups - 1))
            meat[:, at] += self.scores.T @ spread
        return self._solve(meat)

    @cached_property
    def _prior(self) -> Curvature:
        """The curvature that would be left with no real games."""
        likelihood = self.objective.likelihood
        empty = likelihood.with_totals(np.zeros_like(likelihood.totals))
        return self.objective.on(empty)(self.x, self.expected).curvature

    def _cluster_scores(self, clusters: Array | None) -> Sparse:
        likelihood = self.objective.likelihood
        if clusters is None:
            sample = likelihood.sample()
            sizes = np.sqrt(sample.count) * sample.weight
            return scaled_rows(sizes, likelihood.scores(self.x)[sample.cell])
        sample = likelihood.sample(by_row=True)
        found, cluster = np.unique(clusters[sample.row], return_inverse=True)
        shape = len(found), len(likelihood.totals)
        members = scipy.sparse.csr_array(
            (sample.count * sample.weight, (cluster, sample.cell)), shape
        )
        return members @ likelihood.scores(self.x)


class MeanSquare(Covariance):
    """The estimate's squared error under the posterior, in which the tuning value is unknown.

    That is the posterior's covariance plus the square of its mean's distance from the estimate.
    With a `sandwich`, what it has beyond H⁻¹ is added to that.
    """

    def __init__(
        self,
        objective: Objective,
        x: Array,
        expected: bool,
        sandwich: Sandwich | None,
        posterior: ValuePosterior,
    ) -> None:
        super().__init__(objective, x, expected, None)
        self._square = posterior.squared_error(x)
        self._posterior, self._sandwich = posterior, sandwich
        if sandwich is not None:
            each = np.array([objective.centred(row) for row in np.eye(self.size)])
            plain, robust = (
                Covariance(objective, x, expected, one).between(each) for one in (None, sandwich)
            )
            scale = np.outer(np.sqrt(plain.diagonal()), np.sqrt(plain.diagonal()))
            sizes, axes = np.linalg.eigh((self.between(each) - plain) / scale)
            self._square = robust + scale * (axes * np.maximum(sizes, 0) @ axes.T)

    def variances(self, rows: Sparse, baseline: Array, *, exact: bool) -> Variances:
        return Variances(self._along(rows, baseline, DenseInverse(self._square, 0)))

    def errors(self, rows: Sparse, baseline: Array) -> NormalMixture:
        """The posterior of truth - estimate, for each row's combination less the baseline's."""
        posterior = self.for_tails
        normals = [node.normal for node in posterior.nodes]
        moves = np.transpose([normal.mean - self.x for normal in normals])
        means = (rows @ moves - baseline @ moves).T / np.sqrt(posterior.weight)
        variances = np.array([self._along(rows, baseline, one.inverse) for one in normals])
        return NormalMixture(posterior.weights(), means, variances / posterior.weight)

    @cached_property
    def for_tails(self) -> ValuePosterior:
        """With a sandwich, the results count for less by their design effect.

        They never count for more, since after a perfect record the scores show no spread at all.
        """
        if self._sandwich is None:
            return self._posterior.for_tails
        likelihood = self.objective.likelihood
        scores = self._cluster_scores(self._sandwich.labels)
        information = likelihood.evaluate(self.x, expected=True).curvature.diagonal()
        ratios = scores.power(2).sum(axis=0)[information > 0] / information[information > 0]
        design_effect = ratios.mean() / (1 - self._sandwich.is_clustered / scores.shape[0])
        discounted = likelihood.with_totals(likelihood.totals / max(design_effect, 1))
        return ValuePosterior(discounted, self._posterior.regularizers, as_repeats=True).for_tails

    def _along(self, rows: Sparse, baseline: Array, inverse: Inverse) -> Array:
        """The variance of each row less the baseline."""
        parts = self._batches(np.arange(rows.shape[0]))
        own = np.concatenate([inverse.variances(rows[part]) for part in parts])
        shared = inverse.dot(baseline)
        return np.maximum(own - 2 * (rows @ shared) + baseline @ shared, 0)

    def _times(self, right: Array) -> Array:
        return self._square @ right
