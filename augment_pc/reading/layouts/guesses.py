"""Games whose columns are known by their cells, where the header is not a usual one."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import replace
from itertools import combinations, pairwise
from typing import NoReturn

import pandas as pd

from augment_pc.data.names import header_key
from augment_pc.display.text import listing, option, quoted
from augment_pc.errors import DataError
from augment_pc.reading.columns import cells
from augment_pc.reading.columns.header import Header, Marks, tokens
from augment_pc.reading.columns.labels import SCORE, UNPLAYED
from augment_pc.reading.columns.request import Pair, Request, said
from augment_pc.reading.columns.score_columns import score_pairs
from augment_pc.reading.columns.side_columns import find_sides
from augment_pc.reading.formats.source import source_of
from augment_pc.reading.layouts.counts import Counts
from augment_pc.reading.layouts.games import GameLayout, Sides
from augment_pc.reading.layouts.outcomes import Outcome
from augment_pc.reading.layouts.scores import Scores
from augment_pc.reading.layouts.winner_loser import WinnerLoser

_KINDS: dict[str, type[GameLayout]] = {one.kind: one for one in (Scores, Counts, Outcome)}
_WON = {"won", "win", "wins", "selected", "chosen", "preferred", "better"}
_RESULT = {"winner", "winning", "result", "outcome", "verdict", "victor", "preference", "choice"}
#: Words that make a result only part of the game's.
_PARTIAL = {"toss", "half", "ht", "halftime", "set", "predicted", "prediction", "pred", "tie"}
_WAYS = option("outcome", "scores", "counts")
_CLOCK_OR_SEASON = re.compile(r"\d\d?:\d\d|\d{4}.+")


def guess_games(frame: pd.DataFrame, header: Header, request: Request) -> list[GameLayout]:
    """The layouts that the cells suggest. Where they show two sides and no winner, it asks."""
    given, kind, result = said(frame, request)
    if not frame.columns.is_unique or not (sides := given or find_sides(frame)):
        return []
    rows = cells.sample(frame, 300)
    if kind:
        found = [_KINDS[kind](*sides, result)]
    else:
        found = _sure(rows, sides) or _ask(frame, rows, sides)
    return [
        replace(layout, guessed=not given, by_content=True).completed(frame, header, request)
        for layout in found
    ]


def _sure(rows: pd.DataFrame, sides: Pair) -> list[GameLayout]:
    """The layouts that leave no doubt of who won."""
    marks = Marks.of(sides)
    if marks.is_winner_first and marks.first != "winnertie":
        return [WinnerLoser(*sides)]
    scores = [pair for pair in score_pairs(rows, sides, marks) if not _is_part(rows, pair)]
    outcomes = [column for column in _outcomes(rows, sides) if _is_the_result(rows, column, sides)]
    if len({re.sub(r"\d", "", header_key(column)) for column in outcomes}) < len(outcomes):
        outcomes = []  # several verdicts
    found: list[GameLayout] = [Scores(*sides, pair) for pair in scores]
    return found + [Outcome(*sides, (column,)) for column in outcomes]


def _is_part(rows: pd.DataFrame, pair: Pair) -> bool:
    """Whether a total has a sibling, as final_goals has final_behinds."""
    *stem, _ = tokens(pair[0])
    siblings = [one for one in rows.columns if tokens(one)[:-1] == stem]
    return bool({"final", "total"} & {*stem}) and len(siblings) > 1


def _outcomes(rows: pd.DataFrame, sides: Pair) -> Iterator[Hashable]:
    """The columns that vary, and most of whose cells could be outcomes of these sides."""
    names, (first, second) = cells.encode(rows, sides)
    for column in rows.columns[:200]:
        texts = cells.as_text(rows[column])
        if column in sides or texts.empty or texts.str.len().max() > 200:
            continue
        if texts.map(_CLOCK_OR_SEASON.fullmatch).notna().all():
            continue
        part = rows[[*sides]].copy()
        part[column] = rows[column].astype(object)
        try:
            outcome = Outcome(*sides, (column,)).results(part, Sides(names, first, second)).outcome
            is_outcome = len({*outcome} - {UNPLAYED}) > 1 or bool(_RESULT & {*tokens(column)})
        except cells.BadRowsError as error:
            is_outcome = error.bad.sum() <= 0.1 * len(texts) or bool(_RESULT & {*tokens(column)})
            is_outcome &= error.bad.sum() < 0.7 * len(texts)
        except DataError:
            is_outcome = True
        if is_outcome:
            yield column


def _is_the_result(rows: pd.DataFrame, column: Hashable, sides: Pair) -> bool:
    """Whether its header or its place says that it is the game's result, and from which side."""
    words, marks, texts = {*tokens(column)}, Marks.of(sides), cells.as_text(rows[column])
    is_firsts = marks.first in words or header_key(sides[0]) in words
    names_winner = "winner" in words and not cells.is_numbers(texts)
    if words & _PARTIAL or (marks.second in words and not (is_firsts or names_winner)):
        return False
    if texts.map(lambda text: bool(SCORE.fullmatch(cells.word(text)))).mean() > 0.8:
        places = [list(rows.columns).index(one) for one in (*sides, column)]
        return bool(words & _RESULT) or min(abs(places[2] - at) for at in places[:2]) <= 2
    is_flags = {cells.word(text) for text in texts} <= cells.TRUE | cells.FALSE | {"0.5"}
    if is_flags:  # which could as well number the winner, from 0
        return bool(words & (_WON | _RESULT)) and (is_firsts or marks.is_own_log)
    return bool(words & (_WON | _RESULT))


