"""A fitted model: its estimates, their errors, and its predictions."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from augment_pc.augment.regularizer import Regularizer
from augment_pc.data.names import locate
from augment_pc.display import plots
from augment_pc.display.summary import Summary, ends
from augment_pc.display.text import listing
from augment_pc.errors import TooLargeError, check_dense, warn
from augment_pc.inference.engines.fitting import design_of
from augment_pc.inference.engines.glm import wrap_glm
from augment_pc.inference.uncertainty.quasi import quasi_variances
from augment_pc.numerics.links import Array
from augment_pc.reading.new_games import is_one_name
from augment_pc.results.checks import Checks
from augment_pc.results.fitted import Fitted
from augment_pc.results.leaderboard import leaderboard, wald
from augment_pc.results.parameters import Parameters, all_errors, labelled, simulation_notes
from augment_pc.results.predictions import Predictor
from augment_pc.results.tuning import Tuning

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from statsmodels.genmod.generalized_linear_model import GLMResults


class Result(Predictor, Parameters, Checks):
    """What `fit` returns.

    Examples
    --------
    >>> import augment_pc as apc
    >>> table = apc.WinTable.from_matrix([[0, 6], [2, 0]], competitors=["Ana", "Bo"])
    >>> result = apc.PairedComparison(table).fit()
    >>> round(result.predict("Ana", "Bo"), 6)
    0.75
    """

    def __init__(self, fitted: Fitted, glm: "GLMResults | None" = None) -> None:
        self._fitted, self._estimate, self._glm = fitted, fitted.estimate, glm

    @property
    def regularizer(self) -> Regularizer | None:
        """The regularizer, with the value that was used."""
        return self._fitted.regularizer

    @property
    def tuning(self) -> Tuning | None:
        """How that value was chosen, if it was."""
        return self._fitted.tuning

    @property
    def engine(self) -> str:
        """What did the fitting: "statsmodels" or "newton"."""
        return self._fitted.engine

    @property
    def abilities(self) -> pd.Series:
        """Each competitor's ability, centred to mean zero."""
        return self._by_competitor(
            self._estimate.abilities - self._estimate.abilities.mean(), "ability"
        )

    @property
    def ability_se(self) -> pd.Series:
        """The standard errors of `abilities`."""
        errors = all_errors(self._estimate, self._estimate.baseline())
        return labelled(self._by_competitor(errors, "se"), self._estimate)

    def ability_parts(self) -> pd.DataFrame:
        """What the attributes give ("predicted"), the "residual", and their sum, the "ability"."""
        residual = self._estimate.x[: len(self._estimate.abilities)]
        residual, total = (residual - residual.mean()).round(14) + 0.0, self.abilities
        return pd.DataFrame({"predicted": total - residual, "residual": residual, "ability": total})

    @property
    def llf(self) -> float:
        """The log-likelihood of the real games alone, with no binomial coefficients."""
        return self._estimate.likelihood.llf(self._estimate.x)

    @property
    def penalized_llf(self) -> float:
        """The objective at its maximum: `llf` plus the penalty."""
        return self._fitted.penalized_llf()

    @property
    def glm(self) -> "GLMResults":
        """The statsmodels ``GLMResults`` of ``model.design(result.regularizer)``.

        Its ``llf``, ``aic`` and ``deviance`` count the extra rows, and its errors are unclustered.
        """
        if self._glm is None:
            self._glm = wrap_glm(
                design_of(self._estimate.objective),
                self._estimate.likelihood.link,
                self._estimate.x,
            )
        return self._glm

    def leaderboard(
        self,
        *,
        reference: Hashable | None = None,
        scale: str = "log-odds",
        alpha: float = 0.05,
        errors_for: Iterable[Hashable] | None = None,
        top: int | None = None,
        anchor: float | None = None,
    ) -> pd.DataFrame:
        """Ability, se, lower, upper, rank, wins, losses and ties by competitor, best first.

        Parameters
        ----------
        reference
            Measure from this competitor, and not from the mean.
        scale : {"log-odds", "elo"}
            The link's own scale, or Elo points with the mean or the reference at 1500.
        alpha
            The intervals' level is 1 - alpha.
        errors_for
            Work out errors for these competitors only, and leave the rest NaN.
        top
            Give only this many of the best.
        anchor
            On the Elo scale, the rating of the mean or of the reference, in place of 1500.

        Notes
        -----
        Anything that a reader of the table should know is in its ``attrs["note"]``.
        """
        baseline, errors = (
            self._estimate.baseline(reference),
            np.full(len(self._estimate.abilities), np.nan),
        )
        competitors, notes = self._estimate.competitors, self._fitted.board_notes(scale)
        if top is not None and errors_for is None:
            errors_for = self.leaderboard(errors_for=[], top=top).index
        if errors_for is not None:
            names: Any = [errors_for] if is_one_name(competitors, errors_for) else errors_for
            if len(which := locate(competitors, names)):
                errors[which] = np.sqrt(
                    self._estimate.covariance.ability_variances(baseline, which)
                )
        else:
            try:
                errors = all_errors(self._estimate, baseline)
                notes += simulation_notes(self._estimate)
            except TooLargeError as error:
                notes.append(f"The leaderboard has no errors or intervals. {error}")
                warn(notes[-1])
        ability = self._estimate.abilities - baseline @ self._estimate.abilities
        columns = {"ability": ability, "se": errors} | wald(ability, errors, alpha)
        table = leaderboard(self._estimate.likelihood, columns, scale, top, anchor)
        if notes:
            table.attrs["note"] = " ".join(notes)
        return table

    def contrast(self, first: Hashable, second: Hashable, *, alpha: float = 0.05) -> pd.Series:
        """The first's ability less the second's: "estimate", "se", "lower" and "upper"."""
        combination = self._estimate.covariance.units(
            locate(self._estimate.competitors, [first, second])
        )
        combination = combination @ [[1.0], [-1.0]]
        estimate, se = (
            self._estimate.params @ combination,
            np.sqrt(self._estimate.covariance.variances(combination)),
        )
        row = pd.DataFrame({"estimate": estimate, "se": se} | wald(estimate, se, alpha)).iloc[0]
        return row.rename(f"{first} - {second}")

    def quasi_se(self) -> pd.Series:
        """Errors q such that any contrast's is close to sqrt(q_i² + q_j²), as in R's qvcalc."""
        count = len(self._estimate.abilities)
        check_dense(count, 5 * count, "The quasi variances' workspace", "Use contrast() instead.")
        variances = quasi_variances(
            self._estimate.covariance.matrix(self._estimate.baseline())[:count, :count]
        )
        if (negative := variances < 0).any():
            warn(
                f"The quasi variance is negative for {listing(self.abilities.index[negative])}, so "
                "the quasi error is NaN. Quasi errors suit this schedule badly: use contrast()."
            )
        return self._by_competitor(np.sqrt(np.where(negative, np.nan, variances)), "quasi_se")

    def interval_note(self, alpha: float = 0.05) -> str:
        """A sentence that says what the intervals are."""
        note = f"Intervals are {100 * (1 - alpha):g}% Wald intervals"
        if sandwich := self._estimate.sandwich:
            note += " from clustered errors" if sandwich.is_clustered else " from robust errors"
        if self._estimate.moments is not None:
            note += ", which allow for not knowing the tuning value"
        elif self._estimate.objective.regularizer.value:
            note += ", conditional on the tuning value"
        if sandwich is None and (self._estimate.likelihood.sample().weight != 1).any():
            note += (
                ". They take a weight for that many repeats; if yours are not counts, use "
                "errors='robust' (--errors robust)"
            )
        return f"{note}."

    def summary(self, *, alpha: float = 0.05, board: pd.DataFrame | None = None) -> Summary:
        """A report in statsmodels' manner. Of over 100 competitors it shows the top and bottom.

        `board` is a `leaderboard` of your own to show in place of that.
        """
        notes: list[str] = []
        if board is None:
            shown, notes = ends(self.leaderboard(errors_for=[]), 100, "leaderboard()")
            board = self.leaderboard(alpha=alpha, errors_for=shown.index).loc[shown.index]
        notes += [*self._fitted.board_notes("log-odds"), self.interval_note(alpha)]
        if self.tuning:
            notes += [self.tuning.why, *self.tuning.notes]
        return self._fitted.summary([board, self.effects_table(alpha=alpha)], notes)

    def plot(self, *, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw the leaderboard with its intervals. The options are those of `leaderboard`."""
        return plots.leaderboard(
            self.leaderboard(**options), self._estimate.likelihood.link, options, ax
        )

    def _by_competitor(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, self._estimate.competitors, name=name)

    def __getstate__(self) -> dict[str, Any]:
        return {"_fitted": self._fitted, "_estimate": self._estimate, "_glm": None}

    def __repr__(self) -> str:
        facts = self._fitted.facts()
        return (
            f"<Result: {self._estimate.likelihood.title}; {facts['Data']}; {facts['Regularizer']}>"
        )

    def _repr_html_(self) -> str:
        return self.summary().as_html()


def fitted_of(result: Result) -> Fitted:
    """What a result holds."""
    return result._fitted
