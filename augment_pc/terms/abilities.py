"""The abilities: one for each competitor, or one for each period in which a competitor played."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from augment_pc.data.pairs import ABILITIES, NONE_FIXED
from augment_pc.data.timeline import Timeline
from augment_pc.numerics.columns import Sparse
from augment_pc.numerics.curvature import by_row
from augment_pc.numerics.links import Array
from augment_pc.terms.term import Columns, Entry, Matchups, Term, picked


class Innovations(NamedTuple):
    """What time adds to some games, as `matrix` times normals, in units of the prior's spread.

    There is a normal for each competitor and period, and `links` has each one's correlation with
    the one before it.
    """

    matrix: Sparse
    links: Array

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """As games x draws."""
        fresh = by_row(np.sqrt(1 - self.links**2), rng.standard_normal((len(self.links), count)))
        bands = np.array([np.ones(len(self.links)), np.append(-self.links[1:], 0)])
        return self.matrix @ scipy.linalg.solve_banded((1, 0), bands, fresh)


class PartOfAbility(Term):
    """A term that the first side adds and the second takes away."""

    is_ability = True

    def entries(self, games: Matchups) -> Sequence[Entry]:
        return games.players

    def has(self, names: pd.Index) -> Array:
        """Whether the term knows of each name."""
        return names.isin(self.labels)


class Abilities(PartOfAbility):
    """With no `residual` it has no parameters, and the attributes give each whole ability.

    The first competitors may have `fixed` abilities, which are offsets.
    """

    name = ABILITIES
    fixed = NONE_FIXED
    #: Abilities that are a time t apart have the correlation exp(-rate × t).
    rate = 0.0

    def __init__(
        self, competitors: pd.Index, residual: bool = True, fixed: Array = NONE_FIXED
    ) -> None:
        self.competitors, self.fixed = competitors, fixed
        self.labels = competitors[len(fixed) :] if residual else competitors[:0]

    def offset(self, games: Matchups) -> Array | float:
        if not len(self.fixed):
            return 0.0
        held = self.competitors[: len(self.fixed)]
        return sum(
            shares * (picked(held, names).seen @ self.fixed) for names, shares in games.players
        )

    def look_up(self, labels: pd.Index, period: Array | None) -> Columns:
        own = picked(self.competitors, labels)
        if len(self.labels):
            return own._replace(seen=own.seen[:, len(self.fixed) :])
        return Columns(own.seen[:, :0], own.new[:, :0], self.labels, own.innovation)

    def shared_innovation(self, names: pd.Index, period: Array | None) -> float:
        """The covariance of two abilities' innovations, as a share of the prior's variance."""
        return 0.0

    def innovations(self, games: Matchups) -> Innovations | None:
        """What the passing of time adds to these games, if anything."""
        return None


class AbilitiesByPeriod(Abilities):
    """Each competitor's abilities follow an autoregression."""

    def __init__(
        self, competitors: pd.Index, labels: pd.Index, timeline: Timeline, rate: float
    ) -> None:
        self.competitors = competitors
        self.labels = labels
        self.timeline = timeline
        self.rate = rate

    def look_up(self, labels: pd.Index, period: Array | None) -> Columns:
        assert period is not None
        numbers = self.competitors.get_indexer(labels)
        blend = self.timeline.blend(numbers, period, self.rate)
        return picked(self.competitors, labels)._replace(
            seen=blend.matrix(len(self.labels)), innovation=blend.innovation * (numbers >= 0)
        )

    def shared_innovation(self, names: pd.Index, period: Array | None) -> float:
        assert period is not None
        if names[0] != names[1]:
            return 0.0
        return float(self._shared(self.competitors.get_indexer(names[:1]), *period[:, None])[0])

    def innovations(self, games: Matchups) -> Innovations | None:
        assert games.period is not None
        numbers = np.concatenate([self.competitors.get_indexer(own) for own, _ in games.players])
        shares = np.concatenate([own for _, own in games.players])
        rows = np.tile(np.arange(len(games)), len(games.players))
        variances = self.timeline.blend(numbers, games.period[rows], self.rate).innovation
        if not (is_own := (numbers >= 0) & (variances > 0)).any():
            return None
        starts, periods = np.unique(games.period[rows[is_own]], return_inverse=True)
        steps, columns = Timeline.of(numbers[is_own], periods, starts)
        who, times, sd = steps.competitor, steps.times, np.empty(len(steps))
        sd[columns] = np.sqrt(variances[is_own])
        links = (
            self._shared(who[1:], times[:-1], times[1:]) / (sd[:-1] * sd[1:]) * (np.diff(who) == 0)
        )
        entries = shares[is_own] * sd[columns], (rows[is_own], columns)
        matrix = scipy.sparse.csr_array(entries, (len(games), len(steps)))
        return Innovations(matrix, np.append(0, np.clip(links, 0, 1)))

    def _shared(self, numbers: Array, one: Array, other: Array) -> Array:
        """The prior's correlation between two times, less what the fitted abilities account for."""
        blend, fitted = self.timeline.blend(numbers, one, self.rate), self.timeline.times
        together, before, after = np.exp(
            -self.rate * np.abs([one, fitted[blend.before], fitted[blend.after]] - other)
        )
        return together - blend.of_before * before - blend.of_after * after
