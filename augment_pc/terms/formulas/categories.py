"""A formula's category with so many levels that it is a sparse term, with a parameter for each."""

import ast
from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import patsy

from augment_pc.data.games import HOME, Games
from augment_pc.data.names import as_index
from augment_pc.display.text import quoted
from augment_pc.errors import DataError
from augment_pc.terms.formulas.coding import Coding, Scope, warn_of_alike_levels
from augment_pc.terms.formulas.columns import in_order, is_decimals, like_training
from augment_pc.terms.formulas.parts import AT_HOME, column_name, is_at_home, syntax_tree
from augment_pc.terms.formulas.venues import no_zero
from augment_pc.terms.term import Entry, Matchups, Term

#: A category of up to this many levels always has dense columns.
MANY_LEVELS = 100


class Category(Term):
    """Its name is its code in the formula. `reference` numbers patsy's reference level."""

    is_category = True
    #: Whether the formula's intercept is a home advantage, from which the term must be told apart.
    has_home_side = False

    def __init__(self, text: str, code: str, frame: pd.DataFrame, scope: Scope) -> None:
        self.name, self._coding = code, Coding(text, [[code]], frame, scope)
        values, contrast, levels = self._evaluated(self._coding.frame)
        if levels is None and isinstance(values.dtype, pd.CategoricalDtype):
            levels = values.cat.remove_unused_categories().cat.categories
        if levels is None:
            levels = sorted(values.unique().tolist(), key=lambda one: (isinstance(one, str), one))
        self.labels = as_index(list(levels)).rename(code)
        self.reference = _reference(contrast, self.labels)

    def entries(self, games: Matchups) -> Sequence[Entry]:
        if games.frame is None:
            raise DataError(f"The formula has {quoted(self.name)}, so predict from a DataFrame.")
        levels = self.levels_in(games.frame)
        if games.home is not None and is_at_home(self.name):
            return [(levels, games.home)]
        if games.home is not None and self.has_home_side and (games.home != HOME).any():
            raise no_zero(self.name, "no level of it stands for 'neither side'")
        return [(levels, 1.0)]

    def separates(self, frame: pd.DataFrame, games: Games) -> bool:
        """Whether the games of some level, which have a row each in the frame, all went one way."""
        leads = np.array([1, -1, 0])[games.outcome] * (games.home if is_at_home(self.name) else 1)
        means = pd.Series(leads).groupby(self.labels.get_indexer(self.levels_in(frame))).mean()
        return bool((means.abs() == 1).any())

    def levels_in(self, frame: pd.DataFrame) -> pd.Index:
        """The level of each row."""
        rows = like_training(frame, self._coding.frame, (), self._coding.mended)
        values = self._evaluated(rows)[0]
        return as_index(pd.Index(values) if values.dtype == np.int64 else values.tolist())

    def _evaluated(self, frame: pd.DataFrame) -> tuple[pd.Series, Any, Any]:
        """The values, and any contrast and levels that C() was given."""
        result = self._coding.scope.evaluated(self.name, frame, self._coding.text, frame.columns)
        parts = (result, None, None)
        if hasattr(result, "contrast"):
            parts = result.data, result.contrast, result.levels
        return pd.Series(in_order(parts[0], frame.index, self.name)), *parts[1:]


def large_categories(
    text: str, terms: list[list[str]], frame: pd.DataFrame, scope: Scope, most: int
) -> list[Category]:
    """Those of over `most` levels that are in no interaction, and have treatment coding."""
    codes, found = [code for term in terms for code in term], []
    for (code,) in (term for term in terms if len(term) == 1 and len(frame) > most):
        if codes.count(code) == 1 and _is_category(syntax_tree(code), frame):
            with suppress(DataError, TypeError, ValueError):  # which dense coding will explain
                category = Category(text, code, frame, scope)
                if len(category.labels) > most:
                    warn_of_alike_levels(category.labels, code)
                    found.append(category)
    return found


def _is_category(node: ast.expr, frame: pd.DataFrame) -> bool:
    match node:
        case ast.Call(ast.Name("C")):
            return True
        case ast.Call(ast.Name(function), [inner]) if function == AT_HOME:
            return _is_category(inner, frame)
    name = column_name(node)
    if list(frame.columns).count(name) != 1:
        return False
    return frame[name].dtype.kind == "O" and not is_decimals(frame[name])


def _reference(contrast: Any, levels: pd.Index) -> int:
    if not (contrast in (None, patsy.Treatment) or isinstance(contrast, patsy.Treatment)):
        raise DataError("Any other coding needs dense columns.")
    given: Hashable = getattr(contrast, "reference", None)
    if given in levels:
        return int(levels.get_loc(given))
    if given is None or (isinstance(given, int) and -len(levels) <= given < len(levels)):
        return int(np.arange(len(levels))[given or 0])
    raise DataError("The reference is no level.")
