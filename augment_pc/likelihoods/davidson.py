"""Davidson's model: a win, a loss and a tie in proportion to exp(gap/2), exp(-gap/2) and ν."""

from typing import Self

import numpy as np
import scipy

from augment_pc.data.pairs import Pairs, Sample
from augment_pc.likelihoods.competitors import LOG_TIE, SeparationConstraints
from augment_pc.likelihoods.likelihood import CaseDeletion, Sites
from augment_pc.likelihoods.paired import Paired
from augment_pc.numerics.columns import Sparse
from augment_pc.numerics.curvature import Expansion
from augment_pc.numerics.links import LINKS, Array
from augment_pc.numerics.simulation import Inverse

#: Each outcome's log-odds as a multiple of the gap and of log ν.
_LOADINGS = np.array([[0.5, 0.0], [-0.5, 0.0], [0.0, 1.0]])


class Davidson(Paired):
    """The last effect is log ν. Given no tie, the model is Bradley-Terry.

    So a regularizer's games count as decisive ones, and leave ν alone. `pseudo_ties` is that many
    each of a win, a loss and a tie between equals, which keeps ν finite and positive.
    """

    title = "Davidson"
    has_ties = True

    def __init__(self, pairs: Pairs, pseudo_ties: float) -> None:
        super().__init__(pairs, LINKS["logit"], [LOG_TIE])
        self.pseudo_ties = pseudo_ties

    def with_pairs(self, pairs: Pairs) -> Self:
        return type(self)(pairs, self.pseudo_ties)

    def evaluate(self, x: Array, expected: bool = False) -> Expansion:
        value, slope, tie_slope, weight, shared, tie_weight = _derivatives(
            self.gaps(x), x[-1], self.outcomes()
        )
        own = np.array([value.sum(), tie_slope.sum(), tie_weight.sum()])
        if self.pseudo_ties:
            extra = _derivatives(np.zeros(1), x[-1], np.full((3, 1), self.pseudo_ties))
            own += np.concatenate([extra[0], extra[2], extra[5]])
        shared = self.matrix.transpose_dot(shared)[:, None]
        curvature = self.matrix.curvature(weight).bordered(shared, own[2:, None])
        gradient = np.append(self.matrix.transpose_dot(slope), own[1])
        return Expansion(float(own[0]), gradient, curvature)

    def log_probabilities(self, x: Array) -> Array:
        return log_chances(self.gaps(x), x[-1]).ravel()

    def probabilities(self, x: Array, gaps: Array) -> Array:
        return np.exp(log_chances(gaps, x[-1]))

    def sites(self, x: Array) -> Sites:
        gaps, outcomes = self.gaps(x), self.outcomes()
        _, slope, _, weight, shared, _ = _derivatives(gaps, x[-1], outcomes)
        # A row's curvature in the gap and log ν is that of this one combination, plus some of
        # log ν alone, which many rows share and so is close to quadratic.
        lean = np.divide(shared, weight, out=np.zeros_like(shared), where=weight > 0)
        directions = scipy.sparse.hstack([self.matrix.csr, lean[:, None]], format="csr")

        def at(which: Array, moves: Array) -> Array:
            return (log_chances(gaps[which] + moves, x[-1]) * outcomes[:, None, which]).sum(axis=0)

        return Sites(directions, slope, weight, at)

    def scores(self, x: Array) -> Sparse:
        _, slope, tie_slope, *_ = _derivatives(self.gaps(x), x[-1], np.eye(3)[:, :, None])
        return scipy.sparse.hstack([self.gap_scores(slope), tie_slope.reshape(-1, 1)], format="csr")

    def case_deletion(
        self, x: Array, covariance: Inverse, row: Array, outcomes: Array, expected: bool = False
    ) -> CaseDeletion:
        _, slope, tie_slope, *curvature = _derivatives(self.gaps(x)[row], x[-1], outcomes)
        variance = _symmetric(
            self.matrix.row_variances(covariance, row),
            self.matrix.row_covariances(covariance, row)[:, -1],
            np.full(len(row), covariance[-1, -1]),
        )
        return CaseDeletion(variance, np.column_stack([slope, tie_slope]), _symmetric(*curvature))

    def left_out(self, x: Array, covariance: Inverse, sample: Sample) -> Array:
        outcome, row = np.divmod(sample.cell, len(self.graph))
        deletion = self.case_deletion(x, covariance, row, np.eye(3)[:, outcome])
        step = deletion.step_without(sample.weight)
        logs = log_chances(self.gaps(x)[row] + step[:, 0], x[-1] + step[:, 1])
        return logs[outcome, np.arange(len(row))]

    def methods(self, x: Array) -> list[str]:
        sentences = ["Ties had a probability of their own."]
        if added := self.pseudo_ties:
            sentences.append(
                f"To steady it, we added {added:g} each of a win, a loss and a tie between equals."
            )
        return sentences

    def separation_constraints(self) -> SeparationConstraints:
        # What happened must not lose ground to either of the other two outcomes.
        outcome, pair = np.nonzero(self.outcomes())
        gains = [_LOADINGS[outcome] - _LOADINGS[(outcome + other) % 3] for other in (1, 2)]
        pair = np.tile(pair, 2)
        if self.pseudo_ties:
            gains = [*gains, np.array([[0, 1], [0, -1]])]
            pair = np.append(pair, [0, 0])
        sign, tie = np.concatenate(gains).T
        return SeparationConstraints(
            pair, sign, np.column_stack([sign[:, None] * self.matrix.dense[pair], tie])
        )


def log_chances(gaps: Array, log_tie: Array | float) -> Array:
    """The logs of the chances of a win, a loss and a tie."""
    odds = np.array([gaps / 2, -gaps / 2, log_tie + np.zeros_like(gaps)])
    odds -= odds.max(axis=0)
    return odds - np.log(np.exp(odds).sum(axis=0))


def _derivatives(gaps: Array, log_tie: float, outcomes: Array) -> tuple[Array, ...]:
    """The value, the slopes in the gap and in log ν, and the curvature's three entries."""
    logs = log_chances(gaps, log_tie)
    win, loss, tie = np.exp(logs)
    wins, losses, ties = outcomes
    games, decisive, lead = wins + losses + ties, win + loss, win - loss
    return (
        wins * logs[0] + losses * logs[1] + ties * logs[2],
        wins * (loss + tie / 2) - losses * (win + tie / 2) - ties * lead / 2,
        ties * decisive - (wins + losses) * tie,
        games * (win * loss + tie * decisive / 4),
        -games * tie * lead / 2,
        games * tie * decisive,
    )


def _symmetric(first: Array, shared: Array, second: Array) -> Array:
    return np.stack([first, shared, shared, second], axis=-1).reshape(-1, 2, 2)
