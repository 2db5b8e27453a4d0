"""A logistic or probit regression: the binomial likelihood of the user's own rows."""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from augment_pc.data.pairs import EFFECTS, INTERCEPT, Sample, TermColumns
from augment_pc.data.responses import Response
from augment_pc.display.text import counted, quoted
from augment_pc.errors import DataError
from augment_pc.likelihoods.binomial import Binomial
from augment_pc.likelihoods.combinations import Feature
from augment_pc.likelihoods.likelihood import QUADRATIC_FROM
from augment_pc.numerics.columns import Sparse
from augment_pc.numerics.curvature import Expansion
from augment_pc.numerics.links import Array, Link
from augment_pc.terms.regressors import Regressors

#: Where one outcome is rare, each time that it occurs tells about as much as this many rows.
_RARE = 10
#: A regression is large above this many cells, and is settled if no standard error is above this.
_MANY_CELLS, _SETTLED = 10**6, 0.25


class RegressionLikelihood(Binomial):
    """The `response` on the `regressors`. A success is a win."""

    def __init__(self, response: Response, regressors: Regressors, link: Link) -> None:
        self.response, self.regressors, self.link = response, regressors, link
        self.title = f"{'Logistic' if link.name == 'logit' else 'Probit'} regression"
        self.intercept = regressors.contrasts.intercept
        self.level_names = regressors.level_names
        self.names = regressors.contrasts.names
        self.matrix = regressors.model_matrix(response.offset)
        self._terms: dict[frozenset[str], dict[str, TermColumns]] = {}
        self.set_totals(np.append(response.outcomes, np.zeros(len(response.positions))))

    @property
    def features(self) -> list[Feature]:
        return [Feature.PROBIT] if self.link.name == "probit" else []

    def mean_weight(self) -> float:
        return 1.0

    def sample(self, by_row: bool = False) -> Sample:
        outcomes, positions = self.response.outcomes.ravel(), self.response.positions
        cells = np.flatnonzero(outcomes)
        rows = positions[cells % len(positions)] if by_row else None
        return Sample(cells, outcomes[cells], np.ones(len(cells)), rows).whole()

    def rows_of_data(self) -> tuple[Array, Array]:
        return np.arange(len(self.wins)), np.ones(len(self.wins))

    def fingerprint(self) -> Array:
        return np.vstack([self.response.outcomes, self.gaps(np.zeros(self.size))])

    def summarized(self, maximum: Callable[[], Array]) -> "RegressionLikelihood":
        """A large one as a quadratic, if its rows settle every coefficient."""
        is_large = self.matrix.dense.size > _MANY_CELLS and not self.matrix.sparse.size
        if not is_large or self.played().min() < QUADRATIC_FROM:
            return self
        quadratic = QuadraticRegression(self, maximum())
        return quadratic if quadratic.is_within(_SETTLED) else self

    @property
    def terms(self) -> dict[str, TermColumns]:
        return self.terms_among([])

    def terms_among(self, named: Collection[str]) -> dict[str, TermColumns]:
        """The effects are all the dense terms that are not named, but for the intercept."""
        if (key := frozenset(named)) not in self._terms:
            regressors = self.regressors
            own = {name: regressors.shared([name]) for name in key - {*regressors.levels}}
            rest = regressors.shared({*regressors.terms} - key - {INTERCEPT})
            self._terms[key] = regressors.levels | own | {EFFECTS: rest}
        return self._terms[key]

    def in_own_units(self, term: str, named: Collection[str], per: float) -> TermColumns:
        rest = {*self.regressors.terms} - {*named, INTERCEPT}
        own = self.regressors.in_own_units(rest if term == EFFECTS else {term}, per)
        if not len(own.labels):
            raise DataError(f"The term {quoted(term)} has no coefficient. Give it no prior.")
        return own

    @property
    def reported(self) -> Sparse:
        return self.regressors.reported

    @property
    def reported_names(self) -> list[str]:
        return self.regressors.names

    def describe(self) -> str:
        rows, trials = len(self.wins), float(self.totals.sum())
        grouped = "" if np.isclose(rows, trials) else f" of {counted(trials, 'trial')}"
        size = f"{counted(rows, 'row')}{grouped} and {counted(len(self.reported_names), 'column')}"
        lacking = self.response.incomplete
        return f"{size}, without {counted(lacking, 'incomplete row')}" if lacking else size

    def played(self) -> Array:
        """About how many trials there are for each parameter."""
        trials = self.wins + self.losses
        telling = min(trials.sum(), _RARE * self.wins.sum(), _RARE * self.losses.sum())
        each = np.full(len(self.names), telling / len(self.names))
        return np.append(self.matrix.sparse.transpose_dot(trials), each)

    def max_predictor_change(self, step: Array) -> float:
        """The phantom rows count too, since collinear columns can move without any real row."""
        contrasts = self.regressors.contrasts.rows @ step[self.effects]
        return max(super().max_predictor_change(step), np.abs(contrasts).max())


class QuadraticRegression(RegressionLikelihood):
    """A regression with dense columns, to second order round one point."""

    def __init__(self, likelihood: RegressionLikelihood, x: Array) -> None:
        vars(self).update(vars(likelihood))
        self._point, self._there = x, likelihood.evaluate(x)

    def is_within(self, error: float) -> bool:
        """Whether each phantom row's comparison is known to this error, given the others."""
        sizes = self.regressors.contrasts.rows.power(2).max(axis=0).toarray().ravel()
        return bool((sizes < error**2 * self._there.curvature.effects_block.diagonal()).all())

    def evaluate(self, x: Array, expected: bool = False) -> Expansion:
        value, gradient, curvature = self._there
        step = x - self._point
        pull = curvature.effects_block @ step
        own = replace(curvature, effects_block=curvature.effects_block.copy())
        return Expansion(value + step @ (gradient - pull / 2), gradient - pull, own)

    def max_predictor_change(self, step: Array) -> float:
        return float(np.abs(self.regressors.contrasts.rows @ step).max())
