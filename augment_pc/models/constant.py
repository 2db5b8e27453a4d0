"""What a model with constant abilities adds to a fit: tuning, comparisons, terms and diagnoses."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Self

import pandas as pd

from augment_pc.augment.by_term import Regularization, Regularizers
from augment_pc.augment.phantom import Phantom
from augment_pc.augment.pseudo_games import PseudoGames
from augment_pc.augment.regularizer import ORDINARY, Regularizer
from augment_pc.augment.ridge import Ridge
from augment_pc.data import graph
from augment_pc.data.clock import Length
from augment_pc.data.origin import RowLabels
from augment_pc.data.pairs import ABILITIES, EFFECTS
from augment_pc.data.teams import inseparable
from augment_pc.display import plots
from augment_pc.display.text import quoted
from augment_pc.errors import AugmentError, DataError, check_dense
from augment_pc.inference.tuning.plans import make_plan
from augment_pc.likelihoods.combinations import Feature, check_combination
from augment_pc.likelihoods.paired import Paired
from augment_pc.models.competitors import CompetitorModel
from augment_pc.models.history import History, Timing
from augment_pc.models.tunable import Compared, TunableModel, check_list
from augment_pc.numerics.columns import PairGraph
from augment_pc.results.fits.competitors import CompetitorFit
from augment_pc.results.fits.tuning import Tuning
from augment_pc.results.leaderboards.comparison import Comparison
from augment_pc.results.leaderboards.result import Result
from augment_pc.terms.played import Played
from augment_pc.terms.term import Term

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ConstantModel(CompetitorModel, TunableModel[CompetitorFit]):
    """The part of a model with constant abilities that goes beyond one fit."""

    def tune(
        self,
        regularizer: Regularization = None,
        *,
        method: str | None = None,
        folds: "int | RowLabels" = None,
        grid: Iterable[float] | None = None,
        groups: RowLabels = None,
        holdout: str = "games",
        seed: int | None = 0,
    ) -> Tuning:
        """Choose the amount of regularization from the data.

        Parameters
        ----------
        regularizer : Regularizer or dict, optional
            The one to tune, by default ``Phantom()``. In a dict by term, all the tuning values that
            are absent are chosen together.
        method : {"loo", "kfold", "evidence", "posterior"}, optional
            Leave-one-out, cross-validation, the marginal likelihood, or the posterior median. The
            default is "loo" where that is sound, and else "posterior"; or "kfold" if any option
            about folds is given. "evidence" needs `Phantom` or `Ridge`.
        folds : int, str or sequence, optional
            For "kfold": their number (10), or a column or a sequence that labels them.
        grid : sequence of float, optional
            The values to try. By default a wide range is searched, and the peak refined.
        groups : str or sequence, optional
            A column, or a label for each row. A group's results stay in one fold.
        holdout : {"games", "competitors"}
            With "competitors", a fold is all the results of some, predicted as newcomers.
        seed : int or None
            Fixes the folds, which are the same for every regularizer.
        """
        return self._tune(regularizer, method, folds, grid, groups, holdout, seed)

    def compare(
        self,
        regularizers: Sequence[Regularization] | None = None,
        *,
        method: str | None = None,
        folds: "int | RowLabels" = None,
        groups: RowLabels = None,
        holdout: str = "games",
        seed: int | None = 0,
    ) -> Comparison:
        """Fit under several regularizers, and score all on the same held-out results.

        Parameters
        ----------
        regularizers : list, optional
            By default ``[None, Ridge(), PseudoGames(), Phantom()]``. Any with no value is tuned.
        method, folds, groups, holdout, seed
            As in `tune`.
        """
        given = self._usual_methods if regularizers is None else check_list(regularizers)
        self._require_residual()
        listed = [self._regularizers(one) for one in given]
        for one in listed:
            self._warn_of_doubts(one)
        plan = make_plan(
            self._likelihood, self._groups, method, folds, groups, holdout, seed, listed
        )
        compared = self._compare(listed, plan)
        self._warn_if_unlinked(compared.fits.values())
        return comparison_of(compared)

    @property
    def _usual_methods(self) -> list[Regularizer]:
        """Those to compare. Pseudo-games cannot go with fixed abilities."""
        if len(self._likelihood.fixed):
            return [ORDINARY, Ridge(), Phantom()]
        return [ORDINARY, Ridge(), PseudoGames(), Phantom()]

    def _remarks(self, name: str, tuning: Tuning) -> list[str]:
        reasons = [tuning.why] if tuning.method == "posterior" else []
        return reasons + super()._remarks(name, tuning)

    def with_term(self, term: Term) -> Self:
        """A copy of the model, with a further `term` whose name is not yet among its `terms`.

        Examples
        --------
        >>> import augment_pc as apc
        >>> class OwnIce(apc.Term):
        ...     name = "own_ice"
        ...
        ...     def entries(self, games):  # each team's own advantage at home
        ...         return [(games.first, games.home)]
        >>> table = apc.WinTable.from_games(apc.datasets.load("icehockey_2010"))
        >>> model = apc.PairedComparison(table).with_term(OwnIce())
        >>> len(model.fit({"abilities": Phantom(2), "own_ice": Phantom(20)}).params)
        116
        """
        model = copy.copy(self)
        played = model._add_term(term)
        model._predictor = replace(model._predictor, has_users_terms=True)
        if played.was_asked_for_venues:
            model._reader = replace(self._reader, reads_venues=True)
        return model

    def _add_term(self, term: Term) -> Played:
        """Returns the games that the term was shown."""
        likelihood, predictor = self._likelihood, self._predictor
        check_combination(*likelihood.features, Feature.FURTHER_TERM)
        assert isinstance(likelihood, Paired)
        name = getattr(term, "name", None) if isinstance(term, Term) else None
        taken = [ABILITIES, EFFECTS, *(one.name for one in predictor.others)]
        if not isinstance(name, str) or name in taken:
            raise DataError(
                f"Give a Term whose name no other term has; got {quoted(name or term)}."
            )
        played = Played(self.competitors, likelihood.data, self._origin.frame)
        term = term.learnt_from(played)
        columns, offset = term.columns(played).seen, term.checked_offset(played)
        others = sorted([*predictor.others, term], key=lambda one: one.name == EFFECTS)
        self._likelihood = likelihood.with_pairs(
            likelihood.pairs.with_term(term.labels, columns, offset)
        )
        self._predictor = replace(predictor, others=tuple(others))
        return played

    def over_time(
        self,
        time: RowLabels = None,
        period: Length | None = None,
        *,
        horizon: Length | None = None,
        dayfirst: bool | None = None,
        skip_bad: bool = False,
    ) -> History:
        """The same model, with an ability for each competitor in each period. Fit it with `Drift`.

        Parameters
        ----------
        time
            A column of dates, seasons or numbers, or one for each row. By default it is found.
        period
            Such as "year", "month", "14D", or a number in the column's own units. By default it
            is the longest calendar unit, up to a year, that gives 20 periods.
        horizon
            How far ahead you mean to forecast, such as "week". Values are then tuned for that, and
            the default period is at most seven horizons long.
        dayfirst
            For dates such as 03/04/2021, where the column allows both readings.
        skip_bad
            Leave out, with a warning, the results whose time cannot be read.
        """
        self._check_may_drift()
        timing = Timing(time, period, horizon, dayfirst, skip_bad)
        calendar = timing.calendar(self._reading, self._likelihood)
        return History(
            self._reading, self._predictor, self._reader, self._played, calendar, horizon
        )

    def _check_may_drift(self) -> None:
        no_residual = [] if self._has_residual else [Feature.NO_RESIDUAL]
        check_combination(Feature.OVER_TIME, *no_residual, *self._likelihood.features)

    def diagnose(self) -> graph.Diagnosis:
        """Find whether the ordinary estimate exists, and who stands in its way."""
        likelihood = self._likelihood
        diagnosis = graph.diagnose(self.competitors, likelihood.beat(), likelihood.played())
        if len(likelihood.fixed):  # who need no games
            held = set(self.competitors[: len(likelihood.fixed)])
            thin = [name for name in diagnosis.thinly_linked if name not in held]
            diagnosis = replace(diagnosis, thinly_linked=thin)
        if not self._has_residual:  # then only the effects can be at fault
            diagnosis = replace(diagnosis, causes=[])
        diagnosis = replace(diagnosis, inseparable=inseparable(likelihood.graph, self.competitors))
        is_plain = not likelihood.names and isinstance(likelihood.graph, PairGraph)
        if diagnosis.mle_exists and not is_plain:
            try:
                self._maximized(self._regularizers(None).at_one(), None, "newton")
            except AugmentError as error:
                return replace(diagnosis, causes=[str(error)])
        return diagnosis

    def plot_paths(
        self,
        regularizer: Regularization = None,
        *,
        grid: Iterable[float] | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw how the abilities shrink as the amount of regularization grows.

        Parameters
        ----------
        regularizer, grid
            As in `tune`.
        ax
            As in `Result.plot`.
        """
        likelihood, names = self._likelihood, self._likelihood.estimated
        table = self._paths(regularizer, grid, likelihood.reported[: len(names)])
        origin = 0 if len(likelihood.fixed) else table.mean(axis=1)
        return plots.paths(table.sub(origin, axis=0).set_axis(names, axis=1), ax)

    def plot_matrix(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw who beat whom, with a box round each strongly connected group, on any `ax`."""
        count = len(self.competitors)
        beat = self._likelihood.beat()
        check_dense(count, 5 * count, "The picture's workspace", "Use the diagnosis as text.")
        order, group = graph.order_by_group(beat)
        names = self.competitors[order]
        return plots.win_matrix(
            pd.DataFrame(beat[order][:, order].toarray(), names, names), group, ax
        )

    def _tunable(self, given: Regularization) -> Regularizers:
        """With something to tune: the abilities' value, unless a mapping leaves out others."""
        if isinstance(given, Mapping) and (found := self._regularizers(given, Phantom())).tuned:
            return found
        self._require_residual()
        if not (found := self._regularizers(given, Phantom())).abilities.parameter:
            raise DataError(f"{given!r} has no amount to vary. Use Phantom, PseudoGames or Ridge.")
        return found.tuning(ABILITIES)

    def _require_residual(self) -> None:
        if not self._has_residual:
            raise DataError("With residual=False there is nothing to shrink. Give no regularizer.")


def comparison_of(compared: Compared[CompetitorFit]) -> Comparison:
    """As users see it."""
    results = {name: Result(fitted) for name, fitted in compared.fits.items()}
    return Comparison(results, compared.scores, compared.notes, compared.how)
