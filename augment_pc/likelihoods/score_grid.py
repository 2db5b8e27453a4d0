"""The margins that can occur, and the cuts between them.

A cut is a lead in log-odds. It is given by two loadings: on the log-odds of one point, and on the
tie's half-width.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from augment_pc.numerics.links import Array

#: With fewer margins than this, a common divisor above 1 may be chance.
_FEW = 10


@dataclass(frozen=True)
class ScoreGrid:
    """Margins are whole multiples of `step` points.

    One of `most` steps or more counts only as "at least that many", which bounds what an absurd
    score can do to the scale. It is just over twice the margin that a tenth of wins exceed.
    """

    step: float
    most: float
    has_ties: bool

    @classmethod
    def of(cls, margins: Array) -> Self:
        """From the winners' leads, which are 0 for ties and NaN where they are unknown."""
        leads = margins[margins > 0] if (margins > 0).any() else np.ones(1)
        large = float(np.quantile(leads, 0.9, method="lower"))
        unit = 10.0 ** (np.floor(np.log10(large)) - 8)
        usual = np.append(leads[leads <= 3 * large], [1.0] * (len(leads) < _FEW))
        step = float(f"{np.gcd.reduce(np.round(usual / unit).astype(np.int64)) * unit:.9g}")
        # Among scores of many digits, a tie is only a margin that happens to be small.
        has_ties = bool((margins == 0).any() and large < 1000 * step)
        return cls(step, 2 * round(large / step) + 1, has_ties)

    def steps(self, margins: Array) -> Array:
        """Each lead in whole steps, up to the `most`. -1 stands for an unknown one."""
        whole = np.clip(np.round(margins / self.step), margins > 0, self.most)
        return np.nan_to_num(whole, nan=-1)

    def cut_above(self, steps: Array) -> Array:
        """The loadings, along a last axis, of the cut between so many steps and one more."""
        beside_tie = 1.0 * (steps == 0) - (steps == -1)
        points = np.where(beside_tie, 0.0, (steps + 0.5) * self.step)
        return np.stack([points, beside_tie], axis=-1)

    def cut_to_beat(self, handicap: Array) -> Array:
        """Those of the cut that a side must pass to win by more than a handicap in points."""
        return self.cut_above(np.floor(handicap / self.step + 1e-9))
