"""A table of competitors' attributes, coded by a formula."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import patsy
import scipy

from augment_pc.data import cells
from augment_pc.data.names import positions
from augment_pc.data.pairs import EFFECTS
from augment_pc.display.text import in_formula, option, quoted, quoted_list
from augment_pc.errors import DataError, warn
from augment_pc.numerics.links import Array
from augment_pc.terms.abilities import PartOfAbility
from augment_pc.terms.formulas.coding import Coding, Scope
from augment_pc.terms.formulas.parts import codes_of, explained, variables
from augment_pc.terms.term import Columns, picked


class Attributes(PartOfAbility):
    """`coded` has a row for each competitor and a column for each effect, centred on the field.

    The table is indexed by name. A term that lacks its input is put at the field's average, 0.
    """

    name = EFFECTS

    def __init__(
        self,
        table: pd.DataFrame,
        ability: str | None,
        competitors: pd.Index,
        namespace: Mapping[str, Any],
    ) -> None:
        self._table = table
        terms = _terms_of(ability, self._table)
        codes = [code for term in terms for code in term]
        header = list(self._table.columns)
        scope = self.scope = Scope(variables(codes) - set(header), namespace)
        used = scope.variables(codes)
        columns = [column for column in header if column in used]
        self._table = self._table[columns].copy()
        text = ability or " + ".join(map(str, columns))
        own = self._rows(competitors)
        self._stand_ins = {name: _typical(values) for name, values in own.items()}
        self._terms = Coding(text, [[], *terms], self._filled(own), scope, header)
        values = self._blanked(self._terms.coded(), own)
        self._means = np.nanmean(values, axis=0)
        names = self._terms.design.column_names[1:]
        self.coded = pd.DataFrame(np.nan_to_num(values - self._means), competitors, names)
        self.labels = self.coded.columns

    def has(self, names: pd.Index) -> Array:
        return positions(self._table.index, names) >= 0

    def look_up(self, labels: pd.Index, period: Array | None) -> Columns:
        own = picked(self.coded.index, labels)
        coded = own.seen @ self.coded.to_numpy()
        if len(own.new_labels):
            rows = self._rows(own.new_labels)
            values = self._blanked(self._terms.coded(self._filled(rows)), rows)
            coded += own.new @ np.nan_to_num(values - self._means)
        return Columns(scipy.sparse.csr_array(coded), own.new[:, :0], labels[:0], own.innovation)

    def _rows(self, names: pd.Index) -> pd.DataFrame:
        found = positions(self._table.index, names)
        rows = self._table.iloc[np.maximum(found, 0)].set_axis(names)
        return rows if (found >= 0).all() else rows.where(pd.Series(found >= 0, names), axis=0)

    def _filled(self, rows: pd.DataFrame) -> pd.DataFrame:
        """With any valid value in each gap, so that patsy can code the rest."""
        filled = rows.copy()
        for name, values in rows.items():
            if values.isna().any():
                filled[name] = values.where(values.notna(), self._stand_ins[name]).infer_objects()
        return filled

    def _blanked(self, values: Array, rows: pd.DataFrame) -> Array:
        """Without the intercept, and with NaN for each term that lacks an input."""
        is_missing = rows.isna()
        for term, columns in self._terms.design.term_slices.items():
            used = self._terms.scope.variables(codes_of(term))
            inputs = [name for name in rows.columns if name in used]
            values[is_missing[inputs].any(axis=1).to_numpy(bool), columns] = np.nan
        if (lacking := is_missing.any(axis=1)).any():
            warn(
                f"{quoted_list(rows.index[lacking])}: no value of "
                f"{quoted_list(rows.columns[is_missing.any()])}. Where an "
                "attribute is missing, its term is taken at the field's average."
            )
        return values[:, 1:]


def _terms_of(ability: str | None, table: pd.DataFrame) -> list[list[str]]:
    """The formula's terms, or else one for each column. The level of ability has no meaning."""
    if ability is None:
        terms = [[in_formula(str(column))] for column in table.columns]
    else:
        with explained(str(ability), []):
            parts = patsy.ModelDesc.from_formula(ability)
        terms = [] if parts.lhs_termlist else [*filter(None, map(codes_of, parts.rhs_termlist))]
    if not terms:
        raise DataError(
            f"{option('ability')} needs terms in the attributes' columns and no response, as in "
            f"'height + C(club)'; got {ability!r} for the columns {cells.column_list(table)}."
        )
    return terms


def _typical(values: pd.Series) -> Any:
    if values.isna().all():
        raise DataError(f"No competitor has a value of {quoted(values.name)}. Leave it out.")
    known = values.dropna().sort_values()
    return known.iloc[len(known) // 2]
