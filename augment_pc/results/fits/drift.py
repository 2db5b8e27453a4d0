"""A fit of competitors, whose abilities change over time."""

from dataclasses import dataclass
from typing import cast

import numpy as np
import pandas as pd

from augment_pc.augment.regularizer import Regularizer
from augment_pc.data.pairs import ABILITIES
from augment_pc.inference.tuning.plans import Plan
from augment_pc.likelihoods.competitors import CompetitorLikelihood
from augment_pc.likelihoods.rows import RowLikelihood
from augment_pc.numerics.links import Array
from augment_pc.results.fits.calendar import Calendar, Moment, Standings
from augment_pc.results.fits.competitors import CompetitorFit
from augment_pc.results.fits.fit import Fit
from augment_pc.results.fits.tuning import label_over_time
from augment_pc.terms.predictor import PredictionDesign


@dataclass(frozen=True, eq=False)
class DriftFit(CompetitorFit):
    """It has two policies of its own: see `measured` and `averaged_variances`."""

    calendar: Calendar

    solves_exactly = False

    def measured(self, abilities: PredictionDesign) -> PredictionDesign:
        """From the phantom, since the field changes and its mean with it."""
        return abilities

    def averaged_variances(self, design: PredictionDesign) -> Array:
        """The abilities', since they are less well known than constant ones."""
        return self.estimate.forecast_variances(design)

    @property
    def constant(self) -> CompetitorLikelihood:
        return self.calendar.games.likelihood

    @property
    def source(self) -> CompetitorLikelihood:
        return self.calendar.source

    @property
    def title(self) -> str:
        return f"{super().title} over time"

    def over_time(self, need: str) -> Calendar:
        return self.calendar

    def periods(self, at: Moment, count: int, frame: pd.DataFrame | None = None) -> Array:
        if at is None and frame is not None:
            return self.calendar.periods_in(frame)
        return self.calendar.periods(at, count)

    def fixture_times(self, frame: pd.DataFrame) -> pd.Index | None:
        return self.calendar.fixture_times(frame)

    def fingerprint(self) -> Array:
        constant = cast(RowLikelihood, self.constant)
        return np.vstack([constant.fingerprint(), self.calendar.games.by_period[1]])

    def likelihood_beside(self, other: Fit) -> CompetitorLikelihood:
        labels = other.likelihood.terms[ABILITIES].labels  # one fit alone may have proved constant
        return self.calendar.games.whole(constant=labels.nlevels == 1).likelihood

    def facts(self) -> dict[str, str]:
        facts, games, text = super().facts(), self.calendar.games, self.calendar.text
        return facts | {
            "Data": f"{facts['Data']}, from {text(games.first)} to {text(games.last)}",
            "Period": games.periods.name,
            "Regularizer": label_over_time(self.regularizers, games.clock),
            "Penalized": "",  # the memory rows' constant part would dwarf the rest
        }

    def values_in_words(self) -> str:
        is_alone = sum(bool(one.value) for one in self.regularizers.by_term.values()) == 1
        return "rho and the half-life" if is_alone else super().values_in_words()

    def span_note(self) -> str:
        return ""

    def own_method(self) -> tuple[list[Regularizer], Plan | None]:
        return [], None

    def origin_note(self) -> str:
        return " Abilities are measured from the phantom."

    def _standings(self, at: Moment, include_idle: bool) -> Standings:
        return self.calendar.standings(at, include_idle)

    def _is_played_by(self, at: Moment) -> Array:
        return self.calendar.is_played_by(at)
