import numpy as np
import pandas as pd
import pytest
from helpers import close, counts, model, quiet, season, table
from scipy import sparse

import augment_pc as apc

#: A beat B twice, B beat A once, and B tied with C.
WINS = [[0, 2, 0], [1, 0, 0.5], [0, 0.5, 0]]
SIDES = {"p": list("AAAB"), "q": list("BBBC")}


def read(columns, **options):
    return apc.WinTable.from_games(pd.DataFrame(columns), **options)


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"y": [1, 1, 0, 0.5]}, {"outcome": "y"}),
        ({"y": pd.array([1, 1, 0, 0.5], "Float64")}, {"outcome": "y"}),
        ({"y": ["A", "A", "B", "draw"]}, {"outcome": "y"}),
        (
            {"y": ["up", "up", "down", "eh"]},
            {"outcome": "y", "labels": {"up": 1, "down": 0, "eh": 0.5}},
        ),
        ({"g": [3, 1, 0, 2], "h": [1, 0, 4, 2]}, {"scores": ("g", "h")}),
        ({"w": [1, 1, 0, 0], "l": [0, 0, 1, 0], "t": [0, 0, 0, 1]}, {"counts": ("w", "l", "t")}),
    ],
)
def test_forms_of_result(columns, options):
    games = read(SIDES | columns, first="p", second="q", **options)
    close(games.to_matrix(), WINS)
    assert (list(games.competitors), games.n_games) == (list("ABC"), 4)


def test_weights_multiply_games():
    games = read({"winner": list("AB"), "loser": list("BA"), "w": [2.5, 1]}, weights="w")
    close(games.to_matrix(), [[0, 2.5], [1, 0]])


@pytest.mark.parametrize(
    "labels",
    [
        [3, 1],
        [("x", 1), ("x", 2)],
        ["a", 2],
        [2**60, 2**60 + 1],
        [frozenset("a"), frozenset("b")],
        list(pd.to_datetime(["2020-01-01", "2021-01-01"])),
    ],
)
def test_any_hashable_label(labels):
    one, other = labels
    games = read({"winner": [one, one, one, other], "loser": [other, other, other, one]})
    result = apc.PairedComparison(games).fit()
    close(result.predict(one, other), 0.75)
    close(result.leaderboard(reference=other)["ability"], [np.log(3), 0])
    assert next(iter(result.leaderboard().index)) == one
    assert len(result.summary().as_text()) > 100


@pytest.mark.parametrize(
    "form", [np.array, sparse.csr_array, sparse.coo_matrix, pd.DataFrame, list]
)
def test_matrix_forms(form):
    close(apc.WinTable.from_matrix(form(WINS)).to_matrix(), WINS)


def test_matrix_columns_in_another_order():
    frame = pd.DataFrame(WINS, list("ABC"), list("ABC"))[list("CAB")]
    close(apc.WinTable.from_matrix(frame).to_matrix(), WINS)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[0, 1, 2], [1, 0, 3]], "must be square"),
        ([[0, -1], [1, 0]], "row 0, column 1: -1"),
        (np.array([[0, np.inf], [1, 0]]), "row 0, column 1: inf"),
        (pd.DataFrame([[0, 1], [1, 0]], list("AB"), list("AC")), "'B' only among the rows"),
        (pd.DataFrame([[0, 1], [1, 0]], list("AA"), list("AA")), "'A' is listed twice"),
        ([[0]], "at least two competitors"),
    ],
)
def test_bad_matrices(matrix, message):
    with pytest.raises(apc.DataError, match=message):
        apc.WinTable.from_matrix(matrix)


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("wins", -1, "row 1, column 'wins': -1"),
        ("losses", np.inf, "row 1, column 'losses': inf"),
        ("wins", np.nan, "row 1, column 'wins': an empty cell"),
        ("first", None, "row 1, column 'first': an empty cell is not a name"),
        ("second", " ", "row 1, column 'second'"),
    ],
)
def test_bad_cells_are_located(column, value, message):
    frame = counts("A-B 2-1, B-C 1-1")
    frame.loc[1, column] = value
    with pytest.raises(apc.DataError, match=message):
        apc.WinTable.from_games(frame)


