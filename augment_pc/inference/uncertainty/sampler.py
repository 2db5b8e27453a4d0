"""Draws from the posterior, by Hamiltonian Monte Carlo on the objective.

The tuning value takes a few `Target`s. At each, the parameters are written as mean + root @ z, from
a normal approximation, so that z is nearly standard normal at all of them. A chain alternates
Hamiltonian steps in z with Metropolis steps between levels at fixed z. The approximations only set
the pace: every step is accepted or refused on the objective itself.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from augment_pc.data.names import as_index
from augment_pc.display.progress import progress
from augment_pc.errors import (
    DataError,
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
from augment_pc.numerics.links import Array

CHAINS = 4
#: The most parameters, since each level keeps a dense root that every step multiplies by.
MAX_SAMPLED = 1000
_WARM_UP, _ACCEPTANCE, _MOST_LEAPS = 150, 0.85, 48


class Target:
    """The posterior at one value. `log_prior` is that value's, with the prior's constant."""

    def __init__(self, objective: Objective, normal: Normal, log_prior: float = 0.0) -> None:
        self.objective, self.count = objective, objective.likelihood.graph.size
        self.mean, covariance = objective.level(normal.mean.copy()), normal.covariance.copy()
        self.level_variance = None
        if not objective.penalty.fixes_level:
            # The abilities' mean is then free. A normal prior on it changes no gap.
            own = covariance[: self.count]
            own -= own.mean(axis=0)
            covariance[:, : self.count] -= covariance[:, : self.count].mean(axis=1, keepdims=True)
            self.level_variance = covariance.diagonal()[: self.count].mean() / self.count
            covariance[: self.count, : self.count] += self.level_variance
            log_prior -= math.log(self.level_variance) / 2
        self.root = np.linalg.cholesky(covariance)
        self.shift = log_prior + float(np.log(self.root.diagonal()).sum())

    def __call__(self, z: Array) -> "Point":
        x = self.mean + self.root @ z
        value, gradient, _ = self.objective(x)
        if self.level_variance is not None:
            level = x[: self.count].sum() / self.count
            value -= level**2 / self.level_variance / 2
            gradient[: self.count] -= level / self.level_variance / self.count
        return Point(z, x, value + self.shift, gradient @ self.root)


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
        """The one level of a fixed value."""
        normal = nearest_normal(estimate.objective, estimate.x)
        return cls([Target(estimate.objective, normal)], np.ones(1))

    @classmethod
    def integrated(cls, posterior: ValuePosterior) -> "Targets":
        """A level for each node of the value's posterior."""
        scale, each = Scale(posterior.likelihood, posterior.regularizer), []
        for node in posterior.nodes:
            objective = scale.objective(node.log_spread)
            each.append(Target(objective, node.normal, log_prior(objective, node.log_spread)))
        return cls(each, 0.9 * posterior.weights() + 0.1 / len(each))


@dataclass
class Chain:
    """One chain's whole state, so that it can go on in any process."""

    rng: np.random.Generator
    level: int
    point: Point
    step: float = 0.5
    age: int = 0

    def run(self, levels: Targets, count: int) -> tuple["Chain", Array]:
        """Itself and `count` draws, each the parameters followed by its level's value."""
        draws: list[Array] = []
        with np.errstate(all="ignore"):  # a leap that overflows is refused
            while len(draws) < count:
                acceptance = self._leap(levels.each[self.level])
                if len(levels.each) > 1:
                    self._change_level(levels)
                self.age += 1
                if self.age <= _WARM_UP:
                    self.step *= math.exp(2 * (acceptance - _ACCEPTANCE) / math.sqrt(self.age + 5))
                else:
                    value = levels.each[self.level].objective.regularizer.value
                    draws.append(np.append(self.point.x, value or 0.0))
        return self, np.array(draws)

    def _leap(self, level: Target) -> float:
        """A Hamiltonian step of about a quarter turn, after which a normal z is independent."""
        time = self.rng.uniform(1.2, 2.0)
        leaps = min(math.ceil(time / self.step), _MOST_LEAPS)
        size, point = min(time / leaps, self.step), self.point
        momentum = self.rng.standard_normal(len(point.z))
        before = point.log_density - momentum @ momentum / 2
        for _ in range(leaps):
            momentum += size / 2 * point.gradient
            point = level(point.z + size * momentum)
            momentum += size / 2 * point.gradient
        log_ratio = float(point.log_density - momentum @ momentum / 2 - before)
        if self._accepts(log_ratio):
            self.point = point
        return math.exp(min(log_ratio, 0)) if np.isfinite(log_ratio) else 0.0

    def _change_level(self, levels: Targets) -> None:
        """Try any level, by its approximate share, and then a near one."""
        shares = levels.shares
        other = int(self.rng.choice(len(shares), p=shares))
        self._try(levels, other, math.log(shares[self.level] / shares[other]))
        self._try(levels, self.level + (-2, -1, 1, 2)[self.rng.integers(4)], 0.0)

    def _try(self, levels: Targets, other: int, log_odds: float) -> None:
        if 0 <= other < len(levels.each) and other != self.level:
            point = levels.each[other](self.point.z)
            if self._accepts(point.log_density - self.point.log_density + log_odds):
                self.level, self.point = other, point

    def _accepts(self, log_ratio: float) -> bool:
        return bool(-self.rng.standard_exponential() < log_ratio)


