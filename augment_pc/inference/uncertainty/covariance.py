"""The covariance of an estimate, worked out only as far as each question needs."""

from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from augment_pc.errors import ConvergenceError, TooLargeError, check_dense
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.tuning.posterior import Moments
from augment_pc.numerics.columns import Sparse
from augment_pc.numerics.curvature import Curvature
from augment_pc.numerics.elimination import InverseRoot
from augment_pc.numerics.linear import Solver
from augment_pc.numerics.links import Array
from augment_pc.numerics.simulation import Variances, accurate_simulation

#: Up to this many parameters, every standard error comes from one factor.
MAX_EXACT = 10_500
#: Up to this many, the factor is cheaper than even a few sparse solves.
_CHEAP = 1500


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
        self.size, self.count = self.curvature.size, self.curvature.columns.size
        self.scores = None if sandwich is None else self._cluster_scores(sandwich.labels)
        self._is_clustered = sandwich is not None and sandwich.is_clustered
        self._solver = Solver()

    def variances(self, combinations: Array) -> Array:
        """The variance of each column's combination of the parameters."""
        return np.maximum((combinations * self._times(combinations)).sum(axis=0), 0)

    def line_variances(self, lines: Sparse) -> Array:
        """The same for the lines of a sparse matrix, of which there may be very many."""
        used = np.unique(lines.indices)
        if lines.shape[0] <= len(used):
            parts = self._batches(np.arange(lines.shape[0]))
            return np.concatenate([self.variances(lines[part].toarray().T) for part in parts])
        check_dense(len(used), len(used), "The covariance of these games", "Predict fewer at once.")
        block = np.hstack([self._times(self.units(part))[used] for part in self._batches(used)])
        lines, parts = lines[:, used], self._batches(np.arange(lines.shape[0]))
        sums = [(lines[part] * (lines[part] @ block)).sum(axis=1) for part in parts]
        return np.maximum(np.concatenate(sums), 0)

    def between(self, combinations: Array) -> Array:
        """The covariance of the columns' combinations of the parameters."""
        return combinations.T @ self._times(combinations)

    def _batches(self, which: Array) -> list[Array]:
        return np.array_split(which, 1 + len(which) * self.size // 10**7)

    def ability_variances(self, baseline: Array, which: Array | None = None) -> Array:
        """The variance of each ability less `baseline @ abilities`, for some or for all."""
        base = np.append(baseline, np.zeros(self.size - self.count))
        if which is None and self.size > MAX_EXACT and self._simulated is not None:
            return self._from_centred(self._simulated.values, base)
        if which is None and self._is_inverse:
            variances = self._factor.variances(self._everyone, base)
            return np.where(baseline == 1, 0.0, np.maximum(variances[: self.count], 0))
        which = np.arange(self.count) if which is None else which
        parts = self._batches(which)
        return np.concatenate([self.variances(self.units(part) - base[:, None]) for part in parts])

    def _from_centred(self, variances: Array, base: Array) -> Array:
        """The variances measured from another baseline than the mean, by one exact solve."""
        shift = base - np.append(np.full(self.count, 1 / self.count), base[self.count :])
        if not np.abs(shift).max() > 1e-15:
            return variances
        shared = self._solve(shift[:, None])[:, 0]
        own = shared[: self.count] - shared[: self.count].mean()
        return np.where(
            base[: self.count] == 1, 0, np.maximum(variances - 2 * own + shift @ shared, 0)
        )

    def simulation_error(self) -> float:
        """The relative error that 99% of all the abilities' errors are within. 0 is exact."""
        return self._simulated.error if self.size > MAX_EXACT and self._simulated else 0.0

    @cached_property
    def _simulated(self) -> Variances | None:
        """Variances for a very large field, or None if its graph is better factored exactly."""
        if not self._is_inverse:
            raise TooLargeError(f"Sandwich errors for everyone stop at {MAX_EXACT:,} parameters.")
        mean = self._everyone.mean(axis=0)
        with suppress(ConvergenceError):
            return accurate_simulation(self.curvature, self.count, False).variances(
                self._everyone, mean
            )
        with suppress(TooLargeError):
            if self._factor:
                return None
        return accurate_simulation(self.curvature, self.count, True).variances(self._everyone, mean)

    @property
    def _everyone(self) -> Sparse:
        return scipy.sparse.eye_array(self.count, self.size, format="csr")

    def units(self, which: Array) -> Array:
        """The combinations that pick out single parameters."""
        return 1.0 * (np.arange(self.size)[:, None] == which)

    def matrix(self, baseline: Array) -> Array:
        """The covariance of the abilities less `baseline @ abilities`, and of the effects."""
        remedy = "Use contrast() or leaderboard(errors_for=...) for those that you need."
        check_dense(self.size, self.size, "The covariance matrix", remedy)
        combinations = np.eye(self.size)
        combinations[: self.count, : self.count] -= baseline[:, None]
        matrix = self._times(combinations)
        matrix[: self.count] -= baseline @ matrix[: self.count]
        return (matrix + matrix.T) / 2

    @property
    def _is_inverse(self) -> bool:
        return self.scores is None

    @cached_property
    def _factor(self) -> InverseRoot:
        return InverseRoot(self.curvature, MAX_EXACT)

    def _solve(self, right: Array) -> Array:
        worth_it = self.size <= _CHEAP or (right.shape[1] > 100 and self.size <= MAX_EXACT)
        if worth_it or "_factor" in vars(self):
            return self._factor.solve(right)
        solved = [self._solver.solve(self.curvature, column) for column in right.T]
        return np.reshape(solved, right.T.shape).T

    def _times(self, right: Array) -> Array:
        solved = self._solve(right)
        if self.scores is None:
            return solved
        meat, groups = np.empty_like(solved), self.scores.shape[0]
        for at, column in enumerate(solved.T):
            spread = self.scores @ column
            if self._is_clustered:
                spread = (spread - spread.mean()) * (groups / (groups - 1))
            meat[:, at] = self.scores.T @ spread + self._prior.dot(column)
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
            sizes = scipy.sparse.diags_array(np.sqrt(sample.count) * sample.weight)
            return sizes @ likelihood.scores(self.x).tocsr()[sample.slot]
        sample = likelihood.sample(by_row=True)
        found, cluster = np.unique(clusters[sample.row], return_inverse=True)
        shape = len(found), len(likelihood.totals)
        members = scipy.sparse.csr_array(
            (sample.count * sample.weight, (cluster, sample.slot)), shape
        )
        return members @ likelihood.scores(self.x)


class MeanSquare(Covariance):
    """The estimate's squared error under the posterior, in which the tuning value is unknown.

    That is the posterior's covariance plus the square of its mean's distance from the estimate.
    With a `sandwich`, what it has beyond H⁻¹ is added to that.
    """

    _is_inverse = False

    def __init__(
        self,
        objective: Objective,
        x: Array,
        expected: bool,
        sandwich: Sandwich | None,
        moments: Moments,
    ) -> None:
        super().__init__(objective, x, expected, None)
        self._square = moments.squared_error(x)
        if sandwich is not None:
            fixes_level = objective.penalty.fixes_level
            baseline = np.full(self.count, 0.0 if fixes_level else 1 / self.count)
            plain, robust = (
                Covariance(objective, x, expected, one).matrix(baseline) for one in (None, sandwich)
            )
            scale = np.outer(np.sqrt(plain.diagonal()), np.sqrt(plain.diagonal()))
            sizes, axes = np.linalg.eigh((self.matrix(baseline) - plain) / scale)
            self._square = robust + scale * (axes * np.maximum(sizes, 0) @ axes.T)

    def _times(self, right: Array) -> Array:
        return self._square @ right


class WithAttributes(Covariance):
    """Of the reported parameters: each ability is its residual plus `loadings @ effects`."""

    def __init__(self, inner: Covariance, loadings: Array) -> None:
        self._inner, self._loadings = inner, loadings
        self.size, self.count = inner.size, inner.count

    def simulation_error(self) -> float:
        return self._inner.simulation_error()

    def ability_variances(self, baseline: Array, which: Array | None = None) -> Array:
        with_effects = self._inner._times(self.units(np.arange(self.count, self.size)))
        shared, own = np.split(with_effects, [self.count])
        shared, loadings = shared - baseline @ shared, self._loadings - baseline @ self._loadings
        more = (loadings * (2 * shared + loadings @ own)).sum(axis=1)
        residuals = self._inner.ability_variances(baseline, which)
        return np.maximum(residuals + (more if which is None else more[which]), 0)

    def _times(self, right: Array) -> Array:
        abilities, effects = np.split(right, [self.count])
        product = self._inner._times(np.vstack([abilities, effects + self._loadings.T @ abilities]))
        product[: self.count] += self._loadings @ product[self.count :]
        return product
