"""Which column means what: the layouts that a header allows."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from augment_pc.data.names import header_key
from augment_pc.display.text import listing, option, quoted
from augment_pc.errors import DataError
from augment_pc.layouts.cells import column_list, factorize, fault, find_column

Pair = tuple[Hashable, Hashable]

#: Words that tell the two sides apart in a header, first side first.
_ORDINALS = [("first", "second"), ("1", "2"), ("a", "b"), ("one", "two")]
_SIDES = [
    *(("home", other) for other in ("away", "visitor", "visiting", "road", "guest")),
    *[("left", "right"), ("white", "black"), ("red", "blue"), *_ORDINALS, ("x", "y")],
]
_WINNERS = [("winner", "loser"), ("winning", "losing"), ("chosen", "rejected")]
_NOUNS = ["", "team", "player", "model", "competitor", "item", "side", "club", "fighter", "option"]


def _forms(*units: str) -> list[str]:
    """Headers such as home_team_score, team1_score and score_a, with {} for the side's word."""
    orders = ["{{}}{0}{1}", "{0}{{}}{1}", "{0}{1}{{}}", "{1}{0}{{}}"]
    forms = (order.format(noun, unit) for unit in units for noun in _NOUNS for order in orders)
    return list(dict.fromkeys(forms))


_NAME_FORMS = [*_forms("", "name", "id"), "p{}"]
_SCORE_FORMS = _forms("score", "goals", "points", "pts", "runs", "sets")
_WIN_FORMS = _forms("wins", "win", "won", "winner")
_HOME_SCORES = [("fthg", "ftag"), ("hg", "ag")]
_OWN_SCORES = [("score", "opponentscore"), ("teamscore", "opponentscore"), ("gf", "ga")] + [
    (f"{unit}for", f"{unit}against") for unit in ("", "goals", "points", "runs")
]
_OUTCOMES = [
    *["outcome", "result", "winner", "winnername", "winnerid", "ftr", "res", "score", "finalscore"],
    *["ft", "won", "win", "y", "label", "preference", "preferred", "choice", "vote", "verdict"],
]
_TIES = ["ties", "draws", "tie", "draw", "tied", "drawn", "winnertie"]
_REPEATS = ["count", "counts", "frequency", "freq", "times"]
_NEUTRAL = ["neutral", "neutralsite", "neutralvenue", "neutralground", "isneutral"]
#: Columns that may change what a row means, but are too vague to act on.
_DOUBTFUL = ["weight", "weights", "n", "games", "wins", *_TIES]


@dataclass(frozen=True)
class Layout:
    """One way to read a frame of games.

    `kind` is "winner" (the first column won), "outcome", "scores" or "counts", and `result` holds
    the columns that it needs.
    """

    first: Hashable
    second: Hashable
    kind: str
    result: tuple[Hashable, ...] = ()
    repeats: Hashable | None = None
    weights: Hashable | None = None
    neutral: Hashable | None = None
    labels: Mapping[Any, float] | str | None = None
    #: Whether the order of the two sides came from the header and not from the user.
    guessed: bool = False
    #: Whether the user said that no column marks neutral venues.
    ignores_neutral: bool = False

    def __str__(self) -> str:
        first, second = quoted(self.first), quoted(self.second)
        parts = [f"winner {first}, loser {second}"]
        if self.kind != "winner":
            result = listing([quoted(column) for column in self.result])
            parts = [f"sides {first} and {second}", f"{self.kind} {result}"]
        extras = {"repeats": self.repeats, "weights": self.weights, "neutral venues": self.neutral}
        parts += [f"{role} {quoted(name)}" for role, name in extras.items() if name is not None]
        return "; ".join(parts)


class Header:
    """Column names, searched by the words that they usually hold."""

    def __init__(self, columns: Iterable[Hashable]) -> None:
        self.keys = {header_key(column): column for column in columns}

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

    def results(self, sides: Pair) -> Iterator[tuple[str, tuple[Hashable, ...]]]:
        """Each kind of result, with its columns, that could go with these sides."""
        words = side_words(sides)
        own = [words] if words else []
        # score1 and score2 follow the order of the sides, unless the sides are themselves numbered.
        keys = own if words and {words, words[::-1]} & set(_ORDINALS) else own + _ORDINALS
        scores = self.pairs(keys, _SCORE_FORMS) + self.pairs(_OWN_SCORES)
        if words and "home" in words:
            found = self.pairs(_HOME_SCORES)
            scores += found if words[0] == "home" else [(away, home) for home, away in found]
        counts = self.pairs(keys, _WIN_FORMS) + self.pairs([("wins", "losses"), ("won", "lost")])
        ties = tuple(self.named(_TIES)[:1])
        yield from (("scores", pair) for pair in scores)
        yield from (("counts", pair + ties) for pair in counts)
        flags = [form.replace("{}", one) for one, _ in keys for form in _WIN_FORMS]
        taken = {*sides, *(column for pair in scores + counts for column in pair)}
        outcomes = self.named([*_OUTCOMES, *flags])
        yield from (("outcome", (column,)) for column in outcomes if column not in taken)

    def doubtful(self, layout: Layout) -> list[Hashable]:
        """Columns that the layout ignores, though their names suggest that they count."""
        used = {layout.first, layout.second, *layout.result, layout.weights, layout.repeats}
        if layout.kind == "counts":
            return [column for column in self.named(_DOUBTFUL[:2]) if column not in used]
        return [column for column in self.named(_DOUBTFUL) if column not in used]


