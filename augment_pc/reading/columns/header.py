"""A frame's headers, searched by the words of the vocabulary."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple

import pandas as pd

from augment_pc.data.cells import find_column
from augment_pc.data.names import header_key
from augment_pc.reading.columns import vocabulary
from augment_pc.reading.columns.request import Pair
from augment_pc.reading.columns.vocabulary import ORDINALS, SIDES, WINNERS, any_of

_HOST = re.compile(f"h$|{any_of(vocabulary.HOSTS)}")
_VISITOR = re.compile(f"[av]$|{any_of(vocabulary.VISITORS)}")
_UNNAMED = re.compile(r"column \d+")
_TOKEN = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+")


def usual_form(units: Iterable[str]) -> str:
    """For `Header.pairs`: headers such as home_team_score, team1_score and score_a."""
    noun = any_of(vocabulary.COMPETITORS)
    unit = any_of(units)
    return f" ?{noun}? ?{unit} ?|{unit}{noun}? "


_NAME_FORM = usual_form(["", "name", "id", "text"]) + "|p "


class Header:
    """Column names, searched by the words that they usually hold.

    In a file whose header is being sought, `below` are the first cells of the later rows.
    """

    def __init__(self, columns: Iterable[Hashable], below: Sequence[str] = ()) -> None:
        self.columns = list(columns)
        self.below = below
        self.keys = {header_key(column): column for column in self.columns}

    def named(self, keys: Iterable[str]) -> list[Hashable]:
        """The columns that have one of these keys."""
        return [self.keys[key] for key in dict.fromkeys(keys) if key in self.keys]

    def around(self, word: str, form: str) -> Iterator[tuple[str, str]]:
        """What stands before and after a word, in each key of a form, the plainest first.

        `form` is a pattern for the rest of the key, with a space where the word stands.
        """
        for key in sorted((key for key in self.keys if word in key), key=len):
            for match in re.finditer(word, key):
                before, after = key[: match.start()], key[match.end() :]
                if re.fullmatch(form, f"{before} {after}"):
                    yield before, after

    def pairs(self, words: Iterable[tuple[str, str]], form: str = " ") -> list[Pair]:
        """The pairs of columns whose keys have a form, and differ only by a pair of words."""
        every = " ".join(self.keys)
        found = (
            (self.keys[before + one + after], self.keys[before + other + after])
            for one, other in words
            if one != other and one in every and other in every
            for before, after in self.around(one, form)
            if before + other + after in self.keys
        )
        return list(dict.fromkeys(found))

    def sides(self) -> list[Pair]:
        """The pairs of columns that could name two sides."""
        own = product(vocabulary.COMPETITORS, vocabulary.OPPONENTS[:2])
        return self.pairs(SIDES, _NAME_FORM) + self.pairs(own, " (name|id)?")

    def winners(self) -> list[Pair]:
        """The pairs of columns that could name a winner and a loser."""
        return self.pairs(WINNERS, _NAME_FORM)

    def repeats(self, *taken: Hashable) -> list[Hashable]:
        """The columns, but for those `taken`, that could count a row. time_s is in seconds."""
        found = self.named(vocabulary.REPEATS)
        return [one for one in found if one not in taken and tokens(one)[-1:] != ["s"]]

    def side_keys(self, sides: Pair) -> list[tuple[str, str]]:
        """The pairs of words that could mark a column as the first side's or the second's."""
        words = side_words(sides)
        if words is None:
            return ORDINALS
        # score1 and score2 follow the order of the sides, unless the sides are themselves numbered.
        if {*words} == {"first", "second"}:
            return [words, ("1", "2") if words[0] == "first" else ("2", "1")]
        numbered = words in ORDINALS or words[::-1] in ORDINALS
        return [words] if numbered else [words, *ORDINALS]


@lru_cache(maxsize=1000)
def side_words(sides: Pair) -> tuple[str, str] | None:
    """The words that tell two columns apart, such as 'home' and 'away', in the columns' order."""
    header = Header(sides)
    for words in SIDES + WINNERS:
        if found := header.pairs([words], _NAME_FORM):
            return words if found[0] == tuple(sides) else (words[1], words[0])
    return None


