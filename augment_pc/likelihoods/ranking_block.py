"""The Plackett-Luce sums, for a block of rankings of one length.

Each place is a choice among those left. Ties are by Efron's approximation: the k who tie take k
places in an unknown order, so at the j-th of those each is still there in the part (k - j + 1)/k.
"""

from typing import NamedTuple

import numpy as np
import scipy

from augment_pc.numerics.links import Array


class RankingBlock(NamedTuple):
    """The rankings of one length, as rows. A pairing is two places, `ahead` < `behind`."""

    cells: Array
    members: Array
    #: How many were chosen at each place from those left. It is 0 for the unplaced.
    chosen: Array
    #: The places from `starts` up to `ends` are those of each member's tie, or just its own.
    starts: Array
    ends: Array
    has_ties: bool
    ahead: Array
    behind: Array

    @property
    def parts_left(self) -> Array:
        """At each place, the part of its tie that is still there. It is 1 where none is tied."""
        return (self.ends - np.arange(self.ends.shape[1])) / (self.ends - self.starts)

    def verdicts(self) -> tuple[Array, Array]:
        """Whether each pairing was won, and whether it was tied."""
        is_tied = self.behind < self.ends[:, self.ahead]
        return (_at(self.chosen, self.starts) > 0)[:, self.ahead] & ~is_tied, is_tied

    def log_probabilities(self, abilities: Array) -> Array:
        """Each row's log-likelihood, given its members' abilities."""
        if self.has_ties:
            return ((abilities - self._log_totals(abilities)) * self.chosen).sum(axis=1)
        odds_against = _from_each_place(abilities)[:, 1:] - abilities[:, :-1]
        return -(np.logaddexp(0, odds_against) * self.chosen[:, :-1]).sum(axis=1)

    def pair_derivatives(self, abilities: Array) -> tuple[Array, Array]:
        """The slope and the weight of each pairing, which add up as those of games do.

        The weight is the sum, over the choices that both were in, of their two chances' product.
        """
        totals, ahead, behind = self._log_totals(abilities), self.ahead, self.behind
        slope = np.exp(abilities[:, behind] - totals[:, ahead]) * self.chosen[:, ahead]
        weight = np.exp((abilities + self._log_shared(totals, 1))[:, ahead] + abilities[:, behind])
        if self.has_ties:  # each of two who tie is among those left at the other's place
            row, pairing = tied = np.nonzero(self.verdicts()[1])
            one, other = (row, ahead[pairing]), (row, behind[pairing])
            scale = np.log(self.parts_left) - totals
            slope[tied] = np.exp(abilities[other] + scale[one])
            slope[tied] -= np.exp(abilities[one] + scale[other])
            shared = self._log_shared(totals, 2)
            weight[tied] = np.exp(abilities[one] + shared[one] + abilities[other])
        return slope, weight

    def derivatives(self, abilities: Array) -> tuple[Array, Array]:
        """Each row's gradient and curvature in its own members' abilities."""
        slopes, weights = np.zeros((2, *abilities.shape, abilities.shape[1]))
        pairings = (slice(None), self.ahead, self.behind)
        slopes[pairings], weights[pairings] = self.pair_derivatives(abilities)
        weights += weights.transpose(0, 2, 1).copy()
        degrees = weights.sum(axis=2)[..., None] * np.eye(abilities.shape[1])
        return slopes.sum(axis=2) - slopes.sum(axis=1), degrees - weights

    def against_pool(self, abilities: Array, row: Array, place: Array) -> tuple[Array, Array]:
        """Some choices, each as a game between the chosen and the pooled strength of the rest.

        Gives the gaps, and their gradients in the row's abilities: the pool's log moves as the
        mean of its members at their shares.
        """
        places = np.arange(abilities.shape[1])
        own = (np.arange(len(row)), place)
        starts, ends, parts = (
            a[row, place, None] for a in (self.starts, self.ends, self.parts_left)
        )
        logs = np.where(places < starts, -np.inf, abilities[row] + (places < ends) * np.log(parts))
        chosen, logs[own] = logs[own], -np.inf
        pool = scipy.special.logsumexp(logs, axis=1)
        gradients = -np.exp(logs - pool[:, None])
        gradients[own] = 1
        return chosen - pool, gradients

    def _log_totals(self, abilities: Array) -> Array:
        """The log of the total strength of those left at each place."""
        totals = _from_each_place(abilities)
        if not self.has_ties:
            return totals
        totals = np.pad(totals, [(0, 0), (0, 1)], constant_values=-np.inf)
        whole, parts = _at(totals, self.starts), self.parts_left
        return whole + np.log(parts + (1 - parts) * np.exp(_at(totals, self.ends) - whole))

    def _log_shared(self, totals: Array, tied: int) -> Array:
        """The log of the sum of 1/total² over the choices that each member was in.

        Those within its own tie count by the part left, once for each `tied` member of a pairing.
        """
        sums = np.logaddexp.accumulate(np.where(self.chosen, -2 * totals, -np.inf), axis=1)
        if not self.has_ties:
            return sums
        before = np.where(self.starts > 0, _at(sums, self.starts - 1), -np.inf)
        whole = _at(totals, self.starts)
        terms = self.parts_left**tied * np.exp(2 * (whole - totals))
        running = np.pad(np.cumsum(terms, axis=1), [(0, 0), (1, 0)])
        within = np.log(_at(running, self.ends) - _at(running, self.starts)) - 2 * whole
        return np.logaddexp(before, np.where(self.chosen, within, -np.inf))


def _from_each_place(abilities: Array) -> Array:
    """The log of the total strength at or behind each place."""
    return np.logaddexp.accumulate(abilities[:, ::-1], axis=1)[:, ::-1]


def _at(values: Array, places: Array) -> Array:
    return np.take_along_axis(values, places, axis=1)
