"""How well a fit explains each row that the user gave, and how far each row moves it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property, singledispatch
from typing import Any, NamedTuple

import numpy as np
import scipy

from augment_pc.data.games import AWAY, REVERSED, Games
from augment_pc.errors import DataError, check_dense
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.likelihoods.combinations import REFUSED, Feature
from augment_pc.likelihoods.likelihood import CaseDeletion, Likelihood
from augment_pc.likelihoods.margins import Margins
from augment_pc.likelihoods.paired import Paired
from augment_pc.likelihoods.plackett_luce import RankingLikelihood
from augment_pc.likelihoods.regression import RegressionLikelihood
from augment_pc.likelihoods.rows import RowLikelihood
from augment_pc.numerics.linear import Cholesky
from augment_pc.numerics.links import Array


class Influence(NamedTuple):
    """By row. `shift` is how far the row has moved its own gap, by one Newton step."""

    leverage: Array
    cooks_distance: Array
    shift: Array


class RowFit(ABC):
    """The real rows alone, each with its `position` in the user's frame, if there is one."""

    position: Array
    fitted: Array
    deviances: Array
    #: The saturated model's number of parameters, and the log of the multinomial coefficients.
    free: float
    log_coefficients: float = 0.0

    def __init__(self, estimate: Estimate) -> None:
        self.estimate = estimate

    @cached_property
    def influence(self) -> Influence:
        """The leverages are the diagonal of the hat matrix."""
        estimate, size = self.estimate, len(self.estimate.x)
        check_dense(size, size, "For leverages, the covariance", "Use fewer competitors.")
        curvature = estimate.objective(estimate.x, estimate.expected).curvature
        leverage, squares, shift = np.zeros((3, len(self.position)))
        for rows, deletion, amount in self._case_deletions(Cholesky(curvature).relative_inverse()):
            leverage[rows] = amount * np.einsum("rij,rji->r", deletion.curvature, deletion.variance)
            moves = -deletion.step_without(amount)
            squares[rows] = (deletion.adjusted_score(amount) * moves).sum(axis=1)
            shift[rows] = self._shift(moves)
        return Influence(leverage, squares / leverage.sum(), shift)

    def described(self) -> dict[str, Any]:
        """The columns that say which row is which, in a table of their influence."""
        return {}

    @abstractmethod
    def calibration(self) -> tuple[Array, Array, str]:
        """Gaps, the outcomes to hold them against, and what those are."""

    @abstractmethod
    def residuals(self, kind: str) -> Array:
        """The "pearson" or the "deviance" residuals."""

    @abstractmethod
    def _case_deletions(self, covariance: Array) -> Iterator[tuple[Array, CaseDeletion, Array]]:
        """For some rows at a time: their numbers, their deletion, and the amount in each."""

    @abstractmethod
    def _shift(self, moves: Array) -> Array:
        """One figure for the moves of each row's predictors."""