@pytest.mark.parametrize("label", ["forfeit", 2])
def test_an_undefined_outcome_is_not_a_tie(label):
    with pytest.raises(apc.DataError, match=f"row 2, column 'y': '?{label}"):
        read(SIDES | {"y": [1, 0, label, 1]}, first="p", second="q", outcome="y")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"winner": "p"}, "go together"),
        ({"winner": "p", "loser": "p"}, "two different columns"),
        ({"winner": "p", "loser": "z"}, "no column 'z'"),
        ({"winner": "p", "loser": "q", "outcome": "p"}, "in one way"),
        ({}, "Cannot tell which columns"),
    ],
)
def test_bad_column_options(options, message):
    with pytest.raises(apc.DataError, match=message):
        read(SIDES, **options)


def test_empty_rows_are_counted_in_one_warning():
    columns = {"home": list("AAAZ"), "away": list("BBAY"), "result": [1, 0, 1, None]}
    with pytest.warns(
        apc.AugmentWarning, match="1 row with no result.*1 row with a comp"
    ) as caught:
        games = read(columns)
    assert (len(caught), caught[0].filename) == (1, __file__)
    assert (list(games.competitors), games.n_games) == (["A", "B"], 2)
    with pytest.warns(apc.AugmentWarning, match="4 cells on the diagonal"):
        apc.WinTable.from_matrix(apc.datasets.load("journal_citations"))


def test_one_competitor_is_too_few():
    with pytest.raises(apc.DataError, match="at least two competitors"):
        read({"winner": ["A"], "loser": ["A"]})


@pytest.mark.parametrize(
    "twin", ["ana ", "**Ana**", "<b>Ana</b>&nbsp;", '<a href="/1">Ana</a>', "\x1b[32mAna\x1b[0m"]
)
def test_near_twins_stay_apart_with_a_warning(twin):
    with pytest.warns(apc.AugmentWarning, match="look alike"):
        assert len(read({"winner": ["Ana", twin], "loser": ["Bo", "Bo"]}).competitors) == 3


def test_a_star_or_a_word_in_brackets_is_no_markup():
    games = {"winner": ["A*", "List<int>"], "loser": ["A", "List<str>"]}
    assert len(read(games).competitors) == 4  # a warning would fail the test


def test_the_callers_data_is_untouched_and_can_change_later():
    frame = counts("A-B 3-1, B-C 1-1").assign(weight=2.0)
    before = frame.copy(deep=True)
    games = apc.WinTable.from_games(frame, weights="weight")
    pd.testing.assert_frame_equal(frame, before)
    frame.loc[0, ["wins", "weight"]] = 50.0
    close(games.to_matrix().loc["A", "B"], 6)


def test_chunks_add_up_to_the_whole():
    frame = season().drop(columns="home_win").assign(neutral=lambda f: f["round"] < 3)
    whole = apc.WinTable.from_games(frame)
    parts = sum(apc.WinTable.from_games(frame[at : at + 7]) for at in range(0, 200, 7))
    with quiet():
        one, other = (
            apc.PairedComparison(games, home_advantage=True, ties="davidson").fit(apc.Phantom())
            for games in (whole, parts)
        )
    close(one.params, other.params)


def test_a_sum_has_no_rows_to_group():
    both = apc.PairedComparison(table("A-B 3-1") + table("B-C 2-2"))
    with pytest.raises(apc.DataError, match="sum of tables"):
        both.fit(cluster="first")


def test_diagnosis_names_everyone():
    diagnosis = model("A-B 9-0, B-C 5-5, C-D 1-0, E-F 3-3").diagnose()
    assert not diagnosis.mle_exists
    assert (diagnosis.undefeated, diagnosis.winless) == (["A"], ["D"])
    assert diagnosis.components == [list("ABCD"), list("EF")]
    assert sorted(diagnosis.strong_components) == [["A"], ["B", "C"], ["D"], ["E", "F"]]
    assert diagnosis.thinly_linked == list("ADEF")
    assert "Add a regularizer" in str(diagnosis)


def test_a_group_that_never_lost_is_named():
    with pytest.raises(apc.NoFiniteEstimateError, match=r"\{A and B\} never lost to anyone else"):
        model("A-B 1-1, C-D 1-1, B-C 3-0").fit()


def test_a_tie_links_both_ways_unless_dropped():
    assert model("A-B 3-0-1").diagnose().mle_exists
    assert not model("A-B 3-0-1", ties="drop").diagnose().mle_exists
