"""The one place that decides which layout a frame has."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.games import LOSS, TIE, Games
from augment_pc.data.names import fold, header_key, keep_used, near_twins, warn_of_twins
from augment_pc.data.source import source_of
from augment_pc.display.progress import working
from augment_pc.display.text import counted
from augment_pc.errors import DataError, recorded, warn
from augment_pc.numerics.links import Array
from augment_pc.reading import proposals
from augment_pc.reading.advice import Adviser
from augment_pc.reading.checks.doubt import Doubt, GameRows, Severity
from augment_pc.reading.checks.examination import examine
from augment_pc.reading.clean_table import as_written
from augment_pc.reading.columns.cleaning import clean_names
from augment_pc.reading.columns.header import Header, SideWords
from augment_pc.reading.columns.request import SIDES, Request
from augment_pc.reading.formats.grid import Rows, first_full, is_data
from augment_pc.reading.layouts.ballots import Ballots
from augment_pc.reading.layouts.candidates.games import guessed_games, usual_games, usual_layouts
from augment_pc.reading.layouts.candidates.results import in_order
from augment_pc.reading.layouts.candidates.sides import find_line_ups
from augment_pc.reading.layouts.games import GameLayout
from augment_pc.reading.layouts.layout import Layout, Reading
from augment_pc.reading.layouts.long_games import find_team_rows, find_two_rows
from augment_pc.reading.layouts.long_rankings import LongRankings
from augment_pc.reading.layouts.matrix import Crosstable, Matrix
from augment_pc.reading.layouts.outcomes import Sets

#: Gives the layouts that fit a frame. It may add columns that they need.
Finder = Callable[[pd.DataFrame, Header, Request], Sequence[Layout]]

#: What each finder gives. The first that fits a frame reads it, and all its layouts must agree.
LAYOUTS: list[tuple[str, Finder]] = [
    ("games", partial(Matrix.find, exact=True)),
    ("games", find_team_rows),
    ("games", usual_games),
    ("rankings", LongRankings.find),
    ("games", Crosstable.find),
    ("games", partial(Matrix.find, exact=False)),
    ("games", find_two_rows),
    ("rankings", Ballots.find),
    ("games", guessed_games),
]
_COUNT = re.compile(r"\s*\d[^-]*")
_HOLDS_RANKINGS = "It holds rankings. Use read_model, or PlackettLuce.from_frame."
_SKIP_BAD = cells.Remedy("such rows can be left out", {"skip_bad": True})


def known_header(rows: Rows, wanted: Collection[str]) -> int | None:
    """The first row with the columns that the user named, or else that a layout recognizes."""
    if len(wanted) < 2 and _is_usual(Header(rows[0] if rows else [])):
        return 0
    filled = {at: [cell for cell in row if cell.strip()] for at, row in enumerate(rows)}
    filled = {at: row for at, row in filled.items() if len(row) > 1}
    keys = set(map(header_key, wanted))
    wide = [at for at, row in filled.items() if row[2:]]
    top = max([first_full(rows), *wide[:1]])
    with_counts = {at: row for at, row in filled.items() if any(map(_COUNT.fullmatch, row[1:]))}
    for at, row in filled.items() if len(keys) > 1 else ():
        if keys <= set(map(header_key, row)):
            return at
    for at, row in filled.items():
        header = Header(row, [fold(one[0]) for other, one in with_counts.items() if other > at])
        # A grid's own rows can look like its header, which must therefore come before them.
        if at <= top and (Matrix.recognizes(header) or Crosstable.recognizes(header)):
            return at
        if _is_usual(header) and (at <= top or not is_data(rows[at], rows[at + 1 :])):
            return at
    return 0 if _names_its_columns(rows) else None


def _is_usual(header: Header) -> bool:
    return bool(usual_layouts(header)) or LongRankings.recognizes(header)


def _names_its_columns(rows: Rows) -> bool:
    """Whether one column alone repeats two of the first row's cells, as Win holds Aff and Neg."""
    top = [fold(cell) for cell in rows[0]] if rows else []
    words = {cell for cell in top if cell[:1].isalpha()}
    found = {(at, fold(cell)) for row in rows[1:] for at, cell in enumerate(row[:100])}
    echoes = [(at, word) for at, word in found if word in words]
    return len(echoes) == 2 and echoes[0][0] == echoes[1][0] and len(words) == len(top)


