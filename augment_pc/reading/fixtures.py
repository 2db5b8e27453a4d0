"""Unplayed games: a file's own, those of another list, and those to append to a file."""

import re
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from augment_pc.data import cells
from augment_pc.data.names import fold, header_key, tidy
from augment_pc.data.source import Source, as_headed, described, numbered, source_of
from augment_pc.data.teams import Team
from augment_pc.display.text import quoted_list
from augment_pc.errors import DataError, warn
from augment_pc.reading.columns.cleaning import Aliases, with_types
from augment_pc.reading.columns.dates import find_time
from augment_pc.reading.columns.header import Header, SideWords
from augment_pc.reading.columns.line_ups import LineUps, line_up
from augment_pc.reading.columns.venues import HOST_HEADER, find_venue, host_columns
from augment_pc.reading.columns.vocabulary import COMPETITORS, VERSUS, VISITORS, any_of
from augment_pc.reading.formats import grid
from augment_pc.reading.formats import reading as files
from augment_pc.reading.formats.grid import Rows
from augment_pc.reading.formats.raw import FileOptions
from augment_pc.reading.layouts.candidates.sides import possible_sides
from augment_pc.reading.layouts.games import GameLayout
from augment_pc.reading.layouts.layout import Reading, left_out_note
from augment_pc.reading.new_games import PLAIN_SIDES, NewGames

_VISITOR = re.compile(f"{any_of(VISITORS)}s?{any_of(COMPETITORS)}?(name)?")


def unplayed_rows(reading: Reading[Any]) -> pd.DataFrame:
    """The rows of the data that name two sides and no result."""
    layout, frame, unplayed = reading.layout, reading.origin.frame, reading.unplayed
    if not isinstance(layout, GameLayout) or frame is None or not unplayed or not unplayed.games:
        raise DataError(
            "There is nothing to predict: no row names two sides and leaves the result empty. Add "
            "such rows, or name other games with --match A B or --fixtures FILE; in Python, pass "
            "fixtures() some pairs or a file."
        )
    names, games = unplayed
    rows = frame.iloc[games.rows()].copy()
    if not layout.line_ups:  # of a game in two rows, the second side is known from their pairing
        rows[layout.first], rows[layout.second] = names[games.first], names[games.second]
    return rows


def sides_header(rows: Rows, coding: NewGames) -> int | None:
    """The row that names the columns of two sides, or that heads a bare list like 'Ana v Bo'."""
    for at, row in enumerate(rows):
        if coding.find_sides(Header(row)):
            return at
    if all(len(row) <= 1 for row in rows) and any(VERSUS.fullmatch("".join(row)) for row in rows):
        return next(at for at, row in enumerate(rows) if row)
    return None


def listed_games(
    frame: pd.DataFrame, coding: NewGames, competitors: pd.Index, merge_case: bool, aliases: Aliases
) -> pd.DataFrame:
    """A frame of games, with each name spelt as among the competitors."""
    line_ups = coding.layout.line_ups if coding.layout else None
    separator = (line_ups.separator or "/") if line_ups else None
    speller = _Speller(competitors, merge_case, aliases, separator)
    if not coding.find_sides(Header(frame.columns)):
        frame = _with_first_game(frame, speller)
    if line_ups:
        frame = _with_teams(frame, coding, line_ups, speller)
    if not coding.find_sides(Header(frame.columns)):
        frame = _with_named_sides(frame, coding, speller)
    frame = frame.copy()
    first, second = coding.sides(frame)
    for side in (first, second):
        frame[side] = pd.Series([speller.spelt(name) for name in frame[side]], frame.index, object)
    for column in host_columns(Header(frame.columns), (first, second)):
        if speller.names_any(frame[column]):
            rows = zip(frame[column], frame[first], frame[second], strict=True)
            frame[column] = [speller.host(name, pair) for name, *pair in rows]
    lacks_name = frame[[first, second]].isna().any(axis=1).to_numpy()
    is_alone = (frame[first] == frame[second]).to_numpy() & ~lacks_name
    reasons = {"that lack a side": lacks_name, "with a competitor against itself": is_alone}
    if (lacks_name | is_alone).all():
        raise cells.fault(frame, "There is no game to predict. Give two different names in a row.")
    for note in left_out_note(cells.describe_rows(frame, reasons)):
        warn(f"Of the games to predict: {note}")
    frame = frame[~(lacks_name | is_alone)]
    if not cells.is_file(frame):
        return frame
    typed = with_types(frame, [first, second])
    typed[[first, second]] = frame[[first, second]]  # which need not be text
    return typed


