"""Counts of rankings, tied places and the chance of winning."""

import numpy as np
import pandas as pd
import pytest
from helpers import close, orderings, quiet, season, simulated, tied_orderings

import augment_pc as apc

PLACES = ["1234", "1123", "3122", "2310", "1222", "0231", "2113", "4321"]


def test_tied_places_match_r():
    """The values are those of the R package PlackettLuce 0.4.5. The place 0 is absence."""
    rows = [
        (at, *pair) for at, text in enumerate(PLACES) for pair in zip("ABCD", text, strict=True)
    ]
    frame = pd.DataFrame(rows, columns=["race", "name", "place"]).query("place != '0'")
    result = apc.PlackettLuce.from_frame(frame).fit()
    close(result.abilities, [0.23904, 0.27648, 0.07714, -0.59266], 1e-5)
    close([*result.effects, result.llf], [-1.45508, -1.65931, -29.32311], 1e-5)


def test_tied_pairs_are_davidsons_model():
    games = season()
    shapes = {1: lambda a, b: [a, b], 0: lambda a, b: [b, a], 0.5: lambda a, b: [{a, b}]}
    lists = [shapes[one.outcome](one.home, one.away) for one in games.itertuples()]
    ranked = apc.PlackettLuce.from_orderings(lists).fit(apc.Phantom())
    paired = simulated(games, ties="davidson").fit(apc.Phantom())
    close(ranked.params, paired.params, 1e-6)
    close(ranked.bse, paired.bse, 1e-6)


@pytest.mark.parametrize("lists", [orderings(), tied_orderings()], ids=["strict", "tied"])
def test_counts_equal_expanding(lists):
    counts = 1 + np.arange(len(lists)) % 4
    expanded = [one for one, count in zip(lists, counts, strict=True) for _ in range(count)]
    short = apc.PlackettLuce.from_orderings(lists, counts=counts).fit(apc.Phantom())
    long = apc.PlackettLuce.from_orderings(expanded).fit(apc.Phantom())
    close(short.leaderboard(), long.leaderboard(), 1e-6)
    close([short.deviance, short.aic], [long.deviance, long.aic], 1e-5)


def test_the_winners_chances_are_the_shares_of_worth():
    result = apc.PlackettLuce.from_orderings(orderings()).fit(apc.Phantom(1))
    worth = np.exp(result.abilities[[4, 0, 2]])
    close(result.predict_winner([4, 0, 2]), worth / worth.sum())
    with pytest.warns(apc.AugmentWarning, match="Counted 0 once"):
        close(result.predict_winner([4, 0, 2, 0]), worth / worth.sum())


def test_draws_work_with_ties_and_counts():
    model = apc.PlackettLuce.from_orderings(tied_orderings(), counts=[2] * 60)
    result = model.fit(apc.Phantom(1))
    with quiet():  # so few draws are warned of
        draws = model.posterior(apc.Phantom(1), draws=400)
    boot = model.bootstrap(apc.Phantom(1), replicates=40)
    close(draws.predict_winner(range(6)), result.predict_winner(range(6)), 0.02)
    close(result.predict_winner(range(6)).sum(), 1)
    close(boot.leaderboard()["se"].mean() / result.ability_se.mean(), 1, 0.25)


def test_the_leaderboard_gives_the_events_beside_the_pairs():
    model = apc.PlackettLuce.from_orderings(
        [list("ab"), list("bca")], counts=[2, 1], weights=[1, 3]
    )
    board = model.fit(apc.Phantom(1)).leaderboard().sort_index()
    close(board[["wins", "losses", "events"]], [[2, 6, 3], [6, 2, 3], [3, 3, 1]])
    assert "count pairs" in board.attrs["note"]
    assert ">events<" in model.report(apc.Phantom(1)).as_html()


def test_the_events_over_time_are_those_so_far():
    races = pd.DataFrame({"race": [1, 1, 2, 2, 2], "name": list("abbca"), "place": [1, 2, 1, 2, 3]})
    model = apc.PlackettLuce.from_frame(races.assign(year=2000 + races["race"]))
    result = model.over_time("year").fit(apc.Drift(1, 2))
    assert result.leaderboard(at=2001)["events"].to_dict() == {"a": 1, "b": 1}
    assert result.leaderboard()["events"].to_dict() == {"a": 2, "b": 2, "c": 1}
    assert "count pairs" in result.leaderboard().attrs["note"]
