"""A fitted model: its estimates, their errors, and its predictions."""

from contextlib import suppress
from functools import singledispatch
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from augment_pc.display import plots
from augment_pc.display.summary import Summary
from augment_pc.display.text import listing
from augment_pc.errors import TooLargeError, check_dense, check_whole, warn
from augment_pc.inference.engines.fitting import design_of
from augment_pc.inference.engines.glm import wrap_glm
from augment_pc.inference.uncertainty.joint import JointDraws, draw_parameters
from augment_pc.inference.uncertainty.quasi import quasi_variances
from augment_pc.likelihoods.combinations import Feature, check_combination
from augment_pc.numerics.links import Array
from augment_pc.results.fits.competitors import CompetitorFit
from augment_pc.results.fits.drift import DriftFit
from augment_pc.results.judging.questions import Judging
from augment_pc.results.judging.reliability import TARGET
from augment_pc.results.leaderboards.abilities import CompetitorResult
from augment_pc.results.leaderboards.pairwise import MOST_TIERED, NOT_THE_ORDER, Tiers
from augment_pc.results.uncertainty import intervals
from augment_pc.results.uncertainty.checks import Checks, binned

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from statsmodels.genmod.generalized_linear_model import GLMResults

    from augment_pc.results.leaderboards.draws import Posterior

#: Draws that the user did not count fill at most this many cells, unless that leaves too few.
_DRAWN_CELLS, _FEWEST_DRAWS = 10**7, 500


