"""The games that a user asks about, checked against a fit."""

from collections.abc import Hashable, Iterable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.frames import native
from augment_pc.data.names import as_index, locate
from augment_pc.data.teams import UNEVEN, Team
from augment_pc.display.text import quoted
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array
from augment_pc.reading.new_games import Neutral, Side, by_game
from augment_pc.results.fits.calendar import Moment
from augment_pc.results.fits.competitors import CompetitorFit
from augment_pc.terms.predictor import PredictionDesign
from augment_pc.terms.term import Matchups

#: One level of the context, or one for each game.
Levels: TypeAlias = "Hashable | Iterable[Hashable] | None"

#: The points that the first side must win by more than: a number, one for each game, or a column.
Handicap: TypeAlias = "float | Iterable[float] | str | None"


def read_matchups(
    fitted: CompetitorFit, first: Side, second: Side, at: Moment, neutral: Neutral, context: Levels
) -> Matchups:
    """From two sides, two sequences of sides, or one frame."""
    first, second = native(first), native(second)
    frame = first if isinstance(first, pd.DataFrame) else None
    one, other, home = fitted.reader.read(fitted.competitors, first, second, neutral)
    at = by_game(at, first, second, "at=")
    rows = np.arange(len(one))
    if len(rows) == 1 and pd.api.types.is_list_like(at):  # one game at many times
        rows = np.zeros(len(at := list(at)), int)
        frame = None if frame is None else frame.iloc[rows]
    periods = fitted.periods(at, len(rows), frame)
    levels = None
    if context is not None:
        fitted.by_context("context=")
        given = by_game(context, first, second, "context=")
        levels = list(given) if pd.api.types.is_list_like(given) else [given]
        if len(levels) not in (1, len(rows)):
            raise DataError(f"context= has {len(levels):,} levels. Give one, or one for each game.")
    sides = as_index(one)[rows], as_index(other)[rows]
    return Matchups(*sides, home[rows], frame, periods, levels)


def read_handicaps(handicap: Handicap, first: Side, second: Side, count: int) -> Array:
    """A number for each game: the same for all, one for each, or from a column of their frame."""
    if isinstance(handicap, str) and isinstance(first, pd.DataFrame):
        column = cells.find_column(first, handicap)
        points = cells.read_numbers(first, column)
        cells.require(first, column, ~np.isfinite(points), "is not a handicap. Write 0 for none.")
        return points
    points = np.asarray(native(by_game(handicap, first, second, "handicap=")))
    is_sound = points.dtype.kind in "iuf" and np.isfinite(points).all()
    if not is_sound or points.shape not in ((), (count,)):
        raise DataError(
            "handicap= must be a finite number of points, one for each game, or a frame's column; "
            f"got {quoted(handicap)}."
        )
    return np.broadcast_to(points.astype(float), count)


def checked_design(fitted: CompetitorFit, games: Matchups, allow_unseen: bool) -> PredictionDesign:
    """The games' design. A newcomer who has attributes needs no `allow_unseen`."""
    strangers = without_attributes(fitted, newcomers(fitted, games))
    has_prior = fitted.has_prior
    if not (allow_unseen and has_prior):
        advice = " Only a fit with Phantom or Ridge can predict for a newcomer."
        if has_prior:
            advice = " For a newcomer, pass allow_unseen=True."
        locate(fitted.competitors, strangers, unseen=advice)
    if games.second is not None:
        _check_sides(games, fitted.predictor.extra_player is not None)
    if fitted.context:
        fitted.context.warn_of_new_levels(games)
    return fitted.design(games)


def newcomers(fitted: CompetitorFit, games: Matchups) -> pd.Index:
    """The players whom the fit has not seen."""
    first, *rest = (names for names, _ in games.players)
    everyone = first.append(rest)
    return everyone[locate(fitted.competitors, everyone, unseen=None) < 0].unique()


def involve(games: Matchups, players: pd.Index) -> Array:
    """Whether each game has any of these players."""
    return np.any([names.isin(players) for names, _ in games.players], axis=0)


def without_attributes(fitted: CompetitorFit, names: pd.Index) -> pd.Index:
    """Those of the names that no table of attributes lists."""
    attributes = fitted.predictor.attributes
    return names if attributes is None else names[~attributes.has(names)]


def _check_sides(games: Matchups, may_be_uneven: bool) -> None:
    def players(side: Any) -> set[Hashable]:
        return {*side.players} if isinstance(side, Team) else {side}

    assert games.second is not None
    if len(games.players) > 2:
        for one, other in zip(games.first, games.second, strict=True):
            if both := players(one) & players(other):
                name = quoted(both.pop())
                raise DataError(f"{name} is on both sides of {one} against {other}. Correct it.")
    if not may_be_uneven and (is_uneven := np.abs(games.extra_players()) > UNEVEN).any():
        raise DataError(
            f"{games.first[is_uneven][0]} against {games.second[is_uneven][0]} has sides of "
            "different sizes, and no fitted game had. So what an extra player is worth is not "
            "known. Give both sides as many players."
        )
