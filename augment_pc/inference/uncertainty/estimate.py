"""An objective at its maximum: what results, comparisons and resamples are all views of."""

from collections.abc import Hashable
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import pandas as pd

from augment_pc.data.names import locate, union
from augment_pc.display.text import quoted
from augment_pc.errors import DataError
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.tuning.posterior import Moments
from augment_pc.inference.uncertainty.covariance import (
    Covariance,
    MeanSquare,
    Sandwich,
    WithAttributes,
)
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.numerics.links import Array


@dataclass(eq=False)
class Estimate:
    """`x` holds the abilities and then the effects."""

    objective: Objective
    x: Array
    #: Whether errors use the expected information, and not the observed.
    expected: bool = True
    sandwich: Sandwich | None = None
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

    @cached_property
    def params(self) -> Array:
        """`x` as it is reported: with the attributes' part in each ability."""
        return self.likelihood.reported(self.x)

    @property
    def abilities(self) -> Array:
        """Relative to the phantom, where there is one."""
        return self.params[: self.likelihood.graph.size]

    @property
    def effects(self) -> Array:
        """The rest of `x`."""
        return self.x[self.likelihood.graph.size :]

    @cached_property
    def covariance(self) -> Covariance:
        """Of `params`."""
        given = self.objective, self.x, self.expected, self.sandwich
        own = Covariance(*given) if self.moments is None else MeanSquare(*given, self.moments)
        loadings = self.likelihood.loadings
        return own if loadings is None else WithAttributes(own, loadings)

    def resting_abilities(self, newcomers: pd.Index) -> Array:
        """Where the regularizer alone would put each newcomer."""
        if not (len(newcomers) and self.objective.penalty.fixes_level):
            return np.zeros(len(newcomers))
        field, (_, places) = union([self.competitors, newcomers])
        penalty = self.objective.regularizer.acting_on(field, self.likelihood.link)
        if np.isnan(abilities := penalty.resting_abilities()[places]).any():
            name = quoted(newcomers[int(np.isnan(abilities).argmax())])
            raise DataError(f"The regularizer gives the newcomer {name} no row. Give it one.")
        return abilities

    def baseline(self, reference: Hashable | None = None) -> Array:
        """The weights of the average that abilities are measured from."""
        count = len(self.competitors)
        if reference is None:
            return np.full(count, 1 / count)
        return 1.0 * (np.arange(count) == locate(self.competitors, [reference]))

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}
