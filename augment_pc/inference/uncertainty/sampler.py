"""Draws from the posterior, by Hamiltonian Monte Carlo on the objective.

The tuning value takes a few values, each with its `Target`. At each, the parameters are written as
mean + root @ z, from a normal approximation, so that z is nearly standard normal at all of them. A
chain alternates Hamiltonian steps in z with Metropolis steps between values at fixed z. The
approximations only set the pace: every step is accepted or refused on the objective itself.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from augment_pc.augment.stacking import blocks_of
from augment_pc.data.names import as_index
from augment_pc.display.progress import progress
from augment_pc.errors import (
    NoFiniteEstimateError,
    TooLargeError,
    check_dense,
    check_jobs,
    check_seed,
)
from augment_pc.inference.engines import existence, fitting
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.engines.propagation import Normal, nearest_normal
from augment_pc.inference.tuning.posterior import Scale, ValuePosterior, log_prior
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.likelihoods.combinations import Feature, check_combination
from augment_pc.numerics.elimination import InverseRoot
from augment_pc.numerics.links import Array

CHAINS = 4
#: The most parameters for a dense root, of which each tuning value needs its own. A single value
#: of a larger model has a sparse root, whose dense core may have this many.
MAX_DENSE, MAX_CORE = 1000, 3000
_WARM_UP, _ACCEPTANCE, _MOST_LEAPS = 150, 0.85, 48
#: The most cells in a design that is evaluated as one dense matrix.
_FEW_CELLS = 50_000
_INSTEAD = "A fit's own intervals and the bootstrap's have no such limit."


class _DenseRoot(NamedTuple):
    matrix: Array

    def dot(self, values: Array) -> Array:
        return self.matrix @ values

    def transpose_dot(self, values: Array) -> Array:
        return values @ self.matrix


class _SmallDesign:
    """An objective's value and gradient from all its rows at once, which is quickest for a few."""

    def __init__(self, objective: Objective) -> None:
        observed = objective.likelihood.as_binomial(lambda: fitting.refit(objective))
        blocks = blocks_of(observed, objective.terms, objective.penalties)
        self._link = observed.link
        self._exog = np.vstack([block.exog.toarray() for block in blocks])
        columns = [
            [
                np.full(one.exog.shape[0], 1.0) * part
                for part in (one.wins * one.weight, one.losses * one.weight, one.offset)
            ]
            for one in blocks
        ]
        self._wins, self._losses, self._offset = np.hstack(columns)

    def __call__(self, x: Array) -> tuple[float, Array]:
        rows = self._link.derivatives(self._exog @ x + self._offset, self._wins, self._losses)
        return float(rows.value.sum()), rows.slope @ self._exog


@dataclass(frozen=True, eq=False)
class Target:
    """The posterior at one value, as a density of z. `shift` makes those at all values comparable.

    Where the abilities' mean is free, a normal prior of `level_variance` holds it, which changes
    no gap. A sparse root holds one ability instead.
    """

    objective: Objective
    mean: Array
    root: _DenseRoot | InverseRoot
    shift: float = 0.0
    level_variance: float | None = None

    @classmethod
    def of(cls, objective: Objective, normal: Normal, log_prior: float = 0.0) -> "Target":
        """With a dense root. `log_prior` is the value's, with the prior's constant."""
        covariance, count, level_variance = normal.covariance.copy(), objective.penalty.size, None
        if not objective.penalty.fixes_level:
            covariance[:count] -= covariance[:count].mean(axis=0)
            covariance[:, :count] -= covariance[:, :count].mean(axis=1, keepdims=True)
            level_variance = covariance.diagonal()[:count].mean() / count
            covariance[:count, :count] += level_variance
            log_prior -= math.log(level_variance) / 2
        root = np.linalg.cholesky(covariance)
        mean = objective.centred(normal.mean.copy())
        shift = log_prior + float(np.log(root.diagonal()).sum())
        return cls(objective, mean, _DenseRoot(root), shift, level_variance)

    @cached_property
    def _evaluate(self) -> "_SmallDesign | Objective":
        is_small = fitting.has_small_design(self.objective, _FEW_CELLS)
        return _SmallDesign(self.objective) if is_small else self.objective

    def __call__(self, z: Array) -> "Point":
        x, count = self.mean + self.root.dot(z), self.objective.penalty.size
        value, gradient = self._evaluate(x)[:2]
        if self.level_variance is not None:
            level = x[:count].sum() / count
            value -= level**2 / self.level_variance / 2
            gradient[:count] -= level / self.level_variance / count
        return Point(z, x, value + self.shift, self.root.transpose_dot(gradient))


