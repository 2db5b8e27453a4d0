"""What `tune` returns."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from augment_pc.augment.by_term import Regularizers
from augment_pc.augment.regularizer import Regularizer
from augment_pc.data.clock import Clock
from augment_pc.display import plots
from augment_pc.display.summary import Summarized, Summary
from augment_pc.errors import DataError
from augment_pc.inference.tuning.choice import Choice
from augment_pc.inference.tuning.cuts import half_life

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Tuning(Summarized):
    """Values chosen from the data. `fit` and `bootstrap` take it in place of a regularizer."""

    def __init__(self, choice: Choice) -> None:
        self.choice = choice

    @property
    def best(self) -> Regularizer | dict[str, Regularizer | None] | None:
        """The regularizer with its chosen value, or a mapping if several terms have one."""
        return self.choice.best.as_given()

    @cached_property
    def curve(self) -> pd.DataFrame:
        """By value: the log "score", its "distance" below the best, and that distance's "se".

        Where several terms were tuned in turn, it is the last one's. Over time, it has each point
        at which forecasts were scored.
        """
        return self.choice.full_curve()

    @property
    def method(self) -> str:
        """The `method` of `tune` that chose it."""
        return self.choice.method

    @property
    def how(self) -> str:
        """That method, in words."""
        return self.choice.how + self.choice.aside

    @property
    def why(self) -> str:
        """A sentence that says what was chosen, by which method, and why the default took that."""
        reason = f", since {self.choice.why}" if self.choice.why else ""
        return f"Chose {self._best_in_words()}, by {self.how}{reason}."

    @property
    def notes(self) -> list[str]:
        """Reasons for doubt, if any."""
        return self.choice.notes

    def summary(self) -> Summary:
        """The choice, the curve and the notes, as a table to print."""
        facts = {"Best": self.choice.best.label(), "Chosen by": self.how}
        table = self.curve
        if table.index.nlevels > 1:
            table = table.sort_values("distance").head(10).reset_index(table.index.names[1:])
        notes = [self.why, *self.notes] if self.choice.why else self.notes
        return Summary("Tuning", facts, [table.dropna(axis=1, how="all")], notes)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw on any `ax` the curve, and one standard error of each distance from the best.

        Over time, draw the best score at each half-life, against that of no drift.
        """
        if not len(self.curve):
            raise DataError(f"There is no curve to draw. {self.why}")
        return self._plot(ax)

    def _plot(self, ax: "Axes | None") -> "Axes":
        return plots.curve(self.curve, self.choice.best.being_tuned.value or 0, self.choice.how, ax)

    def _best_in_words(self) -> str:
        return self.choice.best.label()


class DriftTuning(Tuning):
    """The `Tuning` that `History.tune` returns. Its half-life is in the time column's own units."""

    method = "forecast"

    def __init__(self, choice: Choice, clock: Clock) -> None:
        super().__init__(choice)
        self._clock = clock

    def _plot(self, ax: "Axes | None") -> "Axes":
        scores, year = self.curve["score"].groupby("half_life").max(), self._clock.year
        per_unit, unit = (year, "years") if year else (1.0, "the time column's units")
        scores.index = pd.Index(scores.index / per_unit, name=f"half-life, in {unit}")
        return plots.half_lives(scores, half_life(self.choice.best) / per_unit, ax)

    def _best_in_words(self) -> str:
        return label_over_time(self.choice.best, self._clock)


def label_over_time(regularizers: Regularizers, clock: Clock) -> str:
    """With the half-life in the clock's words."""
    drift = regularizers.drift
    length = clock.in_words(clock.length("half_life", drift.half_life or math.inf))
    return regularizers.label(f"drift, rho = {drift.rho:.4g}, half-life {length}")
