"""What the models of two-sided games share: a gap for each row, and a slot for each outcome."""

from abc import abstractmethod
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
import scipy

from augment_pc.data.games import Games
from augment_pc.data.graph import win_graph
from augment_pc.data.pairs import Pairs, Sample, records
from augment_pc.likelihoods.likelihood import CaseDeletion, Duels, Likelihood
from augment_pc.numerics.curvature import Curvature, Expansion, Sparse
from augment_pc.numerics.links import Array, Link
from augment_pc.numerics.simulation import Inverse

_ALL = slice(None)


class Paired(Likelihood):
    """Of R rows, row r has the slots r, R + r and 2R + r for a win, a loss and a tie."""

    def __init__(self, pairs: Pairs, link: Link) -> None:
        self.pairs, self.link = pairs, link
        self.competitors, self.graph = pairs.competitors, pairs.graph
        self.covariates, self.names = pairs.covariates, list(pairs.names)
        self._effects = slice(self.graph.size, self.graph.size + len(pairs.names))
        self.set_totals(pairs.totals.ravel())
        if pairs.attributes is not None:
            before = len(pairs.names) - pairs.attributes.shape[1]
            self.loadings = np.pad(pairs.attributes, [(0, 0), (before, int(self.has_ties))])

    def outcomes(self) -> Array:
        """The totals as wins, losses and ties by row."""
        return self.totals.reshape(3, -1)

    def gaps(self, x: Array) -> Array:
        """Each row's difference in ability, plus its covariates' effects."""
        gaps = self.graph.dot(x)
        if self.covariates.size:
            gaps += self.covariates.dot(x[self._effects])
        return gaps

    def expansion(self, value: float, slope: Array, weight: Array) -> Expansion:
        """Carry derivatives in the rows' gaps over to the abilities and the covariates' effects."""
        graph, covariates = self.graph, self.covariates
        gradient = graph.transpose_dot(slope)
        if not covariates.size:
            blocks = np.empty((graph.size, 0)), np.empty((0, 0))
            return Expansion(value, gradient, Curvature(graph, weight, *blocks))
        weighted = covariates.T * weight
        mixed_block = np.column_stack([graph.transpose_dot(column) for column in weighted])
        curvature = Curvature(graph, weight, mixed_block, weighted @ covariates)
        return Expansion(value, np.concatenate([gradient, slope @ covariates]), curvature)

    @abstractmethod
    def case_deletion(
        self, x: Array, covariance: Inverse, row: Array, outcomes: Array, expected: bool = False
    ) -> CaseDeletion:
        """These wins, losses and ties in these rows. The first predictor is the gap."""

    def gap_covariances(self, covariance: Inverse, row: Array | slice = _ALL) -> Array:
        """The covariance of some rows' gaps with each effect."""
        effects = covariance[:, self.graph.size :]
        own = effects[self.graph.first[row]] - effects[self.graph.second[row]]
        return own + self.covariates[row] @ effects[self._effects]

    def gap_variances(self, covariance: Inverse, row: Array | slice = _ALL) -> Array:
        """The variance of some rows' gaps."""
        first, second, own = self.graph.first[row], self.graph.second[row], covariance.diagonal()
        variances = own[first] + own[second] - 2 * covariance[first, second]
        if self.covariates.size:
            effects = covariance[:, self._effects]
            shared = self.gap_covariances(covariance, row)[:, : self.covariates.shape[1]]
            shared += effects[first] - effects[second]
            variances += (shared * self.covariates[row]).sum(axis=1)
        return variances

    @cached_property
    def gap_matrix(self) -> Sparse:
        """The matrix that gives `gaps` from the abilities and the covariates' effects."""
        return scipy.sparse.hstack([self.graph.csr, self.covariates], format="csr")

    def gap_scores(self, slopes: Array) -> Sparse:
        """`scores` in the abilities and the covariates' effects, from each slot's slope."""
        return scipy.sparse.diags_array(slopes.ravel()) @ scipy.sparse.vstack([self.gap_matrix] * 3)

    def max_predictor_change(self, step: Array) -> float:
        if not self.covariates.size:
            return super().max_predictor_change(step)
        moves = self.covariates.dot(step[self._effects])
        return max(
            super().max_predictor_change(np.delete(step, self._effects)),
            super().max_predictor_change(moves),
        )

    def scales(self) -> Array:
        scales = super().scales()
        scales[self._effects] = np.abs(self.covariates).max(axis=0)
        return scales

    @property
    def results(self) -> Games:
        return self.pairs.games

    def remade(self, competitors: pd.Index, which: Array, sides: list[Array]) -> Self:
        games = self.results.take(which).with_sides(sides)
        return self.with_pairs(self.pairs.remade(competitors, games, which))

    def with_pairs(self, pairs: Pairs) -> Self:
        """The same model of other games."""
        return type(self)(pairs, self.link)

    def duels(self) -> Duels:
        return Duels(self.covariates, self.outcomes())

    def mean_weight(self) -> float:
        games = self.pairs.games
        return 1.0 if games.weight is None else float(np.average(games.weight, weights=games.count))

    def sample(self, by_row: bool = False) -> Sample:
        return self.pairs.sample(by_row).whole()

    def simulate(self, x: Array, sample: Sample, rng: np.random.Generator) -> tuple[Self, Sample]:
        rows = len(self.graph.first)
        row = sample.slot % rows
        chances = self.probabilities(x, self.gaps(x))[::-1, row].T
        drawn = rng.multinomial(sample.count.astype(np.int64), chances)[:, ::-1]
        entry, outcome = np.nonzero(drawn)
        slot, count = outcome * rows + row[entry], drawn[entry, outcome].astype(float)
        played = sample.take(entry)._replace(slot=slot, count=count)
        return self.with_sample(played), played

    def involves(self, marked: Array) -> Array:
        return np.tile(marked[self.graph.first] | marked[self.graph.second], 3)

    def beat(self) -> Sparse:
        wins, losses, ties = self.outcomes()
        return win_graph(self.graph, wins + ties / 2, losses + ties / 2)

    def records(self) -> Array:
        return records(self.graph, self.outcomes())
