"""A likelihood of rows, each of which has a linear predictor and three outcomes."""

from abc import abstractmethod
from typing import Self

import numpy as np
import scipy

from augment_pc.data.pairs import Sample
from augment_pc.likelihoods.likelihood import CaseDeletion, Likelihood
from augment_pc.numerics.columns import Sparse, scaled_rows
from augment_pc.numerics.links import Array
from augment_pc.numerics.simulation import Inverse


class RowLikelihood(Likelihood):
    """Of R rows, row r has the cells r, R + r and 2R + r for a win, a loss and a tie."""

    #: Whether a row is all the games of one pair, so that pseudo-games can go into it.
    is_by_pair = False

    @abstractmethod
    def rows_of_data(self) -> tuple[Array, Array]:
        """Each observed result's row, and -1 where that lists its sides the other way, else 1."""

    @abstractmethod
    def fingerprint(self) -> Array:
        """What is equal in any two models of the same data."""

    def outcomes_and_rows(self, cells: Array) -> tuple[Array, Array]:
        """The outcome and the matrix row of each of some cells."""
        return np.divmod(cells, len(self.matrix.dense))

    def outcomes(self) -> Array:
        """The totals as wins, losses and ties by row."""
        return self.totals.reshape(3, -1)

    @abstractmethod
    def case_deletion(
        self, x: Array, covariance: Inverse, row: Array, outcomes: Array, expected: bool = False
    ) -> CaseDeletion:
        """These wins, losses and ties in these rows. The first predictor is the gap."""

    def gap_scores(self, slopes: Array) -> Sparse:
        """`scores` in the matrix's columns, from each cell's slope."""
        return scaled_rows(slopes.ravel(), scipy.sparse.vstack([self.matrix.csr] * 3))

    def max_predictor_change(self, step: Array) -> float:
        effects, dense = self.matrix.effects, self.matrix.dense
        if dense.size:
            step = np.append(np.delete(step, effects), dense.dot(step[effects]))
        return super().max_predictor_change(step)

    def scales(self) -> Array:
        scales = super().scales()
        scales[self.matrix.effects] = np.abs(self.matrix.dense).max(axis=0)
        return scales

    def simulate(self, x: Array, sample: Sample, rng: np.random.Generator) -> tuple[Self, Sample]:
        rows = len(self.matrix.dense)
        row = sample.cell % rows
        chances = self.probabilities(x, self.gaps(x))[::-1, row].T
        drawn = rng.multinomial(sample.count.astype(np.int64), chances)[:, ::-1]
        entry, outcome = np.nonzero(drawn)
        cell = outcome * rows + row[entry]
        count = drawn[entry, outcome].astype(float)
        played = sample.take(entry)._replace(cell=cell, count=count)
        return self.with_sample(played), played
