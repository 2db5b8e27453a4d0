"""A fitted model: its estimates, their errors, and its predictions."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from augment_pc.augment.regularizer import Regularizer
from augment_pc.data.names import locate, parameter_names
from augment_pc.display import plots
from augment_pc.display.summary import Summary, ends
from augment_pc.display.text import distinct, listing, option
from augment_pc.engines.fitting import design_of
from augment_pc.engines.glm import wrap_glm
from augment_pc.errors import TooLargeError, check_dense, warn
from augment_pc.layouts.new_games import is_one_name
from augment_pc.links import Array
from augment_pc.results.leaderboard import leaderboard, wald
from augment_pc.results.predictions import Predictor
from augment_pc.tuning.search import Tuning
from augment_pc.uncertainty.covariance import MAX_EXACT, Covariance, quasi_variances

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TOO_MANY = (
    f"Standard errors for everyone need a dense matrix, and are limited to {MAX_EXACT:,} "
    f"parameters. Ask for some with the leaderboard's {option('errors_for')}, or use contrast()."
)


@dataclass(eq=False, repr=False)
class Result(Predictor):
    """What `fit` returns. Errors and intervals are conditional on the tuning value.

    Attributes
    ----------
    regularizer : Regularizer or None
        With the value that was used.
    tuning : Tuning or None
        How that value was chosen, if it was.
    engine : {"statsmodels", "newton"}

    Examples
    --------
    >>> import augment_pc as apc
    >>> table = apc.WinTable.from_matrix([[0, 6], [2, 0]], competitors=["Ana", "Bo"])
    >>> result = apc.PairedComparison(table).fit()
    >>> round(result.predict("Ana", "Bo"), 6)
    0.75
    """

    regularizer: Regularizer | None
    tuning: Tuning | None
    engine: str
    _expected: bool
    _clusters: Array | None
    _glm: Any

    @property
    def abilities(self) -> pd.Series:
        """Each competitor's ability, centred to mean zero."""
        return self._by_competitor(self._raw - self._raw.mean(), "ability")

    @property
    def ability_se(self) -> pd.Series:
        """The standard errors of `abilities`."""
        return self._by_competitor(self._all_errors(self._baseline(None)), "se")

    @property
    def effects(self) -> pd.Series:
        """The home advantage, a formula's terms and Davidson's log ν, where present."""
        return self._by_effect(self._x[len(self._raw) :], "effect")

    @property
    def effects_se(self) -> pd.Series:
        """The standard errors of `effects`."""
        units = self._covariance.units(np.arange(len(self._raw), len(self._x)))
        return self._by_effect(np.sqrt(self._covariance.variances(units)), "se")

    @property
    def params(self) -> pd.Series:
        """All the abilities as estimated, then the effects. A phantom's are relative to it."""
        return pd.Series(self._x, self._parameters, copy=True)

    @property
    def bse(self) -> pd.Series:
        """The standard errors of `params`."""
        errors = np.append(self._all_errors(self._own_baseline), self.effects_se)
        return pd.Series(errors, self._parameters)

    def cov_params(self) -> pd.DataFrame:
        """The covariance of `params`."""
        names = self._parameters
        return pd.DataFrame(self._covariance.matrix(self._own_baseline), names, names)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Wald intervals for `params`, in the columns "lower" and "upper"."""
        return pd.DataFrame(wald(self._x, self.bse.to_numpy(), alpha), self._parameters)

    @property
    def llf(self) -> float:
        """The log-likelihood of the real games alone, with no binomial coefficients."""
        return self._likelihood.llf(self._x)

    @property
    def penalized_llf(self) -> float:
        """The objective at its maximum: `llf` plus the penalty."""
        value, _, curvature = self._objective(self._x)
        return value + self._objective.penalty.of_information(curvature)

    @property
    def glm(self) -> Any:
        """The statsmodels ``GLMResults`` of ``model.design(result.regularizer)``.

        Its ``llf``, ``aic`` and ``deviance`` count the extra rows, and its errors are unclustered.
        """
        if self._glm is None:
            self._glm = wrap_glm(design_of(self._objective), self._likelihood.link, self._x)
        return self._glm

    def leaderboard(
        self,
        *,
        reference: Hashable | None = None,
        scale: str = "log-odds",
        alpha: float = 0.05,
        errors_for: Iterable[Hashable] | None = None,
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
        """
        baseline, errors = self._baseline(reference), np.full(len(self._raw), np.nan)
        competitors, crowded = self._likelihood.competitors, len(self._x) > MAX_EXACT
        if errors_for is not None:
            names = [errors_for] if is_one_name(competitors, errors_for) else errors_for
            if len(which := locate(competitors, names)):
                errors[which] = np.sqrt(self._covariance.ability_variances(baseline, which))
        elif crowded:
            warn(f"The leaderboard has no errors or intervals. {_TOO_MANY}")
        else:
            errors = self._all_errors(baseline)
        ability = self._raw - baseline @ self._raw
        columns = {"ability": ability, "se": errors} | wald(ability, errors, alpha)
        table = leaderboard(self._likelihood, columns, scale)
        if crowded:
            table.attrs["note"] = _TOO_MANY
        return table

    def contrast(self, first: Hashable, second: Hashable, *, alpha: float = 0.05) -> pd.Series:
        """The first's ability less the second's: "estimate", "se", "lower" and "upper"."""
        combination = self._covariance.units(locate(self._likelihood.competitors, [first, second]))
        combination = combination @ [[1.0], [-1.0]]
        estimate, se = self._x @ combination, np.sqrt(self._covariance.variances(combination))
        row = pd.DataFrame({"estimate": estimate, "se": se} | wald(estimate, se, alpha)).iloc[0]
        return row.rename(f"{first} - {second}")

    def quasi_se(self) -> pd.Series:
        """Errors q such that any contrast's is close to sqrt(q_i² + q_j²), as in R's qvcalc."""
        count = len(self._raw)
        check_dense(count, 5 * count, "The quasi variances' workspace", "Use contrast() instead.")
        variances = quasi_variances(self._covariance.matrix(self._baseline(None))[:count, :count])
        if (negative := variances < 0).any():
            warn(
                f"The quasi variance is negative for {listing(self.abilities.index[negative])}, so "
                "the quasi error is NaN. Quasi errors suit this schedule badly: use contrast()."
            )
        return self._by_competitor(np.sqrt(np.where(negative, np.nan, variances)), "quasi_se")

    def summary(self, *, alpha: float = 0.05) -> Summary:
        """A report in statsmodels' manner. Of over 100 competitors it shows the top and bottom."""
        shown, notes = ends(self.leaderboard(errors_for=[]), 100, "leaderboard()")
        board = self.leaderboard(alpha=alpha, errors_for=shown.index).loc[shown.index]
        notes += [self._interval_note(alpha), *(self.tuning.notes if self.tuning else [])]
        return self._report(board, self._effect_table(alpha), notes)

    def plot(self, *, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw the leaderboard with its intervals. The options are those of `leaderboard`."""
        return plots.leaderboard(self.leaderboard(**options), self._likelihood.link, options, ax)

    def _report(self, board: pd.DataFrame, effects: pd.DataFrame, notes: list[str]) -> Summary:
        return Summary(f"{self._likelihood.title} model", self._facts(), [board, effects], notes)

    def _facts(self) -> dict[str, str]:
        likelihood, regularizer = self._likelihood, self.regularizer
        facts = {
            "Data": likelihood.describe(),
            "Link": likelihood.link.name,
            "Regularizer": regularizer.label if regularizer else "none",
            "Chosen by": self.tuning._how if self.tuning else "",
            "Log-likelihood": f"{self.llf:.3f}",
            "Penalized": f"{self.penalized_llf:.3f}" if regularizer else "",
            "Engine": self.engine,
        }
        return {name: value for name, value in facts.items() if value}

    def _effect_table(self, alpha: float) -> pd.DataFrame:
        estimate, se = self.effects.to_numpy(), self.effects_se.to_numpy()
        columns = {"estimate": estimate, "se": se} | wald(estimate, se, alpha)
        return pd.DataFrame(columns, self.effects.index)

    def _interval_note(self, alpha: float) -> str:
        kind = "Wald intervals" + " from clustered errors" * (self._clusters is not None)
        held = ", conditional on the tuning value" * self._objective.penalty.bounded
        return f"Intervals are {100 * (1 - alpha):g}% {kind}{held}."

    @cached_property
    def _covariance(self) -> Covariance:
        return Covariance(self._objective, self._x, self._expected, self._clusters)

    @property
    def _parameters(self) -> pd.Index:
        likelihood = self._likelihood
        return pd.Index(distinct([*parameter_names(likelihood.competitors), *likelihood.names]))

    def _baseline(self, reference: Hashable | None) -> Array:
        """The weights of the average that abilities are measured from."""
        count = len(self._raw)
        if reference is None:
            return np.full(count, 1 / count)
        return 1.0 * (np.arange(count) == locate(self._likelihood.competitors, [reference]))

    @property
    def _own_baseline(self) -> Array:
        return self._baseline(None) * (not self._objective.penalty.anchored)

    def _all_errors(self, baseline: Array) -> Array:
        if len(self._x) > MAX_EXACT:
            raise TooLargeError(_TOO_MANY)
        return np.sqrt(self._covariance.ability_variances(baseline))

    def _by_competitor(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, self._likelihood.competitors, name=name)

    def _by_effect(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, pd.Index(self._likelihood.names, name="effect"), float, name, True)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)} | {"_glm": None}

    def __repr__(self) -> str:
        facts = self._facts()
        return f"<Result: {self._likelihood.title}; {facts['Data']}; {facts['Regularizer']}>"

    def _repr_html_(self) -> str:
        return self.summary().as_html()
