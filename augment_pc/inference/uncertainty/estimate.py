"""An objective at its maximum: what results, comparisons and resamples are all views of."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

from augment_pc.data.names import competitors_of, union
from augment_pc.data.pairs import ABILITIES
from augment_pc.display.text import quoted
from augment_pc.errors import DataError
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.tuning.posterior import ValuePosterior
from augment_pc.inference.uncertainty.covariance import Covariance, MeanSquare, Sandwich
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.numerics.chains import Chains
from augment_pc.numerics.columns import placed
from augment_pc.numerics.links import Array
from augment_pc.numerics.profile import Profile
from augment_pc.terms.predictor import PredictionDesign


@dataclass(eq=False)
class Estimate:
    """`x` holds the parameters of each term, the abilities first."""

    objective: Objective
    x: Array
    #: Whether errors use the expected information, and not the observed.
    expected: bool = True
    sandwich: Sandwich | None = None
    #: It is there if errors are to allow for not knowing the tuning value.
    posterior: ValuePosterior | None = None
    #: "wald", "profile", or "posterior" for the quantiles of that.
    intervals: str = "wald"

    @property
    def likelihood(self) -> Likelihood:
        """The real results."""
        return self.objective.likelihood

    @cached_property
    def covariance(self) -> Covariance:
        """Of `x`."""
        given = self.objective, self.x, self.expected, self.sandwich
        return MeanSquare(*given, self.posterior) if self.posterior else Covariance(*given)

    @cached_property
    def profile(self) -> Profile:
        """Of the objective."""
        return Profile(self.objective.in_full, self.x)

    def values(self, design: PredictionDesign) -> Array:
        """The estimate of each quantity. A new label has the mean of its prior."""
        return design.matrix @ self.x - design.baseline @ self.x + self.unseen_means(design)

    def unseen_means(self, design: PredictionDesign) -> Array:
        """What the offset and new labels add to each quantity."""
        means = (matrix @ self._prior_means(term, labels) for term, labels, matrix in design.new)
        return sum(means, design.offset)

    def unseen_variances(self, design: PredictionDesign) -> Array:
        """What new labels and innovations add to each quantity's variance."""
        penalties, variances = self.objective.penalties, np.zeros(len(design))
        if design.innovation.any():
            variances += design.innovation * penalties[ABILITIES].prior_variance
        for term, _, matrix in design.new:
            variances += (matrix * matrix).sum(axis=1) * penalties[term].prior_variance
        return variances

    def forecast_variances(self, design: PredictionDesign) -> Array:
        """What the abilities add to it, each taken with its opponents' abilities as known."""
        own = tuple(one for one in design.new if one.term == ABILITIES)
        rows = placed(design.matrix[:, self.likelihood.abilities], 0, len(self.x))
        return self._chains.variances(rows) + self.unseen_variances(replace(design, new=own))

    @cached_property
    def _chains(self) -> Chains:
        return Chains(self.objective(self.x, expected=True).curvature)

    def _prior_means(self, term: str, labels: pd.Index) -> Array:
        if not self.objective.penalties[term].fixes_level:
            return np.zeros(len(labels))
        field, (_, places) = union(
            [competitors_of(self.likelihood.terms[term].labels).unique(), labels]
        )
        penalty = self.objective.regularizers.by_term[term].acting_on(field, self.likelihood.link)
        if np.isnan(means := penalty.resting_abilities()[places]).any():
            name = quoted(labels[int(np.isnan(means).argmax())])
            raise DataError(f"The regularizer gives the newcomer {name} no row. Give it one.")
        return means

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}
