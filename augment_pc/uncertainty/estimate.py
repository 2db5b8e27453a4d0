"""An objective at its maximum: what results, comparisons and resamples are all views of."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import pandas as pd

from augment_pc.data.names import as_index, locate, union
from augment_pc.display.text import quoted
from augment_pc.engines.objective import Objective
from augment_pc.errors import DataError
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.links import Array
from augment_pc.tuning.posterior import Moments
from augment_pc.uncertainty.covariance import Covariance, MeanSquare


@dataclass(eq=False)
class Estimate:
    """`x` holds the abilities and then the effects. `clusters` numbers the data's rows."""

    objective: Objective
    x: Array
    #: Whether errors use the expected information, and not the observed.
    expected: bool = True
    clusters: Array | None = None
    #: The posterior, if errors are to allow for not knowing the tuning value.
    moments: Moments | None = None

    @property
    def likelihood(self) -> Likelihood:
        """The real results."""
        return self.objective.likelihood

    @property
    def competitors(self) -> pd.Index:
        """The names."""
        return self.likelihood.competitors

    @property
    def abilities(self) -> Array:
        """As estimated: relative to the phantom, where there is one."""
        return self.x[: self.likelihood.graph.size]

    @property
    def effects(self) -> Array:
        """The rest of `x`."""
        return self.x[self.likelihood.graph.size :]

    @cached_property
    def covariance(self) -> Covariance:
        """Of `x`."""
        if self.moments is not None:
            return MeanSquare(self.objective, self.x, self.expected, self.clusters, self.moments)
        return Covariance(self.objective, self.x, self.expected, self.clusters)

    def baseline(self, reference: Hashable | None = None) -> Array:
        """The weights of the average that abilities are measured from."""
        count = len(self.competitors)
        if reference is None:
            return np.full(count, 1 / count)
        return 1.0 * (np.arange(count) == locate(self.competitors, [reference]))

    def find(self, names: Sequence[Hashable], allow_unseen: bool) -> Array:
        """Each one's number, or -1 for a newcomer who is allowed."""
        advice: str | None = " Only a fit with Phantom or Ridge can predict for a newcomer."
        if self.objective.penalty.anchored:
            advice = None if allow_unseen else " For a newcomer, pass allow_unseen=True."
        return locate(self.competitors, names, unseen=advice)

    def abilities_of(self, names: Sequence[Hashable], allow_unseen: bool) -> Array:
        """Each one's ability. A newcomer's is where the phantoms alone would put it."""
        found = self.find(names, allow_unseen)
        abilities = self.abilities[found]
        if (new := found < 0).any():
            field, (_, places) = union([self.competitors, as_index(names)[new]])
            penalty = self.objective.regularizer.acting_on(field, self.likelihood.link)
            abilities[new] = penalty.resting_abilities()[places]
        if np.isnan(abilities).any():
            name = quoted(names[int(np.isnan(abilities).argmax())])
            raise DataError(f"The regularizer gives the newcomer {name} no row. Give it one.")
        return abilities

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}
