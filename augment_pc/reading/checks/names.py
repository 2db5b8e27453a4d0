"""Are the competitors plausible, and is anyone left out?"""

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.names import header_key
from augment_pc.display.text import listing, option, quoted, quoted_list
from augment_pc.reading.checks.doubt import Doubt, Severity
from augment_pc.reading.columns.header import SideWords, tokens, unnumbered
from augment_pc.reading.columns.request import Pair
from augment_pc.reading.columns.sample import Sample
from augment_pc.reading.columns.scores import SCORE
from augment_pc.reading.columns.vocabulary import BYSTANDERS, NOUNS, PARTNERS, TEAMS
from augment_pc.reading.layouts.candidates.sides import are_borne_out, possible_sides
from augment_pc.reading.layouts.games import GameLayout
from augment_pc.reading.layouts.long_rankings import LongRankings

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
#: What a column may hold in place of names.
_NOT_NAMES = {
    "dates": re.compile(
        r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d"
        rf"|([a-z]+,? )?({_MONTH} \d\d?|\d\d?[- ]{_MONTH}),?[- ]\d{{2,4}})([ t]\d.*)?"
    ),
    "results": re.compile(rf"[wldbhux]( +\d+)?|[-+=]\d+|\d+[wb][-+=01\u00bd]|{SCORE.pattern}"),
    "sentences": re.compile(r"(\S+ ){9}.*"),
}
_NAME = r"([^_|,]*[^\W\d_][^_|,]*)"
_TWO_NAMES = re.compile(rf"{_NAME}(?:_vs_|[_|]|, ?){_NAME}")
_OWN_LOG = "If this is one player's own log, add a column 'player' with that name."
_SEPARATORS = ("/", " & ", "+", " and ")


def broken_names(frame: pd.DataFrame, columns: Sequence[Hashable], names: pd.Index) -> list[Doubt]:
    """A name that ends in & is half of a pair, whose other half is on the next line."""
    if names.inferred_type != "string" or not len(broken := names[names.str.endswith(" &")]):
        return []
    at = int(frame[list(columns)].isin(broken[:1]).any(axis=1).to_numpy().argmax())
    text = (
        f"{cells.place(frame, at)}: {quoted(broken[0])} is no competitor, but half of a pair of "
        "partners that runs on to the next line, as in doubles."
    )
    return [Doubt(Severity.OBJECTION, text, otherwise="Put each game on one line.")]


def doubts_of_sides(sample: Sample, layout: GameLayout, names: pd.Index) -> Iterator[Doubt]:
    """What speaks against a layout's two sides, whose competitors have these names."""
    players = layout.player_columns()
    used = layout.roles()
    unused = [column for column in sample.words if column not in used]
    drawn = _other_players(sample, players, names, unused)
    is_guess = layout.by_content and layout.guessed
    yield from _implausible_sides(sample, layout.sides, names, is_guess)
    yield from _partners(sample, players, unused, drawn)
    if drawn and is_guess and not are_borne_out(sample, layout.sides):
        named = listing([quoted(one) for one in sample.words if one in {*players, *drawn}])
        condition = f"they are {quoted_list(layout.sides)}, and {layout.meaning()}"
        own = [layout.remedy()._replace(condition=condition)] if layout.result else []
        yield Doubt(Severity.CHOICE, f"Cannot tell which two of {named} are the sides.", own)


