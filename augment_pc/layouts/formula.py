"""Games and their covariates, read by a formula."""

import pickle
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import cloudpickle
import numpy as np
import pandas as pd
import patsy

from augment_pc.data.games import Games
from augment_pc.data.pairs import HOME_ADVANTAGE, Covariates
from augment_pc.display.text import distinct, quoted
from augment_pc.errors import DataError, warn
from augment_pc.layouts import cells, choice
from augment_pc.layouts.formula_parts import Parsed, column_name, explained, syntax_tree, variables
from augment_pc.layouts.games import GameLayout
from augment_pc.layouts.header import Header
from augment_pc.layouts.layout import Reading
from augment_pc.layouts.new_games import NewGames
from augment_pc.layouts.request import Request
from augment_pc.links import Array


class Formula(NewGames):
    """Reads games and their covariates, and codes new games as it coded those."""

    def __init__(self, text: str, frame: pd.DataFrame, namespace: Mapping[str, Any]) -> None:
        self.text, parsed = text, Parsed(text)
        super().__init__(None, patsy.INTERCEPT in parsed.terms)
        names = parsed.used | parsed.variables
        # The caller's variables are fixed now, so that a later change cannot alter a prediction.
        self._namespace = {n: namespace[n] for n in names if n not in frame and n in namespace}
        self._header = list(frame.columns)
        self._columns = [name for name in frame.columns if name in parsed.used]
        self._data = frame

    def read_games(self, request: Request) -> Reading[Games]:
        """The games in the training frame, read as `WinTable.from_games` reads them."""
        frame, parsed = self._data.copy(deep=False), Parsed(self.text)
        columns = [self._response(frame, code) for code in parsed.response]
        one, other = parsed.sides
        if request.neutral is None and Header(self._columns).neutral():
            request = replace(request, neutral=False)  # the formula deals with venues itself
        if not columns:
            request = replace(request, winner=one, loser=other)
        elif len(columns) == 1:
            request = replace(request, first=one, second=other, outcome=columns)
        else:
            request = replace(request, first=one, second=other, counts=columns)
        reading = choice.read_games(frame, request)
        assert isinstance(reading.layout, GameLayout)
        self.layout = reading.layout
        return reading

    def learn(self, games: Games) -> Covariates:
        """Fix the coding on the rows that these games came from, and return their covariates."""
        rows, entry = np.unique(games.rows(), return_inverse=True)
        self._data = self._data.iloc[rows][self._columns]
        _check_text(self._data.drop(columns=list(Parsed(self.text).levels), errors="ignore"))
        values = self._coded(self._data)
        names = self._design.column_names if self._design else []
        if self.home_advantage:
            names = distinct([HOME_ADVANTAGE, *names[1:]])
        elif names and _spans_constant(values):
            warn(
                "The formula has '0 +', but its columns add up to a constant, as a category coded "
                "with every level does. So the first side's advantage is still in the model."
            )
        return Covariates.of_frame(
            pd.DataFrame(self._at_venues(values[entry], games.home), columns=names)
        )

    def covariates(self, frame: pd.DataFrame | None, home: Array) -> Array:
        if frame is None or not len(frame):
            if frame is None and self._design and self._design.factor_infos:
                raise DataError(
                    "This model has covariates, so predict from a DataFrame with the columns of "
                    f"{quoted(self.text)}. contrast() compares two abilities alone."
                )
            width = len(self._design.column_names) if self._design else 0
            return self._at_venues(np.ones((len(home), width)), home)
        found = [cells.find_column(frame, name) for name in self._columns]
        return self._at_venues(self._coded(frame[found].set_axis(self._columns, axis=1)), home)

    def _at_venues(self, values: Array, home: Array) -> Array:
        if self.home_advantage:
            values[:, 0] = home
        return values

    def _response(self, frame: pd.DataFrame, code: str) -> Hashable:
        """The column that a term before the ~ names, computed first if it is an expression."""
        name = column_name(syntax_tree(code))
        if name is not None and name not in self._namespace:
            return name
        used = [column for column in frame.columns if column in variables([code])]
        known = frame[used].notna().all(axis=1).to_numpy()
        data = frame.loc[known, used]
        with explained(self.text, frame.columns):
            environment = self._environment.with_outer_namespace(vars(patsy.builtins))
            values = environment.eval(code, inner_namespace=dict(data.items()))
            # A row that lacks an input has no result yet, though NaN > NaN would say False.
            result = np.full(len(frame), None)
            result[known] = _in_order(values, data.index)
        frame[code] = result
        return code

    @property
    def _environment(self) -> Any:
        return patsy.EvalEnvironment([self._namespace, {"np": np}])

    @cached_property
    def _design(self) -> Any:
        terms = Parsed(self.text).terms
        if not terms:
            return None
        data = _for_patsy(self._data, training=True)
        with explained(self.text, self._header):
            makers = patsy.design_matrix_builders(
                [terms], lambda: [data], self._environment, _STRICT
            )
        return makers[0]

    def _coded(self, frame: pd.DataFrame) -> Array:
        data = _for_patsy(frame, training=False)
        if not self._design:
            return np.empty((len(frame), 0))
        with explained(self.text, frame.columns):
            values = np.array(patsy.build_design_matrices([self._design], data, _STRICT)[0])
        if len(values) != len(frame):
            raise DataError(
                f"The formula gives {len(values):,} rows for {len(frame):,} games. "
                "Put each variable that it uses in a column of the frame."
            )
        coded = pd.DataFrame(values, frame.index, self._design.column_names)
        coded.attrs = frame.attrs
        for name, column in coded.items():
            if (bad := ~np.isfinite(column.to_numpy())).any():
                raise cells.bad_cell(coded, name, bad, "is not a finite number. Correct the input.")
        return values

    def __getstate__(self) -> dict[str, Any]:
        # patsy's design cannot be pickled, so it is learnt again from the same rows.
        state = {key: value for key, value in vars(self).items() if key != "_design"}
        return state | {"_namespace": cloudpickle.dumps(self._namespace)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _namespace=pickle.loads(state["_namespace"]))