class Point(NamedTuple):
    """The log density of z, and its gradient."""

    z: Array
    x: Array
    log_density: float
    gradient: Array


class Targets(NamedTuple):
    """`shares` are their approximate posterior chances, from which moves are proposed."""

    each: list[Target]
    shares: Array

    @classmethod
    def fixed(cls, estimate: Estimate) -> "Targets":
        """The one target of a fixed value."""
        objective, x = estimate.objective, estimate.x
        if len(x) <= MAX_DENSE:
            return cls([Target.of(objective, nearest_normal(objective, x))], np.ones(1))
        try:
            root = InverseRoot(objective(x).curvature, MAX_CORE)
        except TooLargeError as error:
            raise TooLargeError(f"The posterior is too large. {error} {_INSTEAD}") from None
        return cls([Target(objective, x, root)], np.ones(1))

    @classmethod
    def integrated(cls, posterior: ValuePosterior) -> "Targets":
        """A target for each node of the value's posterior."""
        scale, each = Scale(posterior.likelihood, posterior.regularizers), []
        for node in posterior.nodes:
            objective = scale.objective(node.log_sd)
            each.append(Target.of(objective, node.normal, log_prior(objective, node.log_sd)))
        return cls(each, 0.9 * posterior.weights() + 0.1 / len(each))


@dataclass
class Chain:
    """One chain's whole state, so that it can go on in any process."""

    rng: np.random.Generator
    target: int
    point: Point
    step: float = 0.5
    age: int = 0

    def run(self, targets: Targets, count: int) -> tuple["Chain", Array]:
        """Itself and `count` draws, each the parameters followed by its tuning value."""
        draws: list[Array] = []
        with np.errstate(all="ignore"):  # a leap that overflows is refused
            while len(draws) < count:
                acceptance = self._leap(targets.each[self.target])
                if len(targets.each) > 1:
                    self._change_target(targets)
                self.age += 1
                if self.age <= _WARM_UP:
                    self.step *= math.exp(2 * (acceptance - _ACCEPTANCE) / math.sqrt(self.age + 5))
                else:
                    value = targets.each[self.target].objective.regularizers.being_tuned.value
                    draws.append(np.append(self.point.x, value or 0.0))
        return self, np.array(draws)

    def _leap(self, target: Target) -> float:
        """A Hamiltonian step of about a quarter turn, after which a normal z is independent."""
        time = self.rng.uniform(1.2, 2.0)
        leaps = min(math.ceil(time / self.step), _MOST_LEAPS)
        size, point = min(time / leaps, self.step), self.point
        momentum = self.rng.standard_normal(len(point.z))
        before = point.log_density - momentum @ momentum / 2
        for _ in range(leaps):
            momentum += size / 2 * point.gradient
            point = target(point.z + size * momentum)
            momentum += size / 2 * point.gradient
        log_ratio = float(point.log_density - momentum @ momentum / 2 - before)
        if self._accepts(log_ratio):
            self.point = point
        return math.exp(min(log_ratio, 0)) if np.isfinite(log_ratio) else 0.0

    def _change_target(self, targets: Targets) -> None:
        """Try any target, by its approximate share, and then a near one."""
        shares = targets.shares
        other = int(self.rng.choice(len(shares), p=shares))
        self._try(targets, other, math.log(shares[self.target] / shares[other]))
        self._try(targets, self.target + (-2, -1, 1, 2)[self.rng.integers(4)], 0.0)

    def _try(self, targets: Targets, other: int, log_odds: float) -> None:
        if 0 <= other < len(targets.each) and other != self.target:
            point = targets.each[other](self.point.z)
            if self._accepts(point.log_density - self.point.log_density + log_odds):
                self.target, self.point = other, point

    def _accepts(self, log_ratio: float) -> bool:
        return bool(-self.rng.standard_exponential() < log_ratio)


