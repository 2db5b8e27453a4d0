"""What the layouts of two-sided games share: names, repeats, weights and venues."""

from abc import abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.games import AWAY, NEUTRAL, REVERSED, TIE, Games
from augment_pc.data.names import header_key
from augment_pc.data.origin import Origin
from augment_pc.display.text import listing, option, quoted, quoted_list
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array
from augment_pc.reading.columns import venues
from augment_pc.reading.columns.header import Header, SideWords, find_neutral
from augment_pc.reading.columns.labels import UNPLAYED, Sides, holds_sides, read_ties
from augment_pc.reading.columns.line_ups import BySide, LineUps
from augment_pc.reading.columns.request import Labels, Pair, Request, named_columns
from augment_pc.reading.columns.vocabulary import TIES
from augment_pc.reading.layouts.copies import Log, Mirrors, find_mirrors, find_repeats, game_id
from augment_pc.reading.layouts.layout import Layout, Reading, Unplayed, left_out_note

_TIE_FLAGS = [*TIES, "isdraw", "istie", "istied", "undecided"]


class RowResults(NamedTuple):
    """Each row's outcome and, where a row holds many games, its wins, losses and ties."""

    outcome: Array
    tallies: Array | None = None

    def as_numbers(self) -> tuple[Array, Array]:
        """One number for each row's result: as its first side sees it, and as its second would."""
        if self.tallies is None:
            return self.outcome, np.append(REVERSED, UNPLAYED)[self.outcome]
        places = [1, 1e6, 1e12]
        return self.tallies @ places, self.tallies[:, REVERSED] @ places