def _implausible_sides(
    sample: Sample, sides: Pair, names: pd.Index, is_guess: bool
) -> Iterator[Doubt]:
    """Sides that are no names. If both are alike and headed as sides, they may well be meant."""
    marks = SideWords.of(sides)
    kinds = [_kind(sample, side) for side in sides]
    is_alike = kinds[0] == kinds[1]
    is_suspect = is_guess or not is_alike
    if "sentences" in kinds:  # ideas that are voted on are competitors, and they recur
        is_suspect = len(names) > 1.5 * len(sample.frame) or (is_guess and not is_alike)
    one, other = ({*sample.filled(side)} for side in sides)
    is_unheaded = is_guess and not NOUNS & {*tokens(sides[0])}
    otherwise = _OWN_LOG if marks.is_own_log else ""
    if any(kinds) and is_suspect:
        side, kind = (sides[0], kinds[0]) if kinds[0] else (sides[1], kinds[1])
        at = [bool(_NOT_NAMES[kind].fullmatch(text)) for text in sample.words[side]].index(True)
        cell = quoted(" ".join(str(sample.rows[side].iloc[at]).split()))
        text = f"{quoted(side)} holds {kind}, such as {cell}, and not competitors."
        yield Doubt(Severity.OBJECTION, text, otherwise=otherwise)
    elif is_unheaded and marks.is_own_log and len(one) > 1 and not one & other:
        text = f"{quoted(sides[0])} shares no name with {quoted(sides[1])}, so it is not a side."
        yield Doubt(Severity.OBJECTION, text, otherwise=otherwise)
    elif is_unheaded:
        yield from pair_keys(sample, sides)


def _kind(sample: Sample, column: Hashable) -> str:
    """What the column holds in place of names, or nothing."""
    words = sample.filled(column)[:50]
    for kind, pattern in _NOT_NAMES.items() if column not in sample.numbers else ():
        found = [text for text in words if pattern.fullmatch(text)]
        if len(found) > 0.8 * len(words) and any(len(text) > 1 for text in found):
            return kind
    return ""


def pair_keys(sample: Sample, sides: Sequence[Hashable] = ()) -> Iterator[Doubt]:
    """A column of cells like Ana_Bo, whose names do not go with those of the `sides`."""
    for column, words in sample.words.items():
        matches = [found for text in words if (found := _TWO_NAMES.fullmatch(text))]
        if column in sides or len(matches) < len(words):
            continue
        first, second = ([match[at] for match in matches] for at in (1, 2))
        spellings = [len({*zip(first, sample.words[side], strict=True)}) for side in sides]
        if np.isin(first, second).mean() > 0.3 and len({*first}) not in spellings:
            cell = quoted(sample.rows[column].iloc[0])
            text = f"Both competitors seem to be in {quoted(column)}, as in {cell}."
            yield Doubt(Severity.OBJECTION, text, otherwise="Give each of the two a column.")


def _other_players(
    sample: Sample, sides: Sequence[Hashable], names: pd.Index, unused: Sequence[Hashable]
) -> list[Hashable]:
    """The columns that draw on the sides' names, and in each row hold someone else."""
    playing = {word for side in sides for word in sample.words[side]}
    found = []
    for column in unused:
        # Small numbers may be scores, though they are ids too. Only a header can tell.
        may_be_names = column not in sample.numbers or _is_headed_alike(column, sides)
        filled = sample.filled(column)
        if may_be_names and not playing.isdisjoint(filled) and _is_third(sample, column, sides):
            known = {*map(cells.word, names.tolist())}
            found += [column] if np.mean([word in known for word in filled]) > 0.3 else []
    return found


def _is_third(sample: Sample, column: Hashable, sides: Sequence[Hashable]) -> bool:
    words = sample.words[column]
    is_third = np.all([words != sample.words[side] for side in sides], axis=0)[words != ""]
    return not BYSTANDERS & {*tokens(column)} and bool(is_third.sum() > 0.9 * len(is_third))


def _is_headed_alike(column: Hashable, sides: Sequence[Hashable]) -> bool:
    is_partner = bool(PARTNERS & {*tokens(column)})
    return is_partner or unnumbered(column) in {*map(unnumbered, sides)} - {"column", ""}


