"""What the layouts of two-sided games share: names, counts, weights and venues."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from augment_pc.data.games import LOSS, TIE, WIN, Games
from augment_pc.data.names import fold, header_key
from augment_pc.display.text import counted, listing, option
from augment_pc.errors import DataError
from augment_pc.layouts import cells
from augment_pc.layouts.cells import encode
from augment_pc.layouts.header import Layout
from augment_pc.layouts.outcomes import (
    TIE_WORDS,
    UNPLAYED,
    compare_scores,
    read_outcomes,
)
from augment_pc.links import Array


@dataclass(frozen=True, eq=False)
class Reading:
    """What one layout makes of a frame. `left_out` describes the rows with no information."""

    layout: Layout
    names: pd.Index
    games: Games
    left_out: list[str]


def read_games(frame: pd.DataFrame, layouts: list[Layout]) -> Reading:
    """Read the frame under each layout that fits its cells, and insist that they agree."""
    readings, errors = [], []
    for layout in layouts:
        try:
            readings.append(_read(frame, layout))
        except DataError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    best = readings[0] if len(readings) == 1 else max(readings, key=_merit)
    for other in readings:
        if other is not best and not _agree(best, other):
            raise cells.fault(
                frame,
                f"The columns can be read in two ways that disagree: ({best.layout}) or "
                f"({other.layout}). Choose with {option('first', 'second')} and one of "
                f"{option('outcome', 'scores', 'counts')}, or with {option('winner', 'loser')}.",
            )
    return best


def _merit(reading: Reading) -> tuple[int, bool, bool]:
    """Among readings that agree, prefer more games, then names to ids."""
    is_id = header_key(reading.layout.first).endswith("id")
    has_words = not all(str(name).isdigit() for name in reading.names[:100])
    return len(reading.games), has_words, not is_id


def _agree(one: Reading, other: Reading) -> bool:
    """Whether two readings tell the same story of the rows that both use, by names or by ids."""
    renamed = not one.names.equals(other.names)

    def story(games: Games, rest: Games) -> list[Array]:
        games = games.take(np.isin(games.rows(), rest.rows()))
        lost = games.outcome == LOSS
        sides = np.where(lost, [games.second, games.first], [games.first, games.second])
        tied = games.outcome == TIE
        if renamed:
            sides = pd.factorize(sides.ravel())[0].reshape(sides.shape)
        return [np.where(tied, np.sort(sides, axis=0), sides), tied, games.counts()]

    return all(map(np.array_equal, story(one.games, other.games), story(other.games, one.games)))


def _read(frame: pd.DataFrame, layout: Layout) -> Reading:
    names, (first, second) = encode(frame, [layout.first, layout.second])
    outcome, tallies = _results(frame, layout, names, first, second)
    reasons = {"with no result": outcome == UNPLAYED}
    played = ~reasons["with no result"]
    for column, codes in ((layout.first, first), (layout.second, second)):
        _require(frame, column, (codes < 0) & played, "is not a name. Fill it in")
    reasons["with a competitor against itself"] = (first == second) & played
    count = _amounts(frame, layout.repeats, "a count", played)
    weight = _amounts(frame, layout.weights, "a weight", played)
    for amount in (count, weight, None if tallies is None else tallies.sum(axis=1)):
        if amount is not None:
            zero = (amount == 0) & played & (first != second)
            reasons["with a count or weight of 0"] = zero | reasons.get(
                "with a count or weight of 0", False
            )
    home = np.full(len(frame), layout.kind != "winner")
    if layout.neutral is not None:
        home = ~cells.read_flags(frame, layout.neutral)
    games = Games(first, second, outcome, home, count, weight)
    left_out = [
        f"{counted(mask.sum(), 'row')} {reason} "
        f"(first at {cells.place(frame, int(np.argmax(mask)))})"
        for reason, mask in reasons.items()
        if mask.any()
    ]
    if left_out:
        games = games.take(~np.logical_or.reduce(list(reasons.values())))
    if tallies is not None:
        entries, outcomes = np.nonzero(tallies[games.rows()])
        games = games.take(entries)
        games = replace(games, outcome=outcomes.astype(np.int8), count=tallies[games.row, outcomes])
    if not len(games):
        found = f"only {listing(left_out)}" if left_out else "no rows"
        raise cells.fault(
            frame,
            f"There are no games to use ({layout}): found {found}. "
            "A result between at least two competitors is needed.",
        )
    return Reading(layout, names, games, left_out)


def _results(
    frame: pd.DataFrame, layout: Layout, names: pd.Index, first: Array, second: Array
) -> tuple[Array, Array | None]:
    """Each row's outcome and, for rows of counts, its wins, losses and ties."""
    if layout.labels is not None and layout.kind != "outcome":
        raise DataError(f"{option('labels')} explains an outcome column. Name one with outcome=.")
    if layout.kind == "outcome":
        return read_outcomes(frame, layout, names, first, second), None
    if layout.kind == "scores":
        scores = [cells.read_numbers(frame, column) for column in layout.result]
        for column, score in zip(layout.result, scores, strict=True):
            _require(frame, column, np.isinf(score), "is not a score. Correct it")
        return compare_scores(*scores), None
    if layout.kind == "winner":
        if layout.guessed:
            ties = [at for at, name in enumerate(names.tolist()) if _is_tie(name)]
            problem = (
                "looks like a tie, which winner and loser columns cannot hold. Use two sides and "
                f"an outcome, or if it is a name give {option('winner', 'loser')}"
            )
            _require(frame, layout.first, np.isin(first, ties), problem)
        return np.int8(UNPLAYED) * ((first < 0) & (second < 0)), None
    tallies = np.zeros((len(frame), 3))
    for at, column in enumerate(layout.result):
        tallies[:, at] = cells.read_amounts(frame, column, "a count")
    blank = np.isnan(tallies)
    unplayed = blank[:, WIN] & blank[:, LOSS] & ~(tallies[:, TIE] > 0)
    for at in (WIN, LOSS):
        _require(frame, layout.result[at], blank[:, at] & ~unplayed, "is not a count. Write 0")
    return np.int8(UNPLAYED) * unplayed, np.nan_to_num(tallies)


def _is_tie(name: Hashable) -> bool:
    return isinstance(name, str) and len(name) < 6 and fold(name) in TIE_WORDS


def _amounts(frame: pd.DataFrame, column: Hashable, noun: str, played: Array) -> Array | None:
    if column is None:
        return None
    amounts = cells.read_amounts(frame, column, noun)
    _require(frame, column, np.isnan(amounts) & played, f"is not {noun}. Fill it in")
    return amounts.copy()


def _require(frame: pd.DataFrame, column: Hashable, bad: Array, problem: str) -> None:
    if bad.any():
        raise cells.bad_cell(frame, column, bad, f"{problem}, or remove the row.")
