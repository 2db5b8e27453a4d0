"""A fit over time: abilities at any date, their variances, and forecasts."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from augment_pc.data.timeline import Blend, Timeline
from augment_pc.display.progress import working
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.numerics.chains import Chains
from augment_pc.numerics.columns import Sparse, placed
from augment_pc.numerics.links import Array
from augment_pc.numerics.quadrature import POINTS, WEIGHTS
from augment_pc.numerics.simulation import SimulatedCovariance

#: Up to this many abilities every error is exact. Beyond, they come from this many solves.
MAX_EXACT, _SOLVES = 4000, 192


@dataclass(eq=False)
class Course:
    """The `estimate` has the timeline's abilities for its competitors."""

    timeline: Timeline
    estimate: Estimate
    rho: float
    rate: float

    @property
    def prior_variance(self) -> float:
        """Of the normal distribution that has the phantom's curvature."""
        return 1 / (2 * self.rho * self.estimate.likelihood.link.ridge)

    @property
    def is_exact(self) -> bool:
        """Whether `variances` needs no simulation."""
        return len(self.timeline) <= MAX_EXACT

    def blend(self, competitors: Array, starts: Array) -> Blend:
        """These competitors' abilities in the periods that begin at these times."""
        return self.timeline.blend(competitors, starts, self.rate)

    def forecast(self, competitors: Array, starts: Array) -> tuple[Array, Array]:
        """Their means, and their variances with all opponents' abilities taken as known."""
        blend = self.blend(competitors, starts)
        variances = self._chains.variances(blend.lines(len(self.timeline)))
        return blend.of(self.estimate.abilities), variances + blend.fresh * self.prior_variance

    def variances(self, lines: Sparse, baseline: Array) -> Array:
        """Of each line's mix of one competitor's abilities, less `baseline @ abilities`."""
        if not self.is_exact:
            size = len(self.estimate.x)
            base = np.pad(baseline, (0, size - len(baseline)))
            return self._simulated.variances(placed(lines, 0, size), base).values
        shared = self._covariance @ baseline
        own = (lines * lines) @ self._covariance.diagonal()
        own += 2 * (lines[:, :-1] * lines[:, 1:]) @ self._covariance.diagonal(1)
        return np.maximum(own - 2 * (lines @ shared) + baseline @ shared, 0)

    def difference(self, competitors: Array, starts: Array) -> tuple[float, float]:
        """The first of two abilities less the second, and its exact variance."""
        blend, signs = self.blend(competitors, starts), np.array([1.0, -1.0])
        combination = signs @ blend.lines(len(self.estimate.x))
        variance = self.estimate.covariance.variances(combination[:, None])[0]
        fresh = blend.fresh.sum() - 2 * self._shared_freshness(competitors, starts, blend)
        return combination @ self.estimate.x, variance + max(fresh, 0) * self.prior_variance

    def _shared_freshness(self, competitors: Array, starts: Array, blend: Blend) -> float:
        """The prior's correlation of the two, less that which the fitted abilities account for."""
        if competitors[0] != competitors[1]:
            return 0.0
        near = self.timeline.times[[blend.before[0], blend.after[0]]]
        together, *with_near = np.exp(-self.rate * np.abs([starts[0], *near] - starts[1]))
        return float(together - np.dot([blend.of_before[0], blend.of_after[0]], with_near))

    @cached_property
    def _chains(self) -> Chains:
        return Chains(self.estimate.objective(self.estimate.x, expected=True).curvature)

    @cached_property
    def _covariance(self) -> Array:
        count = len(self.timeline)
        return self.estimate.covariance.matrix(np.zeros(count))[:count, :count]

    @cached_property
    def _simulated(self) -> SimulatedCovariance:
        with working("Standard errors"):
            return SimulatedCovariance(self._chains.curvature, _SOLVES)

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


def averaged_chances(likelihood: Likelihood, x: Array, gaps: Array, variances: Array) -> Array:
    """The chances of a win, a loss and a tie, averaged over normal gaps."""
    spreads, chances = np.sqrt(variances), np.zeros((3, len(gaps)))
    for point, weight in zip(POINTS[WEIGHTS > 1e-9], WEIGHTS[WEIGHTS > 1e-9], strict=True):
        chances += weight * likelihood.probabilities(x, gaps + point * spreads)
    return chances / chances.sum(axis=0)