def _partners(
    sample: Sample, sides: list[Hashable], unused: list[Hashable], drawn: list[Hashable]
) -> Iterator[Doubt]:
    """Further columns of players: they draw on the sides' names, or are headed as the sides are."""
    named = (column for column in unused if column in drawn or column not in sample.numbers)
    headed = [one for one in named if _is_headed_alike(one, sides)]
    headed = [column for column in headed if _is_third(sample, column, sides)]
    if f"{header_key(sides[0])}1" in map(header_key, headed):  # so the sides are teams' names
        headed = [column for column in headed if column in drawn]
    if unnumbered(sides[0]) == unnumbered(sides[1]) and not NOUNS & {*tokens(sides[0])}:
        # red_1 and red_2 are one side, if there is a yellow_1.
        headed += [column for column in drawn if unnumbered(column) != header_key(column)]
    more = {*drawn, *headed}
    if len(more) < 2 and not headed:  # such as a referee who plays at other times
        return
    # Each side has a partner, so such columns are filled in the same rows.
    filled = Counter((sample.words[column] != "").tobytes() for column in more)
    is_doubles = bool(headed) or max(filled.values()) > 1
    otherwise = (
        f"List each side's columns in {option('first', 'second')}, with commas between them; in "
        "singles, leave the partners' cells empty. If each plays alone, give rankings."
    )
    if not is_doubles:
        otherwise = f"Only {quoted_list(sides)} are read as playing."
    players = [column for column in sample.words if column in {*sides, *more}]
    remedies = []
    for halves in possible_sides(players) if is_doubles else ():
        one, other = (quoted_list(own, 12) for own in halves)
        is_won = _say_who_won(halves[0][0], halves[1][0])
        roles = ("winner", "loser") if is_won else ("first", "second")
        options = {role: list(own) for role, own in zip(roles, halves, strict=True)}
        played = "played together" if halves[0][1:] else "played"
        condition = f"{one} {played} {'and beat' if is_won else 'against'} {other}"
        remedies.append(cells.Remedy(condition, options))
    columns = quoted_list(players, 12)
    text = f"A row names more than two players, as in doubles or team games: {columns}."
    yield Doubt(Severity.OBJECTION if is_doubles else Severity.REMARK, text, remedies, otherwise)


def _say_who_won(first: Hashable, second: Hashable) -> bool:
    """As winner_1 and loser_1 do, or by their initials alone, as WD and LD."""
    one, other = header_key(first), header_key(second)
    is_initial = one[:1] == "w" and other == f"l{one[1:]}"
    return is_initial or SideWords.of((first, second)).is_winner_first


def pairs_in_cells(names: pd.Index) -> list[Doubt]:
    """Names such as Ana/Bo. Those of models, such as maker/model-2, are not pairs."""
    texts = names[:: 1 + len(names) // 1000].tolist() if names.inferred_type == "string" else []
    for separator in _SEPARATORS:
        joined = [text for text in texts if separator in text.strip(separator)]
        if len(joined) <= 0.2 * len(texts):
            continue
        first, last = ({text.split(separator)[at].strip() for text in joined} for at in (0, -1))
        has_digits = np.mean([any(map(str.isdigit, text)) for text in last]) > 0.5
        if first & last or not has_digits:
            text = f"A name such as {quoted(joined[0])} is read as one competitor."
            remedy = cells.Remedy("you want to rank its players", {"partners": separator})
            return [Doubt(Severity.REMARK, text, [remedy])]
    return []


def partners_in_rankings(frame: pd.DataFrame, layout: LongRankings) -> Iterator[Doubt]:
    """A column that groups those who share a place, in rankings with many ties."""
    rows = frame.loc[:, ~frame.columns.duplicated(keep=False)].iloc[:2000, :200]
    if not {layout.event, layout.position} <= {*rows.columns}:
        return

    def groups(*columns: Hashable) -> int:
        return len(rows[list(columns)].astype(str).drop_duplicates())

    places = groups(layout.event, layout.position)
    for column in rows.columns:
        is_headed = bool({*TEAMS} & {*tokens(column)})
        if column in layout.roles() or not (is_headed or not cells.is_numbers(rows[column][:50])):
            continue
        teams = groups(layout.event, column)
        shares_places = groups(layout.event, column, layout.position) == teams <= 1.1 * places
        # A medal goes with a place too, but with the same one in every event.
        is_prize = groups(column, layout.position) == groups(layout.position)
        if shares_places and teams < len(rows) and (is_headed or not is_prize):
            yield Doubt(
                Severity.OBJECTION,
                f"Those who share a {quoted(layout.position)} share a {quoted(column)} too, so "
                "they are partners, as in doubles or team games, and did not tie.",
                [cells.Remedy("they are", {"team": column})],
                "Games of two teams can be read, and rankings of more cannot.",
            )
            return
