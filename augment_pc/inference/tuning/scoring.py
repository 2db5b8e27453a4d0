"""How well a regularizer predicts results that it was not fitted to."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from augment_pc.augment.by_term import Regularizers
from augment_pc.data.pairs import Sample
from augment_pc.errors import DataError, NoFiniteEstimateError, check_dense
from augment_pc.inference.engines import existence, fitting
from augment_pc.inference.engines.objective import Objective
from augment_pc.likelihoods.combinations import Feature, check_combination
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.numerics.curvature import Curvature
from augment_pc.numerics.linear import Cholesky
from augment_pc.numerics.links import Array
from augment_pc.numerics.simulation import Inverse, SimulatedCovariance

#: The last Newton step of a trial fit, which leaves it exact to about six decimals.
_TOLERANCE = 2e-3
#: Above this many parameters the default is not checked, as the posterior inverts dense matrices.
MAX_CHECKED = 2000
_SOLVES, _MOST_SCORED = 8, 500_000


class Score(NamedTuple):
    """A log score, and the parts whose differences give a standard error."""

    total: float
    parts: Array
    #: The log of the integral of exp(objective) by Laplace's method, where that comes free.
    log_mass: float = math.nan


class Path:
    """Fits of one data set at many amounts, each started from those nearest to it."""

    def __init__(self) -> None:
        self._fits: dict[tuple[str, type], dict[float, Array]] = {}

    def fit(self, objective: Objective, start: Array | None = None) -> Array:
        """The estimate. `start` serves only if there is no fit by this regularizer yet."""
        term, regularizer = objective.regularizers.term, objective.regularizers.being_tuned
        if not (objective.being_tuned.bounded and regularizer.value):
            return fitting.refit(objective)
        known = self._fits.setdefault((term, type(regularizer)), {})
        at = math.log(regularizer.value)
        known[at] = fitting.refit(
            objective, _extrapolate(known, at) if known else start, _TOLERANCE
        )
        return known[at]


def _extrapolate(known: dict[float, Array], at: float) -> Array:
    """The polynomial through up to three of the nearest fits, as many as keep it steady."""
    near = np.array([*known])
    near = near[np.abs(near - at).argsort(kind="stable")[:3]].tolist()
    while True:
        shares = [math.prod((at - b) / (a - b) for b in near if b != a) for a in near]
        if sum(map(abs, shares)) < 8:
            return np.dot(shares, [known[one] for one in near])
        near.pop()


class Scorer(ABC):
    """Scores any regularizer on the same held-out results."""

    #: The method, in words.
    how: str
    #: What to add to that, where it is not the usual method.
    aside = ""
    #: How many times each part of a score counts.
    counts: Array

    def __init__(self, likelihood: Likelihood, sample: Sample) -> None:
        self.likelihood, self.sample = likelihood, sample
        self.notes: list[str] = []

    @abstractmethod
    def __call__(self, regularizers: Regularizers) -> Score:
        """The score, given that the regularizer passes `existence.check` on all the data."""

    def distance_error(self, one: Score, other: Score) -> float:
        """The standard error of the difference between two scores, from their paired parts."""
        gaps, total = one.parts - other.parts, self.counts.sum()
        if total < 2:
            return math.nan
        gaps -= self.counts @ gaps / total
        return math.sqrt(self.counts @ gaps**2 * total / (total - 1))


class LeaveOneOut(Scorer):
    """Each result is predicted from one Newton step away from the full fit."""

    how = "leave-one-out"

    def __init__(self, likelihood: Likelihood, sample: Sample) -> None:
        super().__init__(likelihood, sample)
        self.counts, self._scored, self._path = sample.count, sample, Path()

    def __call__(self, regularizers: Regularizers) -> Score:
        objective = Objective(self.likelihood, regularizers)
        check_combination(*objective.features, Feature.ONE_STEP)
        x = self._path.fit(objective)
        value, _, curvature = objective(x)
        inverse, log_determinant = self._invert(curvature)
        parts = self._scored.weight * self.likelihood.left_out(x, inverse, self._scored)
        volume = self.likelihood.size * math.log(2 * math.pi) - log_determinant
        return Score(float(self.counts @ parts), parts, value + volume / 2)

    def _invert(self, curvature: Curvature) -> tuple[Inverse, float]:
        """The inverse, and the log of the determinant."""
        size = curvature.size
        check_dense(size, size, f"For {self.how}, the covariance", "Use method='kfold'.")
        factor = Cholesky(curvature)
        return factor.relative_inverse(), factor.log_determinant()


class SimulatedLeaveOneOut(LeaveOneOut):
    """`LeaveOneOut` with no inverse. The noise of a few solves cancels over many games.

    Of very many distinct results, a seeded draw is scored, and stands for them all.
    """

    how = "leave-one-out, approximated for a large field"

    def __init__(self, likelihood: Likelihood, sample: Sample) -> None:
        super().__init__(likelihood, sample)
        if (entries := len(sample.cell)) > _MOST_SCORED:
            drawn = np.random.default_rng(0).choice(entries, _MOST_SCORED, replace=False)
            self._scored = sample.take(np.sort(drawn))
            self.how += f", on a draw of {self._scored.count.sum():,.0f} {likelihood.unit}s"
        self.counts = self._scored.count

    def _invert(self, curvature: Curvature) -> tuple[Inverse, float]:
        inverse = SimulatedCovariance(curvature, _SOLVES, tolerance=0.05)
        return inverse, inverse.log_determinant() if curvature.size <= MAX_CHECKED else math.nan


class Evidence(LeaveOneOut):
    """The Laplace approximation to the marginal likelihood, with a flat prior on effects.

    Removing one result lowers the log evidence by its leave-one-out score, so those are the parts:
    the standard error is a jackknife's.
    """

    how = "evidence"

    def __call__(self, regularizers: Regularizers) -> Score:
        score = super().__call__(regularizers)
        objective = Objective(self.likelihood, regularizers)
        if not objective.being_tuned.fixes_level or (constant := objective.log_constant()) is None:
            raise DataError(
                f"The evidence needs a proper prior with a known constant, as Phantom and Ridge "
                f"are and '{regularizers.being_tuned.name}' is not. Use method='posterior', "
                "'loo' or 'kfold'."
            )
        return score._replace(total=score.log_mass - constant)


class Folds(Scorer):
    """Each fold is scored by its plain log-likelihood under a fit to the rest.

    `held` yields, for each fold, how many results of each entry of the sample it holds.
    `penalized` names the terms that will have a regularizer.
    """

    def __init__(
        self,
        likelihood: Likelihood,
        sample: Sample,
        held: Iterator[Array],
        of: str,
        penalized: Iterable[str],
    ) -> None:
        super().__init__(likelihood, sample)
        self._folds: list[tuple[Array, Array, Path]] = []
        self._kept: dict[int, Likelihood] = {}
        self._free = set(existence.under_ridge(likelihood, penalized).free_effects())
        number, reason = 0, ""
        for counts in held:
            number, entries = number + 1, np.flatnonzero(counts)
            self._folds.append((entries, counts[entries], Path()))
            try:  # a covariate's rare level, say, may lie wholly within the fold
                training = self._training(len(self._folds) - 1)
                existence.check_penalized(training, penalized)
            except (DataError, NoFiniteEstimateError) as error:
                reason = f" Without one fold: {error}"
                self._folds.pop()
                self._kept.pop(len(self._folds), None)
        if len(self._folds) < 2:
            raise DataError(
                f"Cross-validation needs two usable folds of {of}, and found {len(self._folds)}. "
                f"Use more data, method='loo' or a fixed value.{reason}"
            )
        if skipped := number - len(self._folds):
            self.notes.append(f"Skipped {skipped} of {number} folds.{reason}")
        self.how = f"{number}-fold cross-validation of {of}"
        self.counts = np.ones(len(self._folds))

    def _training(self, fold: int) -> Likelihood:
        if fold in self._kept:
            return self._kept[fold]
        entries, counts, _ = self._folds[fold]
        left = self.sample.count.copy()
        left[entries] -= counts
        training = self.likelihood.with_sample(self.sample._replace(count=left))
        if (fold + 1) * len(training.totals) < 10**7:  # larger ones are made again each time
            self._kept[fold] = training
        return training

    def __call__(self, regularizers: Regularizers) -> Score:
        parts, x = np.empty(len(self._folds)), None
        whole = Objective(self.likelihood, regularizers)
        is_checked = whole.penalty.bounded and self._free.issuperset(whole.free_effects())
        for fold, (entries, counts, path) in enumerate(self._folds):
            objective = whole.on(self._training(fold))
            if not is_checked:
                existence.check(objective)
            x = path.fit(objective, x)
            logs = self.likelihood.log_probabilities(x)[self.sample.cell[entries]]
            parts[fold] = (counts * self.sample.weight[entries]) @ logs
        return Score(float(parts.sum()), parts)
