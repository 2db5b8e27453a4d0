"""A formula's terms, coded by patsy so that a column means what it means in pandas."""

import pickle
from collections import OrderedDict
from collections.abc import Collection, Hashable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

import cloudpickle
import numpy as np
import pandas as pd
import patsy

from augment_pc.data import cells
from augment_pc.data.names import near_twins, warn_of_twins
from augment_pc.display.text import quoted, quoted_list
from augment_pc.errors import AugmentError, DataError, check_dense
from augment_pc.numerics.links import Array
from augment_pc.terms.formulas.columns import (
    check_text,
    for_patsy,
    in_order,
    like_training,
    require_finite,
)
from augment_pc.terms.formulas.parts import (
    AT_HOME,
    calls_in,
    explained,
    identifier,
    mended_variables,
    variables,
)

#: Drops no row, and takes no text for a missing value, not even "Nan".
_STRICT = patsy.NAAction("raise", NA_types=[])
_TOO_WIDE = (
    "A category that is shrunk needs no such array, if it has treatment coding and is in no "
    "interaction. Else merge rare levels, or for groups of alike rows use fit(cluster=...)."
)


class Scope:
    """A copy of the caller's variables, so that a later change cannot alter a prediction."""

    def __init__(self, names: Collection[str], given: Mapping[str, Any]) -> None:
        self.values = {name: _copied(given[name]) for name in names if name in given}

    def environment(self) -> Any:
        """For patsy. `at_home` only marks a term."""
        return patsy.EvalEnvironment([self.values, {"np": np, AT_HOME: lambda term: term}])

    def variables(self, codes: list[str]) -> set[str]:
        """The names in the codes, with the columns that a variable names, as in Q(name)."""
        names = variables(codes)
        for call in calls_in(codes, "Q"):
            with suppress(Exception):  # which the term itself will explain
                names.add(self.environment().eval(call, inner_namespace={"Q": str}))
        return names

    def evaluated(self, code: str, frame: pd.DataFrame, text: str, header: Any) -> Any:
        """One piece of the formula `text`, for rows from `for_patsy`."""
        with explained(text, header):
            environment = self.environment().with_outer_namespace(vars(patsy.builtins))
            return environment.eval(code, inner_namespace=_Columns(frame))

    def __getstate__(self) -> bytes:
        return cloudpickle.dumps(self.values)  # which can hold a lambda

    def __setstate__(self, state: bytes) -> None:
        self.values = pickle.loads(state)


def _copied(value: Any) -> Any:
    with suppress(Exception):  # such as an open file, which can only be kept as it is
        return pickle.loads(cloudpickle.dumps(value))
    return value


class _Columns(dict[Hashable, pd.Series]):
    """What patsy hands to each factor, with what is `known` of the factors once they are learnt."""

    def __init__(
        self,
        frame: pd.DataFrame,
        known: Mapping[Any, Any] | None = None,
        zeroed: Collection[Any] = (),
    ) -> None:
        super().__init__({identifier(name): values for name, values in frame.items()})
        self.update(frame.items())
        self.frame, self.known, self.zeroed = frame, known, zeroed


class _Factor(patsy.EvalFactor):  # type: ignore[misc]
    """Its values are put in the rows' order, and its levels are those that occur."""

    def eval(self, state: dict[str, Any], data: _Columns) -> Any:
        if self in data.zeroed and state["transforms"]:
            innermost = {name: _AtZero(state["transforms"][name]) for name in state["pass_bins"][0]}
            state = state | {"transforms": state["transforms"] | innermost}
        result = super().eval(state, data)
        is_boxed = hasattr(result, "contrast")  # as C() gives it
        values = in_order(result.data if is_boxed else result, data.frame.index, self.code)
        if data.known is None:
            values = self._to_learn(values, is_boxed)
        elif (levels := data.known[self].categories) is not None:
            values = self._to_code(values, levels, data)
        if not is_boxed:
            return values
        return patsy.builtins.C(values, result.contrast, result.levels)

    def _to_learn(self, values: Any, is_boxed: bool) -> Any:
        if np.ndim(values) != 1:
            return values
        series = pd.Series(values)
        if is_boxed or series.dtype.kind == "O":
            check_dense(len(series), series.nunique(), f"The term {quoted(self.code)}", _TOO_WIDE)
        if isinstance(series.dtype, pd.CategoricalDtype):
            return series.cat.remove_unused_categories()
        return values

    def _to_code(self, values: Any, levels: tuple[Hashable, ...], data: _Columns) -> Array:
        if self in data.zeroed:
            return np.zeros(len(values), bool)
        frame = data.frame.iloc[:, :0].assign(**{self.code: np.asarray(values, object)})
        fitted = quoted_list(levels)
        problem = f"is a level that the fit has no effect for. Use one of {fitted}."
        cells.require(frame, self.code, ~frame[self.code].isin(levels).to_numpy(), problem)
        return frame[self.code].to_numpy(bool if is_flag(levels) else object)


class _AtZero:
    """One of patsy's transforms, such as `center` or `bs`, with 0 for its input."""

    def __init__(self, learnt: Any) -> None:
        self._learnt = learnt

    def transform(self, values: Any, *more: Any, **options: Any) -> Any:
        return self._learnt.transform(np.zeros(np.shape(values)), *more, **options)


