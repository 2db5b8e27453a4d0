"""Games with a row for each side or for each player, joined by the game's id."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.pairs import distinct_rows
from augment_pc.display.text import option, quoted
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.header import Header
from augment_pc.reading.columns.line_ups import BySide, LineUps
from augment_pc.reading.columns.request import Request
from augment_pc.reading.columns.venues import holds_venues
from augment_pc.reading.columns.vocabulary import OUTCOMES, TEAMS, USUAL_SCORES
from augment_pc.reading.layouts.copies import game_id
from augment_pc.reading.layouts.games import GameLayout
from augment_pc.reading.layouts.long_rankings import usual_columns
from augment_pc.reading.layouts.outcomes import Outcome, Scores


def find_two_rows(frame: pd.DataFrame, header: Header, request: Request) -> list[GameLayout]:
    """Add to the frame what each row's partner holds. It is then a log of both sides."""
    if request.given("first", "winner", "position") or header.sides():
        return []
    event, (outcomes, scores) = _columns(frame, header, request)
    names = [request.column(frame, "competitor"), *usual_columns(header, "competitor")]
    name = next(filter(None, names), None)
    if event is None or name is None or not (outcomes or scores):
        return []
    partner = _partners(frame, event)
    if (partner < 0).mean() > 0.5:
        raise cells.fault(
            frame,
            f"Most values of {quoted(event)} do not have two rows, one for each side. For games of "
            "several players, give each a position, 1 for the best, in a column called 'place'. "
            f"For two teams, name the column of teams with {option('team')}.",
        )
    opponent = _add_partners(frame, name, partner, f"opponent in {event}")
    layouts: list[GameLayout] = [Outcome(name, opponent, (one,)) for one in outcomes[:1]]
    # Sets and points may disagree, which is a question unless the user names the game's columns.
    for score in () if outcomes else scores[: 1 if request.given("event") else None]:
        against = _add_partners(frame, score, partner, f"opponent's {score}")
        layouts.append(Scores(name, opponent, (score, against)))
    unnamed = replace(request, outcome=None, scores=None)
    layouts = [replace(one, game=event, by_content=not request.given("event")) for one in layouts]
    return [one.completed(frame, header, unnamed) for one in layouts]


def _columns(frame: pd.DataFrame, header: Header, request: Request) -> tuple[Hashable, Any]:
    """That which joins a game's rows, and those that could hold a row's own outcome and score."""
    usual = [game_id(frame), *header.named(["game", "match"])]
    event = request.column(frame, "event") or next(filter(None, usual), None)
    outcomes, scores = (request.columns(frame, role, 99) for role in ("outcome", "scores"))
    if outcomes[1:] or scores[1:]:  # then a row holds a whole game
        return event, ((), ())
    usual_results = header.named(OUTCOMES), header.named(USUAL_SCORES)
    return event, (outcomes, scores) if outcomes or scores else usual_results


def _partners(frame: pd.DataFrame, event: Hashable) -> Array:
    """The position of the other row of each row's game, or -1 unless it has exactly two."""
    codes = cells.factorize(frame, event)[0].astype(np.intp) + 1
    rows = np.arange(len(frame))
    is_pair = (np.bincount(codes)[codes] == 2) & (codes > 0)
    return np.where(is_pair, np.bincount(codes, rows)[codes].astype(int) - rows, -1)


def _add_partners(frame: pd.DataFrame, column: Hashable, partner: Array, name: str) -> str:
    frame[name] = frame[column].array.take(partner, allow_fill=True)
    return name


