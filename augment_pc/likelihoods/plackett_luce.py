"""Plackett-Luce: each place goes to one of those left, in proportion to exp(ability)."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
import scipy

from augment_pc.curvature import Curvature, Expansion, PairGraph, Sparse
from augment_pc.data.games import Games
from augment_pc.data.graph import win_graph
from augment_pc.data.pairs import Pairs, Sample, records
from augment_pc.data.rankings import Rankings
from augment_pc.errors import DataError, check_dense
from augment_pc.likelihoods.likelihood import Duels, Likelihood, Sites, step_without
from augment_pc.links import LINKS, Array


class _Block(NamedTuple):
    """The rankings of one length, as rows. A duel is two of a row's places, `ahead` < `behind`."""

    slots: Array
    members: Array
    #: Whether each place was really chosen from among those left.
    chosen: Array
    ahead: Array
    behind: Array

    def log_probabilities(self, abilities: Array) -> Array:
        """Each row's log-likelihood, given its members' abilities."""
        odds_against = _log_totals(abilities)[:, 1:] - abilities[:, :-1]
        return -(np.logaddexp(0, odds_against) * self.chosen[:, :-1]).sum(axis=1)

    def duels(self, abilities: Array) -> tuple[Array, Array]:
        """The slope and the weight of each duel, which add up as those of games do."""
        totals, ahead, behind = _log_totals(abilities), self.ahead, self.behind
        slope = np.exp(abilities[:, behind] - totals[:, ahead]) * self.chosen[:, ahead]
        # The weight is the sum, over the choices that both were in, of their two chances' product.
        shared = np.logaddexp.accumulate(np.where(self.chosen, -2 * totals, -np.inf), axis=1)
        return slope, np.exp((abilities + shared)[:, ahead] + abilities[:, behind])

    def derivatives(self, abilities: Array) -> tuple[Array, Array]:
        """Each row's gradient and curvature in its own members' abilities."""
        slopes, weights = np.zeros((2, *abilities.shape, abilities.shape[1]))
        duels = (slice(None), self.ahead, self.behind)
        slopes[duels], weights[duels] = self.duels(abilities)
        weights += weights.transpose(0, 2, 1).copy()
        degrees = weights.sum(axis=2)[..., None] * np.eye(abilities.shape[1])
        return slopes.sum(axis=2) - slopes.sum(axis=1), degrees - weights


def _log_totals(abilities: Array) -> Array:
    """The log of the total strength at or behind each place."""
    return np.logaddexp.accumulate(abilities[:, ::-1], axis=1)[:, ::-1]


