"""Models of games between two sides."""

import copy
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeVar

import numpy as np
import pandas as pd

from augment_pc.data.cells import as_frame
from augment_pc.data.games import TIE, Games
from augment_pc.data.names import as_index
from augment_pc.data.pairs import EFFECTS, NONE_FIXED, Covariates, Pairs
from augment_pc.data.teams import UNEVEN
from augment_pc.display.text import counted, option, quoted_list
from augment_pc.errors import DataError, check_amount, check_between, check_choice
from augment_pc.likelihoods.binomial import Binary
from augment_pc.likelihoods.combinations import Feature, check_combination, refusal
from augment_pc.likelihoods.competitors import CompetitorLikelihood
from augment_pc.likelihoods.davidson import Davidson
from augment_pc.likelihoods.margins import Margins
from augment_pc.likelihoods.paired import Paired
from augment_pc.models.base import callers_variables
from augment_pc.models.model import Model
from augment_pc.numerics.links import Array, get_link
from augment_pc.reading.columns.header import Header
from augment_pc.reading.columns.request import Labels, Request
from augment_pc.reading.layouts.candidates.games import find_scores
from augment_pc.reading.layouts.layout import Reading, left_out_note
from augment_pc.reading.new_games import NewGames
from augment_pc.reading.roster import by_name
from augment_pc.reading.win_table import WinTable, reading_of
from augment_pc.results.judging.next_pairs import Candidates, first_pairs
from augment_pc.results.leaderboards.published import Published, fixed_abilities
from augment_pc.terms.abilities import Abilities
from augment_pc.terms.contexts import Context
from augment_pc.terms.effects import Effects, ExtraPlayer, HomeAdvantage
from augment_pc.terms.played import Played
from augment_pc.terms.predictor import LinearPredictor
from augment_pc.terms.term import Term

if TYPE_CHECKING:
    from augment_pc.terms.attributes import Attributes
    from augment_pc.terms.formulas.coding import Scope

_Model = TypeVar("_Model", bound="PairedComparison")
TIES = ("half", "drop", "davidson")

#: The headers that a backtest tries as a context, if the model has none.
_CONTEXTS = ["surface", "map", "category", "format", "mode"]


class Form(NamedTuple):
    """The options of a model of games. `scope` has the variables that its attributes may use."""

    link: str
    ties: str
    pseudo_ties: float
    attributes: pd.DataFrame | None
    ability: str | None
    residual: bool
    context: Hashable | None
    margins: bool | float
    fixed: "Published | None"
    scope: Mapping[str, object] = {}
    home_advantage: bool = False
    #: What gives the effects, with its variables.
    formula: "tuple[str, Scope] | None" = None


