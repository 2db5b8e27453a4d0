"""The results that a fit found least likely."""

import numpy as np
import pandas as pd
import scipy

from augment_pc.data.games import LOSS, WIN
from augment_pc.data.names import owners
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.likelihoods.paired import Paired
from augment_pc.numerics.links import Array
from augment_pc.reading.columns import cells
from augment_pc.reading.columns.dates import find_time, times_as_written


def surprises(estimate: Estimate, frame: pd.DataFrame | None, most: int = 10) -> pd.DataFrame:
    """The pairings in which one side's record was least likely to be so good, by a binomial tail.

    A pairing is a row of the design, so that one upset among many games is no surprise. A tie is
    half a win.
    """
    likelihood, x = estimate.likelihood, estimate.x
    (first, second, (wins, losses, ties)), names = (
        likelihood.duels(),
        owners(likelihood.competitors),
    )
    win, _, tie = likelihood.probabilities(x, likelihood.gaps(x))
    games, share = wins + losses + ties, win + tie / 2
    is_first = wins + ties / 2 >= games * share  # whether it was the first side that did well
    wins, losses = np.where(is_first, [wins, losses], [losses, wins])
    share, points = np.where(is_first, share, 1 - share), wins + ties / 2
    # The chance of at least that many points. The beta function allows for fractions.
    chance = scipy.special.betainc(np.maximum(points, 1e-9), games - points + 1, share)
    rows = np.argsort(chance, kind="stable")[:most]
    rows = rows[chance[rows] < 0.5]
    one, other = first[rows], second[rows]
    table = pd.DataFrame(
        {
            "competitor": names[np.where(is_first[rows], one, other)],
            "opponent": names[np.where(is_first[rows], other, one)],
            "wins": wins[rows],
            "losses": losses[rows],
            "ties": ties[rows],
            "expected": (games * share)[rows],
            "chance": chance[rows],
        }
    )
    if isinstance(likelihood, Paired) and frame is not None:
        table["first_seen"] = _first_seen(likelihood, rows, is_first, frame)
    return table


def _first_seen(likelihood: Paired, rows: Array, is_first: Array, frame: pd.DataFrame) -> list[str]:
    """For each pairing, the date or the line of the first game that its surprise did not lose."""
    outcome, row = np.divmod(likelihood.pairs.slots(), len(is_first))
    is_held = outcome != np.where(is_first[row], LOSS, WIN)
    positions = [likelihood.results.rows()[np.argmax((row == one) & is_held)] for one in rows]
    time = find_time(frame)
    if time is None or times_as_written(frame, time).iloc[positions].isna().any():
        return [cells.place(frame, at) for at in positions]
    times = times_as_written(frame, time).iloc[positions].astype(str)
    return [f"{time} {text}" if len(text) < 4 else text for text in times]