def _ask(frame: pd.DataFrame, rows: pd.DataFrame, sides: Pair) -> NoReturn:
    """Refuse, with the flags for each reading that the cells allow."""
    one, other = map(quoted, sides)
    outcomes, ways = list(_outcomes(rows, sides)), list[tuple[str, GameLayout]]()
    verdicts = [column for column in outcomes if _is_the_result(rows, column, sides)]
    if len(verdicts) > 1:
        meaning = "are verdicts on one game, and a split is a tie"
        ways.append(
            (f"{listing([*map(quoted, verdicts)])} {meaning}", Outcome(*sides, (*verdicts,)))
        )
    for column in (verdicts or outcomes)[:2]:
        is_seconds = Marks.of(sides).second in tokens(column) and not verdicts
        order = sides[::-1] if is_seconds else sides
        meaning = f"{quoted(column)} is the result for {quoted(order[0])}"
        ways.append((meaning, Outcome(*order, (column,))))
    for pair in _possible_scores(rows, sides)[: 0 if verdicts else 1]:
        ways.append((f"{listing([*map(quoted, pair)])} are their scores", Scores(*sides, pair)))
    if not (verdicts or Marks.of(sides).is_usual) or rows.shape[1] == 2:
        ways.append((f"{one} always won", WinnerLoser(*sides)))
    source = source_of(frame)
    headless = "It seems to have no header. " if source and not source.has_header else ""
    advice = []
    for when, layout in ways:
        options = layout.options()
        if str(sides[0]).endswith(" (left)"):  # the sides are halves of one column, found again
            options = {name: value for name, value in options.items() if value not in sides}
        advice += [f"If {when}, add {cells.advice(frame, **options)}."] if options else []
    raise cells.fault(
        frame,
        f"{headless}{one} and {other} look like the two sides, but nothing says for sure who won. "
        + (" ".join(advice) or f"Name the result among {cells.column_list(frame)} with {_WAYS}."),
    )


def _possible_scores(rows: pd.DataFrame, sides: Pair) -> list[Pair]:
    """Pairs of columns of small whole numbers: those with the sides' marks, or else neighbours."""
    marks = Marks.of(sides)
    whole = [
        column
        for column in rows.columns[:200]
        if column not in sides
        and len(texts := cells.as_text(rows[column]))
        and texts.map(cells.word).str.fullmatch(r"\d{1,3}").all()
        and texts.nunique() > 1
    ]
    marked = [
        pair
        for two in combinations(whole, 2)
        for pair in (two, two[::-1])
        if Marks.of(pair)[:2] == marks[:2] and marks.is_usual
    ]
    order = list(rows.columns).index
    near = [pair for pair in pairwise(whole) if order(pair[0]) > min(map(order, sides))]
    if order(sides[0]) > order(sides[1]):
        near = [pair[::-1] for pair in near]
    return score_pairs(rows, sides, marks) or marked or near