def find_team_rows(frame: pd.DataFrame, header: Header, request: Request) -> list[GameLayout]:
    """Add to each row its own line-up and the other's. One row of each game is then read."""
    is_named = bool(request.given("team"))
    if not is_named and (request.given("first", "winner", "event", "competitor") or header.sides()):
        return []
    teams = header.named(word + end for word in TEAMS for end in ("", "name", "id"))
    names = [one for one in usual_columns(header, "competitor") if one not in teams]
    team = request.column(frame, "team") or next(iter(teams), None)
    name = request.column(frame, "competitor") or next(iter(names), None)
    event, (outcomes, scores) = _columns(frame, header, request)
    places = [request.column(frame, "position"), *usual_columns(header, "position")]
    if request.given("position"):
        outcomes, scores = (), ()
    result = next(filter(None, [*outcomes, *scores, *places]), None)
    if team is None or name is None or event is None or result is None or not len(frame):
        if not is_named:
            return []
        raise cells.fault(
            frame,
            f"With {option('team')}, a row is one player's. Name the game and the player with "
            f"{option('event', 'competitor')}, and the result with one of "
            f"{option('outcome', 'scores', 'position')}.",
        )
    try:
        groups = _Groups(frame, event, team)
    except DataError:
        if is_named:
            raise
        return []
    codes = cells.factorize(frame, result)[0]
    is_odd = codes != codes[groups.head]
    if not is_named and ((groups.head == groups.rows).all() or is_odd.mean() > 0.1):
        return []
    problem = "is not the same for the whole team. Give each player the team's result."
    cells.ask(frame, result, is_odd, problem)
    cells.require(frame, name, frame[name].isna().to_numpy(), "is not a name. Fill it in.")
    players = groups.spread(frame, name)
    line_ups = LineUps(players, players)
    for shares in request.columns(frame, "shares", 1):
        line_ups = line_ups.with_shares(frame, groups.spread(frame, shares))
    opponent = _add_partners(frame, team, groups.other, f"opponent's {team}")
    layout: GameLayout = Outcome(team, opponent, (result,))
    if not outcomes:  # the better place is the lower number
        both = result, _add_partners(frame, result, groups.other, f"opponent's {result}")
        layout = Scores(team, opponent, both if scores else both[::-1])
    unnamed = replace(request, outcome=None, scores=None, shares=None)
    if request.venue is None and holds_venues(frame, team):  # the teams are 'home' and 'away'
        unnamed = replace(unnamed, venue=team)
    layout = replace(layout, game=event, by_content=not is_named).completed(frame, header, unnamed)
    return [replace(layout, line_ups=line_ups, player=name)]


class _Groups:
    """Each row's team in its game: that team's first row, its opponent's, and the row's place."""

    def __init__(self, frame: pd.DataFrame, event: Hashable, team: Hashable) -> None:
        game, label = (cells.factorize(frame, column)[0] for column in (event, team))
        for column, codes, noun in ((event, game, "game"), (team, label, "team")):
            cells.require(frame, column, codes < 0, f"is not a {noun}. {cells.FILL_IN}")
        self.rows = np.arange(len(frame))
        group = distinct_rows(game, label)[0]
        heads = np.unique(group, return_index=True)[1]
        is_unpaired = np.bincount(game[heads])[game] != 2
        problem = (
            f"does not have exactly two values of {quoted(team)}. A game has two sides, and "
            "rankings of three or more teams cannot be read."
        )
        cells.ask(frame, event, is_unpaired, problem)
        self.head = heads[group]
        self.other = heads[group ^ 1]  # a game's teams are neighbours
        self._place = pd.Series(group).groupby(group).cumcount().to_numpy()

    def spread(self, frame: pd.DataFrame, column: Hashable) -> BySide:
        """Add a column's value at each place on the row's own side, and on the other."""
        codes, labels = cells.factorize(frame, column)
        added: tuple[list[Hashable], list[Hashable]] = [], []
        for place in range(self._place.max() + 1):
            is_there = self._place == place
            by_head = np.full(len(frame), -1, np.int32)
            by_head[self.head[is_there]] = codes[is_there]
            for at, (whose, heads) in enumerate([("own", self.head), ("opponent's", self.other)]):
                added[at].append(name := f"{whose} {column} {place + 1}")
                frame[name] = pd.Categorical.from_codes(by_head[heads], labels)
        return tuple(added[0]), tuple(added[1])
