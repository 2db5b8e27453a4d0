"""The right-hand side of a regression: the user's columns, and the centred ones that are fitted."""

import copy
import mmap
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
import scipy

from augment_pc.data import cells
from augment_pc.data.frames import native
from augment_pc.data.pairs import ABILITIES, EFFECTS, INTERCEPT, TermColumns
from augment_pc.display.text import distinct, option, quoted, quoted_list
from augment_pc.errors import DataError, TooLargeError, check_dense
from augment_pc.numerics.columns import Sparse, SparseColumns, placed
from augment_pc.numerics.links import Array
from augment_pc.numerics.model_matrix import ModelMatrix
from augment_pc.terms import contrasts
from augment_pc.terms.contrasts import Contrasts, TermBlock
from augment_pc.terms.predictor import NewLabels, PredictionDesign
from augment_pc.terms.term import picked

if TYPE_CHECKING:
    from augment_pc.terms.formulas.categories import Category

_NUMERIC = ("boolean", "integer", "floating", "mixed-integer-float", "decimal")
#: A fit and its summary hold up to this many square arrays, with a side of the columns, at once.
_SQUARES = 12


def check_width(columns: int) -> None:
    """Refuse too many dense columns, before any work is done on them."""
    remedy = (
        "Use fewer columns. A formula's category of over 100 levels does not count if it is "
        "shrunk, and is in no interaction."
    )
    check_dense(columns, columns, "The information matrix", remedy)
    try:
        mmap.mmap(-1, 8 * _SQUARES * columns**2 + 1).close()  # which reserves, and fills nothing
    except OSError:
        raise TooLargeError(
            f"A regression of {columns:,} columns needs {8 * _SQUARES * columns**2 / 1e9:.1f} GB, "
            f"which is more memory than can be had here. {remedy}"
        ) from None


