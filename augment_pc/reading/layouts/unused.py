"""The columns that a reading of games leaves unused, and that may contradict it."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from augment_pc.data.games import Games
from augment_pc.data.names import header_key
from augment_pc.display.text import listing, option, quoted
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array
from augment_pc.reading.columns import cells
from augment_pc.reading.columns.header import TIES, Header, Marks, tokens
from augment_pc.reading.columns.home_side import unread_venues
from augment_pc.reading.columns.request import Pair
from augment_pc.reading.columns.score_columns import score_pairs

#: Columns that may change what a row means, but are too vague to act on.
_WEIGHTS, _TALLIES = ["weight", "weights"], ["n", "games", "wins", *TIES]
#: Flags that are true of a sound game, and flags that are true of an unsound one.
_SOUND = re.compile(r"(is|was)?(valid|played|completed?|finished|included?|counted)")
_UNSOUND = re.compile(
    r"(is|was)?(invalid|void(ed)?|excluded?|deleted|skipped|walkover|wo|forfeit(ed)?|bye"
    r"|cancell?ed|postponed|abandoned)"
)
_REMARKS = re.compile(r".*(comment|status|state|note|remark|score|result|method|termination)s?")
_NOT_PLAYED = re.compile(
    r"(status_)?(walk ?over|w/o|w\.o\.?|wo|forfeit(ed)?|cancell?ed|postponed|abandoned|void|bye"
    r"|not played|unplayed|scheduled|not started|upcoming|no contest|awarded)"
)


@dataclass(frozen=True, eq=False)
class Unused:
    """`used` are the columns that gave these `games` among `names`."""

    frame: pd.DataFrame
    sides: Pair
    used: set[Hashable]
    names: pd.Index
    games: Games

    def notes(self, kind: str, guessed: bool) -> list[str]:
        """A warning for each such column. If the sides were `guessed`, doubles are refused."""
        frame = self.frame
        repeated = set(frame.columns[frame.columns.duplicated()])
        header = Header(one for one in frame.columns if one not in self.used | repeated)
        notes = [*self._unsound_rows(header), *self._more_players(header, guessed)]
        if kind == "winner" and not (repeated or notes):
            notes += self._odd_scores()
        notes += unread_venues(frame, header)
        vague = header.named(_WEIGHTS + ([] if kind == "counts" else _TALLIES))
        if guessed and vague:
            notes.append(
                f"Did not use {listing([quoted(column) for column in vague])}. If the results "
                f"depend on it, name the columns yourself; see {option('weights', 'counts')}."
            )
        return notes

    def _fitted(self, mask: Array) -> Array:
        """Of the rows that a mask marks, those that gave a game."""
        is_used = np.zeros(len(mask), bool)
        is_used[self.games.rows()] = True
        return mask & is_used

    def _unsound_rows(self, header: Header) -> Iterator[str]:
        frame = self.frame
        for key, column in header.keys.items():
            if not any(pattern.fullmatch(key) for pattern in (_SOUND, _UNSOUND, _REMARKS)):
                continue
            try:
                codes, labels = cells.factorize(frame, column)
            except DataError:  # lists
                continue
            if _REMARKS.fullmatch(key):
                short = labels.astype(str).str.strip().str.lower()
                is_odd = np.asarray(short.str.fullmatch(_NOT_PLAYED.pattern), bool)
            else:
                odd = cells.FALSE if _SOUND.fullmatch(key) else cells.TRUE
                is_odd = np.array([cells.word(label) in odd for label in labels], bool)
            if not is_odd.any() or not (bad := self._fitted(np.append(is_odd, False)[codes])).any():
                continue
            values = labels[np.unique(codes[bad])]
            (rows,) = cells.describe_rows(
                frame,
                {f"whose {quoted(column)} is {listing([quoted(one) for one in values])}": bad},
            )
            remedy = "filter the frame first"
            if cells.is_file(frame):
                flags = [cells.advice(frame, keep=f"{column}!={one}").strip("`") for one in values]
                remedy = f"add `{' '.join(flags)}`"
            yield f"Counted {rows} like any other. To leave such rows out, {remedy}."

    def _more_players(self, header: Header, guessed: bool) -> list[str]:
        """Columns that are named as the sides are, or as partners, and hold other competitors."""

        def stem(column: Hashable) -> str:
            return re.sub(r"\d", "", header_key(column))

        stems, rows, more = {stem(side) for side in self.sides} - {"column"}, None, []
        for column in header.columns:
            if stem(column) in stems or {"partner", "teammate"} & {*tokens(column)}:
                rows = cells.sample(self.frame, 200) if rows is None else rows
                own = cells.as_text(rows[column].reset_index(drop=True))
                sides = rows[list(self.sides)].astype(str).to_numpy()[own.index]
                is_third = (sides != own.to_numpy()[:, None]).all(axis=1)
                is_name = own.isin(self.names.astype(str)).mean() > 0.3 or not cells.is_numbers(own)
                if len(own) and is_third.mean() > 0.9 and is_name:
                    more.append(quoted(column))
        if not more:
            return []
        message = (
            f"There are more players in {listing(more)}, as in doubles or team games. A game here "
            "has one competitor on each side: give each pair a name of its own, or list games of "
            "several players as rankings."
        )
        if guessed and len(more) > 1:
            raise cells.fault(self.frame, message)
        return [message]

    def _odd_scores(self) -> list[str]:
        """Scores beside a winner that are level or absent. They are known by mostly agreeing."""
        frame = self.frame
        for pair in score_pairs(frame, self.sides, Marks.of(self.sides)):
            try:
                own, other = (cells.read_numbers(frame, column) for column in pair)
            except DataError:
                continue
            level, absent = (
                self._fitted(own == other),
                self._fitted(np.isnan(own) & np.isnan(other)),
            )
            won, lost = self._fitted(own > other).sum(), self._fitted(own < other).sum()
            if lost > 0.02 * won or won <= level.sum() or not (level | absent).any():
                continue
            odd = cells.describe_rows(frame, {"with level scores": level, "with no scores": absent})
            flags = cells.advice(frame, first=self.sides[0], second=self.sides[1], scores=pair)
            return [
                f"Counted as wins {listing(odd)} in {listing([quoted(one) for one in pair])}. If "
                f"level scores are a tie, and none means unplayed, add {flags}."
            ]
        return []
