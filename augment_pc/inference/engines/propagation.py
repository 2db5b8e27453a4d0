"""The normal distribution nearest to exp(objective), by expectation propagation.

Laplace's approximation takes every term as quadratic at the maximum, which is poor when each
competitor has few games. Here each site's term gets a further quadratic, chosen so that the normal
has the same mean and variance along the site as it would with the true term in that place.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
import scipy

from augment_pc.errors import ConvergenceError
from augment_pc.inference.engines.objective import Objective
from augment_pc.likelihoods.likelihood import QUADRATIC_FROM, Sites
from augment_pc.numerics.columns import Sparse, placed
from augment_pc.numerics.curvature import Curvature
from augment_pc.numerics.dense import WideInverse, WideSquare
from augment_pc.numerics.inverses import DenseInverse, SparseInverse, is_narrow
from augment_pc.numerics.linear import DENSE
from augment_pc.numerics.links import Array
from augment_pc.numerics.quadrature import POINTS, rule_for, tilt

#: A site is far from quadratic if its standard deviation is above this, as where one always wins.
_LOOSE = 0.5
#: The share of each update that is taken, since all the sites move at once.
_DAMPING = 0.7
_MAX_SWEEPS = 40
#: The most cells in a dense batch of directions.
_BATCH = 10**6
#: Elimination pays above this many parameters, if there are fewer than this many rows for each.
_SMALL, _THIN = 500, 5
#: Directions with more than this share of their cells filled are quicker dense.
_DENSE_SHARE = 0.03

Inverse: TypeAlias = DenseInverse | SparseInverse | WideInverse


class Normal(NamedTuple):
    """`log_mass` is the log of the integral of exp(objective), with a flat prior on effects.

    Where no penalty fixes the abilities' level, all three are for centred abilities.
    """

    mean: Array
    inverse: Inverse
    log_mass: float
    #: Each batch's slopes and weights, from which a nearby objective can start.
    corrections: list[Array]

    @property
    def covariance(self) -> Array:
        """It may be made afresh, as one for each tuning value would fill much memory."""
        return self.inverse.matrix


class _SiteBatch:
    """Some sites, with the slope and the weight that are added to each."""

    def __init__(self, sites: Sites, which: Array, size: int) -> None:
        self.sites, self.which = sites, which
        lines = sites.directions if len(which) == len(sites.slope) else sites.directions[which]
        self.sparse = placed(lines, 0, size)  # a penalty's lines stop short of the effects
        is_dense = size <= 200 or lines.nnz > _DENSE_SHARE * len(which) * size
        self.lines: Sparse | Array = self.sparse.toarray() if is_dense else self.sparse
        self.slope, self.weight = sites.slope[which], sites.weight[which]
        self.now = sites.at(which, np.zeros((1, len(which))))
        self.added = np.zeros((2, len(which)))

    def added_precision(self) -> Sparse | Array:
        return self.lines.T @ (self.lines * self.added[1][:, None])

    def update(self, mean: Array, variances: Array) -> tuple[float, Array]:
        """Move towards the true terms. Gives their part of the log mass, and each one's error."""
        centre = self.lines @ mean
        sd = np.sqrt(np.maximum(variances, 1e-30))
        points, weights = rule_for(sd.max())
        moves = centre + sd * points[:, None]
        slope, weight = self.slope + self.added[0], self.weight + self.added[1]
        quadratic = self.now + moves * (slope - weight * moves / 2)
        true = tilt(self.sites.at(self.which, moves) - quadratic, points, weights)
        ratio = np.maximum(true.variance, 0.01)
        more_weight = np.maximum((1 / ratio - 1) / sd**2, -weight)  # the terms are concave
        more_slope = more_weight * (centre + sd * true.mean) + true.mean / sd
        self.added += _DAMPING * np.array([more_slope, more_weight])
        return float(true.log_mass.sum()), np.abs(true.mean) + np.abs(ratio - 1)


