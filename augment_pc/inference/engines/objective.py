"""The one function that both engines maximize."""

import copy

from augment_pc.augment.regularizer import Regularizer
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.numerics.curvature import Expansion
from augment_pc.numerics.links import Array


class Objective:
    """A log-likelihood plus a regularizer's penalty, which is moved by `centre` if one is given."""

    def __init__(
        self, likelihood: Likelihood, regularizer: Regularizer, centre: Array | None = None
    ) -> None:
        self.likelihood, self.regularizer, self.centre = likelihood, regularizer, centre
        self.penalty = regularizer.acting_on(likelihood.competitors, likelihood.link)

    def on(self, likelihood: Likelihood, centre: Array | None = None) -> "Objective":
        """The same penalty on other results of the same competitors."""
        other = copy.copy(self)
        other.likelihood, other.centre = likelihood, centre
        return other

    def __call__(self, x: Array, expected: bool = False) -> Expansion:
        value, gradient, curvature = self.likelihood.evaluate(x, expected)
        count = curvature.columns.size
        abilities = x[:count] if self.centre is None else x[:count] - self.centre
        penalty = self.penalty(abilities, expected)
        # The likelihood's part sums to zero. Its rounding error would swamp a faint prior.
        own = gradient[:count]
        own -= own.sum() / count
        own += penalty.gradient
        curvature.prior_diagonal = penalty.prior_diagonal
        curvature.some_pairs, curvature.all_pairs = penalty.some_pairs, penalty.all_pairs
        return Expansion(value + penalty.value, gradient, curvature)

    def level(self, x: Array) -> Array:
        """Centre the abilities in place, unless the penalty fixes their level."""
        if not self.penalty.fixes_level:
            abilities = x[: self.likelihood.graph.size]
            abilities -= abilities.sum() / len(abilities)
        return x
