"""What a table of fixtures says of each game, apart from its chances."""

import numpy as np
import pandas as pd

from augment_pc.data.frames import aligned
from augment_pc.data.games import AWAY, HOME, NEUTRAL
from augment_pc.data.names import as_index
from augment_pc.display.text import quoted_list, suggestion
from augment_pc.errors import warn
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.dates import find_time, times_as_written
from augment_pc.reading.new_games import Neutral
from augment_pc.results.fits.calendar import Moment
from augment_pc.results.fits.competitors import CompetitorFit
from augment_pc.results.predictions import matchups
from augment_pc.terms.term import Matchups


def describe_fixtures(
    fitted: CompetitorFit,
    games: pd.DataFrame,
    at: Moment,
    neutral: Neutral,
    context: matchups.Levels,
) -> tuple[pd.DataFrame, Array, Array]:
    """A row for each game, whether it is at a neutral venue, and whether it can be predicted."""
    coding, penalty = fitted.reader, fitted.estimate.objective.penalty
    first, second = map(as_index, coding.names_in(games))
    venues = coding.venues(games, neutral, len(games))
    for note in coding.unread_venues(games):
        warn(f"Of the games to predict: {note}")
    table = pd.DataFrame({"first": first, "second": second}, games.index)
    if at is not None:
        times = fitted.over_time("at=").times(aligned(at, games.index, "at="), len(games))
        table.insert(0, "time", fitted.over_time("at=").games.clock.labels(times))
    elif (time := find_time(games)) is not None:
        table.insert(0, "time", times_as_written(games, time).array)
    if fitted.context and fitted.context.column in games and context is None:
        table["context"] = games[fitted.context.column].to_numpy()
    venues = -venues if coding.is_reversed else venues
    if coding.reads_venues and (venues != HOME).any():
        table["venue"] = np.select([venues == HOME, venues == AWAY], ["home", "away"], "neutral")
    newcomers = matchups.newcomers(fitted, sides := Matchups(first, second))
    has_prior = fitted.has_prior and penalty.size
    barred = newcomers[:0] if has_prior else matchups.without_attributes(fitted, newcomers)
    if len(newcomers):
        warn(_newcomer_note(newcomers, barred, fitted.competitors))
    table["newcomer"] = matchups.involve(sides, newcomers)
    return table, venues == NEUTRAL, ~matchups.involve(sides, barred)


def _newcomer_note(newcomers: pd.Index, barred: pd.Index, competitors: pd.Index) -> str:
    note = f"No result is known for {quoted_list(newcomers)}"
    if len(barred):
        note += ". Only a phantom or ridge predicts for a newcomer, so such games are left empty."
    else:
        note += ", so the prior stands in."
    hints = (suggestion(name, competitors) for name in newcomers[:6])
    return note + next(filter(None, hints), "")
