"""Known games in misleading files give the right games or a refusal, and sound advice."""

import io
import re
import shlex
from collections import Counter
from itertools import product

import numpy as np
import pandas as pd
import pytest

import augment_pc as apc
from augment_pc.reading.account import explain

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
JOIN = np.vectorize("{}-{}".format)


def misleading_file(seed):
    """A file's text, each competitor's true record, and whether a decoy could be a result."""
    rng = np.random.default_rng(seed)
    size = rng.choice([12, 40, 150, 700])
    one, other, third, fourth = NAMES[np.argsort(rng.random((size, len(NAMES))))[:, :4].T]
    own, against = rng.poisson(1.6, size), rng.poisson(1.3, size)
    own[:2], against[:2] = (1, 2), (1, 0)
    winner, loser = np.where(own >= against, [one, other], [other, one])
    is_tie = own == against
    headers = HEADERS[rng.integers(len(HEADERS))]
    first, second, score, their_score, result = headers or "PQRST"
    sides, scores = {first: one, second: other}, {score: own, their_score: against}
    takes = np.array([own >= against, own >= against, own >= against])
    takes[rng.integers(3, size=size), np.arange(size)] ^= rng.random(size) < 0.6  # a set is lost
    points = np.where(takes, 21, rng.integers(20, size=(3, size))), np.where(takes, 9, 21)
    sets = np.where([[True], [True], [False]] | (takes[0] != takes[1]), JOIN(*points), "")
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
        [sides, {f"set {at}": cells for at, cells in enumerate(sets, 1)}],
        [sides, {"sets": [", ".join(filter(None, match)) for match in sets.T]}],
    ][shape := rng.integers(11)]
    is_tie &= shape < 9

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
    second_judge = np.where(is_tie, "draw", np.where(rng.random(size) < 0.8, winner, loser))
    rivals = [
        pair(
            "deck",
            np.char.add("Deck ", NAMES.astype(str))[np.argsort(rng.random((8, size)), axis=0)[:2]],
        ),
        {"second opinion": second_judge},
        {"seat": np.zeros(size, int)},  # each game gets a second row, from its other side
    ]
    chosen = rng.permutation(len(decoys))[: rng.integers(5)]
    rival = rng.integers(6)
    is_mirrored = rival == 2 and shape in (1, 7) and size > 12
    blocks += [decoys[at] for at in chosen] + rivals[rival : rival + 1]
    has_rivals = rival < 2 or any(1 <= at <= 6 for at in chosen)
    frame = pd.concat([pd.DataFrame(blocks[at]) for at in rng.permutation(len(blocks))], axis=1)
    if is_mirrored:
        frame["subject"] = one
        turned = frame.assign(seat=1, subject=other)
        if shape == 1:
            turned[[first, second]] = frame[[second, first]]
        frame = pd.concat([frame, turned])
    if headers is None:
        frame.columns = [f"{chr(ord('k') + at)}{'zxq'[at % 3]}" for at in range(frame.shape[1])]
    text = frame.iloc[rng.permutation(len(frame)) if seed % 2 else slice(None)].to_csv(index=False)
    has_partners = shape == 8
    teams = [[one, third], [other, fourth]] if has_partners else [[one], [other]]
    outcome = np.where(is_tie, 0.5, own >= against)
    return text, records_of(*teams, outcome), has_rivals


def records_of(first, second, outcome):
    """How often each competitor won, lost and tied against each other. Totals could hide a swap."""
    records = Counter()
    for own, against in product(first, second):
        records.update(zip(own, against, outcome, strict=True))
        records.update(zip(against, own, 1 - outcome, strict=True))
    return records


def read(text, flags=""):
    """The records under the command's flags, and the number of games."""
    words = shlex.split(
        flags.replace("--once", "--once yes").replace("--skip-bad", "--skip_bad yes")
    )
    options = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
    if "scores" in options:
        options["scores"] = options["scores"].split(",")
    if "labels" in options:
        labels = (part.split("=") for part in options["labels"].split(","))
        options["labels"] = {key: None if one == "skip" else float(one) for key, one in labels}
    games = explain(io.StringIO(text), **options).table()
    sides = (games.filter(regex=rf"^{side}(_\d)?$").to_numpy().T for side in ("first", "second"))
    return records_of(*sides, games["outcome"].to_numpy(float)), len(games)


def outcome_of(seed):
    """'read', 'advised' or 'refused'. Any misreading or misleading advice fails."""
    text, truth, has_rivals = misleading_file(seed)
    try:
        assert read(text)[0] == truth, seed
    except apc.DataError as error:
        message = str(error)
    else:
        return "read"
    offers = re.findall(r"`(--.*?)` \(([\d,]+) games", message)
    assert len(offers) == message.count("`") / 2, seed
    readings = [read(text, flags) for flags, _ in offers]
    assert [games for _, games in readings] == [int(n.replace(",", "")) for _, n in offers], seed
    readings = [records for records, _ in readings]
    # Nothing may tell goals from shots, so then each offer states its condition.
    assert not offers or truth in (readings if has_rivals else readings[:1]), seed
    return "advised" if offers else "refused"


@pytest.mark.parametrize("start", range(0, 120, 30))
def test_the_right_games_or_a_refusal_and_never_advice_that_misleads(start):
    outcomes = Counter(map(outcome_of, range(start, start + 30)))
    assert outcomes["read"] + outcomes["advised"] >= 20  # refusing everything is no answer


@pytest.mark.parametrize("seed", [275, 373, 426, 531, 642, 747, 760])
def test_many_ties_and_close_rivals_lead_to_the_right_advice(seed):
    assert outcome_of(seed) == "advised"


def test_a_guess_among_three_columns_of_names_is_offered_as_one():
    with pytest.raises(apc.DataError, match=r"If they are 'mandante' and '[a-z]+', and the sets"):
        read(misleading_file(1394)[0])


def test_the_winners_column_outranks_scores_that_are_level_only_by_a_slip():
    rng = np.random.default_rng(0)
    home, away = NAMES[np.argsort(rng.random((2000, len(NAMES))))[:, :2].T]
    lead = rng.choice([-2, -1, 1, 2], 2000)
    games = pd.DataFrame({"home": home, "away": away, "winner": np.where(lead > 0, home, away)})
    games = games.assign(home_score=3 + lead * (games.index != 700), away_score=3)
    with pytest.raises(apc.DataError, match=r"^[^`]*`--first home --second away --outcome winner`"):
        read(games.to_csv(index=False))
