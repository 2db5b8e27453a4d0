"""The posterior of a regularizer's value.

The value is indexed by s, the standard deviation that its prior gives an ability, in log-odds.
s has a half-normal prior. Unlike held-out scores, the posterior does not depend on how the games
were scheduled, so it holds for Swiss events, knockouts and adaptive pairings.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from augment_pc.augment.by_term import Regularizers
from augment_pc.data.games import Games
from augment_pc.data.pairs import Pairs
from augment_pc.display.progress import progress
from augment_pc.errors import ConvergenceError, DataError, TooLargeError
from augment_pc.inference.engines import fitting
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.engines.propagation import Normal, nearest_normal, sites_for_tails
from augment_pc.inference.tuning.scoring import Path
from augment_pc.likelihoods.binomial import Binary
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.numerics.columns import Sparse
from augment_pc.numerics.links import Array

#: The scale of the half-normal prior on s, and the largest s that is considered.
PRIOR_SCALE, _WIDEST = 1.5, 10.0
#: The most parameters, since every sweep at every value inverts a dense matrix.
MAX_POSTERIOR = 2000
#: The bulk of the posterior is where its log density is within this of the peak.
_BULK = 4.0


class Node(NamedTuple):
    """One value: the log posterior density of log s there, and the parameters' posterior."""

    log_sd: float
    log_density: float
    normal: Normal


class ValuePosterior:
    """The density at evenly spaced log s.

    The `nodes` reach out until the log density has fallen by `drop`, and are close enough for
    `points` of them to lie in the bulk. As in held-out scores, only the ratios of the user's
    weights count, unless they are taken `as_repeats`: the nodes are for results whose weights were
    divided by `weight`. `members` are as in `nearest_normal`.
    """

    def __init__(
        self,
        likelihood: Likelihood,
        regularizers: Regularizers,
        *,
        drop: float = 7,
        points: int = 5,
        as_repeats: bool = False,
        members: Sparse | None = None,
    ) -> None:
        if likelihood.size > MAX_POSTERIOR:
            raise TooLargeError(
                f"The posterior of a tuning value inverts dense matrices, and is limited to "
                f"{MAX_POSTERIOR:,} parameters; got {likelihood.size:,}. Use method='kfold'."
            )
        self.likelihood, self.regularizers, self._members = likelihood, regularizers, members
        self._as_repeats = as_repeats
        self.weight = 1.0 if as_repeats else likelihood.mean_weight()
        likelihood = likelihood.with_totals(likelihood.totals / self.weight)
        stand_in = regularizers.with_term(regularizers.term, regularizers.being_tuned.stand_in())
        whole = likelihood
        likelihood = whole.summarized(lambda: Path().fit(Scale(whole, stand_in).objective(0.0)))
        self._is_summarized = likelihood is not whole
        self._own, self._stand_in = Scale(likelihood, regularizers), Scale(likelihood, stand_in)
        self._path, self._found = Path(), dict[float, Node]()
        # Below this, shrinkage is complete even for the competitor with the most games.
        self._least = math.log(min(0.02, 0.05 / math.sqrt(likelihood.played().max())))
        with progress(None, "value") as self._bar:
            step, self.nodes = 0.5, self._walk(0.0, 0.5, drop)
            while (self.log_densities() > -_BULK).sum() < points and step > 1e-3:
                step /= 2
                peak = self.nodes[self.log_densities().argmax()]
                self.nodes = self._walk(peak.log_sd, step, drop)
        del self._bar, self._found, self._path

    def log_densities(self) -> Array:
        """At the nodes, less the highest."""
        logs = np.array([node.log_density for node in self.nodes])
        return logs - logs.max()

    def weights(self) -> Array:
        """Each node's share of the posterior."""
        weights = np.exp(self.log_densities())
        return weights / weights.sum()

    def values(self) -> Array:
        """The regularizer's value at each node."""
        return self.weight * np.array([self._own.value(node.log_sd) for node in self.nodes])

    def quantile(self, share: float) -> float:
        """The value at this quantile of s."""
        at = [node.log_sd for node in self.nodes]
        fine = np.linspace(at[0], at[-1], 400)
        density = np.exp(scipy.interpolate.CubicSpline(at, self.log_densities())(fine))
        mass = np.append(0, np.cumsum(density[1:] + density[:-1]))
        return self.weight * self._own.value(float(np.interp(share * mass[-1], mass, fine)))

    def squared_error(self, x: Array) -> Array:
        """The expected (x - truth)(x - truth)ᵀ. As in every Wald error, a weight is repeats."""
        weights = self.weights()
        normals = [node.normal for node in self.nodes]
        apart = np.array([normal.mean for normal in normals]) - x
        total = (apart.T * weights @ apart).ravel()
        for weight, normal in zip(weights, normals, strict=True):  # in place, as they can be large
            total = scipy.linalg.blas.daxpy(normal.covariance.ravel(), total, a=weight)
        return total.reshape(len(x), -1) / self.weight

    @cached_property
    def for_tails(self) -> "ValuePosterior":
        """The posterior that intervals are read from: this one, unless its tails are rough."""
        if self._is_summarized:  # as its rows settle every coefficient
            return self
        peak = self.nodes[self.log_densities().argmax()]
        objective = self._stand_in.objective(peak.log_sd)
        members = sites_for_tails(objective, peak.normal)
        if members is None:
            return self
        return ValuePosterior(
            self.likelihood, self.regularizers, as_repeats=self._as_repeats, members=members
        )

    def _walk(self, start: float, step: float, drop: float) -> list[Node]:
        nodes = [self._node(start)]
        for move in (step, -step):
            at = start + move
            while self._least <= at <= math.log(_WIDEST):
                try:
                    nodes.append(self._node(at))
                except ConvergenceError:
                    if len(nodes) < 2 and move < 0:
                        raise
                    break
                if nodes[-1].log_density < max(node.log_density for node in nodes) - drop:
                    break
                at += move
        return sorted(nodes, key=lambda node: node.log_sd)

    def _node(self, at: float) -> Node:
        if at not in self._found:
            near = min(self._found, key=lambda other: abs(other - at), default=None)
            objective = self._stand_in.objective(at)
            x = self._path.fit(objective)
            start = None if near is None else self._found[near].normal
            normal = nearest_normal(objective, x, start, self._members)
            log_mass = log_constant(objective) if _evidence_is_flat(objective) else normal.log_mass
            self._found[at] = Node(at, log_mass + log_prior(objective, at), normal)
            self._bar.update()
        return self._found[at]