def find_neutral(frame: pd.DataFrame, neutral: Hashable | None) -> Hashable | None:
    """The column that marks neutral venues: the one given, else the usual one; False for none."""
    if neutral is False:
        return None
    names = Header(frame.columns).named(vocabulary.NEUTRAL) if neutral is None else [neutral]
    return find_column(frame, names[0]) if names else None


def tokens(column: Hashable) -> list[str]:
    """The words of a header, in lower case: WTeamID has w, team and id."""
    return [token.lower() for token in _TOKEN.findall(str(column))]


def unnumbered(column: Hashable) -> str:
    """What headers such as red_1 and red_two have in common."""
    numbers = vocabulary.NUMBERS
    return "".join(word for word in tokens(column) if not (word.isdigit() or word in numbers))


def twins(columns: Iterable[Hashable]) -> dict[tuple[int, str, str], list[Pair]]:
    """The pairs of headers that differ in one word, by its place and its two spellings."""
    alike = defaultdict(list)
    for column in columns:
        words = tokens(column)
        for at, word in enumerate(words):
            alike[at, (*words[:at], *words[at + 1 :])].append((word, column))
    found = defaultdict(list)
    for (at, _), group in alike.items():
        for (one, first), (other, second) in combinations(group, 2) if len(group) < 25 else ():
            if (at, other, one) in found:
                found[at, other, one].append((second, first))
            else:
                found[at, one, other].append((first, second))
    return found


def halves_of(column: Hashable) -> Pair:
    """The two columns that one like 'Ana vs. Bo' is split into."""
    return f"{column} (left)", f"{column} (right)"


def _are_host_and_visitor(one: str, other: str) -> bool:
    return one == "home" or bool(_HOST.match(one) and _VISITOR.match(other))


class SideWords(NamedTuple):
    """The words by which two headers differ, and the `stem` that they share."""

    first: str
    second: str
    stem: frozenset[str]

    @classmethod
    def of(cls, sides: Pair) -> "SideWords":
        """For any two columns, in their order."""
        one, other = ([] if _UNNAMED.fullmatch(str(side)) else tokens(side) for side in sides)
        stem = frozenset(one) & frozenset(other)
        own = ["".join(token for token in part if token not in stem) for part in (one, other)]
        differ = [two for two in zip(one, other, strict=False) if two[0] != two[1]]
        if len(one) == len(other) and len(differ) == 1:  # as in team1_player1 and team2_player1
            own = list(differ[0])
        first, second = side_words(sides) or own
        return cls(first, second, stem)

    def twins_among(self, columns: Iterable[Hashable]) -> list[Pair]:
        """The pairs of headers that differ as the two sides' do, in the sides' order."""
        by_words = {tuple(tokens(column)): column for column in columns}
        return [
            (column, by_words[twin])
            for words, column in by_words.items()
            if (twin := tuple(self.second if one == self.first else one for one in words)) != words
            if twin in by_words
        ]

    @property
    def is_winner_first(self) -> bool:
        """Whether they say that the first side won."""
        return (self.first, self.second) in WINNERS + vocabulary.LOOSE_WINNERS

    @property
    def is_own_log(self) -> bool:
        """Whether the second side is called the first's opponent."""
        return self.second.startswith(tuple(vocabulary.OPPONENTS))

    @property
    def is_home_and_away(self) -> bool:
        """Whether they say who was at home."""
        return _are_host_and_visitor(self.first, self.second) or self.is_visitor_first

    @property
    def has_fixed_sides(self) -> bool:
        """Whether the sides differ in kind, so that a row which swaps them is a rematch."""
        return self.is_home_and_away or "white" in self[:2]

    @property
    def is_visitor_first(self) -> bool:
        """Whether they say that the second side was at home."""
        return _are_host_and_visitor(self.second, self.first)

    @property
    def is_reversed(self) -> bool:
        """Whether they are a known pair only in the other order."""
        return SideWords(self.second, self.first, self.stem).is_usual and not self.is_usual

    @property
    def is_usual(self) -> bool:
        """Whether they are a known pair, in its usual order."""
        is_sides = (self.first, self.second) in SIDES + vocabulary.LOOSE_SIDES
        return is_sides or self.is_winner_first or self.is_own_log
