"""How well each judge's or competitor's results agree with a fit that was made without them."""

from collections.abc import Hashable
from functools import singledispatch
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from augment_pc.data import cells
from augment_pc.data.games import LOSS, WIN
from augment_pc.data.names import competitors_of
from augment_pc.data.origin import RowLabels
from augment_pc.data.pairs import Sample
from augment_pc.display.progress import progress
from augment_pc.display.text import counted, quoted_list
from augment_pc.errors import AugmentError, DataError, check_between
from augment_pc.inference.engines import existence, fitting
from augment_pc.inference.engines.objective import Objective
from augment_pc.likelihoods.competitors import CompetitorLikelihood
from augment_pc.likelihoods.paired import Paired
from augment_pc.likelihoods.plackett_luce import RankingLikelihood
from augment_pc.numerics.columns import Sparse, picker, scaled_rows
from augment_pc.numerics.links import LINKS, Array
from augment_pc.results.fits.competitors import CompetitorFit
from augment_pc.results.judging.reference import tuned_objective

#: Beyond this many judges, several are left out of each fit. Competitors' games go in fewer folds.
_JUDGE_FOLDS, _GAME_FOLDS = 40, 10
#: The most times that the fits are repeated without the judges who are flagged.
_ROUNDS = 4
#: The most judges that a note gives the `keep` for, and that are shown unless more are flagged.
_MOST_NAMED = 20


class Verdicts(NamedTuple):
    """The results as contests of two sides, in the order that the user gave those.

    Each has its `entry` in a sample, and its `row` of the model matrix, which it sees with a `sign`
    of 1 or -1. The first side took the share `won`, in `count` games. Weights play no part.
    """

    entry: Array
    row: Array
    sign: Array
    won: Array
    count: Array  # type: ignore[assignment]


def misfit(fitted: CompetitorFit, by: RowLabels, alpha: float) -> pd.DataFrame:
    """See `Result.misfit`."""
    alpha = check_between("alpha", alpha, 0, 1)
    sample, frame = fitted.likelihood.sample(by_row=True), fitted.origin.frame
    means_competitors = isinstance(by, str) and by == "competitor"
    if by is None or (means_competitors and (frame is None or by not in frame)):
        table = _by_competitor(fitted, sample, alpha)
        table.attrs["note"] = _note(table, alpha, "competitor")
        return table
    codes = fitted.origin.groups(by, fitted.likelihood.data.rows(), "by")[sample.row]
    frame, column = fitted.origin.column(by, "by")
    used, judge = np.unique(codes, return_inverse=True)
    name = "judge" if pd.api.types.is_list_like(by) else column
    table = _by_judge(
        fitted, sample, judge, pd.Index(cells.factorize(frame, column)[1][used]), alpha
    )
    note = _note(table, alpha, "judge")
    if len(table) < 3:
        note = "With only two judges, a disagreement cannot be laid on either, so none is flagged."
    elif table["flagged"].any():
        note += f" Nobody was dropped.{_way_to_drop(table, frame, column)}"
    table = table.rename_axis(name)
    table.attrs["note"] = note
    return table