class RankingLikelihood(Likelihood):
    """Each ranking has one slot. The graph has a pair for each order in which two were seen."""

    unit = "ranking"
    title = "Plackett-Luce"

    def __init__(self, competitors: pd.Index, rankings: Rankings) -> None:
        self.competitors, self.rankings, self.totals = competitors, rankings, rankings.weight
        self.names, self.link = [], LINKS["logit"]
        lengths, size = rankings.lengths, len(self.competitors)
        remedy = "Use fewer or shorter rankings, with weights for those that repeat."
        check_dense(lengths @ (lengths - 1) // 2, 4, "The pairs within the rankings", remedy)
        self._starts = np.cumsum(lengths) - lengths
        self._blocks = [self._block(np.flatnonzero(lengths == n)) for n in np.unique(lengths)]
        keys = [
            (block.members[:, block.ahead] * size + block.members[:, block.behind]).ravel()
            for block in self._blocks
        ]
        pairs, self._pair = np.unique(np.concatenate(keys), return_inverse=True)
        self.graph = PairGraph(size, *np.divmod(pairs, size))

    def _block(self, slots: Array) -> _Block:
        places = np.arange(self.rankings.lengths[slots[0]])
        members = self.rankings.members[self._starts[slots, None] + places]
        chosen = places < self.rankings.placed[slots, None]
        return _Block(slots, members, chosen, *np.triu_indices(len(places), 1))

    def _by_pair(self, values: Iterable[Array]) -> Array:
        """Add up each block's values for its duels, at the rankings' weights."""
        parts = zip(self._blocks, values, strict=True)
        weighted = [(self.totals[block.slots, None] * value).ravel() for block, value in parts]
        return np.bincount(self._pair, np.concatenate(weighted))

    def evaluate(self, x: Array, expected: bool = False) -> Expansion:
        slopes, weights = zip(*(b.duels(x[b.members]) for b in self._blocks), strict=True)
        blocks = np.empty((len(x), 0)), np.empty((0, 0))
        curvature = Curvature(self.graph, self._by_pair(weights), *blocks)
        return Expansion(self.llf(x), self.graph.net(self._by_pair(slopes)), curvature)

    def log_probabilities(self, x: Array) -> Array:
        logs = np.empty(len(self.totals))
        for block in self._blocks:
            logs[block.slots] = block.log_probabilities(x[block.members])
        return logs

    def _pieces(self, slots: Array) -> Iterator[tuple[Array, _Block]]:
        """Positions among `slots` with their block, few enough at a time for square arrays."""
        lengths = self.rankings.lengths[slots]
        for length in np.unique(lengths):
            found = np.flatnonzero(lengths == length)
            for piece in np.array_split(
                found, min(len(found), 1 + len(found) * length**2 // 10**6)
            ):
                yield piece, self._block(slots[piece])

    def sites(self, x: Array) -> Sites:
        # Each choice is a game between the chosen and the pooled strength of those behind it. The
        # pool's log moves, to first order, as the mean of its members at their shares.
        parts, gaps, wins = [], [], []
        for block in self._blocks:
            abilities = x[block.members]
            pools = _log_totals(abilities)
            for place in range(abilities.shape[1] - 1):
                own = np.flatnonzero(block.chosen[:, place])
                pool = pools[own, place + 1]
                shares = np.exp(abilities[own, place + 1 :] - pool[:, None])
                values = np.column_stack([np.ones(len(own)), -shares])
                starts = np.arange(len(own) + 1) * values.shape[1]
                entries = values.ravel(), block.members[own, place:].ravel(), starts
                parts.append(scipy.sparse.csr_array(entries, (len(own), len(x))))
                gaps.append(abilities[own, place] - pool)
                wins.append(self.totals[block.slots[own]])
        directions, won = scipy.sparse.vstack(parts, format="csr"), np.concatenate(wins)
        return Sites.binomial(directions, self.link, np.concatenate(gaps), won, np.zeros_like(won))

    def scores(self, x: Array) -> Sparse:
        members = self.rankings.members
        values = np.empty(len(members))
        for slots, block in self._pieces(np.arange(len(self.totals))):
            places = self._starts[slots, None] + np.arange(block.members.shape[1])
            values[places] = block.derivatives(x[block.members])[0]
        starts = np.append(self._starts, len(members))
        return scipy.sparse.csr_array((values, members.copy(), starts), (len(self.totals), len(x)))

    def left_out(self, x: Array, covariance: Array, sample: Sample) -> Array:
        logs = np.empty(len(sample.slot))
        for entries, block in self._pieces(sample.slot):
            abilities = x[block.members]
            variance = covariance[block.members[:, :, None], block.members[:, None, :]]
            step = step_without(variance, *block.derivatives(abilities), sample.weight[entries])
            logs[entries] = block.log_probabilities(abilities + step)
        return logs

    @property
    def results(self) -> Rankings:
        return self.rankings

    def remade(self, competitors: pd.Index, which: Array, sides: list[Array]) -> Self:
        return type(self)(competitors, self.rankings.take(which).with_sides(sides))

    def duels(self) -> Duels:
        # A ranking of n holds n - 1 choices, so its n(n - 1)/2 duels count for 2/n each.
        wins = self._by_pair(b.chosen[:, b.ahead] * 2 / b.members.shape[1] for b in self._blocks)
        return Duels(np.empty((len(wins), 0)), np.outer([1, 0, 0], wins))

    def mean_weight(self) -> float:
        return float(self.rankings.weight.mean())

    def sample(self, by_row: bool = False) -> Sample:
        weight = self.rankings.weight
        return Sample(np.arange(len(weight)), np.ones(len(weight)), weight, self.rankings.row)

    def simulate(self, x: Array, sample: Sample, rng: np.random.Generator) -> tuple[Self, Sample]:
        members = self.rankings.members
        ranking = np.repeat(np.arange(len(self.totals)), self.rankings.lengths)
        order = np.lexsort((-x[members] - rng.gumbel(size=len(members)), ranking))
        return type(self)(self.competitors, self.rankings.with_sides([members[order]])), sample

    def involves(self, marked: Array) -> Array:
        return np.logical_or.reduceat(marked[self.rankings.members], self._starts)

    def _wins(self) -> Array:
        return self._by_pair(block.chosen[:, block.ahead] for block in self._blocks)

    def beat(self) -> Sparse:
        wins = self._wins()
        return win_graph(self.graph, wins, np.zeros_like(wins))

    def records(self) -> Array:
        return records(self.graph, np.outer([1, 0, 0], self._wins()))

    def played(self) -> Array:
        weights = np.repeat(self.totals, self.rankings.lengths)
        return np.bincount(self.rankings.members, weights, self.graph.size)

    def binomial(self, need: str) -> Pairs:
        if self.rankings.lengths.max() > 2:
            raise DataError(
                f"{need} needs games between two sides, and a longer ranking is not a binomial "
                "row. Fit rankings with Phantom, PseudoGames or Ridge on the Newton engine."
            )
        winner, loser = self.rankings.members.reshape(-1, 2).T
        no = np.zeros(len(winner), bool)
        return Pairs(self.competitors, Games(winner, loser, no.view(np.int8), no, self.totals))
