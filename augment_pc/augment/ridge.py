"""The ridge penalty, which the extra games are compared with."""

import math
from dataclasses import dataclass

import numpy as np

from augment_pc.augment.regularizer import Penalty, Regularizer
from augment_pc.errors import DataError, check_amount, check_between
from augment_pc.links import Array, Link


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

    _name = "ridge"
    _symbol = "lam"
    _anchored = True

    @classmethod
    def from_glmnet(cls, lam: float, n_games: float) -> "Ridge":
        """Convert the lambda of ``glmnet(alpha=0, standardize=FALSE, intercept=FALSE)``."""
        return cls(check_amount("lam", lam) * check_between("n_games", n_games, 0, math.inf) / 2)

    def _penalty(self, abilities: Array, link: Link, expected: bool = False) -> Penalty:
        lam = self._amount
        anchor = np.full(len(abilities), 2 * lam)
        return Penalty(-lam * float(abilities @ abilities), -anchor * abilities, anchor)

    def _row_count(self, size: int) -> int:
        raise DataError(
            "Ridge is a penalty with no rows, so it has no design and no GLM. "
            "Phantom(rho=4 * lam) is close to it under the logit link, and has both."
        )

    def _unit_ridge(self, link: Link, size: int | None) -> float:
        return 1.0

    def _log_constant(self, link: Link) -> float:
        return math.log(math.pi / self._amount) / 2
