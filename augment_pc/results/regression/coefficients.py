"""What a regression's fit, bootstrap and posterior all say: coefficients and predictions."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from augment_pc.data.origin import Origin, RowLabels
from augment_pc.data.pairs import INTERCEPT
from augment_pc.data.responses import read_column, read_offset
from augment_pc.display import plots
from augment_pc.display.summary import Summary
from augment_pc.display.tables import aligned_right, legible
from augment_pc.errors import DataError, check_whole, is_number
from augment_pc.numerics.links import Array
from augment_pc.results.fits.regression import RegressionFit
from augment_pc.results.fits.removed import refuse
from augment_pc.results.uncertainty.base import Prediction, tested
from augment_pc.results.uncertainty.parameters import Parameters
from augment_pc.terms.predictor import PredictionDesign

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: A summary of more coefficients than this shows a large category's first few.
_MOST_SHOWN, _FEW_LEVELS = 100, 5


class Coefficients(Parameters):
    """Base of `RegressionResult` and `RegressionDraws`."""

    fitted: RegressionFit

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """The coefficients with their errors, and intervals of level 1 - `alpha`.

        Returns
        -------
        pandas.DataFrame
            "estimate", "se", "lower" and "upper" by coefficient. A fit has "z", which is the
            estimate over its error, and "p", which agrees with the interval.
        """
        return self._table(np.arange(len(self._names)), alpha)

    def odds_ratios(self, alpha: float = 0.05) -> pd.DataFrame:
        """The exponentials of `params` and of their limits at `alpha`. They need the logit link.

        Returns
        -------
        pandas.DataFrame
            "odds_ratio", "lower" and "upper" by coefficient. The intercept's row holds odds. If
            they are shrunk, ``attrs["note"]`` says so.
        """
        if self.fitted.likelihood.link.name != "logit":
            raise DataError(
                "A probit coefficient is not the log of an odds ratio. Use link='logit', or "
                "compare predictions."
            )
        with np.errstate(over="ignore"):
            ratios = np.exp(self.summary_frame(alpha)[["estimate", "lower", "upper"]])
        ratios.attrs = {"note": note} if (note := shrinkage_note(self)) else {}
        return ratios.rename(columns={"estimate": "odds_ratio"})

    def predict(
        self, exog: Any = None, *, offset: RowLabels = None, allow_unseen: bool = False
    ) -> pd.Series:
        """The probability of a success in each row.

        Parameters
        ----------
        exog
            New rows: a frame or a mapping with the formula's columns, or for a model of `exog`
            a frame or an array like that. By default, the rows that were fitted.
        offset
            A number, a column's name or a value for each new row. A model with an offset needs
            one, unless the new rows have the column that held its own.
        allow_unseen
            In a shrunken category of over 100 levels, take a new level for an average one, as
            uncertain as its prior. A new level of any other category is an error.
        """
        design, index = self._new_rows(exog, offset, allow_unseen)
        chances = self._chances(design)[0] if len(design) else np.zeros(0)
        return pd.Series(chances, index, float, "probability")

    def get_prediction(
        self, exog: Any = None, *, offset: RowLabels = None, allow_unseen: bool = False
    ) -> Prediction:
        """`predict`, with errors and intervals.

        Parameters
        ----------
        exog, offset, allow_unseen
            As in `predict`.
        """
        design, index = self._new_rows(exog, offset, allow_unseen)
        if not len(design):
            raise DataError("There are no rows to predict. Give at least one.")
        is_new = sum((abs(one.matrix).sum(axis=1) for one in design.new), np.zeros(len(design))) > 0
        return Prediction(self._chances(design)[0], self._chance_errors(design), is_new, index)

    def summary(self, *, alpha: float = 0.05) -> Summary:
        """A report in statsmodels' manner, with intervals of level 1 - `alpha`."""
        names, likelihood = self._names, self.fitted.likelihood
        is_shown, notes = np.ones(len(names), bool), []
        if len(names) > _MOST_SHOWN and likelihood.regressors.categories:
            is_shown = names.isin(likelihood.regressors.first_names(_FEW_LEVELS))
            notes.append(f"{(~is_shown).sum():,} more levels are in summary_frame().")
        table = self._printed(self._table(np.flatnonzero(is_shown), alpha))
        notes += [table.attrs.get("note", ""), *self._notes(alpha)]
        headings = {"estimate": "coef", "se": "std err", "p": "P>|z|" if "z" in table else "p"}
        headings |= {"lower": f"[{alpha / 2:g}", "upper": f"{1 - alpha / 2:g}]"}
        shown = legible(table).rename(columns=headings)
        return Summary(
            likelihood.title, self._facts(), [aligned_right(shown)], [*filter(None, notes)]
        )

    def plot(self, *, alpha: float = 0.05, top: int = 40, ax: "Axes | None" = None) -> "Axes":
        """Draw the coefficients, but for the intercept, with their intervals.

        Parameters
        ----------
        alpha
            As in `summary_frame`.
        top
            Of more than this many, draw those that are the most standard errors from 0.
        ax
            The axes to draw on, by default new ones.
        """
        rows = np.flatnonzero(~self._names.isin([INTERCEPT, "const"]) | (len(self._names) == 1))
        order = np.argsort(-(self.params / self.bse).abs().to_numpy()[rows], kind="stable")
        table = self._table(np.sort(rows[order[: check_whole("top", top, 1)]]), alpha)
        return plots.estimates(table, "coefficient", self.fitted.likelihood.link, alpha, ax)

    def _facts(self) -> dict[str, str]:
        fitted = self.fitted
        facts = {
            "Dep. Variable": self.fitted.likelihood.response.name,
            "Data": self.fitted.likelihood.describe(),
            "Regularizer": fitted.regularizers.label(),
        }
        return facts | ({"Chosen by": fitted.tuning.how} if fitted.tuning else {})

    def _notes(self, alpha: float) -> list[str]:
        return [self.interval_note(alpha), shrinkage_note(self), *self.fitted.prior_notes()]

    def _table(self, rows: Array, alpha: float) -> pd.DataFrame:
        """The `summary_frame` of some coefficients."""
        return self._by_parameter(partial(tested, alpha=alpha), rows)

    def _new_rows(
        self, exog: Any, offset: RowLabels, allow_unseen: bool
    ) -> tuple[PredictionDesign, pd.Index]:
        regressors, response = self.fitted.likelihood.regressors, self.fitted.likelihood.response
        frame, values = regressors.frame, regressors.values
        if exog is not None:
            frame, values = regressors.read(exog)
        elif not len(frame):
            refuse()
        if offset is None and exog is not None and response.offset_column in frame.columns:
            offset = response.offset_column
        if is_number(offset):
            amounts = np.full(len(frame), float(offset))
        elif offset is not None:
            amounts = read_offset(read_column(Origin(frame), offset, "offset"))
        elif response.offset is None or not len(frame):
            amounts = np.zeros(len(frame))
        elif exog is None:
            amounts = response.offset
        else:
            raise DataError("The model has an offset, so give the new rows one: offset=0 for none.")
        return regressors.design(frame, values, amounts, allow_unseen), frame.index


def shrinkage_note(coefficients: Coefficients) -> str:
    """That they are shrunk, if they are, and what to do if that was for prediction."""
    regularizers = coefficients.fitted.regularizers.by_term.values()
    if all(one.is_idle for one in regularizers):
        return ""
    note = "Coefficients are shrunk towards 0"
    penalties = coefficients.fitted.estimate.objective.penalties.values()
    if any((np.abs(one.resting_abilities()) > 1e-9).any() for one in penalties):
        note = "Coefficients are shrunk towards their priors' centres"
    elif coefficients.fitted.likelihood.link.name == "logit":
        note += ", and odds ratios towards 1"
    if not coefficients.tuning:
        return f"{note}."
    return (
        f"{note}, as far as predicts best. To estimate an effect, use Firth with profile limits "
        "(--method firth --intervals profile), or a prior that you state (--prior)."
    )