@dataclass(frozen=True)
class GameLayout(Layout):
    """Two columns of names, and in `result` the columns that say who won."""

    #: What the result's columns are, in a word.
    kind: ClassVar[str]
    is_by_set: ClassVar[bool] = False

    first: Hashable
    second: Hashable
    result: tuple[Hashable, ...] = ()
    repeats: Hashable | None = None
    weights: Hashable | None = None
    neutral: Hashable | None = None
    labels: Labels | None = None
    #: Whether the order of the two sides came from the header and not from the user.
    guessed: bool = False
    #: Whether the user said that no column marks neutral venues.
    ignores_neutral: bool = False
    venue: Hashable | None = None
    ignores_venue: bool = False
    #: The column that names the side at home.
    host: Hashable | None = None
    tied: Hashable | None = None
    #: Whether the cells, and no usual header, showed which columns these are.
    by_content: bool = False
    #: The column that is known to join the two rows of each game.
    game: Hashable | None = None
    #: Where sides have several players, `first` and `second` only stand for them.
    line_ups: LineUps | None = None
    #: The column of players, if each has a row. `first` is then the row's team.
    player: Hashable | None = None

    @abstractmethod
    def results(self, frame: pd.DataFrame, sides: Sides) -> RowResults:
        """What happened in each row."""

    def completed(self, frame: pd.DataFrame, header: Header, request: Request) -> Self:
        """With the columns of repeats, weights, venues and ties."""
        is_named = named_columns(frame, request)[1] is not None
        weights = request.column(frame, "weights")
        repeats = request.columns(frame, "counts", 3)
        if not (is_named or repeats):
            repeats = tuple(header.repeats(weights))
        if self.guessed and not (is_named or self.by_content):
            # Refuse two columns that spell one usual name.
            for column in (self.first, self.second, *self.result, *repeats[:1]):
                cells.find_column(frame, header_key(column))
        venue = request.column(frame, "venue")
        tied = request.column(frame, "tied")
        sides = self.sides
        host = None
        is_names = venue is not None and not venues.holds_venues(frame, venue)
        if is_names and holds_sides(frame, venue, sides):
            venue, host = None, venue
        if request.venue is None and request.neutral is not False:
            taken = {*self.result, request.column(frame, "neutral")}
            others = Header(column for column in header.columns if column not in taken)
            venue = venues.find_venue(frame, others, sides)
            host = venues.find_host(frame, others, sides) if venue is None else None
        if request.tied is None and self.kind in ("winner", "outcome"):
            flags = (one for one in header.named(_TIE_FLAGS) if one not in (*self.result, weights))
            tied = next((one for one in flags if _marks_ties(frame, one, sides)), None)
        if tied is not None and (tied in repeats or self.kind == "counts"):
            text = f"{quoted(tied)} marks ties, so it cannot go with {option('counts')}."
            raise cells.fault(frame, f"{text} Leave that out.")
        has_neutral = self.kind != "winner" or venue is not None or host is not None
        return replace(
            self,
            line_ups=LineUps.asked_for(frame, request, sides),
            venue=venue,
            host=host,
            tied=tied,
            repeats=repeats[0] if repeats and self.kind != "counts" else None,
            weights=weights,
            neutral=find_neutral(frame, request.neutral) if has_neutral else None,
            labels=request.labels,
            ignores_neutral=request.neutral is False,
            ignores_venue=request.venue is False or request.neutral is False,
        )

    @property
    def sides(self) -> Pair:
        """The columns of the two sides."""
        return self.first, self.second

    @property
    def written(self) -> BySide:
        """The user's columns for each side."""
        return self.line_ups.written if self.line_ups else ((self.first,), (self.second,))

    def name_columns(self) -> list[Hashable]:
        return [self.first, self.second]

    def player_columns(self) -> list[Hashable]:
        return self.line_ups.columns if self.line_ups else self.name_columns()

    def read(self, frame: pd.DataFrame, request: Request) -> Reading[Games]:
        if self.labels is not None and self.kind != "outcome":
            raise DataError(f"{option('labels')} explains an outcome. Name one with outcome=.")
        names, (first, second) = cells.encode(frame, self.name_columns())
        outcome, tallies = self.results(frame, Sides(names, first, second))
        if self.tied is not None:
            is_tie = read_ties(frame, self.tied, self.sides) & (first >= 0)
            outcome = np.where(is_tie, np.int8(TIE), outcome)
        outcome[_dividers(frame, first, second, outcome)] = UNPLAYED
        played = outcome != UNPLAYED
        home = self.at_home(frame, played)
        players = None
        if self.line_ups:
            players = self.line_ups.read(frame, played)
            names = players.names
            first, second = players.numbered_sides()
        rows = Sides(names, first, second), RowResults(outcome, tallies)
        second, is_neutral, is_copy, notes = self._once_each(frame, *rows, home, request)
        home[is_neutral] = NEUTRAL
        if tallies is None and self.repeats is None and not request.once:
            sides = self.player_columns()
            is_repeat, more = find_repeats(frame, sides, self.result, played & ~is_copy)
            is_copy, notes = is_copy | is_repeat, notes + more
        played &= ~is_copy
        if self.game is not None:
            problem = f"is not on exactly two rows, one for each side. {cells.CORRECT}"
            cells.require(frame, self.game, (second < 0) & (first >= 0) & played, problem)
        for column, codes in ((self.first, first), (self.second, second)):
            cells.require(frame, column, (codes < 0) & played, f"is not a name. {cells.FILL_IN}")
        count = _amounts_in(frame, self.repeats, "a count", played)
        weight = _amounts_in(frame, self.weights, "a weight", played)
        worthless = np.zeros(len(frame), bool)
        for amount in (count, weight, None if tallies is None else tallies.sum(axis=1)):
            if amount is not None:
                worthless |= (amount == 0) & played & (first != second)
        reasons = {
            "with no result": ~played & ~is_copy,
            "with a competitor against itself": (first == second) & played,
            "with a count or weight of 0": worthless,
        }
        every = Games(first, second, outcome, home, count, weight)
        games = every = players.in_games(every) if players else every
        fixtures = None
        if (left_out := cells.describe_rows(frame, reasons)) or is_copy.any():
            games = every.take(~np.logical_or.reduce([is_copy, *reasons.values()]))
            is_named = (first >= 0) & (second >= 0) & (first != second)
            fixtures = Unplayed(names, every.take(reasons["with no result"] & is_named))
            if request.predicts_unplayed and len(games):
                reasons["with no result"] &= ~is_named
                left_out = cells.describe_rows(frame, reasons)
        if tallies is not None:
            entries, outcomes = np.nonzero(tallies[games.rows()])  # an entry for each outcome
            games = replace(games.take(entries), outcome=outcomes.astype(np.int8))
            games = replace(games, count=tallies[games.row, outcomes])
        if not len(games) and not request.may_be_empty:
            found = f"only {listing(left_out)}" if left_out else "no rows"
            text = f"There are no games to use ({self}): found {found}. {cells.ONE_IS_NEEDED}"
            raise cells.fault(frame, text)
        notes += left_out_note(left_out)
        line_ups = self.line_ups and replace(self.line_ups, names=names, fitted_columns=(*frame,))
        layout = replace(self, line_ups=line_ups)
        return Reading(names, games, layout, Origin.of(frame), notes, fixtures)

    def at_home(self, frame: pd.DataFrame, needed: Array) -> Array:
        """Each row's venue for its first side. A winner is at home only if a column says so."""
        home = venues.stated_venues(frame, self.sides, self.venue, self.host, needed)
        if home is None:
            is_headed_winner = self.kind == "scores" and self.marks.is_winner_first
            home = np.full(len(frame), not (self.kind == "winner" or is_headed_winner))
        if self.guessed and self.marks.is_visitor_first:
            home = venues.for_visitors(home)
        return home if self.neutral is None else home * ~cells.read_flags(frame, self.neutral)

    def has_visitor_at_home(self, games: Games) -> bool:
        """Whether the user named the visitor as the first side, which counts as the home side."""
        return self.marks.is_visitor_first and not (games.home == AWAY).any()

    @property
    def counts_sets(self) -> bool:
        """Whether the result is in sets, which decide whatever the points."""
        return self.is_by_set or any("sets" in header_key(column) for column in self.result)

    @property
    def says_venues(self) -> bool:
        """Whether a column or the sides' headers say who was at home."""
        return self.venue is not None or self.host is not None or self.marks.is_home_and_away

    @property
    def marks(self) -> SideWords:
        """What the two sides' headers say of them."""
        return SideWords.of(self.sides)

    def meaning(self) -> str:
        """What is true of the data if this layout is right."""
        result, sides = (quoted_list(own) for own in (self.result, self.sides))
        return f"{result} are the {self.kind} of {sides}"

    def remedy(self, **more: Any) -> cells.Remedy:
        """The keywords that would ask for this layout."""
        options: dict[str, Any] = {"winner": self.first, "loser": self.second}
        if self.player is not None:
            options = {"team": self.first}
        elif self.game is not None:
            options = {"event": self.game, "competitor": self.first, self.kind: self.result[0]}
        elif self.result:
            is_split = str(self.first).endswith(" (left)")  # such sides are found again
            options = {} if is_split else {"first": self.first, "second": self.second}
            options[self.kind] = self.result if self.result[1:] else self.result[0]
        return cells.Remedy(self.meaning(), options | more)

    def roles(self) -> dict[Hashable, str]:
        sides = ("first side", "second side") if self.result else ("winner", "loser")
        results = {
            "scores": ["first side's score", "second side's score"],
            "counts": ["first side's wins", "first side's losses", "ties"],
        }.get(self.kind, ["outcome"] * len(self.result))
        if self.is_by_set:
            results = ["scores by set"] * len(self.result)
        roles = dict(zip([self.first, self.second, *self.result], [*sides, *results], strict=False))
        roles |= self.line_ups.roles(sides) if self.line_ups else {}
        if self.player is not None:
            roles |= {self.player: "player", self.first: "team", self._own_result(): "result"}
        roles |= {} if self.game is None else {self.game: "game"}
        return roles | {column: role for role, column in self._columns().items()}

    def _own_result(self) -> Hashable:
        """Of a row for each player, the user's column of results. Any other was added."""
        return min(self.result, key=lambda column: len(str(column)))

    @property
    def reads_places(self) -> bool:
        """Whether the results are the teams' places, so that each scores the other's."""
        return self.player is not None and self.result[0] != self._own_result()

    def _columns(self) -> dict[str, Hashable]:
        """Those beside the sides and the result, by role."""
        roles = {"repeats": self.repeats, "weights": self.weights, "neutral venues": self.neutral}
        roles |= {"venue": self.venue, "host": self.host, "ties": self.tied}
        return {role: column for role, column in roles.items() if column is not None}

    def _once_each(
        self, frame: pd.DataFrame, sides: Sides, results: RowResults, home: Array, request: Request
    ) -> Mirrors:
        """The rows that only repeat a game from its other side."""
        no_row = np.zeros(len(frame), bool)
        as_it_is = Mirrors(sides.second, no_row, no_row, [])
        if request.once and self.game is not None:
            text = f"Each {quoted(self.game)} has several rows. Leave {option('once')} out."
            raise cells.fault(frame, text)
        if self.player is not None:
            is_copy = _further_rows(frame, self.game, self.first, self.result[0], results)
            return as_it_is._replace(is_copy=is_copy)
        marks = self.marks
        has_venues = self.venue is not None
        says_away = has_venues and not marks.is_visitor_first and bool((home == AWAY).any())
        is_own_log = marks.is_own_log or says_away
        is_balanced = sides.first.sum() == sides.second.sum()
        could_be = is_balanced and not (marks.has_fixed_sides and game_id(frame) is None)
        is_once = request.once or self.kind == "winner" or marks.is_winner_first
        if is_once or not len(frame) or not (is_own_log or could_be):
            return as_it_is
        log = Log(*sides, *results.as_numbers(), home.astype(np.int8) * has_venues)
        if self.line_ups:  # whose sides are numbered line-ups, which have no second spellings
            log = log._replace(names=None)
        return find_mirrors(frame, log, is_own_log, self.game) or as_it_is

    def __str__(self) -> str:
        first, second = (" + ".join(map(quoted, side)) for side in self.written)
        parts = [f"winner {first}, loser {second}"]
        if self.result:
            kind = "scores by set" if self.is_by_set else self.kind
            parts = [f"sides {first} and {second}", f"{kind} {quoted_list(self.result)}"]
        if self.player is not None:
            row, game, team = map(quoted, (self.player, self.game, self.first))
            parts = [
                f"a row for each {row}, by {game} and {team}; result {quoted(self._own_result())}"
            ]
        if (own := self.line_ups) and own.separator:
            parts.append(f"partners split at {quoted(own.separator)}")
        parts += [f"shares out of {own.whole:g}"] if own and own.shares else []
        parts += [f"{role} {quoted(name)}" for role, name in self._columns().items()]
        return "; ".join(parts)


