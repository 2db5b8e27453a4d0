"""One ability for each competitor in each period in which it played."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from augment_pc.data.clock import Clock, as_days
from augment_pc.numerics.columns import Sparse
from augment_pc.numerics.links import Array


class Blend(NamedTuple):
    """Abilities at any times, each a mix of the fitted ones `before` and `after` it.

    `innovation` is the share of the prior's variance that those two do not account for.
    """

    before: Array
    after: Array
    of_before: Array
    of_after: Array
    innovation: Array

    def matrix(self, size: int) -> Sparse:
        """The matrix that gives the mixes from `size` parameters."""
        shares = np.column_stack([self.of_before, self.of_after]).ravel()
        columns = np.column_stack([self.before, self.after]).ravel()
        starts = np.arange(0, len(shares) + 1, 2)
        return scipy.sparse.csr_array((shares, columns, starts), (len(self.before), size))


@dataclass(frozen=True, eq=False)
class Timeline:
    """Each ability's competitor and period, in that order. `starts` are the periods' times."""

    competitor: Array
    period: Array
    starts: Array

    @classmethod
    def of(cls, competitors: Array, periods: Array, starts: Array) -> tuple["Timeline", Array]:
        """The timeline of these appearances, and the number of each one's ability."""
        keys = competitors.astype(np.int64) * len(starts) + periods
        if keys.max() < 20 * len(keys):  # then counting is quicker than sorting
            is_there = np.bincount(keys) > 0
            found = np.flatnonzero(is_there)
            numbers = (np.cumsum(is_there) - 1)[keys]
        else:
            found, numbers = np.unique(keys, return_inverse=True)
        return cls(*np.divmod(found, len(starts)), starts), numbers

    @classmethod
    def from_labels(cls, labels: pd.MultiIndex) -> "Timeline":
        """The inverse of `labels`."""
        times = labels.levels[1]
        starts = as_days(times) if isinstance(times, pd.DatetimeIndex) else times.to_numpy(float)
        return cls(labels.codes[0].astype(int), labels.codes[1].astype(int), starts)

    def labels(self, competitors: pd.Index, clock: Clock) -> pd.MultiIndex:
        """Each ability's competitor and time, as the user knows them."""
        levels, codes = [competitors, clock.labels(self.starts)], [self.competitor, self.period]
        return pd.MultiIndex(levels, codes, names=["competitor", "time"], verify_integrity=False)

    def __len__(self) -> int:
        return len(self.competitor)

    @property
    def times(self) -> Array:
        """When each ability's period begins."""
        return self.starts[self.period]

    def steps(self) -> Array:
        """The time from each ability to the next one. It is infinite between competitors."""
        return np.where(np.diff(self.competitor) == 0, np.diff(self.times), np.inf)

    def blend(self, competitors: Array, times: Array, rate: float) -> Blend:
        """Under an autoregression whose correlation over a time t is exp(-rate × t).

        A competitor with no ability here, such as -1, has the prior alone.
        """
        span = len(self.starts)
        wanted = competitors.astype(np.int64) * span + np.searchsorted(self.starts, times, "right")
        after = np.searchsorted(self.competitor * span + self.period, wanted)
        sides = []
        for place in (after - 1, after):
            near = np.clip(place, 0, len(self) - 1)
            is_own = (near == place) & (self.competitor[near] == competitors)
            decay = np.where(is_own, rate * np.abs(times - self.times[near]), np.inf)
            sides.append((near, np.exp(-decay), -np.expm1(-2 * decay)))
        (before, kept_before, lost_before), (after, kept_after, lost_after) = sides
        lost = lost_before + lost_after - lost_before * lost_after
        return Blend(
            before,
            after,
            of_before=kept_before * lost_after / lost,
            of_after=kept_after * lost_before / lost,
            innovation=lost_before * lost_after / lost,
        )