def side_words(sides: Pair) -> tuple[str, str] | None:
    """The words that tell two columns apart, such as 'home' and 'away', in the columns' order."""
    header = Header(sides)
    for words in _SIDES + _WINNERS:
        if found := header.pairs([words], _NAME_FORMS):
            return words if found[0] == tuple(sides) else (words[1], words[0])
    return None


def find_neutral(frame: pd.DataFrame, neutral: Any) -> Hashable | None:
    """The column that marks neutral venues: the one given, else the usual one; False for none."""
    if neutral is False:
        return None
    names = Header(frame.columns).neutral() if neutral is None else [neutral]
    return find_column(frame, names[0]) if names else None


def _both(frame: pd.DataFrame, **given: Any) -> Pair | None:
    if all(name is None for name in given.values()):
        return None
    if any(name is None for name in given.values()):
        raise DataError(f"{option(*given)} go together. Give both, or neither.")
    one, other = (find_column(frame, name) for name in given.values())
    if one == other:
        raise DataError(f"{option(*given)} both name {quoted(one)}. Give two different columns.")
    return one, other


def _several(frame: pd.DataFrame, role: str, names: Any, most: int) -> tuple[Hashable, ...]:
    if names is None:
        return ()
    names = names if isinstance(names, tuple | list) else [names]
    columns = tuple(find_column(frame, name) for name in names)
    if not 1 <= len(set(columns)) == len(columns) <= most:
        raise DataError(f"{option(role)} takes at most {most} different columns; got {names!r}.")
    return columns


def layouts(
    frame: pd.DataFrame,
    *,
    winner: Any = None,
    loser: Any = None,
    first: Any = None,
    second: Any = None,
    outcome: Any = None,
    scores: Any = None,
    counts: Any = None,
    weights: Any = None,
    neutral: Any = None,
    labels: Any = None,
) -> list[Layout]:
    """Every layout that agrees with the header and with what the user said, likeliest first."""
    header = Header(frame.columns)
    winners, sides = (
        _both(frame, winner=winner, loser=loser),
        _both(frame, first=first, second=second),
    )
    scored, counted = _several(frame, "scores", scores, 2), _several(frame, "counts", counts, 3)
    said = [
        ("outcome", _several(frame, "outcome", outcome, 1)),
        ("scores" if len(scored) == 2 else "outcome", scored),
        ("counts", counted if len(counted) > 1 else ()),
    ]
    results = [result for result in said if result[1]]
    if len(results) > 1 or (winners and (sides or results)):
        raise DataError(
            "Give the result in one way: winner= and loser=, or first= and second= with one of "
            "outcome=, scores= and counts=."
        )
    found = [Layout(*winners, "winner")] if winners else []
    for pair in [] if winners else [sides] if sides else header.sides():
        for kind, columns in results or header.results(pair):
            if not set(columns) & set(pair):
                found.append(Layout(*pair, kind, columns, guessed=not sides))
    if not (winners or sides or results):
        found += [Layout(*pair, "winner", guessed=True) for pair in header.winners()]
    if not found:
        raise fault(
            frame,
            f"Cannot tell which columns hold the games among {column_list(frame)}. Name them with "
            f"{option('winner', 'loser')}, or with {option('first', 'second')} and one of "
            f"{option('outcome', 'scores', 'counts')}.",
        )
    weights = None if weights is None else find_column(frame, weights)
    repeats = [*counted] if len(counted) == 1 else []
    if not (winners or results or repeats):
        repeats = [column for column in header.named(_REPEATS) if column != weights]
    for layout in found:
        for column in (layout.first, layout.second, *layout.result, *repeats[:1]):
            find_column(frame, header_key(column) if layout.guessed and not results else column)
    return [
        replace(
            layout,
            repeats=repeats[0] if repeats and layout.kind != "counts" else None,
            weights=weights,
            neutral=find_neutral(frame, neutral) if layout.kind != "winner" else None,
            labels=labels,
            ignores_neutral=neutral is False,
        )
        for layout in _named_by_outcome(frame, found)
    ]


def _named_by_outcome(frame: pd.DataFrame, found: list[Layout]) -> list[Layout]:
    """Where an outcome says 'left' or 'right', only those two columns can be its sides."""

    def is_named(layout: Layout) -> bool:
        sides = (layout.first, layout.second)
        words = {*map(header_key, sides), *(side_words(sides) or ())} - {"1"}
        return any(
            header_key(label) in words for label in factorize(frame, layout.result[0])[1][:9]
        )

    if len({(layout.first, layout.second) for layout in found}) == 1:
        return found
    named = [layout for layout in found if layout.kind == "outcome" and is_named(layout)]
    claimed = {layout.result for layout in named}
    return [layout for layout in found if layout in named or layout.result not in claimed]
