"""All that a report is written from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import pandas as pd

from augment_pc.data.graph import Diagnosis
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.reading.layouts.layout import Reading
from augment_pc.results.bootstrap import Bootstrap
from augment_pc.results.comparison import Comparison
from augment_pc.results.drift import DriftResult
from augment_pc.results.posterior import Posterior
from augment_pc.results.result import Result

Estimates: TypeAlias = Result | Bootstrap | Posterior | DriftResult


def fit_of(estimates: Estimates) -> Result | DriftResult:
    """The fit itself, or the one that lies behind draws."""
    return estimates if isinstance(estimates, Result | DriftResult) else estimates.result


@dataclass(frozen=True, eq=False)
class Findings:
    """A `comparison` that could not be made is the reason why. `view` is for `leaderboard`."""

    reading: Reading[Any]
    likelihood: Likelihood
    diagnosis: Diagnosis
    estimates: Estimates
    comparison: Comparison | str
    view: dict[str, Any]
    #: Whose trajectories to draw, if not the best.
    follow: Any
    #: Warnings beyond those of the reading.
    notes: list[str]
    title: str | None
    command: str | None

    @property
    def fit(self) -> Result | DriftResult:
        """The fit behind the estimates."""
        return fit_of(self.estimates)

    @cached_property
    def board(self) -> pd.DataFrame:
        """The leaderboard."""
        return self.estimates.leaderboard(**self.view)

    @property
    def alpha(self) -> float:
        """The intervals' level is 1 - alpha."""
        return self.view.get("alpha", 0.05)

    @property
    def effects(self) -> pd.DataFrame:
        """The effects, with their intervals."""
        if isinstance(self.estimates, Result | DriftResult):
            return self.estimates.effects_table(alpha=self.alpha)
        return self.estimates.effect_intervals(self.alpha)
