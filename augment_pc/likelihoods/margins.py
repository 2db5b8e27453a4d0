"""Score margins: a game won by m is a win and a loss under a handicap of m.

The margin is s × (gap + logistic noise), rounded to the scores' grid. For the cuts a below it and b
above it, in log-odds, its probability is F(gap - a) F(b - gap) (1 - exp(a - b)). The first two
factors are binomial rows with the offsets -a and -b. The cuts are linear in 1/s and in the tie's
half-width, so the log-likelihood is concave in those and in the gap together.
"""

import copy
from collections.abc import Callable
from dataclasses import replace
from typing import Self

import numpy as np
import pandas as pd
import scipy

from augment_pc.data.games import LOSS, TIE, WIN
from augment_pc.data.graph import win_graph, with_fixed_linked
from augment_pc.data.pairs import Pairs, Sample, distinct_rows
from augment_pc.display.text import counted
from augment_pc.likelihoods.binomial import Binary
from augment_pc.likelihoods.combinations import Feature
from augment_pc.likelihoods.competitors import SeparationConstraints
from augment_pc.likelihoods.likelihood import CaseDeletion, Sites
from augment_pc.likelihoods.paired import Paired
from augment_pc.likelihoods.score_grid import ScoreGrid
from augment_pc.numerics.columns import ALL, Sparse, scaled_rows
from augment_pc.numerics.curvature import Expansion
from augment_pc.numerics.links import LINKS, Array, Derivatives
from augment_pc.numerics.simulation import Inverse

#: The names of 1/s, and of the lead in log-odds within which a game is a tie.
PER_POINT, TIE_WIDTH = "log_odds_per_point", "tie_half_width"