def _evidence_is_flat(objective: Objective) -> bool:
    """Whether the results cannot tell one spread of the abilities from another."""
    is_alike = objective.being_tuned is objective.penalty and objective.penalty.is_alike_for_all
    return is_alike and objective.likelihood.is_silent_on_spread()


class Scale:
    """A regularizer's value at each spread s, by way of its ridge equivalent."""

    def __init__(self, likelihood: Likelihood, regularizers: Regularizers) -> None:
        self.likelihood, self.regularizers = likelihood, regularizers
        unit = Objective(likelihood, regularizers.with_value(1)).being_tuned
        if not unit.bounded:
            raise DataError(
                f"The rows of '{regularizers.being_tuned.name}' leave some abilities free, so its "
                "prior is improper and its value has no posterior. Give it a value, or use "
                "method='loo'."
            )
        self._unit = unit.ridge
        self._is_normal = unit.is_normal or likelihood.link.name == "probit"  # or all but

    def value(self, log_sd: float) -> float:
        """The value whose prior has this spread."""
        variance = math.exp(2 * log_sd)
        rho = 2 / variance
        if not self._is_normal:  # the phantom's prior has the variance 2 trigamma(ρ)
            for _ in range(8):  # Newton's method on the reciprocal, which is nearly straight
                trigamma = scipy.special.zeta(2, rho)
                slope = -2 * scipy.special.zeta(3, rho)
                rho += trigamma * (1 - 2 * trigamma / variance) / slope
        return float(rho * self.likelihood.link.ridge / self._unit)

    def objective(self, log_sd: float) -> Objective:
        """The objective at that value."""
        return Objective(self.likelihood, self.regularizers.with_value(self.value(log_sd)))


def log_prior(objective: Objective, log_sd: float) -> float:
    """What turns exp(objective) into the joint density of the games, the abilities and log s."""
    ratio = math.exp(log_sd) / PRIOR_SCALE
    return math.log(ratio * math.sqrt(2 / math.pi)) - ratio**2 / 2 - log_constant(objective)


def log_constant(objective: Objective) -> float:
    """The prior's own constant. For a user's rows it is the mass of a model with no games."""
    if (known := objective.log_constant()) is not None:
        return known
    labels, zero = objective.being_tuned.competitors, np.zeros(1, int)
    pairs = Pairs(labels, Games(zero, zero + len(labels) - 1, zero, zero > 0))
    empty = Binary(pairs, objective.likelihood.link).with_totals(np.zeros(3))
    alone = Objective(empty, objective.regularizers.being_tuned)
    return nearest_normal(alone, fitting.refit(alone)).log_mass