class _Speller:
    """Finds the competitor whom a name means, as the reader of a file would."""

    def __init__(
        self, competitors: pd.Index, merge_case: bool, aliases: Aliases, separator: str | None
    ) -> None:
        self._separator = separator
        self._competitors = set(competitors)
        self._key = fold if merge_case else tidy
        self._aliases = {fold(other): name for other, name in (aliases or {}).items()}
        keys = pd.Index([self._key(str(name)) for name in competitors])
        is_clear = ~keys.duplicated(keep=False)
        self._by_key = dict(zip(keys[is_clear], competitors[is_clear], strict=True))

    def spelt(self, name: Any) -> Hashable:
        """The competitor, or else the newcomer's name, or None for an empty cell."""
        if name in self._competitors:
            return name
        if self._separator and isinstance(team := line_up([(name, 1)], self._separator), Team):
            return line_up([*zip(map(self.spelt, team.players), team.shares, strict=True)])
        if pd.isna(name) is True or not (text := tidy(str(name))):
            return None
        text = self._aliases.get(fold(text), text)
        return self._by_key.get(self._key(text), text if isinstance(name, str) else name)

    def host(self, name: Any, sides: list[Hashable]) -> Hashable:
        """As it is spelt among a game's sides. At a third competitor's home, a game is neutral."""
        spelt = self.spelt(name)
        return "neutral" if spelt in self._competitors and spelt not in sides else spelt

    def game_in(self, cell: Any) -> tuple[str, str] | None:
        """The home side and the visitor of a cell like 'Ana v Bo', unless it is one name."""
        match = VERSUS.fullmatch(tidy(str(cell)))
        if not match or self.spelt(cell) in self._competitors:
            return None
        one, mark, other = match.groups()
        return (other, one) if mark.lower() in ("@", "at") else (one, other)

    def names_any(self, texts: Iterable[Any]) -> bool:
        """Whether a competitor is among these cells, alone, in a line-up or in a game."""
        sides = (self.spelt(name) for cell in texts for name in self.game_in(cell) or [cell])
        return any(self._competitors & {*getattr(one, "players", [one])} for one in sides)


def _with_first_game(frame: pd.DataFrame, speller: _Speller) -> pd.DataFrame:
    """A first line that names competitors is a game, and no header."""
    source = source_of(frame)
    if source and source.has_header and speller.names_any(frame.columns):
        game = pd.DataFrame([frame.columns], [min(frame.index, default=2) - 1], frame.columns)
        facts = {"name": source.name, "unit": source.unit, "decimal": source.decimal}
        frame = described(pd.concat([game, frame]), **facts)
    return frame


def _with_teams(
    frame: pd.DataFrame, coding: NewGames, line_ups: LineUps, speller: _Speller
) -> pd.DataFrame:
    """With each line-up in one cell. Its columns are the fitted ones, or all that name players."""
    frame = line_ups.as_fitted(frame)
    sides = own = coding.own_sides()
    if not all(side in frame for side in own):
        columns = [column for column, values in frame.items() if speller.names_any(values)]
        if len(columns) <= 2:
            return frame
        if not (ways := possible_sides(columns)):
            raise cells.fault(
                frame,
                f"Cannot tell how {quoted_list(columns, 12)} make two sides. Head the "
                "columns as the results' are, or write each side in one cell, as in Ana/Bo.",
            )
        line_ups = LineUps(ways[0], ways[0])
        own = (ways[0][0][0], ways[0][1][0])
        sides = coding.home_and_away()
    teams = line_ups.in_new_games(frame, own)
    frame = frame.drop(columns=line_ups.given_columns, errors="ignore")
    for name, side in zip(sides, teams, strict=True):
        frame[name] = pd.Series(side, frame.index, object)
    return frame


