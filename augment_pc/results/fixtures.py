"""Games with their chances, as one table."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from augment_pc.data.games import AWAY, HOME
from augment_pc.data.names import as_index
from augment_pc.display.text import listing, quoted, suggestion
from augment_pc.errors import warn
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.cells import as_frame
from augment_pc.reading.columns.dates import find_time
from augment_pc.reading.new_games import Neutral, NewGames
from augment_pc.results.prediction import Prediction


@dataclass(frozen=True, eq=False)
class FixtureTable:
    """How a fit reads and predicts games. `outcomes` is there if it gives ties a chance."""

    coding: NewGames
    competitors: pd.Index
    prediction: Callable[..., Prediction]
    outcomes: Callable[..., pd.DataFrame] | None
    takes_newcomers: bool

    def of(self, games: pd.DataFrame, neutral: Neutral, alpha: float) -> pd.DataFrame:
        """A row for each game, with the frame's own index."""
        games = as_frame(games)
        first, second = (as_index(games[side].tolist()) for side in self.coding.sides(games))
        venues = self.coding.venues(games, neutral, len(games))
        for note in self.coding.unread_venues(games):
            warn(f"Of the games to predict: {note}")
        table = pd.DataFrame({"first": first, "second": second}, games.index)
        if (time := find_time(games)) is not None:
            table.insert(0, "time", games[time].to_numpy())
        venues = -venues if self.coding.is_reversed else venues
        if self.coding.home_advantage and (venues != HOME).any():
            table["venue"] = np.select(
                [venues == HOME, venues == AWAY], ["home", "away"], "neutral"
            )
        newcomers = first.append(second).difference(self.competitors, sort=False)
        barred = newcomers[:0] if self.takes_newcomers else self._without_attributes(newcomers)
        is_known = ~(first.isin(barred) | second.isin(barred))
        chances = self._chances(games[is_known], venues[is_known] == 0, alpha)
        for name, values in chances.items():
            table[name] = (
                pd.Series(values, np.flatnonzero(is_known)).reindex(range(len(games))).array
            )
        if len(newcomers):
            warn(self._newcomer_note(newcomers, barred))
        return table.assign(newcomer=first.isin(newcomers) | second.isin(newcomers))

    def _chances(self, games: pd.DataFrame, neutral: Array, alpha: float) -> dict[str, Array]:
        prediction = self.prediction(games, neutral=neutral, allow_unseen=True)
        lower, upper = prediction.conf_int(alpha).T
        columns = {"probability": prediction.predicted_mean, "lower": lower, "upper": upper}
        if self.outcomes:
            outcomes = self.outcomes(games, neutral=neutral, allow_unseen=True)
            columns |= {name: outcomes[name].to_numpy() for name in ("tie", "loss")}
        return columns

    def _without_attributes(self, names: pd.Index) -> pd.Index:
        return names[~self.coding.attributes.has(names)] if self.coding.attributes else names

    def _newcomer_note(self, newcomers: pd.Index, barred: pd.Index) -> str:
        note = f"No result is known for {listing([quoted(name) for name in newcomers])}"
        if len(barred):
            note += (
                ". Only a phantom or ridge predicts for a newcomer, so such games are left empty."
            )
        else:
            note += ", so the prior stands in."
        hints = (suggestion(name, self.competitors) for name in newcomers[:6])
        return note + next(filter(None, hints), "")
