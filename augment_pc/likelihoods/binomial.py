"""The binomial GLM, in which a row is won with probability F(gap), and its model of games."""

from collections.abc import Callable
from typing import Self

import numpy as np

from augment_pc.data.games import SHARE_OF_A_WIN, TIE
from augment_pc.data.pairs import Pairs, Sample
from augment_pc.likelihoods.competitors import SeparationConstraints
from augment_pc.likelihoods.likelihood import CaseDeletion, Sites
from augment_pc.likelihoods.paired import Paired
from augment_pc.likelihoods.rows import RowLikelihood
from augment_pc.numerics.columns import Sparse
from augment_pc.numerics.curvature import Expansion
from augment_pc.numerics.links import Array, Link
from augment_pc.numerics.simulation import Inverse

#: Rows are evaluated in blocks that stay in the processor's cache.
_BLOCK = 8192


class Binomial(RowLikelihood):
    """The paper's l: wins log F(gap) + losses log F(-gap), with a tie as half of each."""

    def set_totals(self, totals: Array) -> None:
        self.totals = totals
        self.wins, self.losses, ties = self.outcomes()
        if ties.any():
            self.wins, self.losses = self.wins + ties / 2, self.losses + ties / 2

    def as_binomial(self, maximum: Callable[[], Array]) -> Self:
        return self

    def with_added_games(self, added: Array | float) -> Self:
        """With so many more wins, and as many more losses, in each row."""
        return self.with_totals((self.outcomes() + np.outer([1, 1, 0], added)).ravel())

    def evaluate(self, x: Array, expected: bool = False) -> Expansion:
        gaps = self.gaps(x)
        value, weight = 0.0, np.empty_like(gaps)
        for start in range(0, len(gaps), _BLOCK):
            rows = slice(start, start + _BLOCK)
            terms = self.link.derivatives(gaps[rows], self.wins[rows], self.losses[rows], expected)
            value += terms.value.sum()
            gaps[rows], weight[rows] = terms.slope, terms.weight
        return Expansion(
            float(value), self.matrix.transpose_dot(gaps), self.matrix.curvature(weight)
        )

    def log_probabilities(self, x: Array) -> Array:
        gaps = self.gaps(x)
        win, loss = self.link.log_cdf(gaps), self.link.log_cdf(-gaps)
        return np.concatenate([win, loss, (win + loss) / 2])

    def sites(self, x: Array) -> Sites:
        return Sites.binomial(self.matrix.csr, self.link, self.gaps(x), self.wins, self.losses)

    def scores(self, x: Array) -> Sparse:
        share = SHARE_OF_A_WIN[:, None]
        return self.gap_scores(self.link.derivatives(self.gaps(x), share, 1 - share).slope)

    def case_deletion(
        self, x: Array, covariance: Inverse, row: Array, outcomes: Array, expected: bool = False
    ) -> CaseDeletion:
        wins, losses = SHARE_OF_A_WIN @ outcomes, (1 - SHARE_OF_A_WIN) @ outcomes
        _, slope, weight = self.link.derivatives(self.gaps(x)[row], wins, losses, expected)
        variance = self.matrix.row_variances(covariance, row)
        return CaseDeletion(variance[:, None, None], slope[:, None], weight[:, None, None])

    def left_out(self, x: Array, covariance: Inverse, sample: Sample) -> Array:
        outcome, row = np.divmod(sample.cell, len(self.wins))
        gaps, won = self.gaps(x)[row], SHARE_OF_A_WIN[outcome]
        lost = 1 - won
        _, slope, weight = self.link.derivatives(gaps, won, lost)
        # `CaseDeletion.step_without` for a single predictor.
        variance = self.matrix.row_variances(covariance, row) * sample.weight
        gaps -= variance * slope / np.maximum(1 - variance * weight, 1e-12)
        return won * self.link.log_cdf(gaps) + lost * self.link.log_cdf(-gaps)


class Binary(Binomial, Paired):
    """Bradley-Terry or Thurstone-Mosteller."""

    def __init__(self, pairs: Pairs, link: Link) -> None:
        super().__init__(pairs, link)
        self.title = link.model

    def share_of_half_wins(self) -> float:
        return float(self.outcomes()[TIE].sum() / self.totals.sum())

    def methods(self, x: Array) -> list[str]:
        return ["A tie counted as half a win for each side."] if self.share_of_half_wins() else []

    def separation_constraints(self) -> SeparationConstraints:
        side, pair = np.nonzero([self.wins, self.losses])
        sign = 1.0 - 2 * side
        return SeparationConstraints(pair, sign, sign[:, None] * self.matrix.dense[pair])