def find_layouts(frame: pd.DataFrame, request: Request) -> Sequence[Layout]:
    """The layouts that fit the frame and the request: games, a matrix or rankings."""
    header = Header(frame.columns)
    source = source_of(frame)
    ruled_out = "rankings" if request.asks_for_games else None
    if request.asks_for_rankings:
        ruled_out = "games"
    is_ballots = request.given("places") or (source and source.is_ballots)
    for kind, find in [("rankings", Ballots.find)] if is_ballots else LAYOUTS:
        if kind != ruled_out and (found := find(frame, header, request)):
            if request.kind == "games" and kind == "rankings":
                raise cells.fault(frame, _HOLDS_RANKINGS)
            return found
    if request.asks_for_rankings:
        return LongRankings.named(frame, header, request)
    raise proposals.unclear(frame, request)


@working("Finding the results")
def read(frame: pd.DataFrame, request: Request) -> Reading[Any]:
    """The frame's games or rankings, checked, with the warnings that go with them."""
    if isinstance(request.competitors, Iterator):
        request = replace(request, competitors=list(request.competitors))  # for several readings
    frame, request = as_written(frame, request)
    in_full = _with_line_ups(frame, request)
    advise = Adviser(frame, request, _unchecked, in_full).advise
    try:
        reading = _unchecked(frame, in_full)
        findings = examine(reading, request)
        for doubt in findings.refusals:
            raise doubt.refusal(frame)
    except cells.RefusalError as error:
        error.args = cells.fault(frame, advise(error)).args
        raise
    notes = [*reading.notes]
    for severity, text, remedies, otherwise in findings.warnings:
        # A doubt above a remark is a warning only because the user has chosen.
        remedies = () if severity == Severity.CHOICE else remedies
        otherwise = otherwise if severity == Severity.REMARK else ""
        notes.append(advise(cells.refusal(frame, text, remedies, otherwise)))
    reading = replace(reading, notes=notes, venue_notes=findings.venue_notes)
    return announce(reading, request.merge_case)


def _with_line_ups(frame: pd.DataFrame, request: Request) -> Request:
    """With the sides, if the user named none and the headers show two line-ups."""
    is_settled = request.given(*SIDES, "team") or request.asks_for_rankings
    if is_settled or not (sides := find_line_ups(frame)):
        return request
    first, second = map(list, sides)
    if SideWords.of((first[0], second[0])).is_winner_first and not request.asks_for_games:
        return replace(request, winner=first, loser=second)
    return replace(request, first=first, second=second)


def _unchecked(frame: pd.DataFrame, request: Request) -> Reading[Any]:
    frame = frame.copy(deep=False)  # a finder may add columns
    found = find_layouts(frame, request)
    try:
        reading = _without_bad_rows(frame, found, request)
    except cells.BadRowsError as error:
        if error.bad.mean() <= 0.5 or not (others := _others(frame, found, request)):
            raise
        reading = _without_bad_rows(frame, others, request)
    if reading.origin.frame is None:  # a matrix keeps its idle competitors, and its order
        return reading
    names, sides = keep_used(reading.competitors, reading.results.sides(), request.competitors)
    return replace(reading, competitors=names, results=reading.results.with_sides(sides))


def _others(frame: pd.DataFrame, found: Sequence[Layout], request: Request) -> Sequence[Layout]:
    """What the cells suggest, where a usual header such as 'result' holds something else."""
    if request.asks_for_games or request.labels or not isinstance(found[0], GameLayout):
        return []
    rest = frame.drop(columns=list(found[0].result))
    try:
        return guessed_games(rest, Header(rest.columns), request)
    except DataError:
        return []


def _without_bad_rows(
    frame: pd.DataFrame, layouts: Sequence[Layout], request: Request
) -> Reading[Any]:
    """Skip bad rows if that was asked for, and else say that it can be. Most must be sound."""
    _clean(frame, layouts, request)
    whole = len(frame)
    reasons = []
    while True:
        try:
            reading = _one_reading(frame, layouts, request)
            break
        except cells.BadRowsError as error:
            is_few = 2 * (len(frame) - error.bad.sum()) >= whole
            if not (is_few and cells.is_file(frame) and len(error.bad) == len(frame)):
                raise
            if not request.skip_bad:
                error.remedies = error.remedies or [_SKIP_BAD]
                raise
            frame = frame[~error.bad].copy(deep=False)  # pandas 2 warns of writing to a slice
            reasons.append(error.cause)
    skipped = f"Skipped {counted(whole - len(frame), 'bad row')}."
    return reading.with_notes([f"{skipped} The first: {reason}" for reason in reasons[:1]])


