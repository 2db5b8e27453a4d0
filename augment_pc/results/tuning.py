"""What `tune` returns."""

from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from augment_pc.augment.regularizer import Regularizer
from augment_pc.display import plots
from augment_pc.display.summary import Summarized, Summary
from augment_pc.inference.tuning.choice import Choice

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Tuning(Summarized):
    """A value chosen from the data. `fit` and `bootstrap` take it in place of a regularizer."""

    def __init__(self, choice: Choice) -> None:
        self._choice = choice

    @property
    def best(self) -> Regularizer:
        """The regularizer, with the value that was chosen."""
        return self._choice.best

    @cached_property
    def curve(self) -> pd.DataFrame:
        """By value: the log "score", its "distance" below the best, and that distance's "se"."""
        return self._choice.full_curve()

    @property
    def method(self) -> str:
        """The `method` of `tune` that chose it."""
        return self._choice.method

    @property
    def how(self) -> str:
        """That method, in words."""
        return self._choice.how

    @property
    def why(self) -> str:
        """A sentence that says what was chosen, by which method, and why the default took that."""
        reason = f", since {self._choice.why}" if self._choice.why else ""
        return f"Chose {self.best.label}, by {self.how}{reason}."

    @property
    def notes(self) -> list[str]:
        """Reasons for doubt, if any."""
        return self._choice.notes

    def summary(self) -> Summary:
        """The choice, the curve and the notes."""
        facts = {"Best": self.best.label, "Chosen by": self.how}
        notes = [self.why, *self.notes] if self._choice.why else self.notes
        return Summary("Tuning", facts, [self.curve.dropna(axis=1, how="all")], notes)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the curve, with a band of one standard error of each distance from the best."""
        assert self.best.value is not None
        return plots.curve(self.curve, self.best.value, self.how.partition(" (")[0], ax)


def choice_of(tuning: Tuning) -> Choice:
    """What a tuning holds."""
    return tuning._choice
