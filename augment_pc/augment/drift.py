"""Drift: everyone wins and loses against itself of the period before, and against the phantom."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from augment_pc.augment.penalty import Penalty, PenaltyExpansion
from augment_pc.augment.regularizer import Regularizer
from augment_pc.augment.rows import Rows
from augment_pc.data.clock import Length, read_length
from augment_pc.data.timeline import Timeline
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array, Link


@dataclass(frozen=True)
class Drift(Regularizer):
    """The rows for abilities that change, for ``model.over_time().fit``.

    For two successive abilities of one competitor, Δt apart, let φ = 0.5 ** (Δt / half_life). They
    get a win and a loss against each other of weight ρφ / (1 - φ²). Each ability also gets a win
    and a loss against the phantom of weight ρ(1 - φ₋/(1 + φ₋) - φ₊/(1 + φ₊)), from the φ before
    and after it. So every ability has about the prior of ``Phantom(rho)``, and its correlation
    with an earlier one halves in each half-life.

    Parameters
    ----------
    rho : float, optional
    half_life : float, str or timedelta, optional
        A number in the time column's own units, or in days for dates, or text such as "1500D" or
        "4 years". ``math.inf`` makes abilities constant. Either, if absent, is tuned.

    Examples
    --------
    >>> Drift(rho=3.5, half_life="1500D").label
    'drift, rho = 3.5, half_life = 1500D'
    """

    rho: float | None = None
    half_life: Length | None = None

    name = "drift"
    parameter = "rho"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.rho == 0:
            raise DataError("Drift's rho must be above 0, or nothing would link the periods.")
        if self.half_life is not None:
            read_length("half_life", self.half_life)

    @property
    def label(self) -> str:
        if self.half_life is None:
            return super().label
        form = ".5g" if isinstance(self.half_life, float) else ""
        return f"{super().label}, half_life = {self.half_life:{form}}"

    def rows(self, competitors: pd.Index) -> list[Rows]:
        raise DataError("Drift needs the games' times. Use model.over_time().fit(Drift()).")


@dataclass(frozen=True, eq=False)
class Memory(Regularizer):
    """`Drift` on one timeline, whose abilities stand in for competitors. φ is exp(-rate × Δt)."""

    timeline: Timeline
    rho: float
    rate: float

    name = "drift"
    parameter = "rho"

    def rows(self, competitors: pd.Index) -> list[Rows]:
        # With k = -log φ, φ/(1 - φ²) is 1/(2 sinh k), and φ/(1 + φ) is (1 - tanh(k/2))/2.
        steps = self.timeline.steps()
        decay = self.rate * steps if self.rate else steps
        earlier = np.flatnonzero(decay < 40)  # beyond which φ is lost in rounding
        forgotten = np.concatenate([[1.0], np.tanh(decay / 2), [1.0]])
        phantom = self.rho * (forgotten[:-1] + forgotten[1:]) / 2
        memory = self.rho / 2 / np.sinh(decay[earlier])
        return [
            Rows(competitors[earlier + 1], competitors[earlier], weight=memory, kind="memory"),
            Rows(competitors, weight=phantom, kind="phantom"),
        ]

    def _penalty(self, competitors: pd.Index, link: Link, value: float) -> Penalty:
        numbers = pd.RangeIndex(len(competitors))
        return _Chained(numbers, link, self.rows(numbers), self.timeline.period)


class _Chained(Penalty):
    """It tells the solver that its pairs form chains, and which abilities share a period."""

    def __init__(self, numbers: pd.Index, link: Link, rows: list[Rows], period: Array) -> None:
        super().__init__(numbers, link, rows)
        self._period = period

    def __call__(self, abilities: Array, expected: bool = False) -> PenaltyExpansion:
        terms = super().__call__(abilities, expected)
        if terms.some_pairs is None:
            return terms
        return terms._replace(some_pairs=terms.some_pairs._replace(period=self._period))
