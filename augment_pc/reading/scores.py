"""The scores of games that have been read, whether or not the reading needed them."""

from collections.abc import Hashable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from augment_pc.data.games import TIE, Games
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.header import tokens
from augment_pc.reading.columns.sample import Sample
from augment_pc.reading.columns.scores import read_scores
from augment_pc.reading.layouts.candidates.results import Candidate, Evidence, find_results
from augment_pc.reading.layouts.games import GameLayout
from augment_pc.reading.layouts.layout import Reading
from augment_pc.reading.layouts.outcomes import compare_scores

#: Columns that the reading left unused are its scores if they bear out this share of its results.
_AGREEMENT = 0.8


class GameScores(NamedTuple):
    """The `columns` of the scores, and each game's for its `first` and its `second` side.

    They are NaN where they are missing or do not give the game's result, as after a shoot-out.
    """

    columns: tuple[Hashable, ...]
    first: Array
    second: Array

    @property
    def margin(self) -> Array:
        """The winner's lead."""
        return np.abs(self.first - self.second)


def find_scores(reading: Reading[Games]) -> GameScores | None:
    """Those in the result's own columns, or else in columns that are headed as scores."""
    frame = reading.origin.frame
    layout = reading.layout
    games = reading.results
    if frame is None or not isinstance(layout, GameLayout) or layout.kind == "counts":
        return None
    options = [layout.result] if layout.result and not layout.reads_places else []
    if layout.kind != "scores" and layout.player is None:
        candidates = find_results(Sample(frame, layout.sides), layout.sides)
        options += [one.layout.result for one in candidates if _is_headed(one)]
    for columns in options:
        with suppress(DataError):
            first, second = (own[games.rows()] for own in read_scores(frame, columns))
            outcome = compare_scores(first, second)
            agrees = outcome == games.outcome
            if agrees.sum() >= max(_AGREEMENT * (outcome <= TIE).sum(), len(games) / 2):
                return GameScores(columns, *np.where(agrees, [first, second], np.nan))
    return None


def _is_headed(candidate: Candidate) -> bool:
    """As the result, or as the two sides' scores in any form, such as 'teams.home.score'."""
    says_score = "score" in tokens(candidate.layout.result[0]) or candidate.layout.counts_sets
    return candidate.evidence >= (Evidence.CELLS if says_score else Evidence.HEADER)
