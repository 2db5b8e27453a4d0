"""Davidson-Luce: Plackett-Luce, in which several can share a place."""

from collections.abc import Callable
from dataclasses import replace
from typing import Self

import numpy as np
import pandas as pd
import scipy

from augment_pc.data.games import TIE, WIN
from augment_pc.data.rankings import Rankings
from augment_pc.display.text import counted, quoted
from augment_pc.likelihoods.competitors import LOG_TIE, SeparationConstraints
from augment_pc.likelihoods.davidson import log_chances
from augment_pc.likelihoods.plackett_luce import RankingLikelihood
from augment_pc.likelihoods.ranking_block import RankingBlock
from augment_pc.likelihoods.tied_places import Choices
from augment_pc.numerics.columns import Sparse
from augment_pc.numerics.curvature import Curvature, Expansion
from augment_pc.numerics.links import Array

#: The most competitors who may share a place.
MAX_TIE = 20


class TiedRankings(RankingLikelihood):
    """The effects are log ν for each size of tie in `ties`: by default, those that occur."""

    title = "Davidson-Luce"

    def __init__(
        self, competitors: pd.Index, rankings: Rankings, ties: list[int] | None = None
    ) -> None:
        super().__init__(competitors, rankings)
        sizes = np.unique(rankings.group_sizes())
        self.ties: list[int] = ties or sizes[sizes > 1].tolist()
        self.names = [LOG_TIE if size == 2 else f"{LOG_TIE}_{size}" for size in self.ties]
        self.has_ties = 2 in self.ties

    def with_rankings(self, competitors: pd.Index, rankings: Rankings) -> Self:
        return type(self)(competitors, rankings, self.ties)

    def _block(self, cells: Array) -> RankingBlock:
        # A tie is one choice, which is made at the first of its places.
        block = super()._block(cells)
        return block._replace(chosen=block.chosen * np.diff(block.ends, prepend=0))

    def row_logs(self, block: RankingBlock, own: Array) -> Array:
        return Choices(own, self.ties).log_chances(block.chosen).sum(axis=1)

    def derivatives(self, block: RankingBlock, own: Array) -> tuple[Array, Array]:
        return Choices(own, self.ties).derivatives(block.chosen)

    def evaluate(self, x: Array, expected: bool = False) -> Expansion:
        count, value, weights = self.graph.size, 0.0, []
        gradient, border = np.zeros(self.size), np.zeros((self.size, len(self.ties)))
        for whole in self.blocks:
            parts, length = [], whole.members.shape[1]
            for _, block in self.pieces(whole.cells):
                numbers = self.parameters(block)
                amount = self.totals[block.cells]
                choices = Choices(x[numbers], self.ties)
                slope, curvature = choices.derivatives(block.chosen)
                value += float(amount @ choices.log_chances(block.chosen).sum(axis=1))
                np.add.at(gradient, numbers, amount[:, None] * slope)
                np.add.at(border, numbers, amount[:, None, None] * curvature[:, :, length:])
                parts.append(-curvature[:, block.ahead, block.behind])
            weights.append(np.vstack(parts))
        total = Curvature(self.graph, self.by_pair(weights), border[:count], border[count:])
        return Expansion(value, gradient, total)

    def choices(self, x: Array, block: RankingBlock, wanted: Array) -> tuple[Array, Array, Sparse]:
        numbers = self.parameters(block)
        choices = Choices(x[numbers], self.ties)
        logs = choices.log_chances(block.chosen)
        row, place = made = np.nonzero(wanted & (logs < -1e-9))
        scores = choices.observed(block.chosen) - choices.moments(0.0 * logs).means
        others = -np.expm1(logs[made])
        values = scores[row, place] / others[:, None]
        entries = values.ravel(), numbers[row].ravel(), np.arange(len(row) + 1) * values.shape[1]
        return row, logs[made] - np.log(others), scipy.sparse.csr_array(entries, (len(row), len(x)))

    def probabilities(self, x: Array, gaps: Array) -> Array:
        if not self.has_ties:
            return super().probabilities(x, gaps)
        return np.exp(log_chances(gaps, x[-len(self.ties)]))

    def winning_shares(self, x: Array, abilities: Array) -> Array:
        own, shares = np.hstack([abilities, x[:, -len(self.ties) :]]), []
        for part in np.array_split(own, min(len(own), 1 + own.size * own.shape[1] // 10**6)):
            means, _ = Choices(part, self.ties).moments(np.zeros((len(part), abilities.shape[1])))
            shares.append(means[:, 0, : abilities.shape[1]])
        return np.vstack(shares)

    def order_note(self, abilities: Callable[[], Array]) -> str:
        """On the pairs whom the abilities put against the order of their places.

        The two were in the same rankings, and the first was at times ahead and never behind. But
        for ties, such a pair could be reversed only by a prior that tells them apart.
        """
        graph = self.graph
        played = self.played()
        has_tied = self.records()[TIE] > 0
        wins = self.as_pairs().outcomes[WIN]
        met = self.by_pair(np.ones((len(b.cells), len(b.ahead))) for b in self.blocks)
        one, other = graph.first, graph.second
        lost, met_turned = (graph.between(values)[other, one] for values in (wins, met))
        is_together = np.isclose(2 * (met + met_turned), played[one] + played[other])
        is_clear = is_together & (wins > 0) & (lost == 0) & (has_tied[one] | has_tied[other])
        is_reversed = is_clear & (graph.dot(abilities()) < -1e-6)
        if not is_reversed.any():
            return ""
        ahead, behind = (quoted(self.competitors[side[is_reversed][0]]) for side in (one, other))
        return (
            "Davidson-Luce counts a tie as half a win, and so ranks "
            f"{counted(is_reversed.sum(), 'pair')} against the order of the places: {behind} is "
            f"above {ahead}, but never finished ahead. To keep the order, use ties='efron' "
            "(--ties efron)."
        )

    def separation_constraints(self) -> SeparationConstraints:
        # The size that was chosen must not lose ground to any other that could have been.
        sizes, lines = [1, *self.ties], set()
        for block in self.blocks:
            row, place = np.nonzero(block.chosen * (self.totals[block.cells, None] > 0))
            made = np.unique([block.chosen[row, place], block.members.shape[1] - place], axis=1)
            lines |= {(size, other) for size, left in made.T for other in sizes if other <= left}
        pairs = np.array(sorted(lines))
        effects = 1.0 * (pairs[:, :1] == self.ties) - (pairs[:, 1:] == self.ties)
        return SeparationConstraints(np.zeros(len(pairs), int), np.zeros(len(pairs)), effects)

    def runs_away(self, x: Array | None) -> bool:
        # The abilities can run off together with ν, which no finite fit takes this high.
        return x is None or bool(x[-len(self.ties) :].max() > 15)

    def replayed(self, x: Array, rankings: Rankings, rng: np.random.Generator) -> Rankings:
        places = np.empty(len(rankings.members))
        starts = np.cumsum(rankings.lengths) - rankings.lengths
        placed = np.zeros(len(rankings), int)
        for length in np.unique(rankings.lengths):
            rows = np.flatnonzero(rankings.lengths == length)
            at = starts[rows, None] + np.arange(length)
            own = np.hstack([x[rankings.members[at]], np.tile(x[-len(self.ties) :], (len(at), 1))])
            place = np.full(at.shape, np.inf)
            for turn in range(length):
                if not len(going := np.flatnonzero(placed[rows] < rankings.placed[rows])):
                    break
                with np.errstate(all="ignore"):  # places with no one left have no chances
                    row, member = np.nonzero(Choices(own[going], self.ties).draw_first(rng))
                place[going[row], member], own[going[row], member] = turn, -np.inf
                placed[rows] = np.isfinite(place).sum(axis=1)
            places[at] = place
        order = np.lexsort((places, owners := rankings.owners()))
        places = places[order]
        is_tied = (places[1:] == places[:-1]) & (np.diff(owners) == 0) & np.isfinite(places[1:])
        members = rankings.members[order]
        return replace(rankings, members=members, is_tied=np.append(False, is_tied), placed=placed)
