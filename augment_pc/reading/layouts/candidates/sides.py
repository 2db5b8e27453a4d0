"""Two sides are columns, or line-ups of columns, that share their names."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain, combinations, islice, pairwise

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.header import (
    Header,
    SideWords,
    halves_of,
    tokens,
    twins,
    unnumbered,
)
from augment_pc.reading.columns.line_ups import BySide
from augment_pc.reading.columns.request import Pair
from augment_pc.reading.columns.sample import MOST_COLUMNS, Sample
from augment_pc.reading.columns.scores import SCORE, place_in
from augment_pc.reading.columns.vocabulary import (
    AMOUNTS,
    BYSTANDERS,
    NOUNS,
    PARTNERS,
    TEAMS,
    VERSUS,
)

_ID_WORDS = {*NOUNS, "id", "chosen", "selected", "preferred"}
_FIGURES = re.compile(r"[-\d/: .]{8,}")


def find_sides(frame: pd.DataFrame) -> list[Pair]:
    """The likeliest pair, first side first, and any that the evidence makes as likely.

    A column like 'Ana vs. Bo' is split in the frame.
    """
    sample = Sample(frame, size=1000)
    counts = {column: Counter(sample.filled(column)) for column in sample.words}
    counts = {one: own for one, own in counts.items() if own.total() > len(sample.at) / 2}
    header = Header(frame.columns)
    usual = header.sides() + header.winners() + _named_by_a_column(counts)
    texts = [one for one in counts if one not in sample.numbers]
    ids = [one for one in counts if one in sample.numbers]
    if frame.shape[1] > 2:  # nothing but a header can tell ids from other numbers
        ids = [one for one in ids if one in chain(*usual) or _ID_WORDS & {*tokens(one)}]
    headers = {column: {*tokens(column)} for column in counts}
    has_one_choice = sum("not" in headers[one] for one in ids) == 1  # as essay_not_chosen
    ranked = []
    for two in chain(combinations(texts, 2), combinations(ids, 2)):
        shared = _shared(counts[two[0]], counts[two[1]])
        words = headers[two[0]] | headers[two[1]]
        has_noun = bool(words & NOUNS) or two[0] in ids
        is_likely = shared > 0.3 or has_noun or {two, two[::-1]} & {*usual}
        if words & BYSTANDERS or not (is_likely and _may_be_sides(sample, two)):
            continue
        pair = two[::-1] if SideWords.of(two).is_reversed else two
        marks = SideWords.of(pair)
        is_named = pair in usual or (marks.is_usual and has_noun)
        are_ids = all(word in _ID_WORDS or word.isdigit() for word in marks.stem)  # not a_score
        are_ids |= has_one_choice and marks[:2] == ("", "not")
        if two[0] in ids and not (frame.shape[1] == 2 or (is_named and are_ids)):
            continue
        if is_named or shared > 0.3:
            is_borne_out = shared > 0.3 and are_borne_out(sample, pair)
            evidence = (shared > 0.3, pair[0] in texts, is_named, marks.is_usual, is_borne_out)
            size = shared * min(counts[one].total() * len(counts[one]) for one in pair)
            is_apart = not (sample.words[pair[0]] == sample.words[pair[1]]).any()
            ranked.append(((*evidence, "id" not in words), is_apart, size, pair))
    if not ranked:
        games = (column for column in texts if _holds_games(sample.filled(column)))
        return [_split(frame, column) for column in islice(games, 1)]
    (most, *_, best), *rest = sorted(ranked, key=lambda one: one[:3], reverse=True)
    # Columns with the same names are further players, which is for the check to find.
    others = (pair for own, *_, pair in rest if own == most)
    return [best, *[one for one in others if _shared(counts[one[0]], counts[best[0]]) < 0.1][:2]]


def unlikely_sides(sample: Sample) -> list[Pair]:
    """Neighbours of one kind. They need not share names, recur or be text, so they are not sure."""
    columns = [one for one in sample.words if not {*tokens(one)} & (BYSTANDERS | AMOUNTS)]
    texts = [one for one in columns if one not in sample.numbers]
    ids = [one for one, own in sample.numbers.items() if one in columns and not (own % 1 > 0).any()]
    alike = (pair for pair in chain(*twins(columns).values()) if SideWords.of(pair).is_usual)
    nearest = islice(dict.fromkeys(chain(alike, pairwise(texts), pairwise(ids))), 10)
    pairs = (two for two in nearest if not {*SideWords.of(two)[:2]} <= NOUNS)  # as player and team
    return [pair for pair in pairs if _may_be_sides(sample, pair)]


def _holds_games(words: Array) -> bool:
    """Whether cells are like 'Ana v Bo'. A dash or 'at' joins other things too, but not alike."""
    games = [game.groups() for one in words if ":" not in one and (game := VERSUS.fullmatch(one))]
    if len(games) <= 0.9 * len(words):
        return False
    first, marks, second = map(Counter, zip(*games, strict=True))
    return marks.keys().isdisjoint(["at", "-", "\u2013"]) or _shared(first, second) > 0.3


def are_borne_out(sample: Sample, sides: Pair) -> bool:
    """Whether headers set two columns against each other, or a third picks one of them by row."""
    marks = SideWords.of(sides)
    if marks.is_usual or marks.is_home_and_away or marks.twins_among(sample.words.keys() - sides):
        return True
    first, second = (sample.words[side] for side in sides)
    for column in sample.words.keys() - sample.numbers.keys() - {*sides}:
        is_filled = sample.words[column] != ""
        one, other = ((sample.words[column] == side)[is_filled].sum() for side in (first, second))
        if min(one, other) > 1 and one + other > 0.6 * max(is_filled.sum(), len(first) / 2):
            return True
    return False


def _named_by_a_column(counts: dict[Hashable, Counter[str]]) -> list[Pair]:
    """The pairs of columns whose headers are another's cells, as Aff and Neg are under Win."""
    keys = Header(counts).keys
    named = ([one for key, one in keys.items() if key in own] for own in counts.values())
    return [(two[0], two[1]) for two in named if len(two) == 2 and not str(two[0]).isdigit()]


