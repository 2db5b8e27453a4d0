"""The words that headers use for sides, results and venues."""

from collections.abc import Hashable, Iterable, Sequence

import pandas as pd

from augment_pc.data.names import header_key
from augment_pc.layouts.cells import find_column
from augment_pc.layouts.request import Pair

#: Words that tell the two sides apart in a header, first side first.
_ORDINALS = [("first", "second"), ("1", "2"), ("a", "b"), ("one", "two")]
_SIDES = [
    *(("home", other) for other in ("away", "visitor", "visiting", "road", "guest")),
    *[("left", "right"), ("white", "black"), ("red", "blue"), *_ORDINALS, ("x", "y")],
]
_WINNERS = [("winner", "loser"), ("winning", "losing"), ("chosen", "rejected")]
_NOUNS = ["", "team", "player", "model", "competitor", "item", "side", "club", "fighter", "option"]


def forms_of(*units: str) -> list[str]:
    """Headers such as home_team_score, team1_score and score_a, with {} for the side's word."""
    orders = ["{{}}{0}{1}", "{0}{{}}{1}", "{0}{1}{{}}", "{1}{0}{{}}"]
    forms = (order.format(noun, unit) for unit in units for noun in _NOUNS for order in orders)
    return list(dict.fromkeys(forms))


_NAME_FORMS = [*forms_of("", "name", "id"), "p{}"]
WIN_FORMS = forms_of("wins", "win", "won", "winner")
TIES = ["ties", "draws", "tie", "draw", "tied", "drawn", "winnertie"]
_NEUTRAL = ["neutral", "neutralsite", "neutralvenue", "neutralground", "isneutral"]


class Header:
    """Column names, searched by the words that they usually hold.

    In a file whose header is being sought, `below` are the first cells of the later rows.
    """

    def __init__(self, columns: Iterable[Hashable], below: Sequence[str] = ()) -> None:
        self.columns, self.below = list(columns), below
        self.keys = {header_key(column): column for column in self.columns}

    def named(self, keys: Iterable[str]) -> list[Hashable]:
        """The columns that have one of these keys."""
        return [self.keys[key] for key in dict.fromkeys(keys) if key in self.keys]

    def pairs(self, keys: Iterable[tuple[str, str]], forms: Iterable[str] = ("{}",)) -> list[Pair]:
        """The pairs of columns that spell one of the pairs of keys in one of the forms."""
        spelled = (
            (form.replace("{}", one), form.replace("{}", other))
            for one, other in keys
            if any(one in key for key in self.keys) and any(other in key for key in self.keys)
            for form in forms
        )
        found = (pair for pair in spelled if pair[0] in self.keys and pair[1] in self.keys)
        return [(self.keys[one], self.keys[other]) for one, other in dict.fromkeys(found)]

    def sides(self) -> list[Pair]:
        """The pairs of columns that could name two sides."""
        own = [(noun, other) for noun in (*_NOUNS[1:], "name") for other in ("opponent", "opp")]
        return self.pairs(_SIDES, _NAME_FORMS) + self.pairs(own)

    def winners(self) -> list[Pair]:
        """The pairs of columns that could name a winner and a loser."""
        return self.pairs(_WINNERS, _NAME_FORMS)

    def neutral(self) -> list[Hashable]:
        """The columns that could mark neutral venues."""
        return self.named(_NEUTRAL)

    def side_keys(self, sides: Pair) -> list[tuple[str, str]]:
        """The pairs of words that could mark a column as the first side's or the second's."""
        words = side_words(sides)
        if words is None:
            return _ORDINALS
        # score1 and score2 follow the order of the sides, unless the sides are themselves numbered.
        numbered = words in _ORDINALS or words[::-1] in _ORDINALS
        return [words] if numbered else [words, *_ORDINALS]


def side_words(sides: Pair) -> tuple[str, str] | None:
    """The words that tell two columns apart, such as 'home' and 'away', in the columns' order."""
    header = Header(sides)
    for words in _SIDES + _WINNERS:
        if found := header.pairs([words], _NAME_FORMS):
            return words if found[0] == tuple(sides) else (words[1], words[0])
    return None


def find_neutral(frame: pd.DataFrame, neutral: Hashable | None) -> Hashable | None:
    """The column that marks neutral venues: the one given, else the usual one; False for none."""
    if neutral is False:
        return None
    names = Header(frame.columns).neutral() if neutral is None else [neutral]
    return find_column(frame, names[0]) if names else None
