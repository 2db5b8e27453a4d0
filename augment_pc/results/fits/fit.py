"""What any fit knows: its estimate, its regularizers, and how their values were chosen."""

from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple, Self, cast

import numpy as np
import pandas as pd
import scipy

from augment_pc.augment.by_term import Regularizers
from augment_pc.augment.phantom import StatedPrior
from augment_pc.augment.units import prior_note
from augment_pc.data.origin import Origin
from augment_pc.data.pairs import ABILITIES, EFFECTS
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.likelihoods.rows import RowLikelihood
from augment_pc.numerics.columns import Sparse, picker
from augment_pc.numerics.links import Array
from augment_pc.results.fits.removed import REMOVED
from augment_pc.results.fits.tuning import Tuning
from augment_pc.terms.predictor import PredictionDesign


class Part(NamedTuple):
    """Some reported parameters, whose errors are found together, and whether `exact` ones are."""

    numbers: Array
    design: PredictionDesign
    exact: bool


@dataclass(frozen=True, eq=False)
class Fit:
    """`origin` has the user's frame, if any, and `model` is what made the fit."""

    estimate: Estimate
    regularizers: Regularizers
    tuning: Tuning | None
    engine: str
    origin: Origin
    model: Any = field(default=None, kw_only=True)

    #: Whether the errors of many predictions are solved for, where they could be simulated.
    solves_exactly: ClassVar[bool] = True
    #: Whether every penalty depends on which columns the model has.
    has_penalty_by_columns: ClassVar[bool] = False

    @property
    def likelihood(self) -> Likelihood:
        """That of the estimate."""
        return self.estimate.likelihood

    def parameters(self, where: slice) -> PredictionDesign:
        """Some of the parameters themselves."""
        shape = where.stop - where.start, len(self.estimate.x)
        return PredictionDesign.of(scipy.sparse.eye_array(*shape, k=where.start, format="csr"))

    def parts(self) -> list[Part]:
        """All the reported parameters."""
        raise NotImplementedError

    def bare_names(self) -> tuple[pd.Index, PredictionDesign]:
        """Further names that a hypothesis may use, and what they stand for."""
        return pd.Index([]), self.parameters(slice(0, 0))

    @property
    def response_name(self) -> str:
        """What statsmodels' tables put above its column."""
        return "outcome"

    def term_hypotheses(self) -> dict[str, Sparse]:
        """By term: the combinations of the reported parameters that are 0 if it plays no part.

        Abilities play none if they are all equal. Each effect is a term.
        """
        likelihood, names = self.likelihood, self.likelihood.reported_names
        size, shift = len(names), len(names) - likelihood.size
        numbers = {
            name: np.arange(term.where.start, term.where.stop) + shift
            for name, term in likelihood.terms.items()
            if name not in (ABILITIES, EFFECTS)
        }
        numbers |= {names[at]: np.array([at]) for at in range(size - len(likelihood.names), size)}
        rest = np.arange(1, likelihood.abilities.stop + shift)
        equal = {ABILITIES: picker(rest, size) - picker(0 * rest, size)}
        return equal | {name: picker(own, size) for name, own in numbers.items()}

    def with_intervals(self, kind: str) -> Self:
        """The same fit, with limits of another kind."""
        return replace(self, estimate=replace(self.estimate, intervals=kind))

    def without_rows(self) -> Self:
        """Without the user's frame, and without the model, which holds it too."""
        origin = self.origin if self.origin.frame is None else Origin(REMOVED)
        return replace(self, origin=origin, model=REMOVED)

    def reported(self, draws: Array) -> Array:
        """The reported parameters, from a row of x for each draw."""
        return draws @ self.likelihood.reported.T

    def averaged_variances(self, design: PredictionDesign) -> Array:
        """The uncertainty that a chance is averaged over. By default it is at the estimate."""
        return np.zeros(len(design))

    def values_in_words(self) -> str:
        """What the regularizers' values are called, if there are any."""
        listed = self.regularizers.by_term.values()
        count = sum(bool(one.value) and not isinstance(one, StatedPrior) for one in listed)
        return "the tuning values" if count > 1 else "the tuning value" if count else ""

    def prior_notes(self) -> list[str]:
        """What each prior that the user fixed says of the coefficients, as odds ratios."""
        by_term = self.regularizers.by_term
        tuned = self.regularizers.tuned if self.tuning else ()
        terms = [term for term in by_term if term not in tuned and self.has_coefficients(term)]
        notes = [prior_note(by_term[term], self.estimate.objective.terms[term]) for term in terms]
        return [*filter(None, notes)] if self.likelihood.link.name == "logit" else []

    def has_coefficients(self, term: str) -> bool:
        """Whether a term's parameters are read as the logs of odds ratios."""
        return term == EFFECTS

    def origin_note(self) -> str:
        """A sentence to append, where estimates are not measured from the usual place."""
        return ""

    def fingerprint(self) -> Array:
        """What must be equal in fits that are tested against each other."""
        return cast(RowLikelihood, self.likelihood).fingerprint()

    def likelihood_beside(self, other: "Fit") -> Likelihood:
        """This model's, with the abilities that another fit of the same results has."""
        return self.likelihood