def _marks_ties(frame: pd.DataFrame, column: Hashable, sides: Pair) -> bool:
    try:
        return bool(read_ties(frame, cells.find_column(frame, column), sides).any())
    except DataError:
        return False


def _dividers(frame: pd.DataFrame, first: Array, second: Array, outcome: Array) -> Array:
    """The rows of a file such as 'Round 2', whose only cell stands where a name would."""
    rows = np.flatnonzero((np.minimum(first, second) < 0) & (outcome != UNPLAYED))
    if not (len(rows) and cells.is_file(frame)):
        return rows[:0]
    is_whole = (first >= 0) & (second >= 0)
    name = np.maximum(first[rows], second[rows])
    is_known = np.isin(name, first[is_whole]) | np.isin(name, second[is_whole])
    return rows[~is_known & (frame.iloc[rows].notna().sum(axis=1).to_numpy() == 1)]


def _amounts_in(frame: pd.DataFrame, column: Hashable, noun: str, played: Array) -> Array | None:
    if column is None:
        return None
    amounts = cells.read_amounts(frame, column, noun)
    cells.require(frame, column, np.isnan(amounts) & played, f"is not {noun}. {cells.FILL_IN}")
    return amounts.copy()


def _further_rows(
    frame: pd.DataFrame, game: Hashable, team: Hashable, result: Hashable, results: RowResults
) -> Array:
    """Of a row for each player, all but the first of each game. Both teams must agree."""
    games, teams = (cells.factorize(frame, column)[0] for column in (game, team))
    _, firsts, numbers = np.unique(games, return_index=True, return_inverse=True)
    own, other = results.as_numbers()
    head = firsts[numbers]
    is_odd = own != np.where(teams == teams[head], own[head], other[head])
    cells.ask(frame, result, is_odd, "does not mirror the other team's. Correct one.")
    return head != np.arange(len(frame))
