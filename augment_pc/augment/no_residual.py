"""Abilities that are wholly their attributes' part."""

from dataclasses import dataclass

import pandas as pd

from augment_pc.augment.penalty import Penalty
from augment_pc.augment.regularizer import Regularizer
from augment_pc.augment.ridge import Quadratic
from augment_pc.numerics.links import Link


@dataclass(frozen=True)
class NoResidual(Regularizer):
    """Holds every residual at 0. A design then has no column for them."""

    name = "none"

    def _penalty(self, competitors: pd.Index, link: Link, value: float) -> Penalty:
        return _Held(competitors, link, 1e24)  # which leaves residuals below rounding error


class _Held(Quadratic):
    holds_abilities = True

    def row_count(self) -> int:
        return 0
