"""An estimate with all that is known of how it was made. Public results are views of one."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from augment_pc.augment.by_term import Regularizers
from augment_pc.data.names import as_index, locate
from augment_pc.data.pairs import ABILITIES, HOME_ADVANTAGE
from augment_pc.display.text import listing, option, quoted
from augment_pc.errors import DataError
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.likelihoods.paired import Paired
from augment_pc.numerics.columns import placed
from augment_pc.numerics.linear import is_spanned
from augment_pc.numerics.links import Array
from augment_pc.reading.new_games import Neutral, Side, by_game
from augment_pc.results.calendar import Calendar, Moment, Standings
from augment_pc.results.tuning import Tuning
from augment_pc.terms.abilities import PartOfAbility
from augment_pc.terms.predictor import LinearPredictor, PredictionDesign
from augment_pc.terms.term import Matchups


@dataclass(frozen=True, eq=False)
class Fitted:
    """`row_labels` is the index of the user's frame. Only a fit over time has a `calendar`."""

    estimate: Estimate
    predictor: LinearPredictor
    regularizers: Regularizers
    tuning: Tuning | None
    engine: str
    row_labels: pd.Index | None
    calendar: Calendar | None

    @property
    def competitors(self) -> pd.Index:
        """The names."""
        return self.predictor.abilities.competitors

    @property
    def results(self) -> Likelihood:
        """The model's own likelihood, in which a competitor has one ability."""
        return self.calendar.games.likelihood if self.calendar else self.estimate.likelihood

    def over_time(self, need: str) -> Calendar:
        """The calendar, or a refusal that begins with `need`."""
        if self.calendar is None:
            raise DataError(f"{need} needs abilities that change. Fit model.over_time().")
        return self.calendar

    def periods(self, at: Moment, count: int) -> Array | None:
        """The start of the period of one time or of `count`, unless abilities are constant."""
        if self.calendar is None and at is None:
            return None
        return self.over_time("at=").periods(at, count)

    def standings(self, at: Moment, include_idle: bool) -> Standings:
        """Who is on the leaderboard."""
        if self.calendar is None and at is None:
            return Standings.of(self.competitors, self.results.records())
        return self.over_time("at=").standings(at, include_idle)

    def abilities(self, names: pd.Index, periods: Array | None) -> PredictionDesign:
        """These abilities, as they were estimated."""
        return self._design(Matchups(names, period=periods))

    def shown_abilities(
        self, names: pd.Index | None = None, at: Moment = None, reference: Hashable | None = None
    ) -> PredictionDesign:
        """Everyone's or some, measured from a reference, or else from the mean or the phantom."""
        names = self.competitors if names is None else names
        design = self.abilities(names, self.periods(at, len(names)))
        if reference is None:
            return design if self.predictor.abilities.is_over_time else design.centred()
        own = self.abilities(self.known([reference]), self.periods(at, 1))
        innovation = design.innovation + own.innovation
        return replace(design, baseline=own.matrix.toarray()[0], innovation=innovation)

    def difference(self, names: list[Hashable], periods: Array | None) -> PredictionDesign:
        """The first of two abilities less the second."""
        known = self.known(names)
        both = self.abilities(known, periods)
        design = both.combined(scipy.sparse.csr_array([[1.0, -1.0]]), both.baseline)
        shared = self.predictor.abilities.shared_innovation(known, periods)
        return replace(design, innovation=np.maximum(design.innovation - 2 * shared, 0))

    def parameters(self, where: slice) -> PredictionDesign:
        """Some of the parameters themselves."""
        shape = where.stop - where.start, len(self.estimate.x)
        return PredictionDesign.of(scipy.sparse.eye_array(*shape, k=where.start, format="csr"))

    def matchups(self, first: Side, second: Side, at: Moment, neutral: Neutral) -> Matchups:
        """Games to predict, from two names, two sequences or one frame."""
        coding, frame = self.predictor.coding, first if isinstance(first, pd.DataFrame) else None
        one, other, home, covariates = coding.read(self.competitors, first, second, neutral)
        at, rows = by_game(at, first, second, "at="), np.arange(len(one))
        if self.calendar and frame is not None and at is None:
            periods: Array | None = self.calendar.periods_in(frame)
        else:
            if len(rows) == 1 and pd.api.types.is_list_like(at):  # one game at many times
                rows = np.zeros(len(at := list(at)), int)
                frame = None if frame is None else frame.iloc[rows]
            periods = self.periods(at, len(rows))
        sides = as_index(one)[rows], as_index(other)[rows]
        return Matchups(*sides, home[rows], frame, covariates[rows], periods)

    def design(self, games: Matchups, allow_unseen: bool) -> PredictionDesign:
        """The gaps of games. A newcomer who has attributes needs no `allow_unseen`."""
        names = games.first if games.second is None else games.first.append(games.second)
        newcomers = names[locate(self.competitors, names, unseen=None) < 0].unique()
        has_prior = self.estimate.objective.penalty.fixes_level
        if not (allow_unseen and has_prior):
            advice = " Only a fit with Phantom or Ridge can predict for a newcomer."
            if has_prior:
                advice = " For a newcomer, pass allow_unseen=True."
            locate(self.competitors, self.without_attributes(newcomers), unseen=advice)
        return self._design(games)

    def known(self, names: list[Hashable]) -> pd.Index:
        """These names, which must all be competitors'."""
        return self.competitors[locate(self.competitors, names)]

    def without_attributes(self, names: pd.Index) -> pd.Index:
        """Those of the names that no table of attributes lists."""
        for term in self.predictor.others:
            if isinstance(term, PartOfAbility):
                names = names[~term.has(names)]
        return names

    def penalized_llf(self) -> float:
        """The objective at its maximum."""
        objective = self.estimate.objective
        value, _, curvature = objective(self.estimate.x)
        return value + objective.penalty.of_information(curvature)

    def facts(self) -> dict[str, str]:
        """The lines at the head of a summary."""
        likelihood, calendar, data = (
            self.estimate.likelihood,
            self.calendar,
            self.results.describe(),
        )
        if calendar:
            data += f", from {calendar.text(calendar.games.first)}"
            data += f" to {calendar.text(calendar.games.last)}"
        # Over time, the memory rows' constant part would dwarf the rest.
        shows_penalty = self.regularizers.as_given() and not calendar
        facts = {
            "Data": data,
            "Link": likelihood.link.name,
            "Period": calendar.games.periods.name if calendar else "",
            "Regularizer": self.regularizers.label(calendar.games.clock if calendar else None),
            "Chosen by": self.tuning.how if self.tuning else "",
            "Log-likelihood": f"{likelihood.llf(self.estimate.x):.3f}",
            "Penalized": f"{self.penalized_llf():.3f}" if shows_penalty else "",
            "Engine": self.engine,
        }
        return {name: value for name, value in facts.items() if value}

    def values_in_words(self) -> str:
        """What the regularizers' values are called, if there are any."""
        count = sum(bool(one.value) for one in self.regularizers.by_term.values())
        if self.calendar and count == 1:
            return "rho and the half-life"
        return "the tuning values" if count > 1 else "the tuning value" if count else ""

    def origin_note(self) -> str:
        """A sentence to append, where abilities are not centred."""
        return " Abilities are measured from the phantom." if self.calendar else ""

    @cached_property
    def board_notes(self) -> list[str]:
        """A note on covariates that are a difference between fixed traits of the two sides."""
        likelihood = self.results
        if not isinstance(likelihood, Paired) or not self.estimate.objective.penalty.bounded:
            return []
        attributes = likelihood.pairs.attributes
        own = likelihood.pairs.names[: None if attributes is None else -attributes.shape[1]]
        names = [
            quoted(name)
            for name, column in zip(own, likelihood.matrix.dense.T, strict=False)
            if name != HOME_ADVANTAGE and is_spanned(column, likelihood.graph.csr)
        ]
        if not names:
            return []
        return [
            f"{listing(names)} depends only on who plays, so the leaderboard ranks the residuals "
            f"that it leaves. To rank by whole ability, give it with {option('attributes')}."
        ]

    def _design(self, games: Matchups) -> PredictionDesign:
        size, penalty = len(self.estimate.x), self.estimate.objective.penalty
        design = self.predictor.design(games, size)
        for term, _, matrix in design.new:
            if term == ABILITIES and not penalty.fixes_level:  # a newcomer is at the field's mean
                mean = placed(np.full((1, penalty.size), 1 / penalty.size), 0, size)
                added = scipy.sparse.csr_array(matrix.sum(axis=1)[:, None]) @ mean
                design = replace(design, matrix=design.matrix + added)
        return design
