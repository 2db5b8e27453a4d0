"""A fit of competitors, whose abilities are constant."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd
import scipy

from augment_pc.augment.regularizer import Regularizer
from augment_pc.data.games import Games
from augment_pc.data.graph import linked_groups
from augment_pc.data.names import locate
from augment_pc.data.pairs import ABILITIES, HOME_ADVANTAGE
from augment_pc.data.rankings import Rankings
from augment_pc.display.text import listing, option, quoted
from augment_pc.errors import DataError, warn
from augment_pc.inference.tuning.margin_check import MarginCheck
from augment_pc.inference.tuning.plans import Plan
from augment_pc.likelihoods.competitors import CompetitorLikelihood
from augment_pc.likelihoods.margins import Margins
from augment_pc.numerics.columns import placed
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.dates import times_of
from augment_pc.reading.columns.header import SideWords
from augment_pc.reading.new_games import NewGames
from augment_pc.results.fits.calendar import Calendar, Moment, Standings
from augment_pc.results.fits.fit import Fit, Part
from augment_pc.results.fits.margins import held_out_check, verdict
from augment_pc.terms.contexts import Context
from augment_pc.terms.predictor import LinearPredictor, PredictionDesign
from augment_pc.terms.term import Matchups

#: A term matters if it raises the score that tuned it by this much log-likelihood.
_CLEAR_GAIN = 2.0
#: From this share of ties, taking each for half a win makes the errors some 15% too large.
_MANY_TIES = 0.25


@dataclass(frozen=True, eq=False)
class CompetitorFit(Fit):
    """Abilities are centred, and chances use them as they are. The `reader` reads new games.

    `played` has all the results that were read, even ties that the model drops.
    """

    predictor: LinearPredictor
    reader: NewGames
    played: Games | Rankings

    @property
    def likelihood(self) -> CompetitorLikelihood:
        return cast(CompetitorLikelihood, self.estimate.likelihood)

    @property
    def constant(self) -> CompetitorLikelihood:
        """The likelihood of the same results in which each competitor has one ability."""
        return self.likelihood

    @property
    def source(self) -> CompetitorLikelihood:
        """That of the model which the user built."""
        return self.likelihood

    @property
    def competitors(self) -> pd.Index:
        """The names."""
        return self.predictor.abilities.competitors

    @property
    def title(self) -> str:
        """That of a summary."""
        return f"{self.constant.title} model"

    def over_time(self, need: str) -> Calendar:
        """The calendar, or a refusal that begins with `need`."""
        raise DataError(f"{need} needs abilities that change. Fit model.over_time().")

    def periods(self, at: Moment, count: int, frame: pd.DataFrame | None = None) -> Array | None:
        """The start of the period of one time, of `count`, or of each of a frame's games."""
        return None if at is None else self.over_time("at=").periods(at, count)

    def fixture_times(self, frame: pd.DataFrame) -> pd.Index | None:
        """When a frame's games are played, if that bears on them."""
        return None

    def parts(self) -> list[Part]:
        """The abilities, from the phantom if there is one and else from the mean; and the rest."""
        rows, count = self.likelihood.reported, len(self.likelihood.estimated)
        abilities = PredictionDesign.of(rows[:count])
        if not self.estimate.objective.penalty.fixes_level:
            abilities = abilities.centred()
        rest = Part(np.arange(count, rows.shape[0]), PredictionDesign.of(rows[count:]), exact=True)
        return [Part(np.arange(count), abilities, exact=False), rest]

    def bare_names(self) -> tuple[pd.Index, PredictionDesign]:
        names = self.constant.estimated
        now = self.abilities(names, self.periods(None, len(names)))
        return names, replace(now, baseline=self.parts()[0].design.baseline)

    def reported(self, draws: Array) -> Array:
        values = super().reported(draws)
        count = len(self.likelihood.estimated)
        origin = self.measured(PredictionDesign.of(self.likelihood.reported[:count])).baseline
        values[:, :count] -= (draws @ origin)[:, None]
        return values

    def measured(self, abilities: PredictionDesign) -> PredictionDesign:
        """From their mean, unless fixed abilities give the scale."""
        return abilities if len(self.constant.fixed) else abilities.centred()

    def origin_note(self) -> str:
        if not len(fixed := self.constant.fixed):
            return ""
        whose = listing(self.competitors[: len(fixed)], 3)
        return f" They take the fixed abilities as known: {whose}."

    @property
    def has_prior(self) -> bool:
        """Whether the regularizer says where a newcomer is."""
        penalty = self.estimate.objective.penalty
        return penalty.fixes_level and (penalty.bounded or not len(self.constant.fixed))

    @property
    def context(self) -> Context | None:
        """The term of departures by context, if there is one."""
        return self.predictor.context

    def by_context(self, need: str) -> Context:
        """That term, or a refusal that begins with `need`."""
        if self.context is None:
            raise DataError(
                f"{need} needs a model with contexts. Build it with {option('context')}."
            )
        return self.context

    def margins(self, need: str) -> Margins:
        """The likelihood of margins, or a refusal that begins with `need`."""
        if not self.has_margins:
            raise DataError(
                f"{need} needs a model of the scores. Build it with {option('margins')}."
            )
        return cast(Margins, self.likelihood)

    @property
    def has_margins(self) -> bool:
        """Whether the scores were used."""
        return isinstance(self.likelihood, Margins)

    @cached_property
    def margin_check(self) -> MarginCheck | None:
        """How well margins predict the winners, beside wins alone."""
        return held_out_check(self.margins("A check"), self.estimate) if self.has_margins else None

    def warn_of_poor_margins(self) -> None:
        """Warn if they clearly do worse."""
        if self.margin_check and self.margin_check.is_worse:
            warn(verdict(self.margin_check))

    def margin_note(self) -> str:
        """Sentences on the margins' scale and on that check. They are empty without margins."""
        if not self.has_margins:
            return ""
        scale = self.margins("A scale").describe_scale(self.estimate.x)
        return f"{scale} {verdict(self.margin_check)}".rstrip()

    def standings(self, at: Moment, include_idle: bool, context: Hashable | None) -> Standings:
        """Who is on the leaderboard. In a `context`, their records are of its games alone."""
        standings = self._standings(at, include_idle)
        if context is not None:
            term = self.by_context("context=")
            sample = self.constant.sample(by_row=True)
            is_counted = term.by_row == term.known_level(context)
            is_counted[self.constant.data.rows()[~self._is_played_by(at)]] = False
            records = self.constant.with_sample(sample.take(is_counted[sample.row])).records()
            shown = self.competitors.get_indexer(standings.names)
            standings.records.update(
                zip(("wins", "losses", "ties"), records[:, shown], strict=True)
            )
            standings.notes.append(
                f"Abilities and records are for the {term.name} {quoted(context)}."
            )
        return standings

    def _standings(self, at: Moment, include_idle: bool) -> Standings:
        if at is not None:
            self.over_time("at=")
        return Standings(self.competitors, *self.constant.record_columns(self.constant))

    def _is_played_by(self, at: Moment) -> Array:
        return np.ones(len(self.constant.data), bool)

    def abilities(
        self, names: pd.Index, periods: Array | None, context: Hashable | None = None
    ) -> PredictionDesign:
        """These abilities, as they were estimated: overall, or in one context."""
        return self.design(self.entrants(names, periods, context))

    def entrants(
        self, names: pd.Index, periods: Array | None, context: Hashable | None
    ) -> Matchups:
        """Single competitors or teams in their periods, and in one known context if any."""
        levels = None if context is None else [self.by_context("context=").known_level(context)]
        return Matchups(names, period=periods, context=levels)

    def shown_abilities(
        self,
        names: pd.Index | None = None,
        at: Moment = None,
        reference: Hashable | None = None,
        context: Hashable | None = None,
    ) -> PredictionDesign:
        """Everyone's or some, from a reference or else as they are `measured`."""
        names = self.competitors if names is None else names
        if reference is not None:
            names = names.append(self.known([reference]))
        design = self.abilities(names, self.periods(at, len(names)), context)
        if reference is not None:
            return design.measured_from_last()
        return self.measured(design)

    def difference(
        self, names: list[Hashable], periods: Array | None, context: Hashable | None = None
    ) -> PredictionDesign:
        """The first of two abilities less the second."""
        known = self.known(names)
        both = self.abilities(known, periods, context)
        design = both.combined(scipy.sparse.csr_array([[1.0, -1.0]]), both.baseline)
        shared = self.predictor.abilities.shared_innovation(known, periods)
        return replace(design, innovation=np.maximum(design.innovation - 2 * shared, 0))

    def known(self, names: list[Hashable]) -> pd.Index:
        """These names, which must all be competitors'."""
        return self.competitors[locate(self.competitors, names)]

    def facts(self) -> dict[str, str]:
        """The lines at the head of a summary. Those that are empty are not shown."""
        estimate, is_penalized = self.estimate, self.regularizers.as_given() is not None
        penalized = estimate.objective.in_full(estimate.x).value
        return {
            "Data": self.constant.describe(),
            "Link": self.likelihood.link.name,
            "Period": "",
            "Regularizer": self.regularizers.label(),
            "Chosen by": self.tuning.how if self.tuning else "",
            "Log-likelihood": f"{self.likelihood.llf(estimate.x):.3f}",
            "Penalized": f"{penalized:.3f}" if is_penalized else "",
            "Engine": self.engine,
        }

    def methods(self) -> list[str]:
        """Sentences for a paper on how the results were taken."""
        return self.likelihood.methods(self.estimate.x)

    def span_note(self) -> str:
        """A pointer to drift, if the games span years and the model could have it."""
        if len(self.constant.fixed) or not self.estimate.objective.penalty.size:
            return ""
        rows = self.constant.data.rows()
        for dayfirst in (None, True):  # where both readings fit, either will do for the span
            with suppress(DataError):
                _, (times, clock) = times_of(self.origin, None, rows, dayfirst, False)
                years = np.ptp(times[rows]) / (clock.year or np.inf)
                note = f"The games span {years:.0f} years. To let abilities change, add --drift."
                return note if years > 2 else ""
        return ""

    def own_method(self) -> tuple[list[Regularizer], Plan | None]:
        """What it adds to a comparison of constant fits: its regularizer, and its way of tuning."""
        plans = self.tuning.choice.plans if self.tuning else {}
        return [self.regularizers.abilities], plans.get(ABILITIES)

    def context_note(self) -> str:
        """A sentence that says how much the contexts matter. It is empty if there are none."""
        if self.context is None:
            return ""
        term, penalties = self.context.name, self.estimate.objective.penalties
        size = f"a standard deviation of about {penalties[term].prior_variance ** 0.5:.2f}"
        if (gain := self.tuning.choice.gains.get(term) if self.tuning else None) is None:
            return f"The given regularizer takes departures by {quoted(term)} to have {size}."
        if gain < _CLEAR_GAIN:
            return (
                f"No clear difference by {quoted(term)} shows: overall abilities do about as well."
            )
        spread = self.estimate.values(self.shown_abilities()).std()
        if penalties[ABILITIES].bounded and penalties[ABILITIES].size:
            spread = penalties[ABILITIES].prior_variance ** 0.5
        return (
            f"The context {quoted(term)} matters: departures have {size}, against "
            f"{spread:.2f} for abilities."
        )

    def advantage_note(self) -> str:
        """A sentence, if there is a home advantage and nothing says who is at home."""
        own, sides = self.reader.layout, self.reader.own_sides()
        has_venues = own and (own.venue is not None or own.host is not None)
        is_plain = has_venues or SideWords.of(sides).is_home_and_away
        if is_plain or HOME_ADVANTAGE not in self.likelihood.names:
            return ""
        return f"Here {HOME_ADVANTAGE} is the advantage of the first side, {quoted(sides[0])}."

    @cached_property
    def groups(self) -> Array | None:
        """If some who played never met the rest: each one's group, from 1 for the largest."""
        labels = linked_groups(self.constant.graph, len(self.constant.fixed))
        if ((sizes := np.bincount(labels)) > 1).sum() < 2:
            return None
        return np.argsort(np.argsort(-sizes, kind="stable"))[labels] + 1

    def ties_note(self) -> str:
        """A sentence, if so many ties count as half a win that the errors are clearly too large."""
        if self.estimate.sandwich or (share := self.constant.share_of_half_wins()) < _MANY_TIES:
            return ""
        return (
            f"With {share:.0%} of the games tied they are too wide, which ties='davidson' "
            "(--ties davidson) mends."
        )

    @cached_property
    def order_note(self) -> str:
        """A sentence, if anyone is ranked against the order of the results."""
        return self.constant.order_note(lambda: self.estimate.values(self.shown_abilities()))

    @cached_property
    def board_notes(self) -> list[str]:
        """A note on covariates that are a difference between fixed traits of the two sides."""
        is_shrunk = self.estimate.objective.penalty.bounded
        if not (is_shrunk and (names := [*map(quoted, self.constant.spanned_covariates())])):
            return []
        return [
            f"{listing(names)} depends only on who plays, so the leaderboard ranks the residuals "
            f"that it leaves. To rank by whole ability, give it with {option('attributes')}."
        ]

    def design(self, games: Matchups) -> PredictionDesign:
        """The gaps of games, or the abilities of single competitors."""
        size, penalty = len(self.estimate.x), self.estimate.objective.penalty
        design = self.predictor.design(games, size)
        for term, _, matrix in design.new:
            if term == ABILITIES and not penalty.fixes_level:  # a newcomer is at the field's mean
                mean = placed(np.full((1, penalty.size), 1 / penalty.size), 0, size)
                added = scipy.sparse.csr_array(matrix.sum(axis=1)[:, None]) @ mean
                design = replace(design, matrix=design.matrix + added)
        return design
