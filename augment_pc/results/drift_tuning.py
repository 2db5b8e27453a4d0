"""What `History.tune` returns."""

from typing import TYPE_CHECKING

import pandas as pd

from augment_pc.augment.drift import Drift
from augment_pc.data.clock import Clock
from augment_pc.display import plots
from augment_pc.display.summary import Summarized, Summary
from augment_pc.errors import DataError
from augment_pc.inference.drift.search import DriftChoice

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class DriftTuning(Summarized):
    """ρ and a half-life, chosen from the data. `History.fit` takes it in place of a `Drift`."""

    method = "forecast"

    def __init__(self, choice: DriftChoice) -> None:
        self._choice = choice

    @property
    def best(self) -> Drift:
        """With the half-life in the time column's own units, or in days for dates."""
        return Drift(self._choice.rho, self._choice.half_life)

    @property
    def curve(self) -> pd.DataFrame:
        """For each rho and half-life tried: the forecasts' log "score", and its "distance"."""
        return self._choice.curve

    @property
    def how(self) -> str:
        """The method, in words."""
        return self._choice.how

    @property
    def why(self) -> str:
        """A sentence that says what was chosen, how and why."""
        choice = self._choice
        values = drift_in_words(choice.record.clock, choice.rho, choice.half_life)
        return f"Chose {values}, by {self.how}{f', since {choice.why}' if choice.why else ''}."

    @property
    def notes(self) -> list[str]:
        """Reasons for doubt, if any."""
        return self._choice.notes

    def summary(self) -> Summary:
        """The choice, the ten best points and the notes."""
        table = self.curve.sort_values("distance").head(10)
        tables = [table.reset_index("half_life")] if len(table) else []
        return Summary("Tuning", {"Best": self.best.label}, tables, [self.why, *self.notes])

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the best score at each half-life that was tried, against that of no drift."""
        if not len(self.curve):
            raise DataError(f"There is no curve to draw. {self.why}")
        clock, half_life = self._choice.record.clock, self._choice.half_life
        scores = self.curve["score"].groupby("half_life").max()
        per_unit, unit = (clock.year, "years") if clock.year else (1.0, "the time column's units")
        scores.index = pd.Index(scores.index / per_unit, name=f"half-life, in {unit}")
        return plots.half_lives(scores, half_life / per_unit, ax)


def drift_in_words(clock: Clock, rho: float, half_life: float) -> str:
    """The two values, for people."""
    length = clock.in_words(half_life)
    return f"drift, rho = {rho:.4g}, half-life {length}"


def drift_choice_of(tuning: DriftTuning) -> DriftChoice:
    """What a tuning holds."""
    return tuning._choice
