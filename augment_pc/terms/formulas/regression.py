"""A regression's formula: its response, and the columns that patsy makes of the rest."""

from collections.abc import Collection, Hashable, Iterator, Mapping
from functools import cached_property
from itertools import chain
from typing import Any, Self

import numpy as np
import pandas as pd
import patsy
import scipy

from augment_pc.data import cells
from augment_pc.data.frames import aligned, native
from augment_pc.data.pairs import INTERCEPT
from augment_pc.display.text import quoted
from augment_pc.errors import DataError, warn
from augment_pc.numerics.columns import Sparse, picker
from augment_pc.numerics.links import Array
from augment_pc.terms import contrasts
from augment_pc.terms.contrasts import Factor, TermBlock, Variable
from augment_pc.terms.formulas.categories import MANY_LEVELS, Category, large_categories
from augment_pc.terms.formulas.coding import Coding, Scope
from augment_pc.terms.formulas.columns import for_patsy, in_order, require_finite
from augment_pc.terms.formulas.learnt import with_learnt_codings
from augment_pc.terms.formulas.parts import codes_of, explained, mended_variables, variables
from augment_pc.terms.regressors import Regressors, check_width


class RegressionFormula:
    """The parts of a formula. `used` has the names in it, which may be columns or variables."""

    def __init__(self, text: str) -> None:
        example = "as in 'y ~ x + C(g)' or 'successes + failures ~ x'"
        if not isinstance(text, str):
            raise DataError(f"The formula must be text, {example}; got {type(text).__name__}.")
        with explained(text, []):
            parts = patsy.ModelDesc.from_formula(text)
            self.text, self.terms = text, [codes_of(term) for term in parts.rhs_termlist]
            self.response = [code for term in parts.lhs_termlist for code in codes_of(term)]
            self._codes = [*self.response, *(code for term in self.terms for code in term)]
            self.used = variables(self._codes)
            self._mended = mended_variables(self._codes)
        if not (self.terms and len(parts.lhs_termlist) == len(self.response) in (1, 2)):
            raise DataError(
                f"A formula needs a response and at least one term, {example}; got {quoted(text)}."
            )

    def bound(
        self, frame: pd.DataFrame, namespace: Mapping[str, Any]
    ) -> tuple[pd.DataFrame, Scope]:
        """The frame with the caller's variables that have a value for each row, and the others.

        A factor that deals with gaps itself becomes a column too, as it may leave some.
        """
        scope = Scope(self.used - set(frame.columns), namespace)
        self.used = scope.variables(self._codes)
        listed = {
            name: values
            for name in sorted(scope.values)
            if isinstance(values := native(namespace[name]), pd.Series | np.ndarray | list)
        }
        frame, columns = frame.copy(deep=False), []
        for name, values in listed.items():
            values = aligned(values, frame.index, f"The variable {quoted(name)}")
            if len(values) == len(frame) and np.ndim(values) == 1:
                frame[name] = values.array if isinstance(values, pd.Series) else values
                columns.append(name)
        for name in columns:
            if self._is_looked_up(name, frame, scope):
                del frame[name]
        scope = Scope(set(scope.values) - set(frame.columns), namespace)
        for code in self._codes:
            if variables([code]) & self._mended and len(frame):
                values = in_order(self._values(code, self._inputs(frame), scope), frame.index, code)
                is_missing = np.asarray(pd.isna(values)).reshape(len(frame), -1).any(axis=1)
                frame[code] = np.where(is_missing, np.nan, 0)
                self.used.add(code)
        return frame, scope

    def columns_in(self, frame: pd.DataFrame) -> list[Hashable]:
        """Those in which it needs a value."""
        return [column for column in frame.columns if column in self.used - self._mended]

    def _inputs(self, frame: pd.DataFrame) -> pd.DataFrame:
        return for_patsy(frame, [column for column in frame if column in self.used], self.used)

    def _values(self, code: str, data: pd.DataFrame, scope: Scope) -> Any:
        result = scope.evaluated(code, data, self.text, data.columns)
        return result.data if hasattr(result, "contrast") else result

    def _is_looked_up(self, name: str, frame: pd.DataFrame, scope: Scope) -> bool:
        """Whether a variable serves other rows too, as `dose` does in ``dose[k]``."""
        rows = self._inputs(frame).drop(columns=name).dropna().iloc[1:]
        others = rows.set_axis(-1 - np.arange(len(rows)))
        for code in (code for code in self._codes if name in variables([code])):
            try:
                values = self._values(code, others, scope)
            except DataError:
                return False
            if np.shape(values)[:1] != (len(others),) or np.asarray(pd.isna(values)).any():
                return False
            if isinstance(values, pd.Series) and values.index.equals(rows.index):
                return False  # each row looks up its own value
            in_order(values, others.index, code)  # which refuses series[k]
        return True

    def responses(self, frame: pd.DataFrame, scope: Scope) -> pd.DataFrame:
        """The one or two columns before the ~."""
        data = self._inputs(frame)
        response = frame.iloc[:, :0].copy()
        for code in self.response:
            values = scope.evaluated(code, data, self.text, frame.columns)
            values = np.asarray(in_order(values, frame.index, code))
            if values.shape[:1] != (len(frame),) or values.ndim > 2:
                raise DataError(
                    f"The response {quoted(code)} must give a number for each row. For a category, "
                    "write the outcome that counts as 1, as in I(y == 'yes')."
                )
            for at, column in enumerate(values.reshape(len(frame), -1).T):
                if column.dtype.kind == "f" and code not in data:
                    require_finite(frame, code, column)
                response[f"{code}[{at}]" if values.ndim == 2 else code] = column
        return response

    def categories(self, frame: pd.DataFrame, scope: Scope) -> list[Category]:
        """Those that are sparse terms when they are shrunk."""
        return large_categories(self.text, self.terms, frame, scope, MANY_LEVELS)