def _shared(one: Counter[str], other: Counter[str]) -> float:
    """The share of cells whose value is in both columns."""
    both = one.keys() & other.keys()
    return min(sum(own[word] for word in both) / own.total() for own in (one, other))


def _may_be_sides(sample: Sample, pair: Pair) -> bool:
    """Two sides differ in nearly every row, and are no flags, places, scores or dates."""
    one, other = (sample.words[column] for column in pair)
    both = (one != "") & (other != "")
    if not both.any() or (one == other)[both].mean() > 0.1:
        return False
    labels = {*one[both][:50], *other[both][:50]}
    if labels <= cells.TRUE | cells.FALSE | {"w", "l", "d", "win", "loss", "tie", "draw"}:
        return False
    if pair[0] not in sample.numbers and all(map(place_in, labels)):
        return False
    is_figures = all(SCORE.fullmatch(text) or _FIGURES.fullmatch(text) for text in labels)
    return not is_figures or pair[0] in sample.numbers


def _split(frame: pd.DataFrame, column: Hashable) -> Pair:
    codes, labels = cells.factorize(frame, column)
    matches = [VERSUS.fullmatch(str(label).strip()) for label in labels.tolist()]
    names = halves_of(column)
    for at, name in zip((1, 3), names, strict=True):
        frame[name] = np.array([*(match and match[at] for match in matches), None], object)[codes]
    return names


def find_line_ups(frame: pd.DataFrame) -> BySide | None:
    """The two sides' columns, the winner's or the host's first, if the headers leave no doubt."""
    splits = _splits(frame.columns[:MOST_COLUMNS]) if frame.columns.is_unique else {}
    header = Header(frame.columns)
    if usual := {column for pair in header.sides() + header.winners() for column in pair}:
        splits = {key: own for key, own in splits.items() if any({*two} <= usual for two in own)}
    if not splits:
        return None
    sample = Sample(frame, size=1000)
    found = defaultdict(list)
    for (at, *words), pairs in splits.items():
        for pool in _pools(sample, [pair for pair in pairs if _may_be_players(sample, pair)]):
            certainty = _certainty(at, words, pool) or _name_a_result(sample, words)
            found[int(certainty), "player" in tokens(pool[0][0])].append(pool)
    best = max(found, default=(0, False))
    if not best[0] or len(found[best]) > 1:
        return None
    first, second = zip(*found[best][0], strict=True)
    rest = frame.drop(columns=[*first, *second])
    if usual - {*first, *second} or (rest.shape[1] > 2 and find_sides(rest.iloc[:1000])):
        return None  # the teams have names of their own
    return in_usual_order((first, second))