#: What inverts the precision as the batches now have it, and gives each batch's variances.
Inverter: TypeAlias = Callable[[], tuple[Inverse, list[Array]]]


def nearest_normal(
    objective: Objective,
    x: Array,
    near: Normal | None = None,
    members: Sparse | None = None,
    tolerance: float = 0.02,
) -> Normal:
    """The approximation round the maximum `x`. `near` is that of these games at another value.

    `members` are from `sites_for_tails`.
    """
    value, _, curvature = objective(x)
    batches, count = _batches(objective, x, members), objective.penalty.size
    for batch, added in zip(batches, near.corrections if near else [], strict=bool(near)):
        batch.added = np.array([added[0], np.maximum(added[1], -0.9 * batch.weight)])
    level, stiffness = np.zeros(len(x)), 0.0
    if objective.penalty.fixes_level:
        invert = _inverter(curvature, batches)
    else:  # a stiffness is lent to the level, and taken back
        laplace = curvature.dense()
        level[:count], stiffness = count**-0.5, laplace.diagonal()[:count].mean()
        invert = partial(_invert_dense, laplace + stiffness * np.outer(level, level), batches)
    for _ in range(_MAX_SWEEPS):
        try:
            inverse, variances = invert()
        except ConvergenceError:
            raise _too_flat() from None
        pull = sum((batch.added[0] @ batch.lines for batch in batches), np.zeros(len(x)))
        mean = inverse.dot(pull)
        updates = [batch.update(mean, own) for batch, own in zip(batches, variances, strict=True)]
        if all(errors.max() < tolerance for _, errors in updates):
            break
    volume = (len(x) * math.log(2 * math.pi) - inverse.log_determinant + pull @ mean) / 2
    if level.any():
        volume -= math.log(2 * math.pi / stiffness) / 2
        inverse.matrix[:] -= np.outer(level, level) / stiffness
    log_mass = value + volume + sum(mass for mass, _ in updates)
    if not np.isfinite(log_mass):
        raise _too_flat()
    return Normal(x + mean, inverse, float(log_mass), [batch.added for batch in batches])


def _inverter(curvature: Curvature, batches: list[_SiteBatch]) -> Inverter:
    """The quickest for a curvature of this shape."""
    size = curvature.size
    is_sparse = all(scipy.sparse.issparse(batch.lines) for batch in batches)
    is_thin = len(curvature.weights) < _THIN * curvature.columns.size
    if size > _SMALL and is_sparse and is_thin and curvature.all_pairs is None:
        return partial(_invert_sparse, curvature.sparse(), batches)
    wide = _wide_inverter(curvature, batches) if size > DENSE and batches else None
    return wide or partial(_invert_dense, curvature.dense(), batches)


def _invert_dense(laplace: Array, batches: list[_SiteBatch]) -> tuple[DenseInverse, list[Array]]:
    precision = laplace.copy()
    for batch in batches:
        if isinstance(product := batch.added_precision(), np.ndarray):
            precision += product
        else:
            entries = product.tocoo()
            precision[entries.coords] += entries.data
    inverse = DenseInverse.of(precision)
    return inverse, [inverse.variances(batch.lines) for batch in batches]


def _invert_sparse(laplace: Sparse, batches: list[_SiteBatch]) -> tuple[SparseInverse, list[Array]]:
    inverse = SparseInverse(sum((batch.added_precision() for batch in batches), laplace))
    return inverse, [inverse.variances(batch.lines) for batch in batches]


