import io
import json
import os
import re
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import close, hockey, orderings, season

import augment_pc as apc
from augment_pc.cli.commands import commands
from augment_pc.cli.flags import USUAL

HOCKEY = ["--example", "icehockey_2010"]
COMMAND = [sys.executable, "-m", "augment_pc"]


@pytest.fixture
def games(tmp_path):
    (path := tmp_path / "games.csv").write_text("first,second,wins,losses\nA,B,6,2\n")
    return path


def frame_of(text):
    return pd.read_csv(io.StringIO(text), index_col=0, keep_default_na=False)


def test_fit_tunes_a_phantom_and_says_so_on_standard_error(run):
    status, out, err = run("fit", *HOCKEY, "--format", "csv")
    assert status == 0
    assert out.startswith("competitor,ability,se,lower,upper,rank,wins,losses,ties\nDenver,")
    close(frame_of(out), hockey().fit(apc.Phantom()).leaderboard(), 1e-12)
    assert err.startswith("Read 1,083 games among 58 competitors: sides 'home' and 'away'")
    assert "Chose phantom, rho = " in err


@pytest.mark.parametrize(
    ("flags", "gap"),
    [
        ("--method none", np.log(3)),
        ("--method firth", np.log(6.5 / 2.5)),
        ("--delta 2", np.log(2)),
        ("--method pseudo-games --delta 2 --engine newton", np.log(2)),
        ("--rho 0 --first second --second first --counts wins,losses", -np.log(3)),
    ],
)
def test_methods(run, games, flags, gap):
    _, out, _ = run("fit", games, *flags.split(), "--reference", "B", "--format", "csv")
    close(frame_of(out).loc["A", "ability"], gap)


@pytest.mark.parametrize("command", ["fit", "tune", "compare", "check", "design"])
def test_every_command_in_every_format(run, command, tmp_path):
    def output(form, *more):
        status, out, _ = run(command, "--example", "baseball_1987", "--format", form, *more)
        assert status == 0
        return out

    assert isinstance(json.loads(output("json")), dict)
    assert len(frame_of(output("csv"))) >= 7
    assert "<table>" in output("html")
    assert r"\begin{tabular}" in output("latex")
    plot = [] if command == "design" else ["--plot", tmp_path / "picture.png"]
    assert len(output("table", *plot).splitlines()) > 2
    assert [path.read_bytes()[1:4] for path in plot[1:]] == [b"PNG"] * len(plot[1:])


def test_check_names_the_cause(run, games):
    games.write_text("winner,loser\nA,B\n")
    assert "A never lost" in run("check", games)[1]
    assert json.loads(run("check", games, "--format", "json")[1])["undefeated"] == ["A"]


def test_bootstrap(run):
    _, out, _ = run("fit", *HOCKEY, "--rho", 2, "--bootstrap", 20, "--seed", 5, "--format", "csv")
    close(frame_of(out), hockey().bootstrap(apc.Phantom(2), replicates=20, seed=5).leaderboard())


def test_formula_from_a_file(run, tmp_path):
    formula, frame = "home_win ~ versus(home, away) + np.abs(rest)", season()
    frame.to_csv(tmp_path / "s.csv", sep=";", decimal=",", index=False)
    _, out, _ = run("fit", tmp_path / "s.csv", "--formula", formula, "--lam", 1, "--format", "json")
    expected = apc.PairedComparison.from_formula(formula, frame).fit(apc.Ridge(1)).effects
    close([effect["estimate"] for effect in json.loads(out)["effects"]], expected)


def test_rankings_from_a_file(run, games):
    lines = [
        f"{n},{name},{at}" for n, names in enumerate(orderings()) for at, name in enumerate(names)
    ]
    games.write_text("\n".join(["Race,Driver,Place", *lines]))
    expected = apc.PlackettLuce.from_orderings(orderings()).fit(apc.Phantom(1)).leaderboard()
    close(frame_of(run("fit", games, "--rho", 1, "--format", "csv")[1]), expected)


