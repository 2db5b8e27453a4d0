"""The games that would teach the most, after some results or before any."""

import math
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import TypeAlias

import numpy as np
import pandas as pd
import scipy

from augment_pc.data.frames import native
from augment_pc.data.graph import linked_groups
from augment_pc.data.names import as_index, check_unique, checked, checked_pairs, locate
from augment_pc.data.pairs import EFFECTS
from augment_pc.display.text import counted, option, quoted, quoted_list
from augment_pc.errors import DataError, TooLargeError, check_seed, check_whole, warn
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.likelihoods.combinations import Feature, check_combination
from augment_pc.numerics.columns import Sparse, picker, scaled_rows
from augment_pc.numerics.links import LINKS, Array
from augment_pc.numerics.quadrature import normal_average
from augment_pc.reading.new_games import NewGames
from augment_pc.results.fits.calendar import Moment
from augment_pc.results.fits.competitors import CompetitorFit
from augment_pc.results.judging.reference import is_tuned
from augment_pc.results.judging.selection import Batch, Independent, Joint, Uncertainty
from augment_pc.results.predictions import matchups
from augment_pc.terms.predictor import PredictionDesign
from augment_pc.terms.term import Matchups

#: Games that may be chosen: a frame of them, or pairs of sides.
Candidates: TypeAlias = "pd.DataFrame | Iterable[tuple[Hashable, Hashable]] | None"
#: The whole covariance is used for up to this many competitors, and this many cells in its factor.
MAX_JOINT, _MOST_CELLS = 1000, 10**7
#: Each game is chosen in turn, so a batch of more would take minutes.
_MOST_GAMES = 50_000
#: The information about the log of the spread in its half-normal prior, at that prior's mode.
_SPREAD_PRIOR = 2.0
_PLAIN = "A side's chance is from the two abilities alone, as at a neutral venue."


def next_pairs(
    fitted: CompetitorFit,
    chances: Callable[[PredictionDesign], Array],
    n: int | None,
    candidates: Candidates,
    newcomers: Iterable[Hashable],
    limit: int | None,
    at: Moment,
    context: Hashable | None,
    seed: int | None,
) -> pd.DataFrame:
    """See `Result.next_pairs`. `chances` gives those of a design's games."""
    estimate, likelihood = fitted.estimate, fitted.likelihood
    traits = [] if estimate.objective.penalty.size else [Feature.NO_RESIDUAL]
    check_combination(*likelihood.features, *traits, Feature.NEXT_PAIRS)
    games = None if candidates is None else _games(fitted, candidates, at, context)
    if games is None and getattr(likelihood.data, "partners", None) is not None:
        raise DataError(
            "The games are between teams, and which line-ups can meet is not known. List those "
            f"with {option('candidates')}."
        )
    players = [] if games is None else [names for names, _ in games.players]
    known = fitted.standings(at, False, None).names
    names = _field([known, checked(newcomers, "newcomers="), *players])
    field = fitted.entrants(names, fitted.periods(at, len(names)), context)
    abilities = matchups.checked_design(fitted, field, allow_unseen=True)
    # A new stream for each amount of data, or every round would search the same sample of pairs.
    stream = None if check_seed(seed) is None else [seed or 0, int(likelihood.totals.sum())]
    uncertainty = _uncertainty(fitted, abilities)
    rng = np.random.default_rng(stream)
    batch = Batch(uncertainty, _groups(fitted, names), _limit(n, limit), rng)
    information = partial(normal_average, partial(likelihood.information, estimate.x))
    if games is None:
        values = estimate.values(abilities)
        first, second, gains = batch.choose_pairs(
            lambda one, other, variances: information(values[one] - values[other], variances),
            _count(n, limit, names),
        )
        rows = picker(first, len(names)) - picker(second, len(names))
        design = abilities.combined(rows, abilities.baseline)
        sides = (names[first], names[second])
        has_effects = any(len(one.labels) for one in fitted.predictor.others if one.name == EFFECTS)
        index = None
        notes = [_PLAIN] if has_effects else []
    else:
        design = matchups.checked_design(fitted, games, allow_unseen=True)
        of_games = partial(information, estimate.values(design))
        chosen, gains = batch.choose(_rows(games, names), of_games, _count(n, limit, names))
        assert games.second is not None
        design = design.take(chosen)
        sides = (games.first[chosen], games.second[chosen])
        index = None if games.frame is None else games.frame.index[chosen]
        notes = []
    notes += filter(None, [uncertainty.note])
    wins = likelihood.win_chance(chances(design))
    return _table(sides, wins, gains, index, n, names, batch, notes)


def first_pairs(
    competitors: Iterable[Hashable],
    n: int | None,
    candidates: Candidates,
    limit: int | None,
    seed: int | None,
) -> pd.DataFrame:
    """See `PairedComparison.first_pairs`."""
    names = checked(competitors, "The competitors")
    if len(names) < 2:
        raise DataError("A first round needs at least two competitors. Give their names.")
    check_unique(names, "the field")
    rng = np.random.default_rng(check_seed(seed))
    size = len(names)
    prior = Joint(np.eye(size)) if size <= MAX_JOINT else Independent(np.ones(size))
    batch = Batch(prior, np.arange(size), _limit(n, limit), rng)
    count = _count(n, limit, names)

    def information(variances: Array) -> Array:
        return normal_average(LINKS["logit"].density, np.zeros(len(variances)), variances)

    if candidates is None:
        first, second, gains = batch.choose_pairs(lambda _, __, v: information(v), count)
        sides = names[first], names[second]
    else:
        games = Matchups(*map(as_index, _sides(candidates)))
        for players, _ in games.players:
            locate(names, players)
        chosen, gains = batch.choose(_rows(games, names), information, count)
        assert games.second is not None
        sides = games.first[chosen], games.second[chosen]
    return _table(sides, np.full(len(gains), 0.5), gains, None, n, names, batch, [])


