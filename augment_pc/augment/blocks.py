"""The blocks of rows that a design stacks, as in section 2.3 of Glickman's paper."""

from typing import NamedTuple

import numpy as np
import scipy

from augment_pc.augment.rows import NumberedRows
from augment_pc.likelihoods.rows import RowLikelihood
from augment_pc.numerics.columns import Sparse
from augment_pc.numerics.links import Array, Numbers


class Block(NamedTuple):
    """Rows of a binomial GLM. `added` is the part of the wins, and of the losses, never played."""

    kind: str
    exog: Sparse
    wins: Numbers
    losses: Numbers
    added: Numbers = 0.0
    weight: Numbers = 1.0
    offset: Numbers = 0.0


def observed_block(likelihood: RowLikelihood) -> Block:
    """A row for each pair that met: 1 for its first side and -1 for its second, then any others.

    A tie is half a win and half a loss.
    """
    wins, losses, ties = likelihood.outcomes()
    matrix = likelihood.matrix
    offset = 0.0 if matrix.offset is None else matrix.offset
    return Block("observed", matrix.csr, wins + ties / 2, losses + ties / 2, offset=offset)


def phantom_block(rows: NumberedRows, size: int) -> Block:
    """The identity matrix: everyone has a win and a loss, of weight ρ, against a known ability."""
    identity = scipy.sparse.eye_array(size, format="csr")
    return _wins_and_losses(identity[rows.first], rows)


def pseudo_game_block(rows: NumberedRows, size: int) -> Block:
    """A row for each pair, whether or not the two met, with δ wins and δ losses."""
    identity = scipy.sparse.eye_array(size, format="csr")
    return _wins_and_losses(identity[rows.first] - identity[rows.second], rows)


def _wins_and_losses(exog: Sparse, rows: NumberedRows) -> Block:
    return Block(
        rows.kind, exog, rows.games, rows.games, rows.games, rows.weight, 0 - rows.strength
    )


def sum_to_zero(exog: Array, count: int) -> Array:
    """The last of `count` abilities is minus the sum of the rest, so its column joins theirs."""
    abilities, last, others = np.hsplit(exog, [count - 1, count])
    return np.hstack([abilities - last, others])


def drop_last(exog: Array, count: int) -> Array:
    """The last of `count` abilities is 0, so it needs no column."""
    return np.delete(exog, count - 1, axis=1)