class Regressors(ABC):
    """Dense columns, with their `values` in the fitted rows, and any large `categories`.

    The parameters are a category's levels, and then the `contrasts`' centred ones. The user's
    coefficients are called `names`.
    """

    def __init__(
        self,
        frame: pd.DataFrame,
        values: Array,
        names: list[str],
        blocks: Sequence[TermBlock],
        categories: "Sequence[Category]" = (),
    ) -> None:
        self.frame, self.values, self.dense_names = frame, values, names
        self.contrasts, self.categories = Contrasts(blocks), categories
        #: The term of each phantom row, under a name that means nothing else to a mapping.
        self._owners = _as_terms(self.contrasts.terms)
        self._column_owners = _as_terms(
            one.term for one in blocks for _ in range(contrasts.width(one))
        )
        self.level_names = [f"{one.name}[{level}]" for one in categories for level in one.labels]
        self.effects = slice(len(self.level_names), len(self.level_names) + len(names))

    @abstractmethod
    def read(self, exog: Any) -> tuple[pd.DataFrame, Array]:
        """New rows as a frame, and their dense columns."""

    @property
    def names(self) -> list[str]:
        """Those of the user's coefficients."""
        return self.dense_names

    @property
    @abstractmethod
    def coefficients(self) -> dict[str, Array]:
        """The numbers of each term's coefficients, among the `names`."""

    def first_names(self, most: int) -> list[str]:
        """Those of the dense coefficients, and of so many levels of each large category."""
        return self.dense_names

    def with_sparse(self, categories: "Collection[Category]") -> "Regressors":
        """The same columns, with dense ones for all the large categories but these."""
        return self

    def without_rows(self) -> Self:
        """A copy that codes new rows alike, and has none of its own."""
        other = copy.copy(self)
        other.values = np.empty((0, len(self.dense_names)))
        other.frame = pd.DataFrame(columns=self.frame.columns)
        other.frame.attrs["unnamed"] = self.frame.attrs.get("unnamed")
        return other

    @cached_property
    def recoding(self) -> Sparse:
        """The square matrix that gives the user's coefficients from the levels' and the dense ones.

        Its last rows, beyond the `names`, hold where each large category's phantom stands.
        """
        return scipy.sparse.eye_array(self.effects.stop, format="csr")

    @cached_property
    def reported(self) -> Sparse:
        """The matrix that gives the user's coefficients from the parameters."""
        uncentring = self.beside_levels(scipy.sparse.csr_array(self.contrasts.uncentring))
        return (self.recoding @ uncentring)[: len(self.names)]

    @cached_property
    def levels(self) -> dict[str, TermColumns]:
        """The levels of each large category."""
        terms, start = {}, 0
        for one in self.categories:
            terms[one.name] = TermColumns(
                slice(start, start := start + len(one.labels)), one.labels
            )
        return terms

    @cached_property
    def terms(self) -> list[str]:
        """The names of the large categories, and then of the other terms."""
        return [*self.levels, *dict.fromkeys(self._owners.tolist())]

    def shared(self, names: Collection[str]) -> TermColumns:
        """The phantom rows of some dense terms, as those of one."""
        which = np.flatnonzero(np.isin(self._owners, list(names)))
        rows = self.contrasts.rows[which]
        labels = pd.Index(distinct(self.contrasts.labels[at] for at in which))
        redundant = len(which) - len(np.unique(rows.indices))
        return TermColumns(self.effects, labels, 1.0, rows, redundant, self.contrasts.steps[which])

    def in_own_units(self, names: Collection[str], per: float) -> TermColumns:
        """In place of those rows, one with `per` in the column of each of the user's own."""
        which = np.flatnonzero(np.isin(self._column_owners, list(names)))
        lines = self.contrasts.uncentring[which]
        # A rounding error in place of a 0 would make an unpenalized parameter seem held.
        sizes = np.abs(lines) / abs(self.contrasts.rows).max(axis=0).toarray().ravel()
        rows = scipy.sparse.csr_array(per * lines * (sizes > 1e-13 * sizes.max(axis=1)[:, None]))
        return TermColumns(self.effects, pd.Index(self.dense_names)[which], 1.0, rows, steps=per)

    def model_matrix(self, offset: Array | None) -> ModelMatrix:
        """That of the fitted rows."""
        sparse = SparseColumns(self._levels(self.frame)[0], 0)
        by_column = self.contrasts.uncentring.T @ self.values.T  # in which order it is quicker
        return ModelMatrix(sparse, by_column.T, offset)

    def exog(self) -> Array:
        """A copy of the fitted rows, with a column for each of the `names`."""
        if not self.categories:
            return self.values.copy()
        no_rows = scipy.sparse.csr_array((0, self.effects.stop))
        return self.in_own_columns(no_rows).to_numpy(copy=True)[:, : len(self.names)]

    def in_own_columns(self, added: Sparse) -> pd.DataFrame:
        """The fitted rows, and below them some that are given in terms of the parameters."""
        observed = scipy.sparse.hstack([self._levels(self.frame)[0], self.values])
        rows = scipy.sparse.vstack([observed, added @ self.beside_levels(self.contrasts.centring)])
        exog = rows.toarray()
        if self.categories:
            exog = exog @ np.linalg.inv(self.recoding.toarray()).round(9)
        phantoms = [f"{one.name}[(phantom)]" for one in self.categories]
        return pd.DataFrame(exog + 0.0, columns=[*self.names, *phantoms])

    def design(
        self, frame: pd.DataFrame, values: Array, offset: Array, allow_unseen: bool
    ) -> PredictionDesign:
        """The linear predictors of some rows."""
        levels, new = self._levels(frame)
        if new and not allow_unseen:
            name, labels, matrix = new[0]
            position = int(np.argmax(matrix.sum(axis=1)))
            raise cells.fault(
                frame,
                f"{cells.place(frame, position)}: the fit has not seen the level "
                f"{quoted(labels.tolist()[0])} of {quoted(name)}. To take it for an average one, "
                f"pass {option('allow_unseen')}.",
            )
        dense = scipy.sparse.csr_array(values @ self.contrasts.uncentring)
        matrix = scipy.sparse.hstack([levels, dense], format="csr")
        return PredictionDesign(
            matrix, np.zeros(matrix.shape[1]), offset, np.zeros(len(frame)), new
        )

    def _levels(self, frame: pd.DataFrame) -> tuple[Sparse, tuple[NewLabels, ...]]:
        """The large categories' columns, and those of levels that were not fitted."""
        seen, new = scipy.sparse.csr_array((len(frame), self.effects.start)), []
        for one in self.categories:
            own = picked(one.labels, one.levels_in(frame))
            seen = seen + placed(own.seen, self.levels[one.name].where.start, self.effects.start)
            new += [NewLabels(one.name, own.new_labels, own.new)] if len(own.new_labels) else []
        return seen, tuple(new)

    def beside_levels(self, dense: Sparse) -> Sparse:
        """A matrix over the dense parameters, extended to leave the levels' as they are."""
        levels = scipy.sparse.eye_array(self.effects.start)
        return scipy.sparse.csr_array(scipy.sparse.block_diag([levels, dense]))


