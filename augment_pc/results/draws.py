"""Intervals from many draws of the abilities and effects."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from augment_pc.data.names import locate
from augment_pc.display import plots
from augment_pc.display.summary import Summarized, Summary, ends
from augment_pc.errors import check_between
from augment_pc.numerics.links import Array
from augment_pc.results.fitted import Fitted
from augment_pc.results.leaderboard import leaderboard, ranks
from augment_pc.results.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Draws(Summarized):
    """Every interval is between two quantiles of the draws.

    Attributes
    ----------
    result : Result
        The fit to the real data.
    abilities, effects : pandas.DataFrame
        One row for each draw. Abilities are centred.
    values : pandas.Series
        The tuning value in each draw.
    """

    result: Result
    abilities: pd.DataFrame
    effects: pd.DataFrame
    values: pd.Series
    failures: pd.Series
    method: str

    def __init__(
        self, fitted: Fitted, x: Array, values: Array, index: pd.Index, centre: Array
    ) -> None:
        """`x` has a row for each draw, and `centre` is what is reported as the estimate."""
        self._fitted, self.result = fitted, Result(fitted)
        estimate = fitted.estimate
        self._abilities, self._effects = np.split(centre, [len(estimate.competitors)])
        abilities, effects = np.hsplit(x, [len(estimate.competitors)])
        centred = abilities - abilities.mean(axis=1, keepdims=True)
        self.abilities = pd.DataFrame(centred, index, estimate.competitors)
        self.effects = pd.DataFrame(effects, index, self.result.effects.index)
        self.values = pd.Series(
            values, index, name=estimate.objective.regularizer.parameter or None
        )

    def interval_note(self, alpha: float = 0.05) -> str:
        """A sentence that says what the intervals are."""
        raise NotImplementedError

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Intervals for the centred abilities: "lower" and "upper" by competitor."""
        return pd.DataFrame(interval(self.abilities.to_numpy(), alpha), self.abilities.columns)

    def rank_intervals(self, alpha: float = 0.05) -> pd.DataFrame:
        """The best ("lower") and worst ("upper") likely rank of each competitor on its own."""
        bounds = interval(ranks(self.abilities.to_numpy()), alpha)
        whole = {"lower": np.floor(bounds["lower"]), "upper": np.ceil(bounds["upper"])}
        return pd.DataFrame(whole, self.abilities.columns).astype(int)

    def effect_intervals(self, alpha: float = 0.05) -> pd.DataFrame:
        """For each effect: "estimate", "se", "lower" and "upper"."""
        columns = _describe(self.effects.to_numpy(), alpha)
        return pd.DataFrame({"estimate": self._effects} | columns, self.effects.columns)

    def contrast(self, first: Hashable, second: Hashable, *, alpha: float = 0.05) -> pd.Series:
        """The first's ability less the second's: "estimate", "se", "lower" and "upper"."""
        one, other = locate(self.abilities.columns, [first, second])
        raw, draws = self._abilities, self.abilities.to_numpy()
        row = {"estimate": raw[one] - raw[other]} | _describe(
            draws[:, one] - draws[:, other], alpha
        )
        return pd.Series(row, name=f"{first} - {second}")

    def leaderboard(
        self,
        *,
        reference: Hashable | None = None,
        scale: str = "log-odds",
        alpha: float = 0.05,
        top: int | None = None,
        anchor: float | None = None,
    ) -> pd.DataFrame:
        """`Result.leaderboard` with these errors and intervals, and "rank_lower", "rank_upper"."""
        raw, draws = self._abilities, self.abilities.to_numpy()
        baseline = self._fitted.estimate.baseline(reference)
        spread = _describe(draws - (draws @ baseline)[:, None], alpha)
        table = leaderboard(
            self._fitted.estimate.likelihood,
            {"ability": raw - baseline @ raw} | spread,
            scale,
            top,
            anchor,
        )
        table = table.join(self.rank_intervals(alpha).add_prefix("rank_"))
        if notes := self._fitted.board_notes(scale):
            table.attrs["note"] = " ".join(notes)
        return table

    def summary(self, *, alpha: float = 0.05, board: pd.DataFrame | None = None) -> Summary:
        """The leaderboard, or a `board` of your own, and the effects, with how draws were made."""
        notes: list[str] = []
        if board is None:
            board, notes = ends(self.leaderboard(alpha=alpha), 100, "leaderboard()")
        notes += [*self._fitted.board_notes("log-odds"), self.interval_note(alpha)]
        return self._fitted.summary([board, self.effect_intervals(alpha)], notes)

    def plot(self, *, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw the leaderboard with its intervals. The options are those of `leaderboard`."""
        link = self._fitted.estimate.likelihood.link
        return plots.leaderboard(self.leaderboard(**options), link, options, ax)


def interval(draws: Array, alpha: float) -> dict[str, Array]:
    """The "lower" and "upper" quantiles of each column."""
    tail = check_between("alpha", alpha, 0, 1) / 2
    # These quantiles leave the right share outside on average, however few the draws.
    lower, upper = np.quantile(draws, [tail, 1 - tail], axis=0, method="weibull")
    return {"lower": lower, "upper": upper}


def _describe(draws: Array, alpha: float) -> dict[str, Array]:
    return {"se": draws.std(axis=0, ddof=1)} | interval(draws, alpha)