class Result(CompetitorResult, Checks, Judging):
    """What `fit` returns.

    Examples
    --------
    >>> import augment_pc as apc
    >>> table = apc.WinTable.from_matrix([[0, 6], [2, 0]], competitors=["Ana", "Bo"])
    >>> result = apc.PairedComparison(table).fit()
    >>> round(result.predict("Ana", "Bo"), 6)
    0.75
    """

    def __init__(self, fitted: CompetitorFit, glm: "GLMResults | None" = None) -> None:
        self.fitted, self._glm = fitted, glm

    @property
    def engine(self) -> str:
        """What did the fitting: "statsmodels" or "newton"."""
        return self.fitted.engine

    @property
    def abilities(self) -> pd.Series:
        """Each one's ability: centred unless some are fixed, or over time at the last game."""
        return self._by_competitor(self._values(self.fitted.shown_abilities()), "ability")

    @property
    def ability_se(self) -> pd.Series:
        """The standard errors of `abilities`."""
        se, _, note, _ = self._errors(self.fitted.shown_abilities(), exact=False)
        errors = self._by_competitor(se, "se")
        errors.attrs = {"note": note} if note else {}
        return errors

    def ability_parts(self) -> pd.DataFrame:
        """What the attributes give ("predicted"), the "residual", and their sum, the "ability"."""
        design = self.fitted.shown_abilities()
        estimate = self.fitted.estimate
        total = self.abilities
        own = estimate.likelihood.abilities
        residual = design.matrix[:, own] @ estimate.x[own] - design.baseline[own] @ estimate.x[own]
        residual += design.offset  # a fixed ability
        return pd.DataFrame({"predicted": total - residual, "residual": residual, "ability": total})

    @property
    def effects(self) -> pd.Series:
        """The home advantage, a formula's terms, attributes and Davidson's log ν, where present."""
        estimate = self.fitted.estimate
        names = pd.Index(estimate.likelihood.names, name="effect")
        return pd.Series(estimate.x[estimate.likelihood.effects], names, float, "effect", True)

    @property
    def effects_se(self) -> pd.Series:
        """The standard errors of `effects`."""
        design = self.fitted.parameters(self.fitted.likelihood.effects)
        return pd.Series(self._errors(design, exact=True).se, self.effects.index, name="se")

    @property
    def llf(self) -> float:
        """The log-likelihood of the real games alone.

        It has no binomial coefficients, so it is the same however games are grouped into rows.
        `aic` includes them, as statsmodels does.
        """
        return self.fitted.likelihood.llf(self.fitted.estimate.x)

    @property
    def penalized_llf(self) -> float:
        """The objective at its maximum: `llf` plus the penalty."""
        return self.fitted.estimate.objective.in_full(self.fitted.estimate.x).value

    @property
    def glm(self) -> "GLMResults":
        """The statsmodels ``GLMResults`` of ``model.design(result.regularizer)``.

        Its ``llf``, ``aic`` and ``deviance`` count the extra rows, and its errors are unclustered.
        """
        if self._glm is None:
            estimate = self.fitted.estimate
            self._glm = wrap_glm(
                design_of(estimate.objective), estimate.likelihood.link, estimate.x
            )
        return self._glm

    def sample(self, draws: int = 4000, *, seed: int | None = 0) -> "Posterior":
        """Draw all the parameters together from the fit's own uncertainty, with no sampler.

        The draws follow the fit's intervals: a normal with Wald's or the sandwich's covariance, or
        the mixture over an unknown tuning value. A fit with profile intervals gives Wald's normal.

        Parameters
        ----------
        draws : int
            How many.
        seed : int or None
            Fixes the random numbers. None gives new ones each time.

        Returns
        -------
        Posterior
            Its estimates are the fit's, and its predictions average over the draws.

        Examples
        --------
        >>> import augment_pc as apc
        >>> table = apc.WinTable.from_matrix([[0, 6], [2, 0]], competitors=["Ana", "Bo"])
        >>> apc.PairedComparison(table).fit().sample().probability_best().round(1).to_dict()
        {'Ana': 0.9, 'Bo': 0.1}
        """
        from augment_pc.results.leaderboards.draws import FitDraws

        return FitDraws(self.fitted, check_whole("draws", draws, 2), seed)

    def quasi_se(self) -> pd.Series:
        """Errors q such that any contrast's is close to sqrt(q_i² + q_j²), as in R's qvcalc.

        One is NaN, with a warning, where its quasi variance is negative.
        """
        check_combination(Feature.QUASI_ERRORS, *self.fitted.likelihood.features)
        design, estimate = self.fitted.shown_abilities().centred(), self.fitted.estimate
        workspace = 5 * max(len(design), len(estimate.x))
        check_dense(len(design), workspace, "The quasi variances' workspace", "Use contrast().")
        covariance = estimate.covariance.between(design.matrix.toarray() - design.baseline)
        variances = quasi_variances(covariance + np.diag(estimate.unseen_variances(design)))
        if (negative := variances < 0).any():
            warn(
                f"The quasi variance is negative for {listing(self.abilities.index[negative])}, so "
                "the quasi error is NaN. Quasi errors suit this schedule badly: use contrast()."
            )
        return self._by_competitor(np.sqrt(np.where(negative, np.nan, variances)), "quasi_se")

    def plot_calibration(self, *, bins: int = 10, ax: "Axes | None" = None) -> "Axes":
        """Draw how often favourites won against the chance that they were given, in equal groups.

        Each row is predicted without itself, a tie is half a win, and the 95% bars are Wilson's.

        Parameters
        ----------
        bins
            The most groups. There are fewer if any would have under about ten games.
        ax
            The Matplotlib axes to draw on, by default those of a new figure.
        """
        gaps, outcomes, how = self._rows.calibration()
        win, _, tie = self.fitted.likelihood.probabilities(self.fitted.estimate.x, np.abs(gaps))
        games = outcomes.sum(axis=0)
        held = (games + np.sign(gaps) * (outcomes[0] - outcomes[1])) / 2
        table = binned(win + tie / 2, held, games, check_whole("bins", bins, 1))
        return plots.calibration(table, how, ax)

    def interval_note(self, alpha: float = 0.05) -> str:
        estimate, note = self.fitted.estimate, super().interval_note(alpha)
        if estimate.sandwich is None and (estimate.likelihood.sample().weight != 1).any():
            note += (
                " They take a weight for that many repeats; if yours are not counts, use "
                "errors='robust' (--errors robust)."
            )
        return f"{note} {self.fitted.ties_note()}".rstrip()

    def summary(self, *, alpha: float = 0.05, board: pd.DataFrame | None = None) -> Summary:
        summary = super().summary(alpha=alpha, board=board)
        summary.notes += filter(None, [perfect_records(self, summary.tables[0], alpha)])
        summary.notes += [self.tuning.why, *self.tuning.notes] if self.tuning else []
        return summary

    def reliability(self, *, target: float = TARGET, alpha: float = 0.05) -> pd.Series:
        figures = super().reliability(target=target, alpha=alpha)
        if figures["more_games"] == 0 and (tiers := tiers_of(self, {"alpha": alpha})):
            figures.attrs["note"] += f" {NOT_THE_ORDER} {tiers.note}"
        return figures

    def _as_draws(self) -> CompetitorResult:
        return self.sample(self._affordable(4000))

    def _parameter_draws(self, wanted: int, rng: np.random.Generator) -> JointDraws:
        return draw_parameters(self.fitted.estimate, self._affordable(wanted), rng)

    def _affordable(self, draws: int) -> int:
        return min(draws, max(_FEWEST_DRAWS, _DRAWN_CELLS // len(self.fitted.estimate.x)))

    def _by_competitor(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, self.fitted.competitors, name=name)

    def __getstate__(self) -> dict[str, Any]:
        return {"fitted": self.fitted, "_glm": None}

    def __repr__(self) -> str:
        facts = self.fitted.facts()
        return f"<Result: {self.fitted.constant.title}; {facts['Data']}; {facts['Regularizer']}>"


class DriftResult(Result):
    """The `Result` that `History.fit` returns. It prints as its summary."""

    @property
    def period(self) -> str:
        """The stretch of time within which an ability is constant."""
        return self.fitted.over_time("A period").games.periods.name

    def __repr__(self) -> str:
        return self.summary().as_text()


def result_for(fitted: CompetitorFit, glm: "GLMResults | None" = None) -> Result:
    """A fit, under the name that suits it."""
    return (DriftResult if isinstance(fitted, DriftFit) else Result)(fitted, glm)


def tiers_of(estimates: CompetitorResult, view: dict[str, Any]) -> Tiers | None:
    """For the top of the leaderboard that a `view` gives, if it has two whose gap has an error."""
    fitted, estimate = estimates.fitted, estimates.fitted.estimate
    own = {
        name: view[name] for name in ("at", "context", "include_idle", "min_games") & view.keys()
    }
    alpha = view.get("alpha", 0.05)
    top = min(view.get("top", MOST_TIERED), MOST_TIERED)
    field, caveat = len(Result(fitted).leaderboard(errors_for=[], **own)), ""
    if estimate.intervals == "profile":  # too dear for all pairs
        estimates = Result(fitted.with_intervals("wald"))
        caveat = " These tests are Wald's."
    with suppress(TooLargeError):
        if min(top, field) > 1:
            tiers = Tiers.of(estimates.pairwise(top=top, alpha=alpha, **own), field, alpha)
            return tiers._replace(note=tiers.note + caveat)
    return None


@singledispatch
def perfect_records(
    result: CompetitorResult, board: pd.DataFrame, alpha: float, **view: Any
) -> str:
    """What to say of perfect records. Draws follow those, and so need no note."""
    return ""


@perfect_records.register
def _profiles_of_perfect_records(
    result: Result, board: pd.DataFrame, alpha: float, **view: Any
) -> str:
    """Profile limits for those on a board of Wald's who never lost or never won.

    The `view` has the options that made the board. If it does not, no limits can be given.
    """
    fitted, estimate = result.fitted, result.fitted.estimate
    if estimate.intervals != "wald" or fitted.has_margins or not estimate.objective.penalty.size:
        return ""
    board = board.reindex(columns=["ability", "se", "wins", "losses", "ties"])
    is_perfect = (board["ties"] == 0) & ((board["wins"] == 0) != (board["losses"] == 0))
    games = (board["wins"] + board["losses"])[is_perfect & (board["se"] > 0)]
    if not len(games):
        return ""
    names = games.nlargest(intervals.MOST_NOTED).index
    note = "Wald's limits mislead after a perfect record"
    profiled = Result(fitted.with_intervals("profile"))
    view = {name: one for name, one in view.items() if name not in ("errors_for", "ranks")}
    abilities = profiled.leaderboard(errors_for=[], **view)["ability"].reindex(names)
    if estimate.sandwich or not np.allclose(abilities, board.loc[names, "ability"]):
        return f"{note}, as for {listing(games.index)}."
    limits = profiled.leaderboard(errors_for=names, alpha=alpha, **view).loc[names]
    return f"{note}. {intervals.profile_note(limits, len(games))}"
