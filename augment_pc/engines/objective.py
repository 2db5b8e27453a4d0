"""The one function that both engines maximize."""

from dataclasses import dataclass

from augment_pc.augment.regularizer import Regularizer
from augment_pc.curvature import Expansion
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.links import Array


@dataclass(frozen=True, eq=False)
class Objective:
    """A log-likelihood plus a penalty, which pulls the abilities towards `centre` or else zero."""

    likelihood: Likelihood
    regularizer: Regularizer
    centre: Array | None = None

    def __call__(self, x: Array, expected: bool = False) -> Expansion:
        value, gradient, curvature = self.likelihood.evaluate(x, expected)
        count = curvature.graph.size
        abilities = x[:count] if self.centre is None else x[:count] - self.centre
        penalty = self.regularizer._penalty(abilities, self.likelihood.link, expected)
        # The likelihood's part sums to zero. Its rounding error would swamp a faint anchor.
        own = gradient[:count]
        own -= own.sum() / count
        own += penalty.gradient
        curvature.anchor, curvature.all_pairs = penalty.anchor, penalty.all_pairs
        return Expansion(value + penalty.value, gradient, curvature)

    def level(self, x: Array) -> Array:
        """Centre the abilities in place, unless the penalty fixes their level."""
        if not self.regularizer._anchored:
            abilities = x[: self.likelihood.graph.size]
            abilities -= abilities.sum() / len(abilities)
        return x