def possible_sides(columns: Sequence[Hashable]) -> list[BySide]:
    """The ways to make two sides of some columns of players: by their headers, or in two halves."""
    half = len(columns) // 2
    halves = (tuple(columns[:half]), tuple(columns[half:]))
    found = {}
    for (at, *words), pairs in _splits(columns).items():
        if 2 * len(pairs) == len(columns):
            first, second = zip(*pairs, strict=True)
            found[first, second] = _certainty(at, words, pairs), (first, second) == halves
    by_stem = defaultdict(list)
    for column in columns:
        by_stem[unnumbered(column)].append(column)
    if not found and len(by_stem) == 2:  # sides of different sizes
        first, second = map(tuple, by_stem.values())
        return [in_usual_order((first, second))]
    if not found:
        return [] if len(columns) % 2 else [halves]
    ordered = sorted(found, key=found.__getitem__, reverse=True)
    return [*map(in_usual_order, ordered[: 1 if found[ordered[0]][0] else 2])]


def in_usual_order(sides: BySide) -> BySide:
    """With the winner, the host, or such as team 1 first."""
    marks = SideWords.of((sides[0][0], sides[1][0]))
    return sides[::-1] if marks.is_visitor_first or marks.is_reversed else sides


def _splits(columns: Iterable[Hashable]) -> dict[tuple[int, str, str], list[Pair]]:
    """The words that tell several pairs of headers apart, and so may tell two sides apart."""
    found = twins(columns).items()
    return {key: pairs for key, pairs in found if len(pairs) > 1 and PARTNERS.isdisjoint(key)}


def _may_be_players(sample: Sample, pair: Pair) -> bool:
    words = {*tokens(pair[0]), *tokens(pair[1])}
    if words & BYSTANDERS or not all(len(sample.filled(column)) for column in pair):
        return False
    if pair[0] in sample.numbers and not words & {*NOUNS, "id"}:
        return not words & AMOUNTS and sum(not word.isdigit() for word in words) <= 2
    return True


def _pools(sample: Sample, players: list[Pair]) -> list[list[Pair]]:
    """The groups of pairs that draw on the same names, of which no row repeats any."""
    pools: list[tuple[set[str], list[Pair]]] = []
    for pair in players:
        own = {*sample.filled(pair[0]), *sample.filled(pair[1])}
        for names, pairs in pools:
            if len(own & names) > 0.1 * len(own) or _are_numbered_alike(pair[0], pairs[0][0]):
                names |= own
                pairs.append(pair)
                break
        else:
            pools.append((own, [pair]))

    def has_distinct_rows(pairs: list[Pair]) -> bool:
        rows = np.sort(np.column_stack([sample.words[one] for two in pairs for one in two]), axis=1)
        return bool(((rows[:, 1:] == rows[:, :-1]) & (rows[:, 1:] != "")).any(axis=1).mean() < 0.2)

    return [pairs for _, pairs in pools if len(pairs) > 1 and has_distinct_rows(pairs)]


def _are_numbered_alike(one: Hashable, other: Hashable) -> bool:
    """As red_1 and red_2 are, or winner and winner_partner."""
    differ = {*tokens(one)} ^ {*tokens(other)}
    is_numbered = len(tokens(one)) == len(tokens(other)) and unnumbered(one) == unnumbered(other)
    return is_numbered or bool(PARTNERS & differ)


def _certainty(at: int, words: list[str], pairs: list[Pair]) -> int:
    """How sure it is that these two words tell the sides apart, and not the places on one side."""
    if at and all(tokens(first)[at - 1] in (*TEAMS, "t") for first, _ in pairs):
        return 3
    has_partners = any(PARTNERS & {*tokens(first)} for first, _ in pairs)
    return 2 if _are_sides(*words) or has_partners else 0


def _name_a_result(sample: Sample, words: list[str]) -> bool:
    """Whether two words are in the headers of two scores, or in the cells of one column."""
    amounts = [column for column in sample.numbers if AMOUNTS & {*tokens(column)}]
    has_scores = bool(SideWords(words[0], words[1], frozenset()).twins_among(amounts))
    is_label = any({*words} <= {*own} for own in sample.words.values())
    return not words[0].isdigit() and (has_scores or is_label)


def _are_sides(one: str, other: str) -> bool:
    if len(one) < 3 or {one, other} & {"left", "first", "one"}:
        return {one, other} == {"w", "l"}
    return any(SideWords(*two, frozenset()).is_usual for two in ((one, other), (other, one)))