def _clean(frame: pd.DataFrame, layouts: Sequence[Layout], request: Request) -> None:
    columns = [one for layout in layouts for one in layout.name_columns() + layout.player_columns()]
    for layout in layouts if request.aliases else ():
        if isinstance(layout, GameLayout):  # the names of winners and of hosts have aliases too
            winners = layout.result[:1] if layout.kind == "outcome" else ()
            picks = [one for one in (*winners, layout.host, layout.tied) if one is not None]
            columns += [one for one in picks if frame[one].isin(frame[layout.first]).any()]
    if request.merge_case is not None:
        clean_names(frame, columns, request.merge_case, request.aliases)


def read_games(frame: pd.DataFrame, request: Request) -> Reading[Games]:
    """`read`, for a caller that needs games."""
    return read(frame, replace(request, kind="games"))


def announce(reading: Reading[Any], merge_case: bool | None = None) -> Reading[Any]:
    """Give a reading's warnings, and one of names that look alike. `merge_case` is a file's."""
    for note in reading.notes:
        warn(note)
    twins = near_twins(reading.competitors)
    frame = reading.origin.frame
    if merge_case is False:  # then letter case is meant
        twins = [group for group in twins if len(set(map(fold, group))) > 1]
    groups = [sorted(map(str, group), key=len) for group in twins[:6]]
    aliases = [f"{other}={plainest}" for plainest, *others in groups for other in others]
    can_be_typed = all(alias.isprintable() and alias.count("=") == 1 for alias in aliases)
    remedy = []
    if aliases and can_be_typed and frame is not None and cells.is_file(frame):
        flags = " ".join(cells.advice(frame, aliases=alias).strip("`") for alias in aliases)
        remedy = [f"add `{flags}`"]
    with recorded() as notes:
        warn_of_twins(twins, "competitors", *remedy)
    return reading.with_notes(notes)


def _one_reading(frame: pd.DataFrame, layouts: Sequence[Layout], request: Request) -> Reading[Any]:
    """Read the frame under each layout that fits its cells, and insist that they agree."""
    readings: list[Reading[Any]] = []
    errors = []
    for layout in layouts:
        try:
            readings.append(layout.read(frame, request))
        except DataError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    # Sets are often written from the winner's side, so any other result comes before them.
    readings = [one for one in readings if not isinstance(one.layout, Sets)] or readings
    best = readings[0] if len(readings) == 1 else max(readings, key=_rank_key)
    for other in readings:
        if other is not best and not _agree(best, other):
            ways = f"({best.layout}) or ({other.layout})"
            text = f"The columns can be read in two ways that disagree: {ways}."
            two = (GameRows(frame, one).candidate(slice(None)) for one in (best, other))
            rest = [one.remedy() for one in layouts[:4] if isinstance(one, GameLayout)]
            raise Doubt(Severity.CHOICE, text, in_order(*two) + rest).refusal(frame)
    return best


def _rank_key(reading: Reading[Games]) -> tuple[bool, int, bool, bool]:
    """Prefer competitors who recur, then more games, then names to ids."""
    assert reading.layout is not None
    games = len(reading.results)
    is_id = header_key(reading.layout.name_columns()[0]).endswith("id")
    has_words = not all(str(name).isdigit() for name in reading.competitors[:100])
    return len(reading.competitors) < 1.5 * games, games, has_words, not is_id


def _agree(one: Reading[Games], other: Reading[Games]) -> bool:
    """Whether two readings tell the same story of the rows that both use, by names or by ids."""
    renamed = not one.competitors.equals(other.competitors)

    def story(games: Games, rest: Games) -> list[Array]:
        games = games.take(np.isin(games.rows(), rest.rows()))
        lost = games.outcome == LOSS
        sides = np.where(lost, [games.second, games.first], [games.first, games.second])
        tied = games.outcome == TIE
        if renamed:
            sides = pd.factorize(sides.ravel())[0].reshape(sides.shape)
        return [np.where(tied, np.sort(sides, axis=0), sides), tied, games.counts()]

    stories = story(one.results, other.results), story(other.results, one.results)
    return all(map(np.array_equal, *stories))