def worst(table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The rows of a `misfit` table that a person would read, and a sentence if there are more."""
    most = max(_MOST_NAMED, int(table["flagged"].sum()))
    rest = f"Shown are the {most} of {len(table):,} that fit worst." if len(table) > most else ""
    return table.head(most).dropna(axis=1, how="all"), rest


def _by_judge(
    fitted: CompetitorFit, sample: Sample, judge: Array, names: pd.Index, alpha: float
) -> pd.DataFrame:
    """Flagged judges blur what the others are compared with, so they are then set aside."""
    objective = tuned_objective(fitted)
    verdicts = _verdicts(fitted.likelihood, sample)
    members = picker(judge[verdicts.entry], len(names))
    games = np.bincount(judge, sample.count)
    fold = np.argsort(np.argsort(-games, kind="stable")) % _JUDGE_FOLDS
    is_trusted = np.ones(len(names), bool)
    for _ in range(_ROUNDS):
        chances = _held_out(objective, sample, verdicts, fold[judge], is_trusted[judge])
        table = _table(verdicts, members, chances, is_trusted[judge][verdicts.entry], alpha)
        table["flagged"] &= len(names) > 2
        is_clear = ~table["flagged"].to_numpy()
        if (is_clear == is_trusted).all() or 2 * is_clear.sum() <= len(names):
            break
        is_trusted = is_clear
    return _ordered(table, names, games)


def _by_competitor(fitted: CompetitorFit, sample: Sample, alpha: float) -> pd.DataFrame:
    """Nothing is known of a competitor without all its games, so a tenth are left out at a time."""
    shares = np.full(_GAME_FOLDS, 1 / _GAME_FOLDS)
    dealt = np.random.default_rng(0).multinomial(sample.count.astype(np.int64), shares)
    entry, fold = np.nonzero(dealt)
    sample = sample.take(entry)._replace(count=dealt[entry, fold].astype(float))
    likelihood, names = fitted.likelihood, fitted.competitors
    verdicts = _verdicts(likelihood, sample)
    everything = np.ones(len(entry), bool)
    owners = picker(names.get_indexer(competitors_of(likelihood.competitors)), len(names))
    members = (likelihood.graph.csr[verdicts.row] @ owners != 0).astype(float)
    entered = (picker(verdicts.entry, len(entry)).T @ members > 0).T @ sample.count
    chances = _held_out(tuned_objective(fitted), sample, verdicts, fold, everything)
    table = _table(verdicts, members[:, entered > 0], chances, everything[verdicts.entry], alpha)
    return _ordered(table, names[entered > 0], entered[entered > 0])


@singledispatch
def _verdicts(likelihood: CompetitorLikelihood, sample: Sample) -> Verdicts:
    raise NotImplementedError


@_verdicts.register
def _of_games(likelihood: Paired, sample: Sample) -> Verdicts:
    games = likelihood.data
    outcome, row = likelihood.outcomes_and_rows(sample.cell)
    named_first = np.zeros(games.rows().max() + 1, np.intp)
    named_first[games.rows()] = games.first
    sign = np.where(named_first[sample.row] == likelihood.pairs.first[row], 1, -1)
    won = (1 + sign * np.select([outcome == WIN, outcome == LOSS], [1, -1])) / 2
    return Verdicts(np.arange(len(row)), row, sign, won, sample.count)


@_verdicts.register
def _of_rankings(likelihood: RankingLikelihood, sample: Sample) -> Verdicts:
    """A ranking of n gives all its pairs, which count for 2/n each, as it holds n - 1 choices."""
    graph, parts = likelihood.graph, []
    for entries, block in likelihood.pieces(sample.cell):
        is_won, is_tied = block.verdicts()
        at, pairing = np.nonzero(is_won | is_tied)
        keys = block.members[at, block.ahead[pairing]] * graph.size
        keys += block.members[at, block.behind[pairing]]
        row = np.searchsorted(graph.first * graph.size + graph.second, keys)
        count = sample.count[entries[at]] * 2 / block.members.shape[1]
        parts.append((entries[at], row, np.ones(len(at)), 1 - is_tied[at, pairing] / 2, count))
    return Verdicts(*map(np.concatenate, zip(*parts, strict=True)))


def _held_out(
    objective: Objective, sample: Sample, verdicts: Verdicts, fold: Array, is_trusted: Array
) -> Array:
    """Each verdict's chances of a win, a loss and a tie, from other folds' trusted results."""
    likelihood, x = objective.likelihood, fitting.refit(objective)
    chances = np.empty((3, len(verdicts.row)))
    folds = np.unique(fold)
    with progress(len(folds), "fit") as bar:
        for one in folds:
            rest = objective.on(likelihood.with_sample(sample.take(is_trusted & (fold != one))))
            try:
                existence.check(rest)
                without = fitting.refit(rest, x, tolerance=1e-3)
            except AugmentError as error:
                raise DataError(
                    "Misfit leaves out some of the results at a time, and the rest then have no "
                    f"fit. {error}"
                ) from None
            own = fold[verdicts.entry] == one
            gaps = verdicts.sign[own] * likelihood.gaps(without)[verdicts.row[own]]
            chances[:, own] = likelihood.probabilities(without, gaps)
            bar.update()
    return chances


def _table(
    verdicts: Verdicts, members: Sparse, chances: Array, is_trusted: Array, alpha: float
) -> pd.DataFrame:
    """A row for each column of `members`, which marks the verdicts of one judge or competitor.

    The test is of the slope in a logistic regression of the results on their held-out log-odds. It
    is 1 for someone like the rest, 0 for a guesser, and -1 for someone who reverses.
    """
    win, loss, tie = np.maximum(chances, 1e-12)
    won = verdicts.won
    logits = np.log((win + tie / 2) / (loss + tie / 2))
    counts = scaled_rows(verdicts.count, members)
    # If predictions are too bold for everyone, that is nobody's fault.
    (usual,) = _slopes(scipy.sparse.csr_array((verdicts.count * is_trusted)[:, None]), logits, won)
    usual = max(usual, 0.0)
    mean = scipy.special.expit(usual * logits)
    total = counts.sum(axis=0)
    squares = (won - mean) ** 2
    # A tie lies between a win and a loss, so results vary less where there are ties.
    tied = np.average(won == 0.5, weights=verdicts.count * is_trusted)
    variance = mean * (1 - mean) - tie / 4 if chances[2].any() else mean * (1 - mean) * (1 - tied)
    variance = np.maximum(variance, 1e-12)
    at_usual = _log_likelihoods(counts, logits, won, usual)
    own = _log_likelihoods(counts, logits, won, np.minimum(_slopes(counts, logits, won), usual))
    # The rest's fit has errors of its own, which are the larger the fewer games it had.
    rest = np.maximum(verdicts.count @ is_trusted - counts.T @ is_trusted, 1e-12)
    z = np.sqrt(2 * np.maximum(own - at_usual, 0) / (1 + total / rest))
    # With a handful of games, the normal tail can fall below the chance of these very results.
    p = np.minimum(len(total) * np.maximum(scipy.special.ndtr(-z), np.exp(at_usual)), 1)
    has_first_side = bool((won < 0.5).any())  # else the winner is always named first
    columns = {
        "agreement": counts.T @ (0.5 + np.sign(logits.round(9)) * (won - 0.5)) / total,
        "expected": counts.T @ np.maximum(mean, 1 - mean) / total,
        "infit": counts.T @ squares / (counts.T @ variance),
        "outfit": counts.T @ (squares / variance) / total,
        "lean": counts.T @ (won - mean) / total if has_first_side else np.nan,
    }
    return pd.DataFrame(columns | {"p": np.where(z > 0, p, 1.0), "flagged": (z > 0) & (p < alpha)})


def _slopes(counts: Sparse, logits: Array, won: Array) -> Array:
    """For each column of counts, the likeliest slope from -1 to 1, by bisection."""
    entries = counts.tocoo()
    slopes = np.zeros(counts.shape[1])
    step = 1.0
    (at, group), amounts = entries.coords, entries.data
    for _ in range(20):
        surplus = won[at] - scipy.special.expit(slopes[group] * logits[at])
        step /= 2
        slopes += step * np.sign(np.bincount(group, amounts * surplus * logits[at], len(slopes)))
    return slopes


def _log_likelihoods(counts: Sparse, logits: Array, won: Array, slopes: Array | float) -> Array:
    entries, size = counts.tocoo(), counts.shape[1]
    at, group = entries.coords
    gaps = np.broadcast_to(slopes, size)[group] * logits[at]
    logs = LINKS["logit"].log_likelihood(gaps, won[at], 1 - won[at])
    return np.bincount(group, entries.data * logs, size)


def _ordered(table: pd.DataFrame, names: pd.Index, games: Array) -> pd.DataFrame:
    table.insert(0, "games", games.round().astype(int))
    return table.set_axis(names).sort_values(["p", "infit"], ascending=[True, False], kind="stable")


def _note(table: pd.DataFrame, alpha: float, noun: str) -> str:
    flagged = table.index[table["flagged"]]
    everyone = counted(len(table), noun)
    test = f"by a test at the {100 * alpha:g}% level that allows for their number"
    if not len(flagged):
        return f"None of the {everyone} is flagged, {test}."
    return (
        f"Of {everyone}, {quoted_list(flagged)} "
        f"{'agree' if len(flagged) > 1 else 'agrees'} too little with the other results, {test}."
    )


def _way_to_drop(table: pd.DataFrame, frame: pd.DataFrame, column: Hashable) -> str:
    flagged = table.index[table["flagged"]][:_MOST_NAMED]
    whom = "them" if len(flagged) == table["flagged"].sum() else f"the worst {len(flagged)}"
    if not cells.is_file(frame):
        return f" To leave {whom} out, remove their rows from the data."
    keep = cells.advice(frame, keep=[f"{column}!={name}" for name in flagged])
    return f" To leave {whom} out, add {keep}."
