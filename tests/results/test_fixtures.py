"""Each game to predict keeps its own time, venue and opponent."""

import io

import numpy as np
import pandas as pd
import pytest
from helpers import close, hockey, quiet, season
from scipy import special

import augment_pc as apc

GAMES = pd.DataFrame({"home": ["Yale", "Maine", "Miami"], "away": ["Denver", "Yale", "Maine"]})
TIMES = pd.Series(["2009-10-15", "2010-01-15", "2011-03-01"])


@pytest.fixture(scope="module")
def result():
    return hockey(home_advantage=True).over_time(period="month").fit(apc.Drift(2, "100D"))


def test_a_series_is_matched_by_its_index(result):
    each = [result.predict(*game, at=at) for game, at in zip(GAMES.to_numpy(), TIMES, strict=True)]
    close(result.predict(GAMES[::-1], at=TIMES), each[::-1])
    close(result.predict(GAMES["home"], GAMES["away"][::-1], at=TIMES[::-1]), each)
    close(result.predict_fixtures(GAMES[::-1], TIMES)["probability"], each[::-1])


def test_the_weights_of_orderings_are_matched_by_their_index():
    lists, weights = pd.Series([["a", "b"], ["b", "a"]]), pd.Series([3, 1])
    close(
        apc.PlackettLuce.from_orderings(lists, weights=weights[::-1]).fit().predict("a", "b"), 0.75
    )


def test_the_time_that_is_shown_is_the_one_that_was_used(result):
    dated = GAMES.assign(date=[20100102, None, 20100104])
    assert set(result.predict_fixtures(dated, "2010-03-01")["time"]) == {pd.Timestamp("2010-03-01")}
    with quiet():
        assert str(result.predict_fixtures(dated)["time"].iloc[0]) == "20100102"


def test_fixtures_take_the_decimal_mark(run, tmp_path):
    games, formula = season(), "home_win ~ versus(home, away) + rest"
    games.to_csv(tmp_path / "games.csv", sep=";", decimal=",", index=False)
    (tmp_path / "next.csv").write_text("home;away;rest\nT001;T002;1,250\n")
    flags = ["--formula", formula, "--decimal", ",", "--rho", 2, "--format", "csv"]
    out = run("predict", tmp_path / "games.csv", "--fixtures", tmp_path / "next.csv", *flags)[1]
    params = apc.PairedComparison.from_formula(formula, games).fit(apc.Phantom(2)).params
    gap = params.iloc[[1, 2, -2, -1]] @ np.array([1, -1, 1, 1.25])
    close(pd.read_csv(io.StringIO(out))["probability"], special.expit(gap), 1e-6)
