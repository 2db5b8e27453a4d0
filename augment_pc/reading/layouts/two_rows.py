"""Games with a row for each side, joined by the game's id."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.display.text import option, quoted
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.header import Header
from augment_pc.reading.columns.request import Request
from augment_pc.reading.columns.vocabulary import OUTCOMES, USUAL_SCORES
from augment_pc.reading.layouts.games import GameLayout
from augment_pc.reading.layouts.long_rankings import usual_columns
from augment_pc.reading.layouts.mirrors import game_id
from augment_pc.reading.layouts.outcomes import Outcome, Scores


def find_two_rows(frame: pd.DataFrame, header: Header, request: Request) -> list[GameLayout]:
    """Add to the frame what each row's partner holds. It is then a log of both sides."""
    if request.given("first", "winner", "position") or header.sides():
        return []
    event = event_column(frame, header, request)
    outcomes, scores = result_columns(frame, header, request)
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
    is_guess = not request.given("event")
    return [
        replace(one, game=event, by_content=is_guess).completed(frame, header, unnamed)
        for one in layouts
    ]


def event_column(frame: pd.DataFrame, header: Header, request: Request) -> Hashable | None:
    """The column that joins the rows of a game."""
    usual = [game_id(frame), *header.named(["game", "match"])]
    return request.column(frame, "event") or next(filter(None, usual), None)


def result_columns(
    frame: pd.DataFrame, header: Header, request: Request
) -> tuple[tuple[Hashable, ...], tuple[Hashable, ...]]:
    """Those that could hold a row's own outcome, and its own score."""
    outcomes, scores = (request.columns(frame, role, 99) for role in ("outcome", "scores"))
    if outcomes[1:] or scores[1:]:  # then a row holds a whole game
        return (), ()
    if outcomes or scores:
        return outcomes, scores
    return tuple(header.named(OUTCOMES)), tuple(header.named(USUAL_SCORES))


def _partners(frame: pd.DataFrame, event: Hashable) -> Array:
    """The position of the other row of each row's game, or -1 unless it has exactly two."""
    codes = cells.factorize(frame, event)[0].astype(np.intp) + 1
    rows = np.arange(len(frame))
    is_pair = (np.bincount(codes)[codes] == 2) & (codes > 0)
    return np.where(is_pair, np.bincount(codes, rows)[codes].astype(int) - rows, -1)


def _add_partners(frame: pd.DataFrame, column: Hashable, partner: Array, name: str) -> str:
    frame[name] = frame[column].array.take(partner, allow_fill=True)
    return name
