"""Plackett-Luce: each place goes to one of those left, in proportion to exp(ability)."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
import scipy

from augment_pc.data.games import Games
from augment_pc.data.graph import win_graph
from augment_pc.data.pairs import Pairs, Sample, records
from augment_pc.data.rankings import Rankings
from augment_pc.errors import check_dense
from augment_pc.likelihoods.binomial import Binary
from augment_pc.likelihoods.combinations import Feature
from augment_pc.likelihoods.competitors import CompetitorLikelihood, PairOutcomes
from augment_pc.likelihoods.likelihood import CaseDeletion, Sites
from augment_pc.likelihoods.ranking_block import RankingBlock
from augment_pc.numerics.columns import PairGraph, Sparse
from augment_pc.numerics.curvature import Expansion
from augment_pc.numerics.links import LINKS, Array
from augment_pc.numerics.model_matrix import ModelMatrix
from augment_pc.numerics.simulation import Inverse

#: A ranking that places more than this many is long, and has sites for its last places alone.
LONG, _LAST_PLACES = 100, 20


class RankingLikelihood(CompetitorLikelihood):
    """Each ranking has one cell. The graph has a pair for each order in which two were seen.

    Any ties are by Efron's approximation. It does not model them: a replay ties the same places.
    """

    unit = "ranking"
    title = "Plackett-Luce"
    graph: PairGraph

    def __init__(self, competitors: pd.Index, rankings: Rankings) -> None:
        self.competitors, self.rankings = competitors, rankings
        self.totals = rankings.count * rankings.weight
        self.names, self.link = [], LINKS["logit"]
        lengths, size = rankings.lengths, len(self.competitors)
        remedy = "Use fewer or shorter rankings, with counts= for those that repeat."
        check_dense(lengths @ (lengths - 1) // 2, 4, "The pairs within the rankings", remedy)
        self._starts = np.cumsum(lengths) - lengths
        self._sizes = rankings.group_sizes()
        self.blocks = [self._block(np.flatnonzero(lengths == n)) for n in np.unique(lengths)]
        keys = [
            (block.members[:, block.ahead] * size + block.members[:, block.behind]).ravel()
            for block in self.blocks
        ]
        pairs, self._pair = np.unique(np.concatenate(keys), return_inverse=True)
        self.graph = PairGraph(size, *np.divmod(pairs, size))
        self.matrix = ModelMatrix(self.graph, np.empty((len(pairs), 0)))

    def _block(self, cells: Array) -> RankingBlock:
        places = np.arange(self.rankings.lengths[cells[0]])
        at = self._starts[cells, None] + places
        chosen = 1 * (places < self.rankings.placed[cells, None])
        sizes = self._sizes[at]
        starts = np.maximum.accumulate(places * (sizes > 0), axis=1)
        ties = starts, np.cumsum(sizes, axis=1), bool(sizes.max() > 1)
        pairings = np.triu_indices(len(places), 1)
        return RankingBlock(cells, self.rankings.members[at], chosen, *ties, *pairings)

    def by_pair(self, values: Iterable[Array]) -> Array:
        """Add up each block's values for its pairings, at the rankings' weights."""
        parts = zip(self.blocks, values, strict=True)
        weighted = [(self.totals[block.cells, None] * value).ravel() for block, value in parts]
        return np.bincount(self._pair, np.concatenate(weighted))

    def evaluate(self, x: Array, expected: bool = False) -> Expansion:
        slopes, weights = zip(*(b.pair_derivatives(x[b.members]) for b in self.blocks), strict=True)
        curvature = self.matrix.curvature(self.by_pair(weights))
        return Expansion(self.llf(x), self.graph.transpose_dot(self.by_pair(slopes)), curvature)

    def log_probabilities(self, x: Array) -> Array:
        logs = np.empty(len(self.totals))
        for block in self.blocks:
            logs[block.cells] = self.row_logs(block, x[self.parameters(block)])
        return logs

    def pieces(self, cells: Array) -> Iterator[tuple[Array, RankingBlock]]:
        """Positions among `cells` with their block, few enough at a time for square arrays."""
        lengths = self.rankings.lengths[cells]
        for length in np.unique(lengths):
            found = np.flatnonzero(lengths == length)
            count = min(len(found), 1 + len(found) * length**2 // 10**6)
            for piece in np.array_split(found, count):
                yield piece, self._block(cells[piece])

    @cached_property
    def is_long(self) -> Array:
        """Marks the rankings that place more than `LONG`."""
        return self.rankings.placed > LONG

    def sites(self, x: Array) -> Sites:
        # Each choice is a game that the chosen won against the rest. Until the last places of a
        # long ranking, its chance is so small that its log is all but linear in that gap.
        parts, gaps, wins = [], [], []
        for _, block in self.pieces(np.arange(len(self.totals))):
            left = block.members.shape[1] - block.starts
            is_linear = self.is_long[block.cells, None] & (left > _LAST_PLACES)
            wanted = (block.chosen > 0) & (left > 1) & ~is_linear
            row, gap, directions = self.choices(x, block, wanted)
            parts.append(directions)
            gaps.append(gap)
            wins.append(self.totals[block.cells[row]])
        directions = scipy.sparse.vstack(parts, format="csr")
        won = np.concatenate(wins)
        return Sites.binomial(directions, self.link, np.concatenate(gaps), won, np.zeros_like(won))

    def choices(self, x: Array, block: RankingBlock, wanted: Array) -> tuple[Array, Array, Sparse]:
        """For the choices that a mask marks: their rows, their log-odds, and its gradients."""
        length = block.members.shape[1]
        row, place = np.nonzero(wanted)
        gaps, gradients = block.against_pool(x[block.members], row, place)
        is_left = np.arange(length) >= block.starts[row, place, None]
        starts = np.append(0, np.cumsum(is_left.sum(axis=1)))
        entries = gradients[is_left], block.members[row][is_left], starts
        return row, gaps, scipy.sparse.csr_array(entries, (len(row), len(x)))

    def parameters(self, block: RankingBlock) -> Array:
        """The numbers of the parameters that each row depends on: its members, then effects."""
        effects = np.arange(self.graph.size, self.size)
        return np.hstack([block.members, np.tile(effects, (len(block.members), 1))])

    def derivatives(self, block: RankingBlock, own: Array) -> tuple[Array, Array]:
        """Each row's gradient and curvature in its `own` values of the `parameters`."""
        return block.derivatives(own)

    def row_logs(self, block: RankingBlock, own: Array) -> Array:
        """Each row's log-likelihood at its `own` values of the `parameters`."""
        return block.log_probabilities(own)

    def scores(self, x: Array) -> Sparse:
        parts = []
        for cells, block in self.pieces(np.arange(len(self.totals))):
            numbers = self.parameters(block)
            values = self.derivatives(block, x[numbers])[0]
            parts.append((values.ravel(), np.repeat(cells, numbers.shape[1]), numbers.ravel()))
        values, *places = map(np.concatenate, zip(*parts, strict=True))
        return scipy.sparse.csr_array((values, tuple(places)), (len(self.totals), len(x)))

    def case_deletions(
        self, x: Array, covariance: Inverse, cells: Array
    ) -> Iterator[tuple[Array, RankingBlock, CaseDeletion]]:
        """For some of the cells at a time, one ranking's view of its own `parameters`."""
        for entries, block in self.pieces(cells):
            numbers = self.parameters(block)
            variance = covariance[numbers[:, :, None], numbers[:, None, :]]
            yield entries, block, CaseDeletion(variance, *self.derivatives(block, x[numbers]))

    def left_out(self, x: Array, covariance: Inverse, sample: Sample) -> Array:
        logs = np.empty(len(sample.cell))
        for entries, block, deletion in self.case_deletions(x, covariance, sample.cell):
            step = deletion.step_without(sample.weight[entries])
            logs[entries] = self.row_logs(block, x[self.parameters(block)] + step)
        return logs

    def winning_shares(self, x: Array, abilities: Array) -> Array:
        return scipy.special.softmax(abilities, axis=1)

    @property
    def data(self) -> Rankings:
        return self.rankings

    def subset(
        self, competitors: pd.Index, which: Array, sides: list[Array], owners: Array
    ) -> Self:
        return self.with_rankings(competitors, self.rankings.take(which).with_sides(sides))

    def with_rankings(self, competitors: pd.Index, rankings: Rankings) -> Self:
        """The same model of other rankings."""
        return type(self)(competitors, rankings)

    def _outcomes(self, share: Callable[[int], float]) -> Array:
        """Wins, losses and ties by pair, each at a `share` that depends on its ranking's length."""
        parts = [np.multiply(b.verdicts(), share(b.members.shape[1])) for b in self.blocks]
        wins, ties = (self.by_pair(part[kind] for part in parts) for kind in (0, 1))
        return np.array([wins, np.zeros_like(wins), ties])

    def as_pairs(self) -> PairOutcomes:
        # A ranking of n holds n - 1 choices, so its n(n - 1)/2 pairings count for 2/n each.
        return PairOutcomes(self.graph.first, self.graph.second, self._outcomes(lambda n: 2 / n))

    def mean_weight(self) -> float:
        return float(np.average(self.rankings.weight, weights=self.rankings.count))

    def sample(self, by_row: bool = False) -> Sample:
        rankings = self.rankings
        cells = np.arange(len(rankings))
        return Sample(cells, rankings.count, rankings.weight, rankings.row).whole()

    def simulate(self, x: Array, sample: Sample, rng: np.random.Generator) -> tuple[Self, Sample]:
        members = int(sample.count @ self.rankings.lengths[sample.cell])
        check_dense(members, 4, "The replayed rankings", "Use the bayesian bootstrap.")
        entry = np.repeat(np.arange(len(sample.cell)), sample.count.astype(int))
        each = self.rankings.take(sample.cell[entry])
        each = replace(each, count=np.ones(len(each)), weight=sample.weight[entry])
        played = self.with_rankings(self.competitors, self.replayed(x, each, rng))
        return played, played.sample()

    def replayed(self, x: Array, rankings: Rankings, rng: np.random.Generator) -> Rankings:
        """The same fields, in an order that is drawn from the model."""
        members = rankings.members
        order = np.lexsort((-x[members] - rng.gumbel(size=len(members)), rankings.owners()))
        return rankings.with_sides([members[order]])

    def involves(self, marked: Array) -> Array:
        return np.logical_or.reduceat(marked[self.rankings.members], self._starts)

    def beat(self) -> Sparse:
        wins, _, ties = self._outcomes(lambda n: 1)
        return win_graph(self.graph, wins + ties / 2, ties / 2)

    def records(self) -> Array:
        return records(self.graph, self._outcomes(lambda n: 1))

    def played(self) -> Array:
        weights = np.repeat(self.totals, self.rankings.lengths)
        return np.bincount(self.rankings.members, weights, self.graph.size)

    def events(self) -> Array:
        """How many rankings each competitor is in, whatever their weights."""
        counts = np.repeat(self.rankings.count, self.rankings.lengths)
        return np.bincount(self.rankings.members, counts, self.graph.size)

    @property
    def features(self) -> list[Feature]:
        is_long = self.rankings.lengths.max() > 2 or self.rankings.is_tied.any() or self.names
        return [Feature.RANKINGS, Feature.LONG_RANKINGS] if is_long else [Feature.RANKINGS]

    def as_binomial(self, maximum: Callable[[], Array]) -> Binary:
        winner, loser = self.rankings.members.reshape(-1, 2).T
        no = np.zeros(len(winner), bool)
        games = Games(winner, loser, no.view(np.int8), no, self.totals)
        return Binary(Pairs(self.competitors, games), self.link)

    def has_dear_deletions(self) -> bool:
        return bool(self.is_long.any())

    def is_silent_on_spread(self) -> bool:
        """Where no one appears twice, every order is as likely as any other at any spread.

        The approximate evidence of long rankings would only add up a small error for each
        competitor, and favour far too little spread.
        """
        is_plain = self.is_long.any() and (self.rankings.weight == 1).all()
        return bool(is_plain and self.events().max() == 1)

    def record_columns(self, so_far: Self) -> tuple[dict[str, Array], list[str]]:
        columns, notes = super().record_columns(so_far)
        if self.rankings.lengths.max() > 2:
            columns["events"] = so_far.events()
            notes.append(
                "Wins, losses and ties count pairs: the rivals that each finished ahead of, behind "
                "and level with, in all the events that it entered."
            )
        return columns, notes

    def methods(self, x: Array) -> list[str]:
        rankings, sentences = self.rankings, []
        if (rankings.placed < rankings.lengths).any():
            sentences.append("Those with no position were taken to finish behind all who had one.")
        if self.names:
            sentences.append("Ties had a probability of their own.")
        elif rankings.is_tied.any():
            sentences.append("Tied places were handled by Efron's approximation.")
        return sentences