def _sides(candidates: Candidates) -> tuple[list[Hashable], list[Hashable]]:
    """The first and the second sides of some pairs, or of a frame's columns of those names."""
    given = native(candidates)
    if isinstance(given, pd.DataFrame):
        first, second = NewGames().names_in(given)
        return first, second
    pairs = checked_pairs(given, "candidates=")
    return [pair[0] for pair in pairs], [pair[1] for pair in pairs]


def _games(
    fitted: CompetitorFit, candidates: Candidates, at: Moment, context: Hashable | None
) -> Matchups:
    frame = native(candidates)
    first, second = (frame, None) if isinstance(frame, pd.DataFrame) else _sides(frame)
    return matchups.read_matchups(fitted, first, second, at, None, context)


def _field(parts: list[pd.Index]) -> pd.Index:
    return as_index(dict.fromkeys(name for names in parts for name in names.tolist()))


def _rows(games: Matchups, names: pd.Index) -> Sparse:
    """Each game's players, as shares among the names."""
    assert games.second is not None
    if not len(games):
        raise DataError("candidates= lists no game. Give at least one, or leave it out.")
    places = [scaled_rows(s, picker(names.get_indexer(p), len(names))) for p, s in games.players]
    rows = scipy.sparse.csr_array(sum(places))
    rows.eliminate_zeros()
    if (is_empty := np.diff(rows.indptr) == 0).any():
        name = quoted(games.first[is_empty][0])
        raise DataError(f"candidates= puts {name} against itself. Remove that pair.")
    return rows


def _uncertainty(fitted: CompetitorFit, abilities: PredictionDesign) -> Uncertainty:
    """From the curvature, whatever errors the fit reports."""
    estimate = Estimate(fitted.estimate.objective, fitted.estimate.x)
    size = len(abilities)
    if size > MAX_JOINT or size * len(estimate.x) > _MOST_CELLS:
        return Independent(estimate.forecast_variances(abilities))
    rows = abilities.matrix.toarray() - abilities.centred().baseline
    covariance = estimate.covariance.between(rows) + np.diag(estimate.unseen_variances(abilities))
    if is_tuned(fitted) and estimate.objective.penalty.size <= MAX_JOINT:
        moves = _moves_with_spread(fitted, estimate, rows)
        covariance += np.outer(moves, moves)
    return Joint(covariance)


def _moves_with_spread(fitted: CompetitorFit, estimate: Estimate, rows: Array) -> Array:
    """How far each row's estimate moves with one standard error of the log of the true spread.

    Close games alone say little of the spread, and mislead its tuning. With this in the covariance,
    some wider games are chosen too.
    """
    penalty, count = estimate.objective.penalty, len(rows)
    own = fitted.parameters(estimate.likelihood.abilities).centred()
    joint = estimate.covariance.between(np.vstack([rows, own.matrix.toarray() - own.baseline]))
    shared, within = joint[:count, count:], joint[count:, count:]
    prior = penalty(estimate.x[: penalty.size])
    precisions = (
        1 / penalty.prior_variance if prior.prior_diagonal is None else prior.prior_diagonal
    )
    shrinkage = within * precisions
    # What the true abilities would tell of their spread, less what is lost by not seeing them.
    lost = 4 * prior.gradient @ within @ prior.gradient + 2 * (shrinkage * shrinkage.T).sum()
    information = max(2 * (penalty.size - 1) - lost, 0) + _SPREAD_PRIOR
    return 2 * shared @ prior.gradient / np.sqrt(information)


def _groups(fitted: CompetitorFit, names: pd.Index) -> Array:
    """A label for each of the names, which those share whom games link."""
    labels = linked_groups(fitted.constant.graph, len(fitted.constant.fixed))
    known = fitted.competitors.get_indexer(names)
    return np.where(known < 0, len(labels) + np.arange(len(names)), labels[known])


def _limit(n: int | None, limit: int | None) -> float:
    """With neither given, the batch is one round."""
    if limit is None:
        return 1 if n is None else math.inf
    return check_whole("limit", limit, 1)


def _count(n: int | None, limit: int | None, names: pd.Index) -> int:
    room = len(names) * _limit(n, limit) / 2
    count = int(room) if n is None else check_whole("n", n, 1)
    if min(count, room) > _MOST_GAMES:
        raise TooLargeError(
            f"That is {int(min(count, room)):,} games, and at most {_MOST_GAMES:,} are chosen at "
            "a time. Ask for fewer with n= (--games), and for more once those are played."
        )
    return count


def _table(
    sides: tuple[pd.Index, pd.Index],
    chances: Array,
    gains: Array,
    index: pd.Index | None,
    n: int | None,
    names: pd.Index,
    batch: Batch,
    notes: list[str],
) -> pd.DataFrame:
    if n is not None and len(gains) < n:
        warn(
            f"The limit leaves room for only {counted(len(gains), 'game')} of the {n:,} asked for."
        )
    if n is None and len(idle := names[batch.room == batch.limit]):
        notes = [*notes, f"No game is left for {quoted_list(idle)}."]
    if (groups := len(np.unique(batch.group))) > 1:
        notes = [*notes, f"These games leave {groups:,} groups that have not met."]
    columns = {"first": sides[0], "second": sides[1], "chance": chances, "gain": gains}
    table = pd.DataFrame(columns, index)
    if notes:
        table.attrs["note"] = " ".join(notes)
    return table
