"""The command that shows a reading, and the clean table that it writes."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, close, quiet, season

import augment_pc as apc
from augment_pc.reading.account import explain

FILES = ROOT / "tests/files"


def test_it_shows_roles_examples_and_what_was_left_out(run):
    status, out, err = run("read", FILES / "winner_tie_columns.csv")
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert (status, err) == (0, "")
    for line in [
        "Results: 8 games, 1 tie",
        "5 Winner/tie first side Alder",
        "10 PtsL second side's score 7",
        "11 YdsW unused 300",
        "line 2: Alder beat Birch at home",
        "line 3: Cedar tied with Dogwood at home",
        "Left out 1 row with no result (first at line 10).",
    ]:
        assert line in lines


def test_the_input_is_never_overwritten(run, tmp_path):
    (path := tmp_path / "games.csv").write_text("winner,loser\nA,B\n")
    assert run("read", path, "--output", path)[0] == 2
    assert path.read_text() == "winner,loser\nA,B\n"


def assert_same_fit(run, path, reading, model, clean):
    """The file under its `reading` flags, and its clean table under none."""
    assert run("read", path, *reading, "--output", clean)[0] == 0
    fits = [
        run("fit", *source, *model, "--rho", 1, "--format", "json")
        for source in ([path, *reading], [clean])
    ]
    assert [status for status, _, _ in fits] == [0, 0], fits
    for part, key in [("leaderboard", "competitor"), ("effects", None)]:
        one, other = (pd.DataFrame(json.loads(out)[part]) for _, out, _ in fits)
        if key:
            one, other = (x.set_index(key).sort_index().drop(columns="rank") for x in (one, other))
        pd.testing.assert_frame_equal(one, other, rtol=0, atol=1e-7)
    return fits[1][2]


@pytest.mark.parametrize(
    ("name", "reading", "model"),
    [
        ("team_log_twice.csv", "", "--home-advantage --ties davidson"),
        ("team_log_matchup.csv", "", "--drift --half-life 5D --home-advantage"),
        ("host_column.csv", "", "--home-advantage"),
        ("wteam_lteam_wloc.csv", "", "--home-advantage"),
        ("walkovers.csv", "--keep Comment!=Walkover", ""),
        ("matrix_case_differs.csv", "--keep-case", ""),
        ("crosstable.csv", "", "--ties davidson"),
        ("ballots.toc", "", ""),
        ("ballots_long_count.csv", "", ""),
        ("race_results_backslash_n.csv", "--position position --top-k", ""),
    ],
)
def test_the_clean_table_gives_the_same_fit(run, tmp_path, name, reading, model):
    said = assert_same_fit(run, FILES / name, reading.split(), model.split(), tmp_path / "out.csv")
    assert "warning" not in said or "case" in name


@pytest.mark.parametrize(
    ("times", "half_life"),
    [
        (pd.date_range("2031-01-01", periods=60, freq="31h").strftime("%d/%m/%Y %H:%M"), "20D"),
        ([f"{year}-{year % 100 + 1}" for year in 2011 + np.arange(60) // 10], "2"),
        (1600 + np.arange(60) // 6, "3"),
    ],
    ids=["dates", "seasons", "rounds"],
)
def test_weights_and_times_are_kept(run, tmp_path, times, half_life):
    games = season(games=60)[["home", "away", "outcome"]].assign(step=times)
    games.assign(w=np.linspace(0.1, 3, 60), count=1 + np.arange(60) % 3).to_csv(
        path := tmp_path / "games.csv", index=False
    )
    model = ["--drift", "--half-life", half_life, "--home-advantage", "--ties", "davidson"]
    assert_same_fit(run, path, ["--weights", "w", "--time", "step"], model, tmp_path / "out.csv")


def test_tied_and_weighted_rankings_are_kept(run, tmp_path):
    rows = [
        "1,A,1,2",
        "1,B,1,2",
        "1,C,5,2",
        "2,C,1,.5",
        "2,A,2,.5",
        "2,B,2,.5",
        "3,B,1,1",
        "3,A,2,1",
    ]
    (path := tmp_path / "races.csv").write_text("\n".join(["race,driver,place,w", *rows]))
    assert_same_fit(run, path, ["--weights", "w"], [], tmp_path / "out.csv")


def read_back(text):
    written = explain(io.StringIO(text)).table().to_csv(index=False)
    with quiet():
        return written, apc.read_table(io.StringIO(written)).to_matrix()


def test_rematches_are_not_taken_for_copies():
    rows = "1,A,B,1-0\n1,B,A,0-1\n" * 5
    close(read_back("round,white,black,result\n" + rows)[1], [[0, 10], [0, 0]])


def test_names_come_back_as_they_were_and_no_spreadsheet_runs_them():
    written, matrix = read_back("winner,loser\n=1+1,'t Hooft\nNA,007\n")
    assert list(matrix.index) == ["'t Hooft", "007", "=1+1", "NA"]
    assert ",=" not in written


def test_a_matrix_keeps_its_idle_competitors():
    matrix = read_back(",A,B,C\nA,0,2,0\nB,1,0,0\nC,0,0,0\n")[1]
    close(matrix, [[0, 2, 0], [1, 0, 0], [0, 0, 0]])
