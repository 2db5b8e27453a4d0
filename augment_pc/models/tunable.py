"""What any model without time does with its regularizers: tune, compare, and follow their paths."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Generic

import numpy as np
import pandas as pd

from augment_pc.augment.by_term import Regularization, Regularizers
from augment_pc.data.origin import RowLabels
from augment_pc.display.text import distinct
from augment_pc.errors import DataError, NoFiniteEstimateError
from augment_pc.inference.engines import existence
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.tuning.choice import choose, choose_by_plan
from augment_pc.inference.tuning.plans import Plan, make_plan
from augment_pc.inference.tuning.scoring import Path
from augment_pc.inference.tuning.search import check_grid, default_range
from augment_pc.models.base import BaseModel, FitT
from augment_pc.numerics.columns import Sparse
from augment_pc.results.fits.tuning import Tuning


@dataclass(frozen=True)
class Compared(Generic[FitT]):
    """By method: the `fits`, their `scores`, and for those with no fit the one of the `notes`."""

    fits: dict[str, FitT]
    scores: pd.Series
    notes: list[str]
    how: str
    failures: dict[str, str]


class TunableModel(BaseModel[FitT]):
    """Its results can be held out in any order."""

    @abstractmethod
    def _tunable(self, given: Regularization) -> Regularizers:
        """The user's regularizers, with some value to tune."""

    def _tune(
        self,
        regularizer: Regularization,
        method: str | None,
        folds: "int | RowLabels",
        grid: Iterable[float] | None,
        groups: RowLabels,
        holdout: str,
        seed: int | None,
    ) -> Tuning:
        likelihood, tuned = self._likelihood, self._tunable(regularizer)
        plan = make_plan(likelihood, self._groups, method, folds, groups, holdout, seed, [tuned])
        return self._announced(choose_by_plan(likelihood, tuned, plan.on_grid(check_grid(grid))))

    def _compare(
        self, listed: list[Regularizers], plan: Plan, scoring: Plan | None = None
    ) -> Compared[FitT]:
        """Each is tuned by the `plan`, and scored by it too unless there is one for `scoring`."""
        penalized = {term for one in listed for term in one.by_term}
        existence.check_penalized(self._likelihood, penalized)
        scorer = plan.scorer(self._likelihood, penalized)
        judge = scoring.scorer(self._likelihood, penalized) if scoring else scorer
        fits, scores, failures, notes = {}, {}, {}, []
        for name, one in zip(distinct(one.main.name for one in listed), listed, strict=True):
            try:
                if one.tuned:
                    existence.check(Objective(self._likelihood, one.at_one()))
                tuning = Tuning(choose(scorer, one, plan)) if one.tuned else None
                best = tuning.choice.best if tuning else one
                fits[name], _ = self._maximized(best, tuning, "newton")
                scores[name] = np.nan
                notes += self._remarks(name, tuning) if tuning else []
                scores[name] = judge(best).total
            except (DataError, NoFiniteEstimateError) as error:
                notes.append(f"{name} has no {'score' if name in fits else 'fit'}. {error}")
                if name not in fits:
                    failures[name] = notes[-1]
        if not fits:
            raise NoFiniteEstimateError(" ".join(notes))
        held_out = pd.Series(scores, name="score").rename_axis("method")
        return Compared(fits, held_out, judge.notes + notes, judge.how + judge.aside, failures)

    def _remarks(self, name: str, tuning: Tuning) -> list[str]:
        """What a comparison says of one method's tuning."""
        return [f"{name}: {note}" for note in tuning.notes]

    def _paths(
        self, regularizer: Regularization, grid: Iterable[float] | None, rows: Sparse
    ) -> pd.DataFrame:
        """Some combinations of the parameters, at each value."""
        likelihood = self._likelihood
        one = self._tunable(regularizer)
        values = check_grid(grid)
        if len(one.tuned) > 1:
            one = choose_by_plan(likelihood, one).best
        if values is None:
            wide = default_range(likelihood, likelihood.sample(), one)
            values = np.geomspace(wide.usual / 100, wide.values[-1], 41)
        existence.check(Objective(likelihood, one.at_one()))
        path = Path()
        fits = [rows @ path.fit(Objective(likelihood, one.with_value(at))) for at in values[::-1]]
        return pd.DataFrame(fits[::-1], pd.Index(values, name=one.being_tuned.parameter))


def check_list(regularizers: Sequence[Regularization]) -> Sequence[Regularization]:
    """Those that are to be compared."""
    if not isinstance(regularizers, Sequence) or not regularizers:
        raise DataError("Give a list of regularizers, such as [None, Phantom(), Ridge(lam=1)].")
    return regularizers
