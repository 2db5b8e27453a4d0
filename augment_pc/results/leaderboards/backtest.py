"""What `backtest` returns."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from augment_pc.display import plots
from augment_pc.display.summary import Summarized, Summary
from augment_pc.errors import check_choice, check_whole
from augment_pc.inference.tuning.cuts import Scores
from augment_pc.numerics.links import Array
from augment_pc.results.uncertainty.checks import binned

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Backtest(Summarized):
    """How well several models forecast the same games, each round from the earlier ones alone.

    Attributes
    ----------
    forecasts : pandas.DataFrame
        A row for each game that was scored: its "round", how much of it the first side "won" (a tie
        is half), the number of "games" in the row, and each model's chance of that win.
    flags : dict of str
        By model, the command's flags that select it.
    values : dict of str
        By model, the values that were last chosen.
    """

    def __init__(
        self,
        forecasts: pd.DataFrame,
        flags: dict[str, str],
        values: dict[str, str],
        facts: dict[str, str],
        notes: list[str],
    ) -> None:
        self.forecasts, self.flags, self.values = forecasts, flags, values
        self._facts, self._notes = facts, notes

    @cached_property
    def table(self) -> pd.DataFrame:
        """By model, the best first: "log_loss", "brier", "accuracy" and the "flags".

        "behind" is how far its log-loss is above the best, and "se" is the standard error of that.
        """
        won, games = (self.forecasts[name].to_numpy() for name in ("won", "games"))
        shares, scores = games / games.sum(), dict[str, Scores]()
        for name in self.flags:
            chances = self.forecasts[name].to_numpy()
            scores[name] = Scores.of(
                np.array([chances, 1 - chances]), np.array([won, 1 - won]), games
            )
        best = min((one.log_loss for one in scores.values()), key=shares.__matmul__)

        def row(own: Scores) -> dict[str, float]:
            apart: Array = own.log_loss - best
            # A row of several games with one result is as many draws from the same distribution.
            variance = shares @ (apart - shares @ apart) ** 2 / max(games.sum() - 1, 1)
            means = {"log_loss": shares @ own.log_loss, "behind": shares @ apart}
            means["se"] = variance**0.5
            return means | {"brier": shares @ own.brier, "accuracy": shares @ own.accuracy}

        table = pd.DataFrame({name: row(own) for name, own in scores.items()}).T
        table = table.assign(flags=pd.Series(self.flags)).rename_axis("model")
        return table.sort_values("log_loss", kind="stable")

    def summary(self) -> Summary:
        """The table, with what it shows."""
        table = self.table
        close = table.index[table["behind"] <= 2 * table["se"]][1:]
        verdict = f"The best is '{table.index[0]}'"
        if len(close):
            verdict += f", but these are within two standard errors of it: {'; '.join(close)}."
        else:
            verdict += ", by more than two standard errors."
        shown = table.drop(columns="flags").map("{:.4f}".format).assign(flags=table["flags"])
        values = pd.DataFrame({"values last chosen": self.values}).rename_axis("model")
        return Summary("Backtest", self._facts, [shown, values], [verdict, *self._notes])

    def plot_calibration(
        self, model: str | None = None, *, bins: int = 10, ax: "Axes | None" = None
    ) -> "Axes":
        """Draw how often favourites won against the chance that they were given, in equal groups.

        Parameters
        ----------
        model
            One of the table's. By default it is the best.
        bins
            The number of groups.
        ax
            Where to draw. By default there is a new figure.
        """
        model = self.table.index[0] if model is None else model
        check_choice("model", model, self.flags)
        chances, won, games = self.forecasts[[model, "won", "games"]].to_numpy().T
        held = games * (0.5 + np.sign(chances - 0.5) * (won - 0.5))
        table = binned(np.maximum(chances, 1 - chances), held, games, check_whole("bins", bins, 1))
        return plots.calibration(table, f"forecasts by {model}", ax)
