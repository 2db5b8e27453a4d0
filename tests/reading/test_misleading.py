"""Known games in misleading files give the right games or a refusal, and sound advice."""

import io
import re
import shlex
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from helpers import quiet

import augment_pc as apc

NAMES = np.array(["Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir", "Gum", "Hazel"], object)
#: Headers for the two sides, for their scores and for the winner. None is for meaningless ones.
HEADERS = [
    ("home", "away", "home_score", "away_score", "winner"),
    ("Team 1", "Team 2", "Score 1", "Score 2", "Result"),
    ("model_a", "model_b", "points_a", "points_b", "verdict"),
    ("mandante", "visitante", "mandante_placar", "visitante_placar", "vencedor"),
    ("Heim", "Gast", "Heim Tore", "Gast Tore", "Sieger"),
    None,
]


def side(text):
    return frozenset(text.split(" / "))


def misleading_file(seed):
    """A file's text, its true wins, and whether a decoy could be a result."""
    rng = np.random.default_rng(seed)
    size = rng.choice([12, 40, 150, 700])
    one, other, third, fourth = NAMES[np.argsort(rng.random((size, len(NAMES))))[:, :4].T]
    own, against = rng.poisson(1.6, size), rng.poisson(1.3, size)
    own[:2], against[:2] = (1, 2), (1, 0)
    winner, loser = np.where(own >= against, [one, other], [other, one])
    is_tie, headers = own == against, HEADERS[rng.integers(len(HEADERS))]
    first, second, score, their_score, result = headers or "PQRST"
    sides, scores = {first: one, second: other}, {score: own, their_score: against}
    blocks = [
        [sides | scores],
        [sides, {result: np.where(is_tie, "draw", winner)}],
        [sides, {result: np.where(is_tie, "D", np.where(own > against, "W", "L"))}],
        [sides | scores, {result: np.where(is_tie, "-", winner)}],
        [sides | scores, {f"{first} won": own > against}],
        [sides, {result: winner}, {"tie": np.where(is_tie, loser, "NA")}],
        [sides, {result: winner}, {"level with": np.where(is_tie, loser, "")}],
        [
            {"winner": winner, "loser": loser}
            | {"winner_pts": np.maximum(own, against), "loser_pts": np.minimum(own, against)}
        ],
        [sides | scores, {f"{first} mate": third, f"{second} mate": fourth}],
    ][shape := rng.integers(9)]

    def pair(word, values):
        return {f"{word} {name}": value for name, value in zip(sides, values, strict=True)}

    decoys = [
        {"date": pd.date_range("2031-01-01", periods=size).astype(str)},
        {"round": 1 + np.arange(size) // 4},
        pair("interval", rng.binomial([own, against], 0.45)),
        pair("shots", np.add([own, against], rng.poisson(6, (2, size)))),
        pair("seed", rng.integers(1, 30, (2, size))),
        {"kicked off": np.where(rng.random(size) < 0.5, one, other)},
        {"televised": rng.random(size) < 0.3},
        {"observer": third},
        {"crowd": rng.integers(1000, 9000, size)},
        {"report": [f"It was game {at} of a long and a very wet season" for at in range(size)]},
    ]
    chosen = rng.permutation(len(decoys))[: rng.integers(5)]
    blocks += [decoys[at] for at in chosen]
    has_rivals = any(1 <= at <= 6 for at in chosen)
    frame = pd.concat([pd.DataFrame(blocks[at]) for at in rng.permutation(len(blocks))], axis=1)
    if headers is None:
        frame.columns = [f"{chr(ord('k') + at)}{'zxq'[at % 3]}" for at in range(frame.shape[1])]
    text = frame.iloc[rng.permutation(size) if seed % 2 else slice(None)].to_csv(index=False)
    wins = Counter()
    teams = [one, other] if shape != 8 else [one + " / " + third, other + " / " + fourth]
    for *both, tied in zip(*np.where(own >= against, teams, teams[::-1]), is_tie, strict=True):
        ahead, behind = map(side, both)
        wins.update({(ahead, behind): 0.5, (behind, ahead): 0.5} if tied else [(ahead, behind)])
    return text, dict(wins), has_rivals


def wins_in(text, flags=""):
    """How often each competitor beat each other, with a tie as half, under the command's flags."""
    words = shlex.split(flags)
    options = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
    if "scores" in options:
        options["scores"] = options["scores"].split(",")
    if "labels" in options:
        labels = (part.split("=") for part in options["labels"].split(","))
        options["labels"] = {key: None if one == "skip" else float(one) for key, one in labels}
    with quiet():
        rows = apc.ordinary_design(apc.read_table(io.StringIO(text), **options)).to_frame()
    wins = Counter()
    for first, second, won, lost in rows[["first", "second", "wins", "losses"]].to_numpy():
        wins.update({(side(first), side(second)): won, (side(second), side(first)): lost})
    return dict(+wins)


def outcome_of(seed):
    """'read', 'advised' or 'refused'. Any misreading or misleading advice fails."""
    text, truth, has_rivals = misleading_file(seed)
    try:
        assert wins_in(text) == truth, seed
    except apc.DataError as error:
        message = str(error)
    else:
        return "read"
    offers = re.findall(r"`(--.*?)` \((\d+) games", message)
    assert len(offers) == message.count("`") / 2, seed
    readings = [wins_in(text, flags) for flags, _ in offers]
    assert [sum(wins.values()) for wins in readings] == [int(n) for _, n in offers], seed
    # Nothing may tell goals from shots, so then each offer states its condition.
    assert not offers or truth in (readings if has_rivals else readings[:1]), seed
    return "advised" if offers else "refused"


@pytest.mark.parametrize("start", range(0, 90, 30))
def test_the_right_games_or_a_refusal_and_never_advice_that_misleads(start):
    outcomes = Counter(map(outcome_of, range(start, start + 30)))
    assert outcomes["read"] + outcomes["advised"] >= 20  # refusing everything is no answer