class PairedComparison(Model):
    """A model of games between two sides, in which P(i beats j) = F(θ_i - θ_j + effects).

    Parameters
    ----------
    table : WinTable
    link : {"logit", "probit"}
        Bradley-Terry or Thurstone-Mosteller.
    home_advantage
        Add an effect for the first side, except at neutral venues.
    ties : {"half", "drop", "davidson"}
        Count a tie as half a win for each side, leave it out, or give it a probability.
    pseudo_ties
        For Davidson's model: this many each of a win, a loss and a tie between equals.
    attributes, ability
        A table with a row for each competitor, and a patsy formula in its columns, by default all
        of them. Each ability is then the part that they predict, plus a residual on which the
        regularizer acts. A missing attribute is taken at the field's average, with a warning.
    residual
        False makes each ability its predicted part alone.
    context
        A column of the games' frame, such as a surface or a map. Each competitor then has a
        departure from its ability in each level. A mapping of regularizers finds those by the
        column's name, and by default they have a tuned phantom.
    margins : bool or float
        Learn from the scores, and not only from who won. A game won by m is then a win and a loss
        under a handicap of m. A number fixes the points in one unit of log-odds, and True has
        that estimated.
    fixed : mapping, Series, DataFrame or path, optional
        Abilities to hold where they are, such as a published leaderboard or its file. They become
        offsets, and the others are fitted on their scale. Numbers that are all beyond 20 are taken
        for Elo points.

    Examples
    --------
    >>> import augment_pc as apc
    >>> table = apc.WinTable.from_matrix([[0, 5], [0, 0]], competitors=["Ana", "Bo"])
    >>> PairedComparison(table).fit(apc.PseudoGames(delta=0.5)).abilities.round(3).to_dict()
    {'Ana': 1.199, 'Bo': -1.199}
    """

    def __init__(
        self,
        table: WinTable,
        *,
        link: str = "logit",
        home_advantage: bool = False,
        ties: str = "half",
        pseudo_ties: float = 0.0,
        attributes: pd.DataFrame | None = None,
        ability: str | None = None,
        residual: bool = True,
        context: Hashable | None = None,
        margins: bool | float = False,
        fixed: "Published | None" = None,
    ) -> None:
        form = Form(link, ties, pseudo_ties, attributes, ability, residual, context, margins, fixed)
        self._build(table, form._replace(scope=callers_variables(), home_advantage=home_advantage))

    @classmethod
    def from_formula(
        cls,
        formula: str,
        frame: pd.DataFrame,
        *,
        link: str = "logit",
        ties: str = "half",
        pseudo_ties: float = 0.0,
        weights: Hashable | None = None,
        neutral: Hashable | None = None,
        competitors: Iterable[Hashable] | None = None,
        labels: Labels | None = None,
        attributes: pd.DataFrame | None = None,
        ability: str | None = None,
        residual: bool = True,
        venue: Hashable | None = None,
        tied: Hashable | None = None,
        context: Hashable | None = None,
        margins: bool | float = False,
        partners: str | None = None,
        shares: Sequence[Hashable] | None = None,
        once: bool = False,
        fixed: "Published | None" = None,
    ) -> "PairedComparison":
        """Build a model from a formula such as ``home_win ~ versus(home, away) + rest_gap``.

        A formula is run as Python code, so never take one from a source that you do not trust.

        Parameters
        ----------
        formula : str
            ``versus`` names the two sides, each as a column or as a list of its players' columns,
            and all else is patsy. The intercept is the first side's advantage: ``0 +`` removes it,
            and ``at_home(term)`` makes a term part of it. The response is an outcome, or ``wins +
            losses`` with an optional ``+ ties``. With margins it is the two scores. Covariates are
            not shrunk unless `fit` is given a regularizer for "effects".
        frame : pandas.DataFrame
            The games.
        link, ties, pseudo_ties, attributes, ability, residual, context, margins, fixed
            As in `PairedComparison`.
        weights, neutral, competitors, labels, venue, tied, partners, shares, once
            As in `WinTable.from_games`.
        """
        form = Form(link, ties, pseudo_ties, attributes, ability, residual, context, margins, fixed)
        request = Request(
            weights=weights,
            neutral=neutral,
            labels=labels,
            competitors=competitors,
            venue=venue,
            tied=tied,
            partners=partners,
            shares=shares,
            once=bool(once),
        )
        return formula_model(cls, formula, frame, request, form._replace(scope=callers_variables()))

    @staticmethod
    def first_pairs(
        competitors: Iterable[Hashable],
        n: int | None = None,
        candidates: Candidates = None,
        *,
        limit: int | None = None,
        seed: int | None = 0,
    ) -> pd.DataFrame:
        """The first games of a study, before there is any result to fit. By default, one round.

        They are chosen as by `Result.next_pairs`, with abilities taken to have the variance 1.

        Parameters
        ----------
        competitors
            Their names.
        n, candidates, limit, seed
            As in `Result.next_pairs`.

        Examples
        --------
        >>> len(PairedComparison.first_pairs(["Ana", "Bo", "Cy", "Di"], limit=2))
        4
        """
        return first_pairs(competitors, n, candidates, limit, seed)

    def _build(self, table: WinTable, form: Form) -> None:
        reading, ties, home_advantage = reading_of(table), form.ties, form.home_advantage
        if home_advantage not in (True, False):
            raise DataError(f"home_advantage must be True or False; got {home_advantage!r}.")
        curve, fixed = get_link(form.link), NONE_FIXED
        if form.fixed is not None:
            if form.attributes is not None:
                check_combination(Feature.FIXED, Feature.ATTRIBUTES)
            held = fixed_abilities(form.fixed, table.competitors, curve)
            form = form._replace(fixed=held)
            reading = _led_by(held.index, reading)
            fixed = held.to_numpy()
        competitors = reading.competitors
        games = _games_to_fit(reading.results, ties, home_advantage)
        reader = NewGames.like(reading.layout, games, bool(home_advantage))
        played = Played(competitors, games, reading.origin.frame)
        effects: list[Effects] = [HomeAdvantage()] if home_advantage else []
        categories: Sequence[Term] = []
        if form.formula:
            from augment_pc.terms.formulas.formula import FormulaEffects

            effects = [own := FormulaEffects(*form.formula, played)]
            categories = own.categories
        if games.shares is not None and np.abs(played.extra_players()).max() > UNEVEN:
            effects.append(ExtraPlayer())
        covariates = Covariates()
        for term in (term for term in effects if len(term.labels)):
            covariates = covariates.with_columns(term.labels, term.fitted_values(played))
        pseudo_ties = check_amount("pseudo_ties", form.pseudo_ties)
        if ties == "davidson" and form.link == "probit":
            check_combination(Feature.DAVIDSON, Feature.PROBIT)
        if pseudo_ties and ties != "davidson":
            raise DataError("pseudo_ties= acts on Davidson's tie parameter. Add ties='davidson'.")
        attributes = _attributes(form, table)
        others: list[Term] = [*effects, attributes] if attributes else [*effects]
        if not covariates.names and not attributes and games is reading.results and not len(fixed):
            pairs = reading.pairs
        else:
            coded = attributes.coded if attributes else None
            pairs = Pairs(competitors, games, covariates, coded, bool(form.residual), fixed)
        likelihood = Davidson(pairs, pseudo_ties) if ties == "davidson" else Binary(pairs, curve)
        predictor = LinearPredictor(Abilities(competitors, form.residual, fixed), tuple(others))
        used, self.table = replace(reading, results=games), table
        if dropped := ties == "drop" and reading.results.counts().sum() - games.counts().sum():
            used = used.with_notes(left_out_note([counted(dropped, "tie")]))
        super().__init__(used, likelihood, predictor, reader, reading.results)
        self._form = form._replace(scope=attributes.scope.values if attributes else {})
        self._of_wins = self._likelihood, self._predictor
        if form.margins is not False:
            self._use_margins(form.margins)
        if form.context is not None:
            if not pd.api.types.is_hashable(form.context):
                raise DataError("context= takes the name of one column of the games' frame.")
            self._add_term(Context(*reading.origin.column(form.context, "context")))
        for category in categories:
            self._add_term(category)

    def _rebuilt(self, reading: Reading[Games], **changes: Any) -> Self:
        """The same model of other games, or with another form."""
        model = games_model(type(self), WinTable(reading), self._form._replace(**changes))
        own = {term.name for term in model._predictor.others}
        added = self._predictor.others if self._predictor.has_users_terms else ()
        absent = [term for term in added if term.name not in {*own, EFFECTS}]
        return reduce(Model.with_term, absent, model)

    def _whole_reading(self) -> Reading[Games]:
        return reading_of(self.table)

    def _use_margins(self, margins: bool | float) -> None:
        scale = None
        if not isinstance(margins, bool | np.bool_):
            scale = check_between("margins, unless it is True,", margins, 0, math.inf)
        elif not margins:
            return
        likelihood = self._likelihood
        assert isinstance(likelihood, Paired)
        check_combination(*likelihood.features, Feature.MARGINS)
        if (scores := find_scores(self._reading)) is None:
            raise DataError(
                f"{option('margins')} needs each game's scores, and none were found. Name their "
                f"columns with {option('scores')}, or before a formula's ~ as 'ours + theirs'. A "
                "matrix, counts of wins and a sum of tables have no scores."
            )
        if scale is None and not _vary(scores.margin):
            raise DataError(
                f"Every win in {quoted_list(scores.columns)} is by the same margin, so "
                "the scores say no more than who won. Leave the margins out."
            )
        self._likelihood = Margins(likelihood.pairs.with_margins(scores.margin), scale)

    def _variants(self) -> dict[str, tuple[CompetitorLikelihood, list[str]]]:
        self._check_may_drift()
        plain = copy.copy(self)
        margins, context = (self._form.margins, self._form.context)
        plain._likelihood, plain._predictor = self._of_wins
        frame, found = self._reading.origin.frame, {"": (plain, list[str]())}
        if margins is not False or plain.unused_scores():
            is_given = not isinstance(margins, bool | np.bool_)
            flags = ["--margin-scale", f"{margins:g}"] if is_given else ["--margins"]
            found["margins"] = copy.copy(plain), flags
            found["margins"][0]._use_margins(margins or True)
        if context is None and frame is not None:
            usual = Header(frame.columns).named(_CONTEXTS)
            context = next((one for one in usual if 1 < frame[one].nunique() <= 30), None)
        if context is not None:
            name, (model, flags) = [*found.items()][-1]
            term = Context(*self._reading.origin.column(context, "context"))
            label = f"{name}, {term.name}" if name else term.name
            found[label] = model.with_term(term), [*flags, "--context", term.name]
        further = (one for one in self._predictor.others if one.name != EFFECTS)
        own = [one for one in further if not isinstance(one, Context)]
        return {
            name: (reduce(Model.with_term, own, model)._likelihood, flags)
            for name, (model, flags) in found.items()
        }

    def unused_scores(self) -> list[Hashable]:
        """The columns of scores from which the model could learn margins, if it does not."""
        features = self._likelihood.features
        if Feature.MARGINS in features or refusal([*features, Feature.MARGINS]):
            return []
        scores = find_scores(self._reading)
        return list(scores.columns) if scores and _vary(scores.margin) else []


