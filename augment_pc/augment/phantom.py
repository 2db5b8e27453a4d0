"""The phantom player: everyone beats it once and loses to it once, at weight ρ."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd
import scipy

from augment_pc.augment.regularizer import PHANTOM, Penalty, Regularizer, Rows
from augment_pc.errors import DataError, check_between, is_number
from augment_pc.links import Array, Link, Terms, get_link

#: Beyond this, a phantom is too far from the rest to be told from an infinite one.
MAX_STRENGTH = 20


@dataclass(frozen=True)
class Phantom(Regularizer):
    """A win and a loss of weight `rho` for each competitor, against a phantom of strength 0.

    The objective is ``l(θ) + ρ Σ_j [log F(θ_j) + log F(-θ_j)]``. The phantom's fixed strength
    pins the scale, so the abilities need no constraint.

    Parameters
    ----------
    rho : float, optional
        The weight. Without one, `fit` chooses it from the data.
    strengths : sequence of float
        The strengths of several phantoms, who share the weight equally.

    Examples
    --------
    >>> round(Phantom.from_probability(0.99).rho, 5)
    0.01223
    >>> Phantom(rho=40).ridge_equivalent()
    10.0
    """

    rho: float | None = None
    _: KW_ONLY
    strengths: Sequence[float] = (0.0,)

    _name = "phantom"
    _symbol = "rho"
    _anchored = True

    def __post_init__(self) -> None:
        super().__post_init__()
        given = tuple(self.strengths) if pd.api.types.is_list_like(self.strengths) else ()
        if not given or not all(is_number(one) and abs(one) <= MAX_STRENGTH for one in given):
            raise DataError(
                f"strengths must be one or more numbers from -{MAX_STRENGTH} to {MAX_STRENGTH}, "
                f"on the abilities' scale; got {self.strengths!r}."
            )
        object.__setattr__(self, "strengths", tuple(map(float, given)))

    @classmethod
    def from_probability(cls, q: float, *, link: str = "logit") -> "Phantom":
        """The weight at which one win between two competitors makes the winner a `q` favourite."""
        curve = get_link(link)
        gap = curve.quantile(check_between("q", q, 0.5, 1))
        # They sit at ±gap/2, where the pull of the win balances that of the phantom.
        return cls(float(-curve.terms(gap, 1, 0).slope / curve.terms(gap / 2, 1, 1).slope))

    def _row_count(self, size: int) -> int:
        return size * len(self.strengths)

    def _rows(self, size: int) -> Rows:
        players = np.tile(np.arange(size), len(self.strengths))
        return Rows(
            "phantom",
            players,
            np.full_like(players, PHANTOM),
            added=1.0,
            weight=self._amount / len(self.strengths),
            offset=0.0 - np.repeat(self.strengths, size),
        )

    def _penalty(self, abilities: Array, link: Link, expected: bool = False) -> Penalty:
        value, slope, weight = self._games(abilities, self._amount, link, expected)
        return Penalty(float(value.sum()), slope, anchor=weight)

    def _games(self, abilities: Array, rho: float, link: Link, expected: bool = False) -> Terms:
        """Each competitor's log-likelihood of its games against all the phantoms."""
        share = rho / len(self.strengths)
        each = [link.terms(abilities - one, share, share, expected) for one in self.strengths]
        return each[0] if len(each) == 1 else Terms(*np.sum(each, axis=0))

    def _newcomer(self, link: Link) -> float:
        if sorted(self.strengths) == sorted(-one for one in self.strengths):
            return 0.0
        ends = min(self.strengths) - 1, max(self.strengths) + 1
        return scipy.optimize.brentq(lambda at: self._games(at, 1, link).slope, *ends)

    def _unit_ridge(self, link: Link, size: int | None) -> float:
        return float(self._games(np.array(self._newcomer(link)), 1, link).weight) / 2

    def _log_constant(self, link: Link) -> float:
        # Points that spread out exponentially cover a sharp peak and long tails alike.
        steps, width = np.linspace(-20, 20, 2001, retstep=True)
        scale = min(1.0, self._amount**-0.5)
        values = self._games(
            self._newcomer(link) + scale * np.sinh(steps), self._amount, link
        ).value
        return float(scipy.special.logsumexp(values, b=scale * width * np.cosh(steps)))

    def _label(self) -> str:
        if self.strengths == (0.0,):
            return super()._label()
        return f"{super()._label()}, strengths {', '.join(f'{one:g}' for one in self.strengths)}"