def warn_of_alike_levels(levels: pd.Index, code: str) -> None:
    """Such as 'West' and 'west'."""
    warn_of_twins(near_twins(levels), f"levels of {quoted(code)}")


def is_flag(levels: Collection[Hashable]) -> bool:
    """Whether a factor's levels are False and True."""
    return len(levels) == 2 and all(isinstance(level, bool | np.bool_) for level in levels)


class Coding:
    """Terms whose coding is learnt from a `frame`, and then serves for any rows.

    Each term is the codes of its factors. The intercept has none. `header` has the names to
    suggest for a misspelt one, if those are not the frame's.
    """

    def __init__(
        self,
        text: str,
        terms: list[list[str]],
        frame: pd.DataFrame,
        scope: Scope,
        header: list[Hashable] | None = None,
    ) -> None:
        self.text, self._terms, self.scope = text, terms, scope
        codes = [code for term in terms for code in term]
        used = scope.variables(codes)
        levels = list(scope.variables(calls_in(codes, "C")))  # whatever they look like
        self.mended = mended_variables(codes)
        self._header = header or list(frame.columns)
        self.columns = [one for one in frame if one in used]
        self.frame = for_patsy(frame, self.columns, self.mended)
        check_text(self.frame.drop(columns=levels, errors="ignore"))

    @cached_property
    def design(self) -> Any:
        """patsy's `DesignInfo`."""
        if not self._terms:
            return patsy.DesignInfo([], {}, OrderedDict())
        terms = [patsy.Term(map(_Factor, codes)) for codes in self._terms]
        data = _Columns(self.frame)
        environment = self.scope.environment()
        with explained(self.text, self._header):
            (design,) = patsy.design_matrix_builders([terms], lambda: [data], environment, _STRICT)
        check_dense(len(self.frame), len(design.column_names), "The covariates", _TOO_WIDE)
        for factor, info in design.factor_infos.items():
            warn_of_alike_levels(pd.Index(info.categories or (), tupleize_cols=False), factor.code)
        return design

    def coded(self, frame: pd.DataFrame | None = None, more: Collection[Hashable] = ()) -> Array:
        """The training rows or new ones, whose columns in `more` stand for caller's variables."""
        if frame is not None:
            frame = like_training(frame, self.frame, more, self.mended)
        return self._built(self.frame if frame is None else frame)

    def values_of(self, factor: patsy.EvalFactor) -> Array:
        """One factor in the training rows: its columns of numbers, or the numbers of its levels."""
        info = self.design.factor_infos[factor]
        data = _Columns(self.frame, self.design.factor_infos)
        with explained(self.text, self._header):
            values = factor.eval(info.state, data)
        if info.categories is None:
            return np.asarray(values, float).reshape(len(self.frame), -1)
        levels = values.data if hasattr(values, "contrast") else values
        return pd.Index(info.categories, object, tupleize_cols=False).get_indexer(
            levels.astype(object)
        )

    def at_zero(self, term: patsy.Term) -> Array:
        """One term's columns for the training rows, with each number at 0 and each flag false."""
        design = self.design
        data = _Columns(self.frame, design.factor_infos, zeroed=term.factors)
        return self._matrix(data)[:, design.term_slices[term]]

    def depends_on_other_rows(self) -> bool:
        """Whether a row is coded otherwise in other company, as by ``x - x.mean()``."""
        whole, count = self.coded(), len(self.frame)
        try:
            return not all(
                np.allclose(self._built(self.frame.iloc[rows]), whole[rows], atol=1e-12)
                for rows in ([0], [count - 1], np.arange(count // 2, count))
            )
        except AugmentError:
            return True

    def variables_by_row(self) -> list[str]:
        """The caller's variables, if those hold values for the training rows and for no others."""
        listed = [
            name
            for name, value in self.scope.values.items()
            if isinstance(value, pd.Series | pd.DataFrame | np.ndarray | list)
        ]
        if listed:
            longer = self.frame.iloc[[*range(len(self.frame)), 0]]
            with suppress(AugmentError):
                self._built(longer.set_axis([f"new {at}" for at in range(len(longer))]))
                return []
        return listed

    def _built(self, frame: pd.DataFrame) -> Array:
        return self._matrix(_Columns(frame, self.design.factor_infos))

    def _matrix(self, data: _Columns) -> Array:
        design, frame = self.design, data.frame
        if not design.factor_infos:
            return np.ones((len(frame), len(design.column_names)))
        with explained(self.text, self._header):
            values = np.array(patsy.build_design_matrices([design], data, _STRICT)[0])
        if len(values) != len(frame):
            raise DataError(
                f"The formula gives {len(values):,} rows for {len(frame):,}. "
                "Put each variable that it uses in a column of the frame."
            )
        if not np.isfinite(values).all():
            for name, column in zip(design.column_names, values.T, strict=True):
                require_finite(frame, name, column)
        return values

    def __getstate__(self) -> dict[str, Any]:
        # patsy's design cannot be pickled, so it is learnt again from the same rows.
        return {key: value for key, value in vars(self).items() if key != "design"}
