"""The one function that both engines maximize."""

import copy

import numpy as np
import pandas as pd
import scipy

from augment_pc.augment.by_term import Regularizers
from augment_pc.augment.penalty import Penalty
from augment_pc.augment.regularizer import Regularizer
from augment_pc.augment.units import applied
from augment_pc.data.pairs import ABILITIES, EFFECTS
from augment_pc.display.text import quoted
from augment_pc.errors import DataError
from augment_pc.likelihoods.combinations import Feature, check_combination
from augment_pc.likelihoods.likelihood import Likelihood, Sites
from augment_pc.numerics.curvature import Expansion
from augment_pc.numerics.dense import with_diagonal, with_rows
from augment_pc.numerics.links import Array

_NO_ONE = pd.RangeIndex(0)


class Objective:
    """A log-likelihood plus a penalty for each term that has a regularizer.

    `penalty` is that on any abilities, and `others` are those on other terms. `main` is the first
    term's, unless that has none. Firth's is always the main one, and acts on every term at once. A
    term's penalty is moved by its `centres`, if it has those.
    """

    def __init__(self, likelihood: Likelihood, regularizers: Regularizers | Regularizer) -> None:
        if isinstance(regularizers, Regularizer):
            regularizers = Regularizers({next(iter(likelihood.terms)): regularizers})
        self.likelihood, self.regularizers = likelihood, regularizers
        self.terms, by_term = applied(likelihood, regularizers.by_term)
        self.centres: dict[str, Array] = {}
        self.penalties = {
            name: one.acting_on(self.terms[name].labels, likelihood.link)
            for name, one in by_term.items()
            if not (one.is_idle and self._is_among_effects(name))
        }
        self.penalty = self.penalties.get(ABILITIES) or Penalty(_NO_ONE, likelihood.link)
        if Feature.FIXED in likelihood.features:
            self.penalty.anchor()
        self.main = next(iter(self.penalties.values()), self.penalty)
        self.others = {
            name: one
            for name, one in self.penalties.items()
            if name != ABILITIES and not (one is self.main and one.depends_on_fit)
        }
        for name, penalty in self.others.items():
            _check_own_prior(name, penalty)
        self.features = [*likelihood.features]
        for penalty in self.penalties.values():
            self.features += penalty.features
        if self.others:
            self.features.append(Feature.OTHER_PENALTY)
        if not (self.penalty.bounded and self.penalty.fixes_level):
            self.features.append(Feature.NO_PHANTOM)
        check_combination(*self.features)

    @property
    def being_tuned(self) -> Penalty:
        """The penalty whose value is being tuned."""
        return self.penalties.get(self.regularizers.term, self.penalty)

    def on(self, likelihood: Likelihood) -> "Objective":
        """The same penalties on other results of the same competitors."""
        other = copy.copy(self)
        other.likelihood = likelihood
        return other

    def __call__(self, x: Array, expected: bool = False) -> Expansion:
        value, gradient, curvature = self.likelihood.evaluate(x, expected)
        if count := curvature.columns.level_size:
            # This part sums to zero. Its rounding error would swamp a faint prior.
            gradient[:count] -= gradient[:count].sum() / count
        own = self.penalty(x[: self.penalty.size] - self.centres.get(ABILITIES, 0), expected)
        value += own.value
        gradient[: self.penalty.size] += own.gradient
        curvature.prior_diagonal = own.prior_diagonal
        curvature.some_pairs, curvature.all_pairs = own.some_pairs, own.all_pairs
        if self.others:
            diagonal = np.zeros(len(x))
            if own.prior_diagonal is not None:
                diagonal[: self.penalty.size] = own.prior_diagonal
            for name, penalty in self.others.items():
                where, _, scales, contrasts, *_ = self.terms[name]
                own = penalty(self._penalized(name, x), expected)
                assert own.prior_diagonal is not None
                value += own.value
                if contrasts is None:
                    gradient[where] += scales * own.gradient
                    diagonal[where] = scales**2 * own.prior_diagonal
                else:
                    gradient[where] += own.gradient @ contrasts
                    block = with_rows(curvature.effects_block, contrasts, own.prior_diagonal)
                    curvature.effects_block = block
            curvature.prior_diagonal, on_effects = np.split(diagonal, [curvature.columns.size])
            if on_effects.any():
                curvature.effects_block = with_diagonal(curvature.effects_block, on_effects)
        return Expansion(value, gradient, curvature)

    def in_full(self, x: Array) -> Expansion:
        """What is maximized. It differs only under Firth, whose errors use the real rows alone."""
        return self.main.completed(self(x), self.likelihood, x)

    def penalty_sites(self, x: Array) -> list[Sites]:
        """The extra rows, as parts of the objective round `x`."""
        listed = []
        for name, penalty in self.penalties.items():
            if sites := penalty.sites(self._penalized(name, x)):
                directions = self.terms[name].placed(sites.directions, self.terms[name].where.stop)
                listed.append(sites._replace(directions=directions))
        return listed

    def free_effects(self) -> Array:
        """The numbers, among the effects, of those that no penalty acts on."""
        is_free = np.ones(self.likelihood.size, bool)
        for term in (self.terms[name] for name in self.others):
            held = term.placed(scipy.sparse.eye_array(len(term.labels), format="csr"), len(is_free))
            is_free[held.indices] = False
        return np.flatnonzero(is_free[self.likelihood.effects])

    def log_constant(self) -> float | None:
        """That of the prior whose value is being tuned, where it is known.

        Each redundant row takes a dimension from the integral, and so multiplies it by about the
        prior's density at its peak. That is exact for a normal prior.
        """
        penalty, redundant = self.being_tuned, self.terms[self.regularizers.term].redundant
        if (constant := penalty.log_constant()) is None or not redundant:
            return constant
        log_peak = (penalty(penalty.resting_abilities()).value - constant) / penalty.size
        return constant + redundant * log_peak

    def centred(self, x: Array) -> Array:
        """Centre the abilities in place, unless the penalty fixes their level."""
        if not self.penalty.fixes_level:
            abilities = x[: self.penalty.size]
            abilities -= abilities.sum() / len(abilities)
        return x

    def _penalized(self, name: str, x: Array) -> Array:
        """What one term's penalty acts on."""
        where, _, scales, contrasts, *_ = self.terms[name]
        own = x[where]
        if name != ABILITIES:
            own = scales * own if contrasts is None else contrasts @ own
        return own - self.centres[name] if name in self.centres else own

    def _is_among_effects(self, name: str) -> bool:
        """Whether a term's columns are dense, so that it can do without a penalty."""
        return name == EFFECTS or self.terms[name].contrasts is not None


def _check_own_prior(name: str, penalty: Penalty) -> None:
    if not (penalty.bounded and penalty.fixes_level) or penalty.has_pairs:
        raise DataError(
            f"The term {quoted(name)} needs a regularizer that shrinks each of its parameters "
            "towards a fixed value: Phantom or Ridge, with a value above 0. Pseudo-games and "
            "Firth's adjustment are for the abilities, and unpenalized columns go in a formula."
        )
