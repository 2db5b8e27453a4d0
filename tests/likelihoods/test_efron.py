"""Tied places by Efron's approximation."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from helpers import close, model, orderings, tied_orderings
from statsmodels.duration.hazard_regression import PHReg
from statsmodels.tools.numdiff import approx_fprime

import augment_pc as apc
from augment_pc.cli import main

PLACES = [1, 2, 2, 4, 5, 5, 7, 8, 8, 10]
RACE = pd.DataFrame({"race": 1, "runner": list("abcdefghij"), "place": PLACES})


def one_race(**options):
    return apc.PlackettLuce.from_frame(RACE, competitor="runner", **options)


def test_it_is_cox_regression_with_a_stratum_for_each_race():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"race": np.repeat(range(12), 7), "name": np.tile(range(7), 12)})
    frame["place"] = rng.integers(1, 5, 84) + frame["name"] // 3
    is_placed = frame["place"] < 6
    exog = np.eye(7)[frame["name"], 1:]
    cox = PHReg(frame["place"], exog, is_placed, strata=frame["race"], ties="efron").fit()
    frame["place"] = frame["place"].where(is_placed)
    result = apc.PlackettLuce.from_frame(frame, top_k=True, ties="efron").fit()
    board = result.leaderboard(reference=0).loc[1 + np.arange(6)]
    close(board[["ability", "se"]].T, [cox.params, cox.bse], 1e-6)
    close(result.llf, cox.llf)


def test_it_keeps_the_order_of_a_race():
    board = one_race(ties="efron").fit(apc.Phantom(1)).leaderboard()
    assert board["rank"].sort_index().tolist() == PLACES


def test_the_default_says_when_a_tie_has_reversed_the_order():
    message = r"against the order of the places: 'd' is above 'b'.*ties='efron'"
    with pytest.warns(apc.AugmentWarning, match=message):
        board = one_race().fit(apc.Phantom(1)).leaderboard()
    assert board.loc["d", "rank"] < board.loc["b", "rank"]
    assert "ties='efron'" in board.attrs["note"]


def test_it_says_so_over_time():
    races = pd.concat([RACE.assign(race=year, year=year) for year in (2001, 2002)])
    history = apc.PlackettLuce.from_frame(races, competitor="runner").over_time("year")
    with pytest.warns(apc.AugmentWarning, match="against the order of the places"):
        history.fit(apc.Drift(1, 2))


def test_a_reversal_that_other_races_explain_is_not_blamed_on_ties():
    lists = [["a", "b"], [{"a", "c"}], *[["b", "c"], ["c", "a"]] * 5]
    board = apc.PlackettLuce.from_orderings(lists).fit(apc.Phantom(1)).leaderboard()
    assert board.loc["b", "rank"] < board.loc["a", "rank"]
    assert "efron" not in board.attrs.get("note", "")


def test_a_tie_of_any_size():
    lists = [["a", set(range(50)), "z"]]
    result = apc.PlackettLuce.from_orderings(lists, ties="efron").fit(apc.Phantom(1))
    assert result.leaderboard()["rank"].tolist() == [1, *[2] * 50, 52]
    with pytest.raises(apc.DataError, match=r"row 0 has a tie of 50: .*ties='efron'"):
        apc.PlackettLuce.from_orderings(lists)


def test_a_tie_of_two_alone_is_a_win_and_a_loss():
    lists = [["a", "b"], ["a", "b"], [{"a", "b"}]]
    result = apc.PlackettLuce.from_orderings(lists, ties="efron").fit()
    close(result.predict("a", "b"), 3 / 4)


def test_with_no_ties_it_changes_nothing():
    one, other = (
        apc.PlackettLuce.from_orderings(orderings(), ties=ties).fit().params
        for ties in ("efron", "davidson")
    )
    close(one, other, 0)


def test_the_choices_add_up_to_the_slope_of_the_likelihood():
    lists = tied_orderings()
    likelihood = apc.PlackettLuce.from_orderings(lists, ties="efron")._likelihood
    sites = likelihood.sites(x := np.sin(np.arange(6.0)))
    close(sites.slope @ sites.directions, approx_fprime(x, likelihood.llf, centered=True), 1e-6)


def test_the_methods_name_it():
    assert "Efron's approximation" in one_race(ties="efron").report(apc.Phantom(1)).methods


def test_the_command(tmp_path, capsys):
    RACE.rename(columns={"runner": "name"}).to_csv(path := tmp_path / "race.csv", index=False)
    flags = [str(path), "--ties", "efron", "--rho", "1"]
    main(["fit", *flags, "--format", "json"])
    assert [row["rank"] for row in json.loads(capsys.readouterr().out)["leaderboard"]] == PLACES
    main(["predict", *flags, "--match", "b", "c"])
    assert "0.500" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: model("A-B 2-1-1", ties="efron"), "for tied places in rankings"),
        (lambda: apc.read_model(io.StringIO("winner,loser\na,b"), ties="efron"), "in rankings"),
        (lambda: one_race(ties="breslow"), "'davidson'.*'efron'"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(apc.DataError, match=message):
        call()