def check(objective: Objective, draws: int, is_integrated: bool) -> None:
    """Refuse a posterior that is improper, has no fixed prior, or is too large."""
    size = objective.likelihood.size
    if is_integrated and size > MAX_DENSE:
        raise TooLargeError(
            f"A value can be integrated out of at most {MAX_DENSE:,} parameters; got {size:,}. "
            f"Give it, as tuning chose it. {_INSTEAD}"
        )
    check_dense(draws, size, "The draws", "Take fewer.")
    check_combination(*objective.features, Feature.POSTERIOR)
    try:  # the objective is concave, so it has a finite integral just when it has a maximum
        existence.check(objective)
        fitting.refit(objective)
    except NoFiniteEstimateError as error:
        raise NoFiniteEstimateError(f"The posterior is improper. {error}") from None


def sample(targets: Targets, draws: int, seed: int | None, n_jobs: int | None) -> Array:
    """A chains x draws x (parameters + 1) array, with enough in each chain for `draws` in all."""
    import joblib

    chains = []
    for rng in np.random.default_rng(check_seed(seed)).spawn(CHAINS):
        target = int(rng.choice(len(targets.each), p=targets.shares))
        start = 1.5 * rng.standard_normal(len(targets.each[target].mean))  # spread out, for R-hat
        own = targets.each[target]
        for _ in range(50):
            if own.objective.likelihood.allows(own.mean + own.root.dot(start)):
                break
            start /= 2
        chains.append(Chain(rng, target, own(start)))
    length, parts = -(-draws // CHAINS), []
    with joblib.Parallel(check_jobs(n_jobs)) as parallel, progress(CHAINS * length, "draw") as bar:
        for stretch in np.array_split(np.arange(length), min(length, 10)):
            done = parallel(joblib.delayed(chain.run)(targets, len(stretch)) for chain in chains)
            chains = [chain for chain, _ in done]
            parts.append([drawn for _, drawn in done])
            bar.update(CHAINS * len(stretch))
    return np.concatenate(parts, axis=1)


def prior_draws(
    objective: Objective, label: object, values: Array, rng: np.random.Generator
) -> Array:
    """A newcomer's ability at each tuning value, by inverting its prior's distribution."""
    drawn, regularizers = np.empty(len(values)), objective.regularizers
    for value in np.unique(values):
        regularizer = (regularizers.with_value(value) if value else regularizers).abilities
        link, own = objective.likelihood.link, values == value
        if not objective.penalty.fixes_level:  # the normal prior that shrinks as much
            field = regularizer.acting_on(objective.penalty.competitors, link)
            drawn[own] = rng.normal(0, field.prior_variance**0.5, own.sum())
            continue
        penalty = regularizer.acting_on(as_index([label]), link)
        scale = min(1.0, penalty.ridge**-0.5)
        points = penalty.resting_abilities() + scale * np.sinh(np.linspace(-9, 9, 361))
        logs = np.array([penalty(point[None]).value for point in points])
        mass = scipy.integrate.cumulative_trapezoid(np.exp(logs - logs.max()), points, initial=0)
        drawn[own] = np.interp(rng.random(own.sum()) * mass[-1], mass, points)
    return drawn