class FormulaColumns(Regressors):
    """The formula's terms for the fitted rows, which have these `shares` of the trials."""

    def __init__(
        self,
        formula: RegressionFormula,
        frame: pd.DataFrame,
        scope: Scope,
        shares: Array,
        categories: Collection[Category],
        is_matched: bool = False,
    ) -> None:
        large = [[one.name] for one in categories]
        self._formula, self._scope, self._shares = formula, scope, shares
        terms = [one for one in formula.terms if one not in large]
        self._coding = Coding(formula.text, terms, frame, scope)
        # With no intercept, patsy gives the first category a column for every level.
        self._first = None
        if large and [] not in terms:
            mains = [*large, *([code] for code in self._small_categories())]
            if (first := next(one for one in formula.terms if one in mains)) in large:
                self._first = first[0]
                self._coding = Coding(formula.text, [[], *terms], frame, scope)
        check_width(len(self._coding.design.column_names))
        values, names = self._coding.coded(), self._coding.design.column_names
        own = frame[[column for column in frame if column in formula.used]].copy()
        blocks = [*_blocks(self._coding, shares, is_matched)]
        super().__init__(own, values, names, blocks, [*categories])

    def read(self, exog: Any) -> tuple[pd.DataFrame, Array]:
        if isinstance(exog, Mapping | pd.Series):
            is_one_row = not any(map(pd.api.types.is_list_like, dict(exog).values()))
            try:
                exog = pd.DataFrame([dict(exog)] if is_one_row else exog)
            except ValueError:
                raise DataError("The new rows' columns differ in length. Make them one.") from None
        frame = cells.as_frame(exog)
        if not len(frame):
            return self.frame.iloc[:0], self.values[:0]
        if self._depends_on_other_rows:
            warn(
                f"A term of {quoted(self._coding.text)} depends on the other rows, as x - x.mean() "
                "does, so these predictions depend on which rows are predicted together. Use "
                "center(x) or standardize(x), which remember the fitted rows."
            )
        return frame, self._coding.coded(frame)

    @property
    def names(self) -> list[str]:
        return self._coefficients[0] if self.categories else self.dense_names

    @cached_property
    def coefficients(self) -> dict[str, Array]:
        slices, every = self._coding.design.term_name_slices, np.arange(len(self.names))
        if not self.categories:
            return {term: every[own] for term, own in slices.items()}
        at = dict(zip(self.names, every, strict=True))
        numbers = [(term, [at[one] for one in own[0]]) for term, own in self._parts[0].items()]
        return {term: np.array(own) for term, own in sorted(numbers, key=lambda one: one[1][:1])}

    def levels_by_row(self) -> Iterator[tuple[str, Array]]:
        """Each category's name, and the number of each fitted row's level."""
        for one in self.categories:
            yield one.name, one.labels.get_indexer(one.levels_in(self.frame))
        for factor, info in self._coding.design.factor_infos.items():
            if len(info.categories or ()) > 2:
                yield factor.name(), self._coding.values_of(factor)

    def first_names(self, most: int) -> list[str]:
        levels = (self._parts[0][one.name][0][:most] for one in self.categories)
        return [*self.dense_names, *chain(*levels)]

    def with_sparse(self, categories: Collection[Category]) -> "FormulaColumns":
        return FormulaColumns(self._formula, self.frame, self._scope, self._shares, categories)

    def without_rows(self) -> Self:
        if names := self._coding.variables_by_row():
            raise DataError(
                f"The formula's variable {quoted(names[0])} holds values for the fitted rows, so "
                "those cannot be removed. Put them in columns of the frame, and fit again."
            )
        other = super().without_rows()
        other._shares = np.empty(0)
        other._depends_on_other_rows = self._depends_on_other_rows
        return with_learnt_codings(other)

    @cached_property
    def recoding(self) -> Sparse:
        if not self.categories:
            return scipy.sparse.eye_array(self.effects.stop, format="csr")
        return self._coefficients[1]

    @cached_property
    def _parts(self) -> tuple[dict[str, tuple[list[str], Sparse]], dict[str, Sparse]]:
        """Each term's names and rows of the `recoding`, as patsy codes it; and the phantoms'."""
        size, start = self.effects.stop, self.effects.start
        assert self.contrasts.intercept is not None
        dense, phantoms = picker(np.arange(start, size), size), dict[str, Sparse]()
        ones = scipy.sparse.csr_array(
            self.contrasts.uncentring[:, [self.contrasts.intercept]].round(9)
        )
        parts: dict[str, tuple[list[str], Sparse]] = {}
        for one in self.categories:
            own = np.arange(size)[self.levels[one.name].where]
            if one.name != self._first:
                rest = np.delete(own, one.reference)
                reference = own[[one.reference]]
                rows = picker(rest, size) - picker(reference.repeat(len(rest)), size)
                names = [f"{one.name}[T.{level}]" for level in one.labels.delete(one.reference)]
                parts[one.name] = (names, rows)
                dense = dense + ones @ picker(reference, size)
                phantoms[one.name] = -picker(reference, size)
        for one in (one for one in self.categories if one.name == self._first):
            where = self.levels[one.name].where
            own = np.arange(size)[where]
            parts[one.name] = self.level_names[where], picker(own, size) + dense[0 * own]
            phantoms[one.name] = dense[[0]]
        slices = self._coding.design.term_name_slices
        parts |= {name: (self.dense_names[own], dense[own]) for name, own in slices.items()}
        if self._first:
            del parts[INTERCEPT]
        return parts, phantoms

    @cached_property
    def _coefficients(self) -> tuple[list[str], Sparse]:
        """Their names and their `recoding`, in patsy's order."""
        parts, phantoms = self._parts
        mains = [*(one.name for one in self.categories), *self._small_categories()]
        order = [INTERCEPT] if INTERCEPT in parts else []
        order += [term[0] for term in self._formula.terms if len(term) == 1 and term[0] in mains]
        listed = [parts[name] for name in dict.fromkeys([*order, *parts])]
        below = [phantoms[one.name] for one in self.categories]
        rows = scipy.sparse.vstack([*(rows for _, rows in listed), *below], format="csr")
        return [name for names, _ in listed for name in names], rows

    def _small_categories(self) -> list[str]:
        infos = self._coding.design.factor_infos
        return [factor.code for factor, info in infos.items() if info.categories is not None]

    @cached_property
    def _depends_on_other_rows(self) -> bool:
        return self._coding.depends_on_other_rows()


