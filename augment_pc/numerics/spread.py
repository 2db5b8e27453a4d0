"""How large a change in a column is typical, which is the length of its phantom row."""

import numpy as np

from augment_pc.numerics.links import Array

#: The median absolute deviation of a standard normal distribution.
_NORMAL_MAD = 0.6745


def typical_change(values: Array, shares: Array) -> float:
    """Two standard deviations, which after a long tail are those that the median deviation implies.

    A tail is long if it passes Tukey's outer fence, three interquartile ranges beyond a quartile,
    and the standard deviation exceeds that range. Values at the median do not count in its
    deviation, which so stands in for the range where most values are equal.
    """
    deviations = values - shares @ values
    sd = float(np.sqrt(shares @ deviations**2))
    if min(shares @ (deviations < -sd / 2), shares @ (deviations > sd / 2)) > 0.26:
        return 2 * sd  # the quartiles are over sd apart, which took no sorting to tell
    low, median, high = quantiles(values, shares, [0.25, 0.5, 0.75])
    is_apart = (values != median) & (shares > 0)
    if not is_apart.any():
        return 0.0
    (mad,) = quantiles(np.abs(values - median)[is_apart], shares[is_apart], [0.5])
    width = max(high - low, mad)
    is_far = (values < low - 3 * width) | (values > high + 3 * width)
    return 2 * min(sd, mad / _NORMAL_MAD) if sd > width and shares @ is_far else 2 * sd


def quantiles(values: Array, shares: Array, levels: list[float]) -> Array:
    """The same for grouped rows as for single ones, and in either direction."""
    order = np.argsort(values)
    below = np.cumsum(shares[order]) / shares.sum()
    ends = np.searchsorted(below, np.add.outer([-1e-9, 1e-9], levels))
    return values[order[ends]].mean(axis=0)
