"""Firth's adjustment, whose extra games depend on the fit."""

from dataclasses import dataclass

from augment_pc.augment.regularizer import Ordinary
from augment_pc.errors import DataError


@dataclass(frozen=True)
class Firth(Ordinary):
    """The objective ``l(θ) + log|I(θ)|/2``, for the logit link. It has nothing to tune.

    Half of each observed row's leverage is added to its wins and to its losses, and the fit is
    repeated until the leverages settle. For two competitors that is δ = 1/2. Pairs that never met
    get nothing, so it cannot compare groups that no game links. Unlike the other regularizers it
    acts on covariates too.

    Examples
    --------
    >>> import augment_pc as apc
    >>> model = apc.PairedComparison(apc.WinTable.from_matrix([[0, 5], [0, 0]]))
    >>> model.design(Firth()).endog.round(6).to_numpy()
    array([[5.5, 0.5]])
    """

    _name = "firth"

    @property
    def _amount(self) -> float:
        raise DataError(
            "Firth's adjustment depends on the games, so it has no amount and no fixed penalty. "
            "See its rows with model.design(Firth())."
        )

    def penalty(self, abilities: object, *, link: str = "logit") -> float:
        """Refused, since this penalty depends on the games as well as on the abilities."""
        return self._amount