class Margins(Paired):
    """A cell is a row of the matrix with one margin, seen from its winner.

    The last effects are 1/s, unless the `scale` s is given, and the tie's half-width, if any game
    was tied.
    """

    title = "Bradley-Terry margin"
    #: What predictions multiply the tie's width by: see `calibrated`.
    tie_factor = 1.0

    def __init__(self, pairs: Pairs, scale: float | None, grid: ScoreGrid | None = None) -> None:
        games = pairs.games
        assert games.margin is not None
        self.scale, self.grid = scale, grid or ScoreGrid.of(games.margin)
        self.has_ties, self._is_free = self.grid.has_ties, [scale is None, self.grid.has_ties]
        outcome, row = np.divmod(pairs.cells(), len(pairs.first))
        self.game_cells = self._number_cells(row, outcome, self.grid.steps(games.margin))
        totals = np.bincount(self.game_cells, games.counts() * games.weights())
        names = np.array([PER_POINT, TIE_WIDTH])[self._is_free].tolist()
        super().__init__(pairs, LINKS["logit"], names, totals)

    def _number_cells(self, row: Array, outcome: Array, steps: Array) -> Array:
        """Make a cell for each distinct result among some games, and give each game's."""
        steps = np.where(outcome == TIE, 0, steps)
        cells, head = distinct_rows(row, outcome, steps)
        self.row, self.outcome, self.steps = row[head], outcome[head], steps[head]
        self.sign = np.where(self.outcome == LOSS, -1.0, 1.0)
        #: Whether the margin has a cut above it. One that is unknown or huge is only a win.
        self.is_bounded = (self.steps >= 0) & (self.steps < self.grid.most)
        self._below = self.grid.cut_above(np.where(self.steps < 0, 0, self.steps - 1))
        self._above = self.grid.cut_above(self.steps) * self.is_bounded[:, None]
        # Two cuts are apart by one of three widths: a tie's, the least win's, or any other's.
        self._widths = np.diff(self.grid.cut_above(np.arange(-1, 3)), axis=0)
        self._width = np.minimum(self.steps, 2).astype(int)
        self._has_width = self.is_bounded & ((self.steps > 0) | self.grid.has_ties)
        return cells

    def with_pairs(self, pairs: Pairs) -> Self:
        return type(self)(pairs, self.scale, self.grid)

    def learnt_from(self, which: Array) -> Self:
        assert self.data.margin is not None
        return type(self)(self.pairs, self.scale, ScoreGrid.of(self.data.margin[which]))

    def set_totals(self, totals: Array) -> None:
        self.totals = totals
        counts = np.bincount(self._width[self._has_width], totals[self._has_width], 3)
        # A width that the parameters could close, as a tie's in a fold with none, gets half a game.
        is_loose = [self.has_ties, self.has_ties, self.scale is None and not counts.any()]
        half = totals.sum() / self.data.counts().sum() / 2
        self._counts = np.where((counts == 0) & is_loose, half, counts)

    @property
    def features(self) -> list[Feature]:
        return [*super().features, Feature.MARGINS]

    @property
    def own(self) -> slice:
        """Where the parameters of the cuts are."""
        return slice(self.matrix.effects.stop, self.size)

    def units(self, x: Array) -> Array:
        """The log-odds of one point, and the tie's half-width. `x` may have a column a draw."""
        units = np.zeros((2, *x.shape[1:]))
        units[0], units[self._is_free] = 1 / (self.scale or 1), x[self.own]
        return units

    def free_loadings(self, loadings: Array) -> Array:
        """Of some loadings on the `units`, those on parameters."""
        return loadings[..., self._is_free]

    def start(self) -> Array:
        x = np.zeros(self.size)
        mean = np.abs(self.steps).mean() + 0.1
        per_step = self.grid.step / self.scale if self.scale else np.log(4) / mean
        x[self.own] = np.array([per_step / self.grid.step, per_step / 2])[self._is_free]
        return x

    def allows(self, x: Array) -> bool:
        return bool((self._widths @ self.units(x) > 0)[int(not self.has_ties) :].all())

    def scales(self) -> Array:
        scales = super().scales()
        scales[self.own] = np.array([self.grid.step * self.grid.most / 2, 1])[self._is_free]
        return scales

    def max_predictor_change(self, step: Array) -> float:
        step = step.copy()
        step[self.own] *= np.array([self.grid.step * self.grid.most / 2, 1])[self._is_free]
        return super().max_predictor_change(step)

    def _rows(
        self, x: Array, cells: Array | slice = ALL, shift: Array | float = 0.0
    ) -> tuple[Derivatives, Derivatives]:
        """The win over the cut below and the loss to the cut above, in the winner's gap."""
        units = self.units(x)
        gaps = self.sign[cells] * self.gaps(x)[self.row[cells]] + shift
        return (
            self.link.derivatives(gaps - self._below[cells] @ units, 1.0, 0.0),
            self.link.derivatives(gaps - self._above[cells] @ units, 0.0, self.is_bounded[cells]),
        )

    def _width_terms(self, x: Array) -> Derivatives:
        """log(1 - exp(-width)) for each width. A tie has none where no game was tied."""
        widths = self._widths @ self.units(x)
        widths[0] = widths[0] if self.has_ties else np.inf
        slope = np.exp(-widths) / -np.expm1(-widths)
        return Derivatives(np.log(-np.expm1(-widths)), slope, slope * (1 + slope))

    def evaluate(self, x: Array, expected: bool = False) -> Expansion:
        win, loss = self._rows(x)
        width = self._width_terms(x)
        totals = self.totals
        below, above, widths = map(self.free_loadings, (self._below, self._above, self._widths))

        def by_row(values: Array) -> Array:
            return np.bincount(self.row, totals * values, len(self.graph))

        value = totals @ (win.value + loss.value) + self._counts @ width.value
        gradient = self.matrix.transpose_dot(by_row(self.sign * (win.slope + loss.slope)))
        own = self._counts * width.slope @ widths
        own -= totals * win.slope @ below + totals * loss.slope @ above
        on_win, on_loss = below.T * win.weight, above.T * loss.weight
        shared = [-self.matrix.transpose_dot(by_row(self.sign * one)) for one in on_win + on_loss]
        block = widths.T * (self._counts * width.weight) @ widths
        block += on_win * totals @ below + on_loss * totals @ above
        curvature = self.matrix.curvature(by_row(win.weight + loss.weight))
        curvature = curvature.bordered(np.reshape(shared, (len(own), len(gradient))).T, block)
        return Expansion(float(value), np.append(gradient, own), curvature)

    def log_probabilities(
        self, x: Array, cells: Array | slice = ALL, shift: Array | float = 0.0
    ) -> Array:
        """Of some cells, with a `shift` in their winners' gaps."""
        win, loss = self._rows(x, cells, shift)
        widths = self._width_terms(x).value[self._width[cells]] * self._has_width[cells]
        return win.value + loss.value + widths

    def probabilities(self, x: Array, gaps: Array) -> Array:
        return self.chances_under(None, x, gaps)

    def chances_under(self, handicap: Array | None, x: Array, gaps: Array) -> Array:
        units = self.units(x)
        points = np.zeros(()) if handicap is None else handicap
        units[1] = np.minimum(units[1] * self.tie_factor, 1.5 * self.grid.step * units[0])
        to_win, to_lose = (self.grid.cut_to_beat(one) @ units for one in (points, -points))
        win, loss = self.link.cdf(gaps - to_win), self.link.cdf(-gaps - to_lose)
        return np.array([win, loss, np.where(to_win + to_lose > 0, 1 - win - loss, 0.0)])

    def information(self, x: Array, gaps: Array) -> Array:
        # An interval from the quantile u to v has the score 1 - u - v. Past 50 of them, more
        # intervals add next to nothing. The sum is smooth in the gap, and so is interpolated.
        steps = np.unique(np.linspace(0, self.grid.most - 1, 50).round())
        cuts = self.grid.cut_above(steps) @ self.units(x)
        at = np.linspace(0, 20, 401)
        below = self.link.cdf(
            np.concatenate([[-np.inf], -cuts[::-1], cuts, [np.inf]])[:, None] - at
        )
        each = np.diff(below, axis=0) * (1 - below[1:] - below[:-1]) ** 2
        return np.interp(np.abs(gaps), at, each.sum(axis=0))

    def calibrated(self, x: Array) -> Self:
        """With ties as likely, on average over the games, as they were frequent.

        The likelihood only shares the closest games out between ties and the least wins. Real
        scores often have more such games than logistic noise allows.
        """
        outcomes = self.outcomes()
        gaps = self.gaps(x)
        tie = self.units(x)[1]
        other = copy.copy(self)
        games, other.tie_factor = outcomes.sum(axis=0), 1.0
        for _ in range(20 if self.has_ties and outcomes[TIE].any() else 0):
            wins, losses = (self.link.cdf(one - other.tie_factor * tie) for one in (gaps, -gaps))
            other.tie_factor *= (ratio := outcomes[TIE].sum() / (games @ (1 - wins - losses)))
            if abs(ratio - 1) < 1e-6:
                break
        return other

    def tie_parameter(self) -> None:
        return None

    def centres(self) -> Array:
        """The loadings of the middle of each cell's interval, or else of its one cut."""
        return (self._below + self._above) / (1 + self.is_bounded[:, None])

    def _directions(self, cuts: Array) -> Sparse:
        """For each cell, the gradient of its winner's gap less a cut."""
        gaps = scaled_rows(self.sign, self.matrix.csr[self.row])
        return scipy.sparse.hstack([gaps, -self.free_loadings(cuts)], format="csr")

    def sites(self, x: Array) -> Sites:
        lines = scipy.sparse.vstack([*map(self._directions, (self._below, self._above))], "csr")
        gaps = np.tile(self.sign * self.gaps(x)[self.row], 2)
        gaps -= np.vstack([self._below, self._above]) @ self.units(x)
        is_there = np.append([1] * len(self.row), self.is_bounded)
        wins, losses = np.kron(np.eye(2), self.totals) * is_there
        return Sites.binomial(lines, self.link, gaps, wins, losses)

    def scores(self, x: Array) -> Sparse:
        win, loss = self._rows(x)
        slope = self._width_terms(x).slope
        own = (slope[:, None] * self._widths)[self._width] * self._has_width[:, None]
        own -= win.slope[:, None] * self._below + loss.slope[:, None] * self._above
        gaps = scaled_rows(self.sign * (win.slope + loss.slope), self.matrix.csr[self.row])
        return scipy.sparse.hstack([gaps, self.free_loadings(own)], format="csr")

    def case_deletion(
        self, x: Array, covariance: Inverse, row: Array, outcomes: Array, expected: bool = False
    ) -> CaseDeletion:
        """Here `row` numbers cells, and the one predictor is the winner's gap less its margin."""
        win, loss = self._rows(x, row)
        games = outcomes.sum(axis=0)
        rows = self.row[row]
        centres = self.free_loadings(self.centres()[row])
        shared = self.matrix.row_covariances(covariance, rows)[:, self.matrix.dense.shape[1] :]
        shared = centres @ covariance[:, self.own][self.own] - 2 * self.sign[row, None] * shared
        variance = self.matrix.row_variances(covariance, rows) + (shared * centres).sum(axis=1)
        slope, weight = games * (win.slope + loss.slope), games * (win.weight + loss.weight)
        return CaseDeletion(variance[:, None, None], slope[:, None], weight[:, None, None])

    def left_out(self, x: Array, covariance: Inverse, sample: Sample) -> Array:
        deletion = self.case_deletion(x, covariance, sample.cell, np.ones((1, len(sample.cell))))
        return self.log_probabilities(x, sample.cell, deletion.step_without(sample.weight)[:, 0])

    def separation_constraints(self) -> SeparationConstraints:
        cells = np.flatnonzero(self.totals)
        bounded, widths = cells[self.is_bounded[cells]], self._widths[self._counts > 0]
        row = np.concatenate([self.row[cells], self.row[bounded], np.zeros(len(widths), int)])
        sign = np.concatenate([self.sign[cells], -self.sign[bounded], np.zeros(len(widths))])
        own = self.free_loadings(np.vstack([-self._below[cells], self._above[bounded], widths]))
        return SeparationConstraints(
            row, sign, np.hstack([sign[:, None] * self.matrix.dense[row], own])
        )

    def as_binomial(self, maximum: Callable[[], Array]) -> Binary:
        """Two rows a game, whose offsets hold the scale and the tie's width at the maximum."""
        games, cell, units = self.data, self.game_cells, self.units(maximum())
        which = np.repeat(np.arange(len(games)), 1 + self.is_bounded[cell])
        is_above = np.append(False, np.diff(which) == 0)
        cell = cell[which]
        has_lost = games.outcome[which] == LOSS
        cuts = np.where(is_above, self._above[cell] @ units, self._below[cell] @ units)
        outcome = np.where(has_lost != is_above, np.int8(LOSS), np.int8(WIN))
        doubled = replace(games.take(which), outcome=outcome)
        pairs = self.pairs.subset(
            self.competitors, doubled, which, np.arange(len(self.competitors))
        )
        no_columns = scipy.sparse.csr_array((len(which), 0))
        return Binary(
            pairs.with_term(pd.Index([]), no_columns, np.where(has_lost, cuts, -cuts)), self.link
        )

    def methods(self, x: Array) -> list[str]:
        how = "given" if self.scale else "estimated with the rest"
        lead = f"We took each margin for the gap plus logistic noise, on a scale that was {how}."
        return [lead, self.describe_scale(x)]

    def describe_scale(self, x: Array) -> str:
        """Sentences on the scale, and on the margins that were not taken as they stand."""
        grid = self.grid
        per_point, tie = self.units(x)
        text = f"One unit of log-odds is a margin of {1 / per_point:.3g}."
        width = min(self.tie_factor * tie / per_point, 1.5 * grid.step)
        if tie:
            text += (
                f" Predictions take a lead under {width:.2g} for a tie, as ties were that frequent."
            )
        steps = self.steps[self.game_cells]
        counts = self.data.counts()
        if huge := counts[steps == grid.most].sum():
            most = f"{grid.most * grid.step:.6g}"
            games = counted(huge, "game")
            text += f" In {games}, a margin of {most} or more counts as 'at least {most}'."
        if unknown := counts[steps < 0].sum():
            games = counted(unknown, "game")
            text += f" In {games}, no score gives the result, so only the win counts."
        return text

    def outcomes_and_rows(self, cells: Array) -> tuple[Array, Array]:
        return self.outcome[cells], self.row[cells]

    def outcomes(self) -> Array:
        size = len(self.graph)
        return np.bincount(self.outcome * size + self.row, self.totals, 3 * size).reshape(3, -1)

    def beat(self) -> Sparse:
        """A known margin holds the winner back as a loss would, so it leaves a trace of one."""
        wins, losses, ties = self.outcomes()
        size = len(self.graph)
        held = np.bincount(self.row, 1e-9 * self.totals * self.is_bounded, size)
        beat = win_graph(self.graph, wins + ties / 2 + held, losses + ties / 2 + held)
        return with_fixed_linked(beat, len(self.fixed))

    def involves(self, marked: Array) -> Array:
        return super().involves(marked)[self.row]

    def sample(self, by_row: bool = False) -> Sample:
        return self.pairs.sample(by_row, self.game_cells).whole()

    def simulate(self, x: Array, sample: Sample, rng: np.random.Generator) -> tuple[Self, Sample]:
        games = sample.take(np.repeat(np.arange(len(sample.cell)), sample.count.astype(int)))
        row = self.row[games.cell]
        per_point, tie = self.units(x)
        lead = self.gaps(x)[row] + rng.logistic(size=len(row))
        outcome = np.select([lead > tie, lead < -tie], [WIN, LOSS], TIE)
        steps = np.where(self.steps[games.cell] < 0, -1, self.grid.steps(np.abs(lead) / per_point))
        other = copy.copy(self)
        games = games._replace(
            cell=other._number_cells(row, outcome, steps), count=np.ones(len(row))
        )
        return other.with_totals(np.bincount(games.cell, games.weight)), games