def check(objective: Objective, draws: int) -> None:
    """Refuse a posterior that is improper, has no fixed prior, or is too large."""
    size = objective.likelihood.size
    if size > MAX_SAMPLED:
        raise TooLargeError(
            f"The posterior is limited to {MAX_SAMPLED:,} parameters; got {size:,}. Use the "
            "intervals of fit(), or bootstrap()."
        )
    check_dense(draws, size, "The draws", "Take fewer.")
    if objective.penalty.follows_fit:
        raise DataError(
            f"The games that '{objective.regularizer.name}' adds depend on the fit, so they are no "
            "prior to draw from. Use Phantom, PseudoGames or Ridge."
        )
    try:  # the objective is concave, so it has a finite integral just when it has a maximum
        existence.check(objective)
        fitting.refit(objective)
    except NoFiniteEstimateError as error:
        raise NoFiniteEstimateError(f"The posterior is improper. {error}") from None


def sample(levels: Targets, draws: int, seed: int | None, n_jobs: int | None) -> Array:
    """A chains x draws x (parameters + 1) array, with enough in each chain for `draws` in all."""
    import joblib

    chains = []
    for rng in np.random.default_rng(check_seed(seed)).spawn(CHAINS):
        level = int(rng.choice(len(levels.each), p=levels.shares))
        start = 1.5 * rng.standard_normal(len(levels.each[level].mean))  # spread out, for R-hat
        chains.append(Chain(rng, level, levels.each[level](start)))
    length, parts = -(-draws // CHAINS), []
    with joblib.Parallel(check_jobs(n_jobs)) as parallel, progress(CHAINS * length, "draw") as bar:
        for stretch in np.array_split(np.arange(length), min(length, 10)):
            done = parallel(joblib.delayed(chain.run)(levels, len(stretch)) for chain in chains)
            chains = [chain for chain, _ in done]
            parts.append([drawn for _, drawn in done])
            bar.update(CHAINS * len(stretch))
    return np.concatenate(parts, axis=1)


def newcomer_draws(
    objective: Objective, name: object, values: Array, rng: np.random.Generator
) -> Array:
    """An ability from the prior at each value, by inverting its distribution function."""
    drawn, field = np.empty(len(values)), as_index([name])
    for value in np.unique(values):
        regularizer = objective.regularizer
        if regularizer.parameter:
            regularizer = regularizer.with_value(value)
        link, own = objective.likelihood.link, values == value
        if not objective.penalty.fixes_level:  # the normal prior that shrinks as much
            ridge = regularizer.acting_on(objective.likelihood.competitors, link).ridge
            drawn[own] = rng.normal(0, (2 * ridge) ** -0.5, own.sum())
            continue
        penalty = regularizer.acting_on(field, link)
        scale = min(1.0, penalty.ridge**-0.5)
        points = penalty.resting_abilities() + scale * np.sinh(np.linspace(-9, 9, 361))
        logs = np.array([penalty(point[None]).value for point in points])
        mass = scipy.integrate.cumulative_trapezoid(np.exp(logs - logs.max()), points, initial=0)
        drawn[own] = np.interp(rng.random(own.sum()) * mass[-1], mass, points)
    return drawn