def test_names_are_never_run(run, games, tmp_path):
    names = ["=1+1", "@x", "-2", "<i>\x1b[31m", "$\\bad{$"]
    games.write_text("winner,loser\n" + "".join(f"{name},z\n" for name in names))
    command = ["fit", games, "--rho", 1, "--format"]
    shown = {form: run(*command, form)[1] for form in ["table", "csv", "json", "html", "latex"]}
    assert {"'=1+1", "'@x", "'-2"} < set(frame_of(shown["csv"]).index)
    assert {row["competitor"] for row in json.loads(shown["json"])["leaderboard"]} == {*names, "z"}
    assert not any("\x1b" in text for text in shown.values())
    assert "<i>" not in shown["html"]
    assert "\\bad" not in shown["latex"]
    assert "'=1+1" in run("design", *command[1:], "csv")[1]
    assert run(*command, "table", "--plot", tmp_path / "p.svg")[0] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fit", "Give one FILE"),
        ("fit absent.csv", "absent.csv: Cannot read it"),
        ("fit {} --rho -1", "rho must be"),
        ("fit {} --rho 1 --delta 1", "cannot be used"),
        ("fit {} --method ridge --rho 1", "--rho cannot be used"),
        ("fit {} --rho 1 --folds 3", "when nothing is tuned"),
        ("fit {} --tune loo --folds 3", "with --tune loo"),
        ("fit {} --jobs 2", "without --bootstrap"),
        ("fit {} --grid a,b", "--grid"),
        ("fit {} --labels up", "up=1"),
        ("fit {} --rho 1 --reference Z", "not among"),
        ("fit {} --plot p.gif", "must end in"),
        ("fit {} --output absent/out.csv", "no such folder"),
        ("fit {} --output {}", "never overwritten"),
        ("fit {} --formula wins~first", "exactly one versus"),
        ("design {} --lam 1", "no rows"),
        ("rank {}", "No such command"),
    ],
)
def test_bad_input_exits_2(run, games, arguments, message):
    status, out, err = run(*arguments.replace("{}", str(games)).split())
    assert (status, out) == (2, "")
    assert message in err


def test_a_link_to_the_input_is_the_input(run, games):
    (link := games.with_name("link.csv")).symlink_to(games)
    assert run("fit", games, "--output", link)[0] == 2
    assert games.read_text().startswith("first")


def test_output_is_replaced_whole_or_not_at_all(run, games, monkeypatch):
    (out := games.with_name("out.csv")).write_text("old")
    command = ["fit", games, "--rho", 1, "--format", "csv", "--output", out]

    def fail(_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fail)
        assert run(*command)[0] == 2
    assert (out.read_text(), len(list(out.parent.iterdir()))) == ("old", 2)
    assert run(*command)[:2] == (0, "")
    assert out.read_text().startswith("competitor")


def test_ctrl_c_ends_quietly(run, games, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("augment_pc.reading.formats.reading.load", interrupt)
    status, _, err = run("fit", games)
    assert (status, err.strip()) == (130, "")


def test_standard_input_and_a_closed_pipe(games):
    closed, pipe = os.pipe()
    os.close(closed)
    command = [*COMMAND, "fit", "-", "--lam", "1"]
    done = subprocess.run(command, input=games.read_bytes(), stdout=pipe, stderr=subprocess.PIPE)
    os.close(pipe)
    assert done.returncode == 0
    assert [line[:12] for line in done.stderr.splitlines()] == [b"Read 8 games"]


@pytest.mark.parametrize("command", ["fit", "compare"])
def test_a_terminal_gets_the_ends_of_a_long_leaderboard(run, command, tmp_path, monkeypatch):
    season(250, 5000)[["home", "away", "outcome"]].to_csv(
        path := tmp_path / "games.csv", index=False
    )
    flags = [
        command,
        path,
        "--rho",
        2,
        *(["--lam", 1, "--delta", 1] if command == "compare" else []),
    ]
    piped = run(*flags)[1]
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    shown = " ".join(run(*flags)[1].split())
    assert len(piped.splitlines()) > 250
    assert len(shown) < len(piped) / 5
    assert "top and bottom 10 of 250 competitors; --output FILE" in shown
    run(*flags, "--output", tmp_path / "all.txt")
    assert (tmp_path / "all.txt").read_text() == piped
    assert "Add --output" in run("report", path)[2]


@pytest.mark.parametrize("name", commands.commands)
def test_help_has_examples_that_parse_and_a_dozen_flags_with_the_rest_on_request(run, name):
    command = commands.commands[name]
    short, full = (run(name, flag)[1] for flag in ("--help", "--help-all"))
    examples = re.findall(rf"^ +augment-pc {name} (.*)", short, re.M)
    assert 2 <= len(examples) <= 3
    for example in examples:
        command.make_context(name, shlex.split(example))
    usual, listed = (set(re.findall(r"^  (--[\w-]+)", text, re.M)) for text in (short, full))
    assert listed == {flag for one in command.params for flag in one.opts} - {"file"}
    assert usual == listed or f"--help-all lists all {len(listed)}." in short
    assert name not in USUAL or len(usual) <= 13