def _vary(margins: Array) -> bool:
    return len(np.unique(margins[margins > 0])) > 1


def games_model(kind: type[_Model], table: WinTable, form: Form) -> _Model:
    """`PairedComparison` or a subclass, for a caller that has its options gathered."""
    model = kind.__new__(kind)
    model._build(table, form)
    return model


def with_fixed(model: Model, fixed: Published) -> PairedComparison:
    """A model that was read from a file, with some abilities held."""
    if not isinstance(model, PairedComparison):
        raise DataError(refusal([Feature.FIXED, Feature.RANKINGS]))
    return model._rebuilt(reading_of(model.table), fixed=fixed)


def _led_by(names: pd.Index, reading: Reading[Games]) -> Reading[Games]:
    """With these competitors first, whether or not they played."""
    own, games = reading.competitors, reading.results
    competitors = as_index([*names, *own[~own.isin(names)]])
    numbers = competitors.get_indexer(own)
    renumbered = games.with_sides([numbers[side] for side in games.sides()])
    return replace(reading, competitors=competitors, results=renumbered)


def formula_model(
    kind: type[PairedComparison],
    formula: str,
    frame: pd.DataFrame,
    request: Request,
    form: Form,
    notes: Sequence[str] = (),
) -> PairedComparison:
    """`from_formula`, for a caller that has its options gathered, and `notes` on its file."""
    from augment_pc.models.formula_games import read_games
    from augment_pc.terms.formulas.parts import Parsed

    has_scores = form.margins is not False
    reading, scope = read_games(formula, as_frame(frame), form.scope, request, has_scores)
    form = form._replace(home_advantage=[] in Parsed(formula).terms, formula=(formula, scope))
    return games_model(kind, WinTable(reading.with_notes([*notes])), form)


def _attributes(form: Form, table: WinTable) -> "Attributes | None":
    if form.residual not in (True, False):
        raise DataError(f"residual must be True or False; got {form.residual!r}.")
    if form.attributes is None:
        if form.ability is not None or not form.residual:
            raise DataError(f"ability= and residual=False need a table of {option('attributes')}.")
        return None
    from augment_pc.terms.attributes import Attributes

    named = by_name(as_frame(form.attributes), table.competitors)
    return Attributes(named, form.ability, table.competitors, form.scope)


def _games_to_fit(games: Games, ties: str, home_advantage: bool) -> Games:
    if ties == "efron":
        check_combination(Feature.EFRON, Feature.GAMES)
    check_choice("ties", ties, TIES)
    if ties == "drop":
        games = games.take(games.outcome != TIE)
    if not len(games):
        raise DataError("Every game is a tie, so ties='drop' leaves none. Use ties='half'.")
    if home_advantage and not games.home.any():
        raise DataError(
            "A home advantage cannot be estimated, since no game has a home side: the winner is "
            "always listed first, the table came from a matrix, or every venue is neutral. Give "
            "the sides as first= and second=, or a venue= column, or leave the advantage out "
            "('0 +' in a formula)."
        )
    return games