def _wide_inverter(curvature: Curvature, batches: list[_SiteBatch]) -> Inverter | None:
    """None unless the curvature is a diagonal and a few sites of several parameters each."""
    lines = scipy.sparse.vstack([batch.sparse for batch in batches], format="csr")
    is_row = np.diff(lines.indptr) > 1
    if is_row.sum() > curvature.size / 2:
        return None
    rows = lines[is_row].toarray()
    squares = lines[~is_row].power(2)
    weights = np.concatenate([batch.weight for batch in batches])
    whole = curvature.diagonal()
    diagonal = whole - weights[is_row] @ rows**2
    probe = np.random.default_rng(0).normal(size=curvature.size)
    rest = curvature.dot(probe) - WideSquare(diagonal, rows, weights[is_row]) @ probe
    if np.abs(rest).max() > 1e-10 * whole.max():
        return None

    def invert() -> tuple[WideInverse, list[Array]]:
        added = np.concatenate([batch.added[1] for batch in batches])
        own = diagonal + added[~is_row] @ squares
        inverse = WideInverse(WideSquare(own, rows, (weights + added)[is_row]), whole)
        variances = np.empty(len(added))
        variances[is_row] = inverse.row_variances()
        variances[~is_row] = squares @ inverse.diagonal()
        return inverse, np.split(variances, np.cumsum([len(one.which) for one in batches])[:-1])

    return invert


def sites_for_tails(objective: Objective, normal: Normal) -> Sparse | None:
    """Sites that give truer tails, as `Sites.pooled` takes them. None if the usual ones do as well.

    They include those that this approximation leaves loose. Sites of one direction are added up,
    as each would otherwise be fitted alone, and single rows would not match grouped ones.
    """
    sites = objective.likelihood.sites(normal.mean)
    size = len(normal.mean)
    usual = _thin_sites(objective, sites)
    rest = np.setdiff1d(np.arange(len(sites.slope)), usual)
    loose = [
        batch.which[normal.inverse.variances(batch.lines) > _LOOSE**2]
        for batch in _in_batches(sites, rest, size)
    ]
    which = np.concatenate([usual, *loose])
    # Two rows give the same random combination only if they are equal.
    keys = sites.directions[which] @ np.random.default_rng(0).normal(size=size)
    distinct, group = np.unique(keys, return_inverse=True)
    if len(distinct) == len(which) == len(usual):
        return None
    shape = len(distinct), len(sites.slope)
    return scipy.sparse.csr_array((np.ones(len(which)), (group, which)), shape)


def _thin_sites(objective: Objective, sites: Sites) -> Array:
    """The numbers of those that involve anyone with few results."""
    is_thin = objective.likelihood.played() < QUADRATIC_FROM
    if not is_thin.any():
        return np.arange(0)
    if is_thin.all() or len(objective.penalties) > 1 or objective.penalty.size != len(is_thin):
        return np.arange(len(sites.slope))
    return np.flatnonzero(np.diff(sites.directions[:, : len(is_thin)][:, is_thin].indptr))


def _batches(objective: Objective, x: Array, members: Sparse | None) -> list[_SiteBatch]:
    likelihood, listed = objective.likelihood, []
    if members is not None:
        listed.append((likelihood.sites(x).pooled(members), np.arange(members.shape[0])))
    elif (likelihood.played() < QUADRATIC_FROM).any() and likelihood.totals.any():
        sites = likelihood.sites(x)
        listed.append((sites, _thin_sites(objective, sites)))
    listed += [(rows, np.arange(len(rows.slope))) for rows in objective.penalty_sites(x)]
    return [batch for sites, which in listed for batch in _in_batches(sites, which, len(x))]


def _in_batches(sites: Sites, which: Array, size: int) -> Iterator[_SiteBatch]:
    if len(which):
        is_sparse = size > 200 and is_narrow(sites.directions, size)
        width = len(POINTS) if is_sparse else max(size, len(POINTS))
        for part in np.array_split(which, 1 + len(which) * width // _BATCH):
            yield _SiteBatch(sites, part, size)


def _too_flat() -> ConvergenceError:
    return ConvergenceError(
        "The posterior is too flat to approximate. Use a fixed value, or weights and covariates of "
        "less extreme size."
    )
