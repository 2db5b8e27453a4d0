"""The results that a fit found least likely."""

from functools import singledispatch
from typing import Any, cast

import numpy as np
import pandas as pd
import scipy

from augment_pc.data import cells
from augment_pc.data.games import LOSS, REVERSED, WIN
from augment_pc.data.names import competitors_of
from augment_pc.data.pairs import distinct_rows
from augment_pc.data.teams import line_ups
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.likelihoods.paired import Paired
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.dates import find_time, times_as_written
from augment_pc.results.fits.competitors import CompetitorFit


def surprises(fitted: CompetitorFit, most: int = 10) -> pd.DataFrame:
    """The pairings in which one side's record was least likely to be so good, by a binomial tail.

    A pairing is all games of two sides at one gap and in one context, so that one upset among
    many games is no surprise. A tie is half a win.
    """
    estimate, likelihood, frame = fitted.estimate, fitted.likelihood, fitted.origin.frame
    head, is_turned, gaps, (wins, losses, ties), pairing = _pairings(fitted)
    win, _, tie = likelihood.probabilities(estimate.x, gaps)
    games, share = wins + losses + ties, win + tie / 2
    is_first = wins + ties / 2 >= games * share  # whether it was the first side that did well
    wins, losses = np.where(is_first, [wins, losses], [losses, wins])
    share = np.where(is_first, share, 1 - share)
    points = wins + ties / 2
    # The chance of at least that many points. The beta function allows for fractions.
    chance = scipy.special.betainc(np.maximum(points, 1e-9), games - points + 1, share)
    rows = np.argsort(chance, kind="stable")[:most]
    rows = rows[chance[rows] < 0.5]
    one, other = line_ups(likelihood.graph, competitors_of(likelihood.competitors), head[rows])
    leads = is_first[rows] != is_turned[rows]
    table = pd.DataFrame(
        {
            "competitor": one.where(leads, other),
            "opponent": other.where(leads, one),
            "wins": wins[rows],
            "losses": losses[rows],
            "ties": ties[rows],
            "expected": (games * share)[rows],
            "chance": chance[rows],
        }
    )
    if fitted.context:
        levels = _levels(fitted)[head[rows]]
        table["context"] = [level and f"{fitted.context.name} {level}" for level in levels]
    if frame is not None:
        table = table.assign(**_first_seen(likelihood, pairing, rows, is_first, frame))
    return table


def count_pairings(fitted: CompetitorFit) -> int:
    """How many pairings there are."""
    return int(_pairings(fitted)[3].any(axis=0).sum())


def _levels(fitted: CompetitorFit) -> Array:
    """The context of each matrix row. It is empty for none."""
    likelihood = fitted.likelihood
    levels = np.full(len(likelihood.graph), "", object)
    if fitted.context:
        rows, _ = cast(Paired, likelihood).rows_of_data()
        levels[rows] = fitted.context.by_row[likelihood.data.rows()]
    return levels


def _pairings(fitted: CompetitorFit) -> tuple[Array, Array, Array, Array, Array]:
    """For each: a matrix row, whether it is turned round, its gap and outcomes. And each row's."""
    estimate = fitted.estimate
    first, second, outcomes = fitted.likelihood.as_pairs()
    is_turned = first > second
    gaps = estimate.likelihood.gaps(estimate.x)
    gaps = np.where(is_turned, -gaps, gaps)
    outcomes = np.where(is_turned, outcomes[REVERSED], outcomes)
    first, second = np.minimum(first, second), np.maximum(first, second)
    pairing, head = distinct_rows(
        first, second, gaps.round(9) + 0.0, pd.factorize(_levels(fitted))[0]
    )
    totals = np.array([np.bincount(pairing, own) for own in outcomes])
    return head, is_turned[head], gaps[head], totals, pairing


@singledispatch
def _first_seen(likelihood: Likelihood, *_: Any) -> dict[str, list[str]]:
    """For each pairing, the date or the line of the first game that its surprise did not lose."""
    return {}


@_first_seen.register
def _of_games(
    likelihood: Paired, pairing: Array, rows: Array, is_first: Array, frame: pd.DataFrame
) -> dict[str, list[str]]:
    outcome, row = np.divmod(likelihood.pairs.cells(), len(pairing))
    is_turned, row = (likelihood.pairs.first > likelihood.pairs.second)[row], pairing[row]
    is_held = outcome != np.where(is_first[row] != is_turned, LOSS, WIN)
    positions = [likelihood.data.rows()[np.argmax((row == one) & is_held)] for one in rows]
    time = find_time(frame)
    if time is None or times_as_written(frame, time).iloc[positions].isna().any():
        return {"first_seen": [cells.place(frame, at) for at in positions]}
    times = times_as_written(frame, time).iloc[positions].astype(str)
    return {"first_seen": [f"{time} {text}" if len(text) < 4 else text for text in times]}
