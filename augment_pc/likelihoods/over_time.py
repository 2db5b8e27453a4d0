"""Results with their times, and the likelihood of any stretch of them."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from augment_pc.data.clock import Clock, Periods
from augment_pc.data.timeline import Timeline
from augment_pc.likelihoods.competitors import CompetitorLikelihood
from augment_pc.numerics.links import Array

#: Abilities are constant if their correlation over the whole history is this near to 1.
_NO_DECAY = 1e-8


class Panel(NamedTuple):
    """A likelihood whose competitors are the abilities of a timeline."""

    timeline: Timeline
    likelihood: CompetitorLikelihood


@dataclass(frozen=True, eq=False)
class TimedGames:
    """`times` has the time of each of the likelihood's `data`."""

    likelihood: CompetitorLikelihood
    times: Array
    clock: Clock
    periods: Periods
    _whole: dict[bool, Panel] = field(default_factory=dict)

    @cached_property
    def first(self) -> float:
        """The time of the first result."""
        return float(self.times.min())

    @cached_property
    def last(self) -> float:
        """The time of the last."""
        return float(self.times.max())

    @cached_property
    def by_period(self) -> tuple[Array, Array]:
        """The starts of the periods that have results, and each result's number among them."""
        codes, starts = pd.factorize(self.periods.start(self.times), sort=True)
        return starts, codes

    def rate(self, half_life: float) -> float:
        """The decay of correlation with time. It is 0 for constant abilities."""
        rate = math.log(2) / half_life
        return rate if rate * max(self.last - self.first, self.periods.length) > _NO_DECAY else 0.0

    def whole(self, *, constant: bool) -> Panel:
        """The `panel` of all the results."""
        if constant not in self._whole:
            self._whole[constant] = self.panel(np.ones(len(self.times), bool), constant=constant)
        return self._whole[constant]

    def panel(self, which: Array, *, constant: bool = False) -> Panel:
        """Of the results that a mask picks. `constant` puts them in one period."""
        results = self.likelihood.data.take(which)
        starts, period = self.by_period
        period = period[which][results.owners()]
        sides = results.sides()
        if constant:
            starts, period = starts[:1], np.zeros_like(period)
        timeline, numbers = Timeline.of(np.concatenate(sides), np.tile(period, len(sides)), starts)
        names = self.likelihood.competitors
        labels = names[timeline.competitor] if constant else timeline.labels(names, self.clock)
        sides = np.split(numbers, len(sides))
        return Panel(timeline, self.likelihood.subset(labels, which, sides, timeline.competitor))

    def only(self, which: Array) -> "TimedGames":
        """The results that a mask picks."""
        likelihood = self.likelihood
        sides = likelihood.data.take(which).sides()
        picked = likelihood.subset(
            likelihood.competitors, which, sides, np.arange(len(likelihood.competitors))
        )
        return TimedGames(picked, self.times[which], self.clock, self.periods)

    @cached_property
    def appearances(self) -> tuple[Array, Array]:
        """The competitor and the time of every appearance, in that order."""
        results = self.likelihood.data
        competitors = np.concatenate(results.sides())
        times = np.tile(self.times[results.owners()], len(results.sides()))
        order = np.lexsort((times, competitors))
        return competitors[order], times[order]

    def last_played(self, at: float) -> Array:
        """When each competitor last played, up to this time. NaN for one who had not yet."""
        competitors, times = self.appearances
        last = np.full(self.likelihood.graph.size, np.nan)
        np.fmax.at(last, competitors[times <= at], times[times <= at])
        return last

    @cached_property
    def long_idle(self) -> float:
        """Longer than 99% of the breaks that ended, and than two years or half a short history."""
        competitors, times = self.appearances
        span = self.last - self.first
        breaks = np.diff(times)[np.diff(competitors) == 0]
        usual = np.quantile(breaks[breaks > 0], 0.99) if breaks.any() else span
        two_years = 2 * self.clock.year if self.clock.year else span / 4
        return max(float(usual), min(span / 2, two_years))
