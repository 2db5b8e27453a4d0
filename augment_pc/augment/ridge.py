"""The ridge penalty, which the extra games are compared with."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from augment_pc.augment.penalty import Penalty, PenaltyExpansion
from augment_pc.augment.regularizer import Regularizer
from augment_pc.augment.rows import Rows
from augment_pc.errors import DataError, check_amount, check_between
from augment_pc.likelihoods.combinations import REFUSED, Feature
from augment_pc.numerics.links import Array, Link


@dataclass(frozen=True)
class Ridge(Regularizer):
    """The objective ``l(θ) - λ Σ_j θ_j²``: a normal prior of variance 1/(2λ). It adds no rows.

    Parameters
    ----------
    lam : float, optional
        λ. Without one, `fit` chooses it from the data.

    Examples
    --------
    >>> Ridge.from_glmnet(0.01, n_games=2430)
    Ridge(lam=12.15)
    """

    lam: float | None = None

    name = "ridge"
    parameter = "lam"

    @classmethod
    def from_glmnet(cls, lam: float, n_games: float) -> "Ridge":
        """Convert the lambda of ``glmnet(alpha=0, standardize=FALSE, intercept=FALSE)``.

        Parameters
        ----------
        lam : float
            glmnet's lambda, which penalizes the mean log-likelihood.
        n_games : float
            The number of games that glmnet was given.
        """
        return cls(check_amount("lam", lam) * check_between("n_games", n_games, 0, math.inf) / 2)

    def rows(self, competitors: pd.Index) -> list[Rows]:
        """Refused, since no finite set of games among the `competitors` gives a ridge penalty."""
        raise DataError(REFUSED[Feature.DESIGN, Feature.RIDGE])

    def _penalty(self, competitors: pd.Index, link: Link, value: float) -> Penalty:
        return Quadratic(competitors, link, value)


class Quadratic(Penalty):
    """-λ Σ θ²."""

    fixes_level = bounded = is_normal = is_alike_for_all = True
    features = (Feature.RIDGE,)

    def __init__(self, competitors: pd.Index, link: Link, lam: float) -> None:
        super().__init__(competitors, link)
        self.lam = lam

    def __call__(self, abilities: Array, expected: bool = False) -> PenaltyExpansion:
        prior_diagonal = np.full(self.size, 2 * self.lam)
        return PenaltyExpansion(
            -self.lam * float(abilities @ abilities), -prior_diagonal * abilities, prior_diagonal
        )

    def resting_abilities(self) -> Array:
        return np.zeros(self.size)

    @cached_property
    def ridge(self) -> float:
        return self.lam

    def log_constant(self) -> float:
        return self.size * math.log(math.pi / self.lam) / 2