class OutcomeRows(RowFit):
    """Each has `tallies` of its outcomes, and lies in a `matrix_row` that it sees with a `sign`."""

    def __init__(
        self,
        estimate: Estimate,
        likelihood: RowLikelihood,
        position: Array,
        tallies: Array,
        matrix_row: Array,
        sign: Array,
        weight: Array | float,
    ) -> None:
        super().__init__(estimate)
        self._likelihood, self.position = likelihood, position
        self._tallies, self._pair, self._is_turned = tallies, matrix_row, sign < 0
        self.gaps = likelihood.gaps(estimate.x)[matrix_row] * sign
        self._measure(weight)

    def calibration(self) -> tuple[Array, Array, str]:
        return self.gaps - self.influence.shift, self.observed, "each row predicted without itself"

    def _measure(self, weight: Array | float) -> None:
        """Set what is observed and fitted, and the deviances."""
        likelihood, x = self._likelihood, self.estimate.x
        logs = self._turned(likelihood.log_probabilities(x).reshape(3, -1)[:, self._pair])
        self.observed = self._tallies
        if not likelihood.has_ties:  # then a tie is half a win and half a loss
            self.observed = self._tallies[:2] + self._tallies[2] / 2
            logs = logs[:2]
        total = self.observed.sum(axis=0)
        self.fitted, self._expected = np.exp(logs[0]), total * np.exp(logs)
        gains = scipy.special.xlogy(self.observed, self.observed / total) - self.observed * logs
        self.deviances, self.free = np.maximum(2 * gains.sum(axis=0), 0), logs[1:].size
        log_gamma = scipy.special.gammaln
        ways = log_gamma(total / weight + 1) - log_gamma(self.observed / weight + 1).sum(axis=0)
        self.log_coefficients = float((weight * ways).sum())

    def residuals(self, kind: str) -> Array:
        surplus = self.observed - self._expected
        squares = self.deviances
        if kind == "pearson":
            squares = (surplus**2 / np.maximum(self._expected, 1e-300)).sum(axis=0)
        return np.copysign(np.sqrt(squares), surplus[0] - surplus[1])

    def _turned(self, outcomes: Array) -> Array:
        """From the rows' order of the sides to the likelihood's, or back."""
        return np.where(self._is_turned, outcomes[REVERSED], outcomes)

    def _case_deletions(self, covariance: Array) -> Iterator[tuple[Array, CaseDeletion, Array]]:
        x, expected, count = self.estimate.x, self.estimate.expected, len(self._pair)
        tallies = self._turned(self._tallies)
        deletion = self._likelihood.case_deletion(x, covariance, self._pair, tallies, expected)
        yield np.arange(count), deletion, np.ones(count)

    def _shift(self, moves: Array) -> Array:
        return np.where(self._is_turned, -1, 1) * moves[:, 0]


class GameRows(OutcomeRows):
    """A table with no frame has a row for each pair and venue."""

    _likelihood: Paired

    def __init__(self, likelihood: Paired, estimate: Estimate, has_frame: bool) -> None:
        games = likelihood.data
        keys = games.rows()
        if not has_frame and games.partners is None:
            keys = _pairs_and_venues(games, likelihood.graph.size)
        position, self._head, row = np.unique(keys, return_index=True, return_inverse=True)
        is_as_listed = games.first == games.first[self._head][row]
        outcome = np.where(is_as_listed, games.outcome, REVERSED[games.outcome])
        tallies = np.zeros((3, len(position)))
        np.add.at(tallies, (outcome, row), games.counts() * games.weights())
        matrix_row, sign = (one[self._head] for one in likelihood.rows_of_data())
        weight = games.weights()[self._head] if has_frame else 1.0
        super().__init__(estimate, likelihood, position, tallies, matrix_row, sign, weight)

    def described(self) -> dict[str, Any]:
        first, second = self._likelihood.sides_of_games(self._head)
        record = dict(zip(("wins", "losses", "ties"), self.observed, strict=False))
        return {"first": first, "second": second} | record | {"fitted": self.fitted}


