"""The comparisons within a regression that its phantom rows are about.

A phantom row is the difference between two imaginary rows of data. They are a typical change
apart in a number, or one is at a level and the other at the average of the levels. All else is at
its mean, and an interaction is a difference of such differences. So a row says the same of the
predictions whatever the units, the origins and the coding are.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
import scipy

from augment_pc.data.pairs import INTERCEPT
from augment_pc.errors import DataError
from augment_pc.numerics.columns import Sparse
from augment_pc.numerics.links import Array
from augment_pc.numerics.spread import typical_change


@dataclass(frozen=True, eq=False)
class Variable:
    """A number, a spline or a category, with its own `columns`.

    `rows` has each comparison, named by `labels`, in terms of those columns. `steps` has the
    units of its coefficient that each one spans, or 1 for a level against the average.
    """

    columns: list[str]
    labels: list[str]
    rows: Array

    @property
    def steps(self) -> Array:
        return self.rows.diagonal() if self.labels == self.columns else np.ones(len(self.rows))


class Factor(NamedTuple):
    """A variable as one term codes it. `own` turns that coding's coefficients into the variable's.

    A coding is full if it spans the constant too, as a column for every level does.
    """

    variable: Variable
    mean: Array
    own: Array
    is_full: bool = False


class TermBlock(NamedTuple):
    """Columns of a term: every product of its factors' columns, with the first changing fastest."""

    term: str
    factors: Sequence[Factor]


def number(columns: list[str], values: Array, shares: Array, is_matched: bool) -> Factor:
    """Columns of numbers, whose rows have these shares. One with two values moves between them.

    So does a difference within matched pairs that is always 0 or of one size.
    """
    values = np.asfortranarray(values)
    low, high = values.min(axis=0), values.max(axis=0)
    mean = low + shares @ (values - low)
    has_two = ((values == low) | (values == high)).all(axis=0)
    steps = np.where(has_two, high - low, 2 * np.sqrt(shares @ (values - mean) ** 2))
    if len(columns) == 1 and not has_two[0]:  # a spline's columns are mostly 0, and have no tail
        steps[0] = typical_change(values[:, 0] - low[0], shares)
    if is_matched:
        size = np.maximum(high, -low)
        steps = np.where(((values == 0) | (np.abs(values) == size)).all(axis=0), size, steps)
    variable = Variable(columns, columns, np.diag(np.where(steps > 0, steps, 1.0)))
    return Factor(variable, mean, np.eye(len(columns)))


def constant(value: float) -> Factor:
    """A column that is the same in every row, and serves as the intercept."""
    return Factor(Variable([], [], np.empty((0, 0))), np.array([value]), np.empty((0, 1)), True)


def category(columns: list[str], levels: list[str], coding: Array) -> Variable:
    """From a coding with a row for each level, which does not span the constant."""
    return Variable(columns, columns if len(levels) == 2 else levels, _comparisons(coding))


def _comparisons(coding: Array) -> Array:
    """Each level against their average. Two levels get one row, as a column of 0 and 1 does."""
    return np.diff(coding, axis=0) if len(coding) == 2 else coding - coding.mean(axis=0)


def coded_category(variable: Variable, shares: Array, coding: Array) -> Factor:
    """A category in any coding, where its levels have these shares of the rows."""
    own = np.linalg.lstsq(variable.rows, _comparisons(coding), rcond=None)[0]
    own = np.where(np.abs(own - own.round()) < 1e-10, own.round(), own)
    return Factor(variable, shares @ coding, own, coding.shape[1] == len(coding))


class Contrasts:
    """The phantom rows of some blocks of columns, and the centred parameters that are fitted.

    Each parameter, named in `names`, is a coefficient with all other variables at their means.
    They are `centring` times the user's coefficients, which are `uncentring` times them. `rows` has
    the comparisons in terms of them, each with its one of `labels`, `terms` and `steps`.
    """

    def __init__(self, blocks: Sequence[TermBlock]) -> None:
        self.names, self.labels, self.terms = list[str](), list[str](), list[str]()
        self.intercept: int | None = None
        rows, lines = [], []
        steps: list[Array] = [np.zeros(0)]
        stops = np.cumsum([width(block) for block in blocks])
        having = defaultdict[Variable | None, list[int]](list)
        for at, block in enumerate(blocks):
            for key in (None, *(factor.variable for factor in block.factors)):
                having[key].append(at)
        for term, variables in _pieces(blocks):
            if not variables:
                self.intercept = len(self.names)
            rows.append(_kronecker([one.rows for one in variables], 2))
            steps.append(_kronecker([one.steps for one in variables], 1))
            self.names += _products([one.columns for one in variables])
            self.labels += _products([one.labels for one in variables])
            self.terms += [term if variables else INTERCEPT] * len(rows[-1])
            lines.append(np.zeros((rows[-1].shape[1], stops[-1])))
            for at in having[variables[0] if variables else None]:
                part = _part(variables, blocks[at])
                if part is not None:
                    lines[-1][:, stops[at] - part.shape[1] : stops[at]] = part
        centring = np.vstack(lines) if lines else np.empty((0, 0))
        if centring.shape[0] != centring.shape[1]:
            raise DataError(
                "A category with a contrast of your own must be coded by it in every term, or "
                "have one column fewer than it has levels. Add its main effect to the formula."
            )
        self.rows: Sparse = scipy.sparse.csr_array(
            scipy.sparse.block_diag(rows) if rows else (0, 0)
        )
        self.rows.eliminate_zeros()
        self.steps: Array = np.concatenate(steps)
        self.centring: Sparse = scipy.sparse.csr_array(centring)
        self.uncentring = centring
        if lines:
            factor = scipy.sparse.linalg.splu(self.centring.tocsc(), "NATURAL")
            self.uncentring = factor.solve(np.eye(len(centring)))


def _kronecker(factors: list[Array], dimensions: int) -> Array:
    """With the first factor changing fastest. The product of none is 1."""
    return reduce(np.kron, factors[::-1]) if factors else np.ones((1,) * dimensions)


def _pieces(blocks: Sequence[TermBlock]) -> Iterator[tuple[str, list[Variable]]]:
    """Each main effect and interaction. A full coding holds the terms without its category too."""
    for term, factors in blocks:
        full = [factor.variable for factor in factors if factor.is_full]
        for count in range(len(full), -1, -1):
            for absent in combinations(full, count):
                variables = [one.variable for one in factors if one.variable not in absent]
                if all(one.columns for one in variables):
                    yield term, variables


def _part(variables: list[Variable], block: TermBlock) -> Array | None:
    """What each of a block's coefficients adds to each parameter of a piece, if any does."""
    if not {*variables} <= {factor.variable for factor in block.factors}:
        return None
    own = dict(zip(variables, _indices(*(len(one.columns) for one in variables)), strict=True))
    part = np.ones((1, width(block)))
    columns = _indices(*(len(factor.mean) for factor in block.factors))
    for factor, column in zip(block.factors, columns, strict=True):
        rows = own.get(factor.variable)
        part = part * (factor.mean[column] if rows is None else factor.own[rows[:, None], column])
    return part


def width(block: TermBlock) -> int:
    """The number of its columns."""
    return math.prod(len(factor.mean) for factor in block.factors)


@lru_cache(64)
def _indices(*sizes: int) -> list[Array]:
    """For each factor, its own column in each of the products."""
    return [one.ravel(order="F") for one in np.indices(sizes)]


def _products(names: list[list[str]]) -> list[str]:
    return [":".join(parts[::-1]) or INTERCEPT for parts in product(*names[::-1])]
