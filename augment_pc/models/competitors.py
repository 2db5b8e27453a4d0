"""What every model of competitors offers, constant or over time: a fit, a design and draws."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from augment_pc.augment.by_term import Regularization, Regularizers, feature_of
from augment_pc.augment.design import Design
from augment_pc.augment.regularizer import ORDINARY, Regularizer
from augment_pc.data import graph
from augment_pc.data.games import Games
from augment_pc.data.origin import RowLabels
from augment_pc.data.pairs import ABILITIES
from augment_pc.data.rankings import Rankings
from augment_pc.data.teams import inseparable
from augment_pc.errors import warn
from augment_pc.inference.uncertainty.cov_type import read_cov_type
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.likelihoods.combinations import Feature, check_combination
from augment_pc.likelihoods.competitors import CompetitorLikelihood
from augment_pc.models.base import BaseModel
from augment_pc.numerics.links import Array
from augment_pc.reading.layouts.layout import Reading
from augment_pc.reading.layouts.outcomes import Counts
from augment_pc.reading.new_games import NewGames
from augment_pc.results.fits.competitors import CompetitorFit
from augment_pc.results.fits.tuning import Tuning
from augment_pc.results.leaderboards.draws import Bootstrap, Posterior
from augment_pc.results.leaderboards.result import Result, result_for
from augment_pc.terms.predictor import LinearPredictor


class CompetitorModel(BaseModel[CompetitorFit]):
    """It adds the terms of the linear predictor, the data as read, and a reader of new games."""

    _likelihood: CompetitorLikelihood
    #: Which regularizers of abilities suit it.
    _time = Feature.CONSTANT

    def __init__(
        self,
        reading: Reading[Any],
        likelihood: CompetitorLikelihood,
        predictor: LinearPredictor,
        reader: NewGames,
        played: Games | Rankings | None = None,
    ) -> None:
        self._reading, self._origin, self._reader = reading, reading.origin, reader
        self._likelihood, self._predictor = likelihood, predictor
        self._played = reading.results if played is None else played
        self._has_rows_of_counts = isinstance(reading.layout, Counts)

    @property
    def competitors(self) -> pd.Index:
        """The names, in the order of every result."""
        return self._likelihood.competitors

    @property
    def title(self) -> str:
        """The model's name, such as "Bradley-Terry"."""
        return self._likelihood.title

    @property
    def terms(self) -> list[str]:
        """The names of the terms, by which a mapping gives each its regularizer."""
        return list(self._likelihood.terms)

    def fit(
        self,
        regularizer: Regularization | Tuning = None,
        *,
        engine: str = "auto",
        information: str = "expected",
        cluster: RowLabels = None,
        errors: str = "auto",
        intervals: str = "auto",
        cov_type: str | None = None,
        cov_kwds: Mapping[str, Any] | None = None,
    ) -> Result:
        """Estimate the parameters, by maximizing the log-likelihood plus the regularizer's penalty.

        Parameters
        ----------
        regularizer : Regularizer, dict or Tuning, optional
            What shrinks the abilities, such as ``Phantom()``. None is ordinary maximum likelihood,
            or over time ``Drift()``. One with no tuning value is tuned first. A dict gives each
            term its own, as in ``{"abilities": Phantom(2), "effects": Phantom()}``.
        engine : {"auto", "statsmodels", "newton"}
            "auto" gives small designs to statsmodels, and the rest to Newton's method. It does that
            too when statsmodels' answer is not the maximum.
        information : {"expected", "observed"}
            The information behind the standard errors. They differ only under the probit link.
        cluster : str or sequence, optional
            A column, or a label for each row of the data, for sandwich errors. Tuning then keeps
            each cluster whole.
        errors : {"auto", "conditional", "robust"}
            Where the posterior chose the tuning value, "auto" allows for not knowing it.
            "conditional" takes it as known. "robust" is a sandwich with each row of the data on its
            own, for weights that are not counts.
        intervals : {"auto", "wald", "profile"}
            How limits and p-values are found. "wald" takes the estimate as normal. So does "auto",
            unless the errors allow for not knowing the tuning value: it then gives the posterior's
            quantiles. "profile" follows the penalized likelihood, and takes that value as known.
        cov_type, cov_kwds
            statsmodels' words for `errors` and `cluster`: "nonrobust", "HC0", or "cluster" with
            ``cov_kwds={"groups": ...}``.
        """
        cluster, errors = read_cov_type(cov_type, cov_kwds, cluster, errors)
        fitted, glm = self._fitted(regularizer, engine, information, cluster, errors, intervals)
        self._warn_if_unlinked([fitted])
        if fitted.order_note:
            warn(fitted.order_note)
        was_tuned_here = fitted.tuning and fitted.tuning is not regularizer
        if was_tuned_here:  # so a fit at known values stays quick
            fitted.warn_of_poor_margins()
        return result_for(fitted, glm)

    def design(
        self, regularizer: Regularization | Tuning = None, *, constraint: str = "sum"
    ) -> Design:
        """The real rows and the extra ones, with the columns of every term.

        Parameters
        ----------
        regularizer
            As in `fit`.
        constraint : {"sum", "drop"}
            As in `ordinary_design`. A phantom needs none.
        """
        return self._design(regularizer, constraint)

    def bootstrap(
        self,
        regularizer: Regularization | Tuning = None,
        *,
        replicates: int = 1000,
        method: str = "bayesian",
        groups: RowLabels = None,
        seed: int | None = 0,
        n_jobs: int | None = None,
    ) -> Bootstrap:
        """Refit to many perturbed copies of the data, tuning each unless the values are fixed.

        Values that forecasts chose, over time, are chosen once.

        Parameters
        ----------
        regularizer
            As in `fit`.
        replicates : int
            The number of copies.
        method : {"bayesian", "nonparametric", "parametric"}
            "bayesian" gives each game a random weight and draws the penalty's centre from the
            prior. The others resample the games, or play them again under the fit. They show how
            the estimate varies, but miss shrinkage's bias, so their intervals can cover badly.
        groups : str or sequence, optional
            A column, or a label for each row. Whole groups are drawn, and tuning keeps them whole.
        seed : int or None
            Fixes the random numbers. None gives new ones each time.
        n_jobs : int, optional
            joblib's number of workers, by default one or what ``parallel_config`` says. The numbers
            do not depend on it.
        """
        fitted, draws = self._replicates(regularizer, replicates, method, groups, seed, n_jobs)
        self._warn_if_unlinked([fitted])
        return Bootstrap(fitted, draws, method)

    def posterior(
        self,
        regularizer: Regularization | Tuning = None,
        *,
        draws: int = 4000,
        seed: int | None = 0,
        n_jobs: int | None = None,
    ) -> Posterior:
        """Draw from the posterior whose prior is the regularizer, exactly but for simulation error.

        A regularizer with no value has it integrated out, and so has a `Tuning`, for up to 1,000
        parameters. Of several values one is, the abilities' if that is unknown, and the rest are
        tuned. So are the values of abilities that drift. Whatever has no regularizer has a flat
        prior.

        Parameters
        ----------
        regularizer
            As in `fit`.
        draws : int
            The number of draws, from four chains together.
        seed, n_jobs
            As in `bootstrap`.
        """
        fitted, chains, count = self._chains(regularizer, draws, seed, n_jobs)
        self._warn_if_unlinked([fitted])
        return Posterior(fitted, chains, count)

    def _regularizers(
        self, given: Regularization | Tuning, default: Regularizer = ORDINARY
    ) -> Regularizers:
        terms = self._likelihood.terms
        if isinstance(given, Tuning):
            best = given.choice.best
            found = replace(Regularizers.checked(best.by_term, terms, default), tuned=best.tuned)
        else:
            categories = [one.name for one in self._predictor.others if one.is_category]
            default = default if self._has_residual else ORDINARY
            found = Regularizers.checked(given, terms, default, categories)
        is_drift = feature_of(found.abilities) == Feature.DRIFT
        check_combination(Feature.DRIFT if is_drift else Feature.NOT_DRIFT, self._time)
        if self._has_residual or found.abilities == ORDINARY:
            return found
        warn("With residual=False there is nothing to shrink, so the regularizer is unused.")
        tuned = tuple(term for term in found.tuned if term != ABILITIES)
        return replace(found.with_term(ABILITIES, ORDINARY), tuned=tuned)

    def _fit_of(
        self, estimate: Estimate, regularizers: Regularizers, tuning: Tuning | None, engine: str
    ) -> CompetitorFit:
        games = self._origin, self._predictor, self._reader, self._played
        return CompetitorFit(estimate, regularizers, tuning, engine, *games, model=self)

    @property
    def _rows(self) -> Array:
        rows: Array = self._reading.results.rows()
        return rows

    @property
    def _has_residual(self) -> bool:
        """False where abilities are wholly their attributes' part."""
        return bool(len(self._predictor.abilities.labels))

    def _warn_if_unlinked(self, fits: Iterable[CompetitorFit]) -> None:
        is_shrunk = any(fitted.estimate.objective.penalty.bounded for fitted in fits)
        if not (is_shrunk and self._has_residual):
            return
        likelihood = self._likelihood
        fixed = len(likelihood.fixed)
        if note := graph.unlinked_note(self.competitors, likelihood.graph, likelihood.unit, fixed):
            warn(note)
        if groups := inseparable(likelihood.graph, self.competitors):
            warn(graph.inseparable_note(groups))

    def __repr__(self) -> str:
        return f"<{self._likelihood.title} model of {self._likelihood.describe()}>"
