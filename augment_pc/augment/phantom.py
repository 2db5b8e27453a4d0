"""The phantom player: everyone beats it once and loses to it once, at weight ρ."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd
import scipy

from augment_pc.augment.penalty import Penalty
from augment_pc.augment.regularizer import Regularizer
from augment_pc.augment.rows import Rows
from augment_pc.errors import DataError, check_between, is_number
from augment_pc.links import Link, get_link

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

    name = "phantom"
    parameter = "rho"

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
        gap = np.array(curve.quantile(check_between("q", q, 0.5, 1)))
        # They sit at ±gap/2, where the pull of the win balances that of the phantom.
        return cls(float(-curve.terms(gap, 1, 0).slope / curve.terms(gap / 2, 1, 1).slope))

    def rows(self, competitors: pd.Index) -> list[Rows]:
        assert self.rho is not None
        share = self.rho / len(self.strengths)
        return [
            Rows(competitors, strength=strength, weight=share, kind="phantom")
            for strength in self.strengths
        ]

    def _penalty(self, competitors: pd.Index, link: Link, value: float) -> Penalty:
        return _PhantomPenalty(self, competitors, link, value)

    @property
    def label(self) -> str:
        if self.strengths == (0.0,):
            return super().label
        return f"{super().label}, strengths {', '.join(f'{one:g}' for one in self.strengths)}"


class _PhantomPenalty(Penalty):
    """Everyone has the same prior, so its constant is a single integral."""

    def __init__(self, phantom: Phantom, competitors: pd.Index, link: Link, rho: float) -> None:
        super().__init__(competitors, link, phantom.rows(competitors))
        self.phantom, self.rho = phantom, rho

    def log_constant(self) -> float:
        lone = Phantom(self.rho, strengths=self.phantom.strengths)
        rest = lone.acting_on(pd.RangeIndex(1), self.link).resting_abilities()
        # Points that spread out exponentially cover a sharp peak and long tails alike.
        steps, width = np.linspace(-20, 20, 2001, retstep=True)
        scale, share = min(1.0, self.rho**-0.5), self.rho / len(lone.strengths)
        gaps = rest + scale * np.sinh(steps) - np.array(lone.strengths)[:, None]
        values = self.link.terms(gaps, share, share).value.sum(axis=0)
        return self.size * float(scipy.special.logsumexp(values, b=scale * width * np.cosh(steps)))