class MarginRows(GameRows):
    """A residual is the margin's. The saturated model puts each gap at its margin."""

    _likelihood: Margins

    def _measure(self, weight: Array | float) -> None:
        likelihood, x = self._likelihood, self.estimate.x
        self._cell = likelihood.game_cells[self._head]
        amounts = self._tallies.sum(axis=0)
        self._sign = likelihood.sign[self._cell] * np.where(self._is_turned, -1, 1)
        self.observed = self._tallies[:2] + self._tallies[2] / 2
        self.fitted = likelihood.win_chance(likelihood.probabilities(x, self.gaps))
        margins = likelihood.centres()[self._cell] @ likelihood.units(x)
        #: How far the winner's margin was beyond its gap, in log-odds.
        self._surplus = margins - self._sign * self.gaps
        self._is_bounded = likelihood.is_bounded[self._cell]
        best = likelihood.log_probabilities(x, self._cell, self._surplus) * self._is_bounded
        gains = best - likelihood.log_probabilities(x, self._cell)
        self.deviances = np.maximum(2 * amounts * gains, 0)
        self.free = len(amounts)

    def residuals(self, kind: str) -> Array:
        # Of a margin that is known only to pass a cut, the mean of the noise beyond that cut.
        odds = np.exp(np.minimum(self._surplus, 500))
        beyond = self._surplus + np.logaddexp(0, -self._surplus) * (1 + odds)
        noise = self._sign * np.where(self._is_bounded, self._surplus, beyond)
        if kind == "pearson":
            return noise * np.sqrt(3 * self._tallies.sum(axis=0)) / np.pi
        return np.copysign(np.sqrt(self.deviances), noise)

    def _case_deletions(self, covariance: Array) -> Iterator[tuple[Array, CaseDeletion, Array]]:
        x, count = self.estimate.x, len(self._cell)
        deletion = self._likelihood.case_deletion(x, covariance, self._cell, self._tallies)
        yield np.arange(count), deletion, np.ones(count)

    def _shift(self, moves: Array) -> Array:
        return self._sign * moves[:, 0]


class RankingRows(RowFit):
    """A row is a ranking. The saturated model gives each of them the probability 1."""

    def __init__(self, likelihood: RankingLikelihood, estimate: Estimate, has_frame: bool) -> None:
        super().__init__(estimate)
        self._likelihood, self.position = likelihood, likelihood.rankings.row
        logs = likelihood.log_probabilities(estimate.x)
        self.fitted = np.exp(logs)
        self.deviances = -2 * likelihood.totals * logs
        count = likelihood.rankings.count
        self.free = sum(
            count[b.cells] @ (b.chosen[:, :-1] > 0).sum(axis=1) for b in likelihood.blocks
        )

    def described(self) -> dict[str, Any]:
        return {"fitted": self.fitted}

    def calibration(self) -> tuple[Array, Array, str]:
        gaps = self._likelihood.gaps(self.estimate.x)
        pairs = self._likelihood.as_pairs()
        return gaps, pairs.outcomes, "pairs within the fitted rankings"

    def residuals(self, kind: str) -> Array:
        raise DataError(REFUSED[Feature.RANKINGS, Feature.RESIDUALS])

    def _case_deletions(self, covariance: Array) -> Iterator[tuple[Array, CaseDeletion, Array]]:
        likelihood, cells = self._likelihood, np.arange(len(self.position))
        for rows, _, deletion in likelihood.case_deletions(self.estimate.x, covariance, cells):
            yield rows, deletion, likelihood.totals[rows]

    def _shift(self, moves: Array) -> Array:
        return np.ptp(moves[:, : moves.shape[1] - len(self._likelihood.names)], axis=1)


@singledispatch
def row_fit(likelihood: Likelihood, estimate: Estimate, has_frame: bool) -> RowFit:
    """The kind that suits an estimate's likelihood."""
    raise NotImplementedError


row_fit.register(Margins, MarginRows)
row_fit.register(Paired, GameRows)
row_fit.register(RankingLikelihood, RankingRows)


@row_fit.register
def _regression_rows(likelihood: RegressionLikelihood, estimate: Estimate, _: bool) -> RowFit:
    positions = likelihood.response.positions
    rows, signs = likelihood.rows_of_data()
    fit = OutcomeRows(estimate, likelihood, positions, likelihood.outcomes(), rows, signs, 1.0)
    fit.log_coefficients = likelihood.response.log_coefficients
    return fit


def _pairs_and_venues(games: Games, size: int) -> Array:
    """A number for each pair with its lower side at home, its higher, and neither."""
    low, high = np.sort([games.first, games.second], axis=0).astype(np.int64)
    venue = np.where(games.first > games.second, -1, 1) * games.home
    return (low * size + high) * 3 + np.where(venue == AWAY, 2, venue)