#: Drops no row, and takes no text for a missing value, not even "Nan".
_STRICT = patsy.NAAction("raise", NA_types=[])


def _in_order(values: Any, index: pd.Index) -> Array:
    aligned = isinstance(values, pd.Series) and not values.index.equals(index)
    return np.asarray(values.loc[index] if aligned else values, object)


def _for_patsy(frame: pd.DataFrame, training: bool) -> pd.DataFrame:
    """The columns with nothing missing, in the types that patsy understands."""
    columns = {}
    for name in frame.columns:
        values = frame[cells.find_column(frame, name)]
        if (missing := values.isna().to_numpy()).any():
            problem = "is missing, and the formula needs it. Fill it in, or remove the row."
            raise cells.bad_cell(frame, name, missing, problem)
        if isinstance(values.dtype, pd.CategoricalDtype) and training:
            columns[name] = values.cat.remove_unused_categories().array
        else:
            array = values.to_numpy()
            # Unsigned numbers would wrap round in I(a - b), and short ones overflow in I(a ** 2).
            array = array.astype(np.int64) if array.dtype.kind in "iu" else array
            columns[name] = pd.Series(array, dtype=array.dtype)
    return pd.DataFrame(columns, pd.RangeIndex(len(frame)))


def _check_text(frame: pd.DataFrame) -> None:
    """Refuse a column of numbers that a few stray cells would turn into a category."""
    for name, values in frame.items():
        if values.dtype.kind == "O" and not isinstance(values.dtype, pd.CategoricalDtype):
            codes, labels = cells.factorize(frame, name)
            parsed = [cells.parse_number(str(label).strip().lower(), ".") for label in labels]
            odd = np.array([number is None or number != number for number in parsed])
            if len(labels) > 5 and odd.mean() < 0.25:
                problem = (
                    "is text in a column of numbers. Correct it, or if the column holds levels "
                    "put it in C()."
                )
                raise cells.bad_cell(frame, name, odd[codes] | (not odd.any()), problem)


def _spans_constant(values: Array) -> bool:
    ones = np.ones(len(values))
    return bool(np.allclose(values @ np.linalg.lstsq(values, ones, rcond=None)[0], ones))
