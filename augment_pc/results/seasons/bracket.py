"""A knockout, played many times."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np
import pandas as pd
import scipy

from augment_pc.data.frames import native
from augment_pc.data.names import check_unique, checked
from augment_pc.data.teams import UNEVEN
from augment_pc.display.text import counted, quoted
from augment_pc.errors import DataError, check_whole
from augment_pc.numerics.links import Array
from augment_pc.results.seasons.scenarios import Scenarios
from augment_pc.terms.term import Matchups

BYE = -1


def read_bracket(given: Iterable[Hashable | None]) -> tuple[pd.Index, Array]:
    """The entrants, and for each line of the bracket the number of its entrant or `BYE`."""
    if not pd.api.types.is_list_like(lines := native(given), allow_sets=False):
        raise DataError(f"Give the bracket as a list of names, in order; got {quoted(given)}.")
    lines = list(lines)
    names = checked([name for name in lines if name is not None], "The bracket")
    if len(names) < 2:
        raise DataError("A bracket needs two names or more.")
    entrants = Matchups(names)
    players = [one for own, shares in entrants.players for one in own[shares > 0]]
    check_unique(pd.Index(players, tupleize_cols=False), "the bracket")
    if np.ptp(entrants.extra_players()) > UNEVEN:
        raise DataError("The bracket's sides differ in size. Give each as many players.")
    if (size := 1 << (len(lines) - 1).bit_length()) != len(lines):
        raise DataError(
            f"A bracket has 2, 4, 8, 16, ... lines, and this has {len(lines)}. Add "
            f"{counted(size - len(lines), 'bye')}, each beside the name that gets it: None in "
            "Python, or the word bye in --bracket."
        )
    is_bye = np.array([name is None for name in lines])
    return names, np.where(is_bye, BYE, np.cumsum(~is_bye) - 1)


def wins_needed(best_of: int | Sequence[int], lines: int) -> list[int]:
    """To take the series, in each round."""
    rounds = lines.bit_length() - 1
    given = [*best_of] if isinstance(best_of, Iterable) else [best_of]
    lengths = [check_whole("best_of", one, 1) for one in given]
    if len(lengths) not in (1, rounds) or not all(length % 2 for length in lengths):
        raise DataError(
            f"best_of= (--best-of) takes an odd number, or one for each of "
            f"{counted(rounds, 'round')}; got {quoted(best_of)}."
        )
    return [length // 2 + 1 for length in lengths] * (rounds // len(lengths))


def rounds_won(scenarios: Scenarios, lines: Array, needed: list[int]) -> Array:
    """Entrants x rounds: the share of the runs in which each won each. A bye is a win."""
    won = np.zeros((lines.max() + 1, len(needed)))
    for _, x, abilities, rng in scenarios:
        runs = np.arange(x.shape[1])
        alive = np.repeat(lines[:, None], len(runs), axis=1)
        for at, wins in enumerate(needed):
            first, second = alive[::2], alive[1::2]
            gaps = abilities[first, runs] - abilities[second, runs]
            win, loss, _ = scenarios.fitted.likelihood.probabilities(x, gaps)
            series = scipy.special.betainc(wins, wins, win / (win + loss))  # ties are played again
            goes_on = (second == BYE) | ((first != BYE) & (rng.random(gaps.shape) < series))
            alive = np.where(goes_on, first, second)
            won[:, at] += np.bincount(alive[alive != BYE], minlength=len(won))
    return won / scenarios.runs