def _with_named_sides(frame: pd.DataFrame, coding: NewGames, speller: _Speller) -> pd.DataFrame:
    """With no usual header, the sides are in the columns that name competitors, or the only two."""
    sides = [column for column, values in frame.items() if speller.names_any(values)]
    if len(sides) == 1 and any(games := [*map(speller.game_in, frame[sides[0]])]):
        frame = frame.drop(columns=sides)
        for at, name in enumerate(coding.home_and_away()):
            frame[name] = [game and game[at] for game in games]
        return frame
    if frame.shape[1] == 2 and find_time(frame) is None:
        sides = list(frame.columns)
    hosts = host_columns(Header(frame.columns), []) if len(sides) == 3 else []
    sides = [column for column in sides if column not in hosts]
    if len(sides) != 2:
        return frame
    pair = (sides[0], sides[1])
    names = coding.home_and_away()
    # One header is enough to say who visits, as in 'Away' and 'Team'.
    is_said = _VISITOR.fullmatch(header_key(pair[0])) or HOST_HEADER.fullmatch(header_key(pair[1]))
    if is_said or SideWords.of(pair).is_visitor_first:
        pair = pair[::-1]
    elif hosts or find_venue(frame, Header(frame.columns), pair) is not None:
        names = PLAIN_SIDES  # so that the column alone says who is at home
    return frame.rename(columns=dict(zip(pair, names, strict=True)))


def unplayed_names(reading: Reading[Any]) -> pd.Index:
    """Those who are in the rows that have no result yet."""
    if reading.unplayed is None:
        return reading.competitors[:0]
    names, games = reading.unplayed
    return names[sorted({number for side in games.sides() for number in side.tolist()})]


def as_unplayed(games: pd.DataFrame, reading: Reading[Any] | None) -> tuple[pd.DataFrame, str]:
    """Games with a "first" and a "second" side, as rows that can be appended, and how to do that.

    They have the columns of the reading's file, where each of its rows is a game with a column for
    each side. Any further column that `games` shares with that file keeps its cells.
    """
    games = games.reset_index(drop=True)
    layout, frame = (reading.layout, reading.origin.frame) if reading else (None, None)
    plain = games[["first", "second"]].assign(winner=None)
    if frame is None and layout is None:
        return plain, "Fill in each 'winner', and the file holds results."
    places = numbered(frame) if frame is not None and source_of(frame) else {}
    if not (isinstance(layout, GameLayout) and _is_a_row_a_game(layout, places.values())):
        return plain, "The results have another layout, so enter these games there by hand."
    header = [places.get(at, "") for at in range(1, max(places) + 1)]
    sides = {layout.first: "first", layout.second: "second"}
    # A name in the winners' column would be a result, so the two sides then stand apart.
    is_apart = not layout.result or layout.marks.is_winner_first
    erased = [*sides, *layout.result] if is_apart else [*layout.result]
    needed = [*erased, layout.repeats, layout.weights, layout.venue, layout.host]
    blank = [one for one in needed if one is not None]
    columns = (None if one in erased else games.get(sides.get(one, one)) for one in header)
    rows = pd.DataFrame(dict(enumerate(columns)), games.index)
    rows.columns = pd.Index([as_headed(one)[0] for one in header])
    if is_apart:
        rows = pd.concat([rows, games[["first", "second"]]], axis=1)
    which = "all but the last two columns" if is_apart else "the rows"
    return rows, f"Fill in {quoted_list(blank)}, and append {which} to the results."


def holds_more(file: Path, rows: pd.DataFrame, results: pd.DataFrame | None) -> bool:
    """Whether a file has cells that unplayed `rows` lack, and that do not end the `results`."""
    source = (None if results is None else source_of(results)) or Source()
    options = FileOptions(encoding=source.encoding, header=1 if source.has_header else False)
    try:
        there = files.load(file, grid.first_full, options)
    except DataError:
        return file.stat().st_size > 0
    is_blank = rows.isna().all().to_numpy()
    own = set(rows.columns[~is_blank]) - set(rows.columns[is_blank])
    others = there.loc[:, [as_headed(column)[0] not in own for column in there.columns]]
    filled = _contents(there[others.notna().any(axis=1)])
    if results is None:
        return bool(filled)
    return not filled <= _contents(results.tail(len(there))[list(numbered(results).values())])


def _contents(frame: pd.DataFrame) -> set[frozenset[str]]:
    return {frozenset(map(fold, row[pd.notna(row)])) for row in frame.to_numpy(object)}


def _is_a_row_a_game(layout: GameLayout, columns: Iterable[Hashable]) -> bool:
    return layout.game is None and not layout.line_ups and {*layout.sides} <= {*columns}