def _blocks(coding: Coding, shares: Array, is_matched: bool) -> Iterator[TermBlock]:
    """patsy's columns, in its own order."""
    design = coding.design
    numbers = dict[Any, Factor]()
    levels = dict[Any, tuple[Variable, Array]]()
    subterms = [(term, one) for term, listed in design.term_codings.items() for one in listed]
    for factor, info in design.factor_infos.items():
        values, name = coding.values_of(factor), factor.name()
        if info.categories is None:
            columns = [f"{name}[{at}]" for at in range(info.num_columns)]
            numbers[factor] = contrasts.number(
                columns if columns[1:] else [name], values, shares, is_matched
            )
            continue
        count = len(info.categories)
        used = [one.contrast_matrices[factor] for _, one in subterms if factor in one.factors]
        usual = patsy.Treatment().code_without_intercept(list(info.categories))
        own = next((one for one in used if one.matrix.shape[1] < count), usual)
        variable = contrasts.category(
            [name + suffix for suffix in own.column_suffixes],
            [f"{name}[{level}]" for level in info.categories],
            own.matrix,
        )
        levels[factor] = variable, np.bincount(values, shares, count)
    for term, subterm in subterms:
        factors = [
            numbers[one]
            if one in numbers
            else contrasts.coded_category(*levels[one], subterm.contrast_matrices[one].matrix)
            for one in subterm.factors
        ]
        yield TermBlock(term.name(), factors)
