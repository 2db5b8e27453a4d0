"""What is drawn from the candidates: the layouts that are sure, and a reading's scores."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.games import TIE, Games
from augment_pc.data.names import header_key
from augment_pc.data.source import source_of
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.header import Header, SideWords, side_words, tokens, unnumbered
from augment_pc.reading.columns.request import Pair, Request, named_columns
from augment_pc.reading.columns.sample import Sample
from augment_pc.reading.columns.scores import most_scores, read_scores
from augment_pc.reading.layouts.candidates.results import (
    Candidate,
    Evidence,
    find_results,
    usual_results,
)
from augment_pc.reading.layouts.candidates.sides import find_sides
from augment_pc.reading.layouts.games import GameLayout
from augment_pc.reading.layouts.layout import Reading
from augment_pc.reading.layouts.outcomes import (
    Counts,
    Outcome,
    Scores,
    Sets,
    WinnerLoser,
    compare_scores,
)

_KINDS: dict[str, Any] = {one.kind: one for one in (Scores, Counts, Outcome, WinnerLoser)}
#: Columns that the reading left unused are its scores if they bear out this share of its results.
_AGREEMENT = 0.8


def usual_layouts(header: Header) -> list[GameLayout]:
    """Those whose sides and result both have usual headers."""
    found = [one for sides in header.sides() for one in usual_results(header, sides)]
    return found + [WinnerLoser(*pair) for pair in header.winners() if _always_won(pair)]


def usual_games(frame: pd.DataFrame, header: Header, request: Request) -> list[GameLayout]:
    """The layouts in which each column is named by the user, or has a usual header."""
    given, kind, result = named_columns(frame, request)
    if kind:
        pairs = [given] if given else header.sides()
        found = [_KINDS[kind](*sides, result) for sides in pairs if not {*sides} & {*result}]
    else:
        found = usual_results(header, given) if given else usual_layouts(header)
    if len({one.sides for one in found}) > 1:
        found = _with_likely_sides(frame, found)
    return [_finish(replace(one, guessed=not given), frame, header, request) for one in found]


def guessed_games(frame: pd.DataFrame, header: Header, request: Request) -> list[GameLayout]:
    """The layouts that the cells suggest, and whose headers leave no doubt of who won."""
    given, kind, result = named_columns(frame, request)
    pairs = ([given] if given else find_sides(frame)) if frame.columns.is_unique else []
    return [
        _finish(replace(layout, guessed=not given, by_content=True), frame, header, request)
        for sides in pairs
        for layout in ([_KINDS[kind](*sides, result)] if kind else _sure(frame, sides))
    ]


def _finish(one: GameLayout, frame: pd.DataFrame, header: Header, request: Request) -> GameLayout:
    """With its further columns, and as scores by set if its cells are those."""
    one = one.completed(frame, header, request)
    if one.kind not in ("outcome", "scores") or one.labels or not frame.columns.is_unique:
        return one
    most = most_scores(frame[one.result[0]])
    if one.kind == "outcome":
        is_sets = most > 1 and len(one.result) == 1
    else:  # under home_score and away_score, 1-12 may be goals and points
        is_usual = one.result in [other.result for other in usual_results(header, one.sides)]
        is_sets = len(one.result) > 2 or (most > 0 and not is_usual)
    return Sets(**vars(one)) if is_sets else one


def _always_won(sides: Pair) -> bool:
    """Under 'Winner/tie' only the scores can say which it was."""
    marks = SideWords.of(sides)
    return marks.is_winner_first and marks.first != "winnertie"


def _sure(frame: pd.DataFrame, sides: Pair) -> list[GameLayout]:
    if _always_won(sides):
        return [WinnerLoser(*sides)]
    candidates = find_results(Sample(frame, sides), sides)
    found = [one.layout for one in candidates if one.evidence >= Evidence.HEADER]
    verdicts = [unnumbered(one.result[0]) for one in found if isinstance(one, Outcome)]
    if len({*verdicts}) < len(verdicts):  # as judge1 and judge2
        return [one for one in found if not isinstance(one, Outcome)]
    return found


def _with_likely_sides(frame: pd.DataFrame, layouts: list[GameLayout]) -> list[GameLayout]:
    """Among several usual pairs, 'Opp' may be a score and 'home_team' a flag."""
    source = source_of(frame)
    fixed = [one for one in layouts if source and source.sides == one.sides]
    layouts = fixed or [one for one in layouts if _are_alike(frame, one.sides)] or layouts
    # Where an outcome says 'left' or 'right', only those two columns can be its sides.
    named = [one for one in layouts if isinstance(one, Outcome) and _names_its_sides(frame, one)]
    claimed = {one.result for one in named}
    return [one for one in layouts if one in named or one.result not in claimed]


def _are_alike(frame: pd.DataFrame, sides: Pair) -> bool:
    columns = [frame[cells.find_column(frame, side)].head(20) for side in sides]
    is_flags = {*map(cells.word, columns[0])} <= cells.TRUE | cells.FALSE
    return not is_flags and len({*map(cells.is_numbers, columns)}) == 1


def _names_its_sides(frame: pd.DataFrame, layout: GameLayout) -> bool:
    words = {*map(header_key, layout.sides), *(side_words(layout.sides) or ())} - {"1"}
    labels = cells.factorize(frame, cells.find_column(frame, layout.result[0]))[1]
    return any(header_key(label) in words for label in labels[:9])


class GameScores(NamedTuple):
    """The `columns` of the scores, and each game's for its `first` and its `second` side.

    They are NaN where they are missing or do not give the game's result, as after a shoot-out.
    """

    columns: tuple[Hashable, ...]
    first: Array
    second: Array

    @property
    def margin(self) -> Array:
        """The winner's lead."""
        return np.abs(self.first - self.second)


def find_scores(reading: Reading[Games]) -> GameScores | None:
    """Those in the result's own columns, or else in columns that are headed as scores."""
    frame, layout, games = reading.origin.frame, reading.layout, reading.results
    if frame is None or not isinstance(layout, GameLayout) or layout.kind == "counts":
        return None
    options = [layout.result] if layout.result and not layout.reads_places else []
    if layout.kind != "scores" and layout.player is None:
        candidates = find_results(Sample(frame, layout.sides), layout.sides)
        options += [one.layout.result for one in candidates if _is_headed(one)]
    for columns in options:
        with suppress(DataError):
            first, second = (own[games.rows()] for own in read_scores(frame, columns))
            outcome = compare_scores(first, second)
            agrees = outcome == games.outcome
            if agrees.sum() >= max(_AGREEMENT * (outcome <= TIE).sum(), len(games) / 2):
                return GameScores(columns, *np.where(agrees, [first, second], np.nan))
    return None


def _is_headed(candidate: Candidate) -> bool:
    """As the result, or as the two sides' scores in any form, such as 'teams.home.score'."""
    says_score = "score" in tokens(candidate.layout.result[0]) or candidate.layout.counts_sets
    return candidate.evidence >= (Evidence.CELLS if says_score else Evidence.HEADER)
