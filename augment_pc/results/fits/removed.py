"""What stands in for the data after `remove_data`, and what is kept of a regression."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from augment_pc.data.origin import Origin
from augment_pc.errors import DataError
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.likelihoods.regression import RegressionLikelihood
from augment_pc.numerics.columns import Sparse
from augment_pc.numerics.links import Array
from augment_pc.numerics.simulation import Variances

#: The covariance of up to this many parameters is kept, which takes 32 MB.
MOST_KEPT = 2000


def refuse(*_: object, **__: object) -> NoReturn:
    """The answer to anything that needs the rows."""
    raise DataError(
        "That needs the rows of the data, which remove_data() took away. Ask before removing "
        "them, or fit the model again."
    )


class Removed:
    """Any use of it is refused."""

    __len__ = __iter__ = __getitem__ = __array__ = __call__ = refuse

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        return "<removed by remove_data()>"

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "data":  # pickle and statsmodels ask if these are there
            raise AttributeError(name)
        refuse()


REMOVED: Any = Removed()


class RowlessRegression(RegressionLikelihood):
    """The names, the link and the coding of a regression, which are all that a prediction needs."""

    def __init__(self, whole: RegressionLikelihood) -> None:
        self.link, self.title, self.intercept = whole.link, whole.title, whole.intercept
        self.names, self.level_names = whole.names, whole.level_names
        self.regressors = whole.regressors.without_rows()
        rows = dict.fromkeys(["positions", "outcomes", "weights"], REMOVED)
        offset = None if whole.response.offset is None else REMOVED
        self.response = replace(whole.response, origin=Origin(REMOVED), offset=offset, **rows)
        self._terms, self._description = {}, whole.describe()

    @property
    def size(self) -> int:
        return self.effects.stop

    @property
    def effects(self) -> slice:
        return self.regressors.effects

    def describe(self) -> str:
        return self._description

    __getattr__ = Removed.__getattr__


@dataclass(frozen=True, eq=False)
class KeptCovariance(Removed):
    """It answers as a `Covariance` does, from the whole `matrix`."""

    matrix: Array

    def variances(self, rows: Sparse, baseline: Array, *, exact: bool) -> Variances:
        """Of each row's combination. A regression has no baseline."""
        return Variances(np.maximum((rows * (rows @ self.matrix)).sum(axis=1), 0))

    def between(self, combinations: Array) -> Array:
        """The covariance of the rows' combinations of the parameters."""
        return combinations @ self.matrix @ combinations.T


@dataclass(eq=False)
class KeptEstimate(Estimate):
    """An estimate whose covariance was worked out while it still had its rows."""

    kept: Any = None

    @classmethod
    def of(cls, whole: Estimate, likelihood: RowlessRegression) -> "KeptEstimate":
        """The same estimate, of the likelihood without its rows."""
        size = len(whole.x)
        return cls(
            Objective(likelihood, whole.objective.regularizers),
            whole.x,
            whole.expected,
            whole.sandwich and whole.sandwich._replace(labels=None),
            whole.posterior and REMOVED,
            whole.intervals,
            KeptCovariance(whole.covariance.between(np.eye(size)))
            if size <= MOST_KEPT
            else REMOVED,
        )

    @cached_property
    def covariance(self) -> Any:
        return self.kept

    @cached_property
    def profile(self) -> Any:
        return REMOVED
