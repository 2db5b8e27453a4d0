"""The next command, and --judge."""

import io
import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, close
from studies import panel

import augment_pc as apc

NAMES = ["Ana Smith", "Bo Jones", "Cy Lee", "Di Lee", "Ed Fox"]


@pytest.fixture(autouse=True)
def _scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def put(name, text, mode="w"):
    with open(name, mode, encoding="utf-8") as file:
        file.write(text)
    return name


def listed(run, *arguments, sep=","):
    status, out, err = run("next", *arguments, "--format", "csv")
    assert status == 0, err
    return pd.read_csv(io.StringIO(out), sep=sep, dtype=object)


def test_a_study_runs_from_a_list_of_names(run):
    put("names.txt", "\n".join(NAMES))
    status, _, err = run("next", "names.txt", "--output", "results.csv")
    assert status == 0
    assert "--newcomers" in err
    rows = pd.read_csv("results.csv")
    assert list(rows) == ["first", "second", "winner"]
    rows.assign(winner=rows[["first", "second"]].min(axis=1)).to_csv("results.csv", index=False)
    for _ in range(4):
        rows = listed(run, "results.csv", "--newcomers", "names.txt")
        rows["winner"] = rows[["first", "second"]].min(axis=1)
        put("results.csv", rows.to_csv(index=False), "a")  # its header too
    status, out, err = run("fit", "results.csv", "--format", "csv")
    assert err.startswith("Read 10 games among 5 competitors")
    assert pd.read_csv(io.StringIO(out), index_col=0).loc["Ana Smith", "wins"] >= 3


@pytest.mark.parametrize(
    "text",
    [
        "A\nB\nC\nD\n",
        "Essay\nA\nB\nC\nD\n",
        "class,name\n1,A\n1,B\n2,C\n2,D\n",
        "first,second,winner\nA,B,\nC,D,\n",
    ],
)
def test_names_without_results_give_a_first_round(run, text):
    rows = listed(run, put("names.csv", text))
    assert sorted([*rows["first"], *rows["second"]]) == list("ABCD")


@pytest.mark.parametrize(
    ("text", "result", "sep"),
    [
        ("Date,Away,Home,Result\n2025-01-01,A,B,H\n2025-01-02,@C,A,A\n", {"Result": "H"}, ","),
        ("hg;home;away;ag\n1;A;B;0\n2;C;A;3\n", {"hg": 1, "ag": 0}, ";"),
        ("first,second,wins,losses\n007,8,3,1\n9,8,2,2\n", {"wins": 1, "losses": 0}, ","),
    ],
)
def test_the_rows_are_in_the_files_own_columns(run, text, result, sep):
    rows = listed(run, put("games.csv", text), "--games", 3, "--rho", 1, sep=sep)
    assert sep.join(rows) == text.partition("\n")[0]
    put("games.csv", rows.to_csv(index=False, header=False, sep=sep), "a")
    assert len(run("predict", "games.csv", "--format", "csv")[1].splitlines()) == 4
    before = apc.read_model(put("games.csv", text))
    put("games.csv", rows.assign(**result).to_csv(index=False, header=False, sep=sep), "a")
    after = apc.read_model("games.csv")
    assert after.competitors.equals(before.competitors)
    assert after.fit(apc.Phantom(1)).nobs == 5


def test_a_repeated_or_an_empty_header_is_written_as_it_stood(run):
    source = ROOT / "tests/files/duplicate_score_headers_hockey.csv"
    assert run("next", source, "--format", "csv")[1].split()[0] == source.read_text().split()[0]


def test_a_game_to_be_played_is_never_written_as_a_winner_and_a_loser(run):
    source = ROOT / "examples/data/judgements.csv"
    rows = listed(run, source)
    assert rows[["chosen", "rejected"]].isna().all(axis=None)
    sides = rows[["first", "second"]]
    rows = rows.assign(chosen=sides.max(axis=1), rejected=sides.min(axis=1))
    pd.concat([pd.read_csv(source), rows]).to_csv("whole.csv", index=False)
    put("cut.csv", source.read_text() + rows.iloc[:, :-2].to_csv(index=False, header=False))
    for name in ("whole.csv", "cut.csv"):
        assert run("fit", name)[2].startswith("Read 102 games among 12")


def test_the_command_chooses_as_the_library_does(run):
    source, allowed = ROOT / "examples/data/league.csv", "Home,Away\nalder,Elm\nElm,Oak\nHazel,Elm"
    flags = "--candidates", put("allowed.csv", allowed), "--games", 2, "--home-advantage"
    games = json.loads(run("next", source, *flags, "--format", "json")[1])["games"]
    with pytest.warns(apc.AugmentWarning, match="no result"):
        league = apc.read_model(source, home_advantage=True)
    own = league.fit(apc.Phantom()).next_pairs(2, league.fixtures("allowed.csv"))
    assert [game["second"] for game in games] == own["second"].tolist()
    assert games[0]["second"] == "Oak"
    close([game["gain"] for game in games], own["gain"])
    assert listed(run, source, *flags)["Away"].tolist() == own["second"].tolist()


def test_a_tiny_gain_is_not_printed_as_zero(run):
    source = put("many.csv", "first,second,wins,losses\nAna,Bo,5000,5000")
    # Two even competitors' total variance is 2/n, so one more game gains 2/n².
    assert "2.00e-08" in run("next", source, "--rho", 1e-6)[1]


def test_those_in_unplayed_rows_are_newcomers_and_a_level_is_filled_in(run):
    put("games.csv", "first,second,winner,map\nP,Q,P,x\nQ,P,P,y\nC,D,,x\n")
    flags = "--context", "map", "--level", "y", "--newcomers", put("new.txt", "p\nE\nF")
    rows = listed(run, "games.csv", *flags)
    assert sorted([*rows["first"], *rows["second"]]) == list("CDEFPQ")
    assert rows["map"].tolist() == ["y"] * 3


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("first,second,outcome\nA,B,1\nB,C,maybe\nA,C,0\n", [], "maybe"),
        ("race,name,place\n1,A,1\n1,B,2\n1,C,3\n", [], "are rankings"),
        ("A\nB\nC\n", ["--rho", "2"], "before there is any result"),
        ("A\nB\nA\nC\n", [], "listed twice"),
        ("A\nB\nC\n", ["--output", "in.csv"], "never overwritten"),
    ],
)
def test_refusals(run, text, flags, words):
    status, out, err = run("next", put("in.csv", text), *flags)
    assert (status, out) == (2, "")
    assert words in err


def test_fit_names_the_careless_and_its_keep_leaves_them_out(run):
    games = panel(np.linspace(-2, 2, 8), [1, 1, 1, 1, 0, -1], 80, np.random.default_rng(0))
    games.assign(judge="Dr " + games["judge"].astype(str)).to_csv("games.csv", index=False)
    status, _, err = run("fit", "games.csv", "--judge", "judge", "--format", "csv")
    assert status == 0
    keep = shlex.split(re.findall("`(.*)`", err)[0])
    assert keep == ["--keep", "judge!=Dr 5", "--keep", "judge!=Dr 4"]
    before, after = (
        json.loads(run("fit", "games.csv", "--judge", "judge", "--format", "json", *flags)[1])
        for flags in ([], keep)
    )
    assert [row["flagged"] for row in after["misfit"]] == [False] * 4
    assert after["reliability"]["reliability"] > before["reliability"]["reliability"]
    assert re.search(r"Dr 5 +80 .* yes", run("fit", "games.csv", "--judge", "judge")[1])
    assert "would reach 0.99" in run("next", "games.csv", "--target", 0.99)[2]