class GivenColumns(Regressors):
    """Each column of `exog` is a term. The first that is constant, and not 0, is the intercept."""

    def __init__(self, frame: pd.DataFrame, shares: Array, is_matched: bool) -> None:
        check_width(frame.shape[1])
        values = _numbers(frame)
        names = distinct(map(str, frame.columns))
        constant = np.flatnonzero((values == values[0]).all(axis=0) & (values[0] != 0))[:1]
        blocks = [
            TermBlock(INTERCEPT, [contrasts.constant(values[0, at])])
            if at in constant
            else TermBlock(
                name + "_" * (name == INTERCEPT),
                [contrasts.number([name], values[:, [at]], shares, is_matched)],
            )
            for at, name in enumerate(names)
        ]
        super().__init__(frame, values, names, blocks)
        self.contrasts.names = names

    @cached_property
    def coefficients(self) -> dict[str, Array]:
        return {name: np.array([at]) for at, name in enumerate(self.names)}

    def read(self, exog: Any) -> tuple[pd.DataFrame, Array]:
        exog, columns = native(exog), self.frame.columns
        if isinstance(exog, pd.Series) and exog.index.equals(columns):
            exog = exog.to_frame().T.infer_objects()
        if isinstance(exog, pd.DataFrame) and not self._is_by_position(exog):
            frame = exog[[cells.find_column(exog, name) for name in columns]]
            return frame, _numbers(frame)
        is_one_row = np.ndim(exog) == 1 and len(columns) > 1
        frame = as_columns([list(exog)] if is_one_row else exog)
        if frame.shape[1] != len(columns):
            raise DataError(
                f"exog has {frame.shape[1]:,} columns, and the fit has {len(columns):,}: "
                f"{quoted_list(self.names)}. Give the same, in that order."
            )
        return frame, _numbers(frame.set_axis(columns, axis=1))

    def _is_by_position(self, exog: pd.DataFrame) -> bool:
        """Whether a frame's columns can only be matched by their order."""
        own = self.frame.columns
        return exog.columns.equals(own) or bool(
            self.frame.attrs.get("unnamed") and not own.isin(exog.columns).all()
        )


def _as_terms(names: Iterable[str]) -> Array:
    return np.array([f"{one}_" if one in (ABILITIES, EFFECTS) else one for one in names])


def as_columns(exog: Any) -> pd.DataFrame:
    """A frame, in which unnamed columns have statsmodels' names: const, x1, x2 and so on."""
    exog = native(exog)
    if isinstance(exog, pd.Series):
        return exog.to_frame("x1" if exog.name is None else exog.name)
    if isinstance(exog, pd.DataFrame) and exog.shape[1]:
        return exog
    try:
        frame = pd.DataFrame(
            np.asarray(exog) if np.ndim(exog) in (1, 2) else None, copy=False
        ).infer_objects()
    except ValueError:
        frame = pd.DataFrame()
    if not frame.shape[1]:
        raise DataError(
            f"exog must be a DataFrame or a dense array, with a row for each case and at least one "
            f"column; got {type(exog).__name__}. For many categories, use Regression.from_formula."
        )
    check_width(frame.shape[1])
    names = getattr(getattr(exog, "design_info", None), "column_names", None)
    if names is None:
        ones = np.flatnonzero((frame == 1).all())[:1]
        names = [f"x{at + 1}" for at in range(frame.shape[1] - len(ones))]
        for at in ones:
            names.insert(at, "const")
    frame.attrs["unnamed"] = True
    return frame.set_axis(names, axis=1)


def _numbers(frame: pd.DataFrame) -> Array:
    if all(isinstance(kind, np.dtype) and kind.kind in "biuf" for kind in frame.dtypes):
        values = np.array(frame.to_numpy(float), order="F")
        if np.isfinite(values).all():
            return values
    for at, (name, column) in enumerate(frame.items()):
        own = frame.iloc[:, [at]]
        cells.require(own, name, column.isna().to_numpy(), f"is missing. {cells.FILL_IN}")
        if pd.api.types.infer_dtype(column) not in _NUMERIC:
            raise DataError(
                f"The column {quoted(name)} of exog does not hold numbers. For a category, use "
                "Regression.from_formula."
            )
        cells.require(own, name, np.isinf(column.to_numpy(float)), "is not finite. Correct it.")
    return frame.to_numpy(float, copy=True)
