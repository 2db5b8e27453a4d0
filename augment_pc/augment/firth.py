"""Firth's adjustment, whose extra games depend on the fit."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from augment_pc.augment.penalty import Penalty
from augment_pc.augment.regularizer import Regularizer
from augment_pc.augment.rows import Rows
from augment_pc.data.graph import unlinked
from augment_pc.errors import ConvergenceError, DataError, NoFiniteEstimateError
from augment_pc.likelihoods.combinations import Feature
from augment_pc.likelihoods.competitors import CompetitorLikelihood
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.numerics.curvature import Curvature, Expansion
from augment_pc.numerics.linear import Cholesky
from augment_pc.numerics.links import Array, Link

#: Added games that are below this share of every row's hardly change the curvature.
_SLIGHT = 0.01


@dataclass(frozen=True)
class Firth(Regularizer):
    """The objective ``l(θ) + log|I(θ)|/2``, for the logit link. It has nothing to tune.

    Half of each observed row's leverage is added to its wins and to its losses, and the fit is
    repeated until the leverages settle. For two competitors that is δ = 1/2. Pairs that never met
    get nothing, so it cannot compare groups that no game links. Unlike the other regularizers it
    acts on covariates too. The objective can have two maxima, and the fit is the higher.

    Examples
    --------
    >>> import augment_pc as apc
    >>> model = apc.PairedComparison(apc.WinTable.from_matrix([[0, 5], [0, 0]]))
    >>> model.design(Firth()).endog.round(6).to_numpy()
    array([[5.5, 0.5]])
    """

    name = "firth"

    def rows(self, competitors: pd.Index) -> list[Rows]:
        """Refused: these rows depend on the games, and not on the `competitors` alone."""
        raise _depends_on_games()

    def penalty(self, abilities: ArrayLike, *, link: str = "logit") -> float:
        """Refused: under any `link`, it depends on the games as well as on the `abilities`."""
        raise _depends_on_games()

    def ridge_equivalent(self, *, link: str = "logit", n_competitors: int | None = None) -> float:
        """Refused: it depends on the games, and not on the `link` and `n_competitors` alone."""
        raise _depends_on_games()

    def _penalty(self, competitors: pd.Index, link: Link, value: float) -> Penalty:
        return _Leverages(competitors, link)


class _Leverages(Penalty):
    depends_on_fit = True
    features = (Feature.FIRTH,)

    def check(self, likelihood: CompetitorLikelihood) -> None:
        if groups := unlinked(likelihood.competitors, likelihood.graph):
            raise NoFiniteEstimateError(
                f"No game links the groups {groups}, and Firth's adjustment adds games only to "
                "pairs that met. Use Phantom or PseudoGames."
            )

    def added_games(self, likelihood: Likelihood, maximum: Callable[[], Array]) -> Array:
        curvature = likelihood.evaluate(maximum()).curvature
        return _half_leverages(likelihood, curvature, Cholesky(curvature))

    def completed(self, expansion: Expansion, likelihood: Likelihood, x: Array) -> Expansion:
        """The gradient of l + log|I|/2 is that of the rows with their added games.

        Their curvature stands in for the true one, which is dear and need not be positive.
        """
        try:
            factor = Cholesky(expansion.curvature)
        except ConvergenceError:
            return expansion._replace(value=-np.inf)
        added = _half_leverages(likelihood, expansion.curvature, factor)
        _, slope, weight = self.link.derivatives(likelihood.gaps(x), added, added)
        curvature = expansion.curvature
        if (weight > _SLIGHT * curvature.weights).any():
            curvature = likelihood.matrix.curvature(curvature.weights + weight)
        value = expansion.value + factor.log_determinant() / 2
        gradient = expansion.gradient + likelihood.matrix.transpose_dot(slope)
        return Expansion(value, gradient, curvature)


def _half_leverages(likelihood: Likelihood, curvature: Curvature, factor: Cholesky) -> Array:
    return curvature.weights * likelihood.matrix.row_variances(factor.relative_inverse()) / 2


def _depends_on_games() -> DataError:
    return DataError(
        "Firth's adjustment depends on the games, so it has no amount and no fixed penalty. "
        "See its rows with model.design(Firth())."
    )
