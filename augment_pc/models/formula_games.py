"""The games that a formula names: its sides and its response, read as any frame of games is."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.data.games import Games
from augment_pc.reading import choice
from augment_pc.reading.columns.header import Header
from augment_pc.reading.columns.request import Request
from augment_pc.reading.columns.venues import find_venue
from augment_pc.reading.columns.vocabulary import NEUTRAL
from augment_pc.reading.layouts.layout import Reading
from augment_pc.terms.formulas.coding import Scope
from augment_pc.terms.formulas.columns import for_patsy, in_order
from augment_pc.terms.formulas.parts import Parsed, column_name, explained, syntax_tree, variables


def read_games(
    text: str, frame: pd.DataFrame, namespace: Mapping[str, Any], request: Request, has_scores: bool
) -> tuple[Reading[Games], Scope]:
    """With the variables that the formula uses. A response of two columns is counts or scores."""
    frame, parsed = frame.copy(deep=False), Parsed(text)
    scope = Scope((parsed.used | parsed.variables) - set(frame.columns), namespace)
    columns = [_response(text, frame, scope, code) for code in parsed.response]
    one, other = parsed.sides
    if request.neutral is None and Header(parsed.used & set(frame.columns)).named(NEUTRAL):
        request = replace(request, neutral=False)  # the formula deals with venues itself
    if request.venue is None and (
        [] not in parsed.terms
        or find_venue(frame, Header(parsed.used & set(frame.columns)), (one[0], other[0]))
    ):
        request = replace(request, venue=False)
    if not columns:
        request = replace(request, winner=one, loser=other)
    elif len(columns) == 1:
        request = replace(request, first=one, second=other, outcome=columns)
    elif has_scores and len(columns) == 2:
        request = replace(request, first=one, second=other, scores=columns)
    else:
        request = replace(request, first=one, second=other, counts=columns)
    return choice.read_games(frame, replace(request, is_formula=True)), scope


def _response(text: str, frame: pd.DataFrame, scope: Scope, code: str) -> Hashable:
    """The column that a term before the ~ names, computed first if it is an expression."""
    name = column_name(syntax_tree(code))
    if name is not None and name not in scope.values:
        return name
    used = [column for column in frame.columns if column in variables([code])]
    known = frame[used].notna().all(axis=1).to_numpy()
    data = for_patsy(frame.loc[known], used)
    values = scope.evaluated(code, data, text, frame.columns)
    with explained(text, frame.columns):
        # A row that lacks an input has no result yet, though NaN > NaN would say False.
        result = np.full(len(frame), None)
        result[known] = np.asarray(in_order(values, data.index, code), object)
    frame[code] = result
    return code
