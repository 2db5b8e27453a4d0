"""Seasons and knockouts, against closed forms."""

import io
import json
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, close, hockey, model, quiet, season, simulated
from scipy import stats
from scipy.special import expit

import augment_pc as apc
from augment_pc.terms.term import Matchups

#: So many games that the strengths are known: 4, 2, 1 and 1.
KNOWN = "A-B 2e6-1e6, B-C 2e6-1e6, C-D 1e6-1e6"
LEAGUE = ROOT / "examples/data/league.csv"


def averaged(function, mean, variance):
    return stats.norm(mean, variance**0.5).expect(function)


def test_known_abilities_give_binomial_points():
    played = model(KNOWN).fit().simulate([("A", "B")] * 10, 40_000)
    shares = played.points()["A"].value_counts(normalize=True).reindex(range(11), fill_value=0)
    wins = stats.binom(10, 2 / 3)
    close(shares, wins.pmf(range(11)), 0.007)
    table = played.table(start={"B": 2}, alpha=0.2)
    close(table.loc["A", 1], wins.sf(6) + wins.pmf(6) / 2, 0.007)  # six each way is level
    close(table["expected"], [20 / 3, 2 + 10 / 3], 0.03)
    assert table.loc["A", ["points", "left", "lower", "upper"]].tolist() == [0, 10, 5, 8]
    assert "by lot" in table.attrs["note"]


def test_the_games_of_a_run_share_their_abilities():
    """Under δ pseudo-games the posterior of p is a beta, so the wins are beta-binomial."""
    posterior = model("A-B 3-1").posterior(apc.PseudoGames(delta=1), draws=8000)
    wins = posterior.simulate([("A", "B")] * 8, 20_000).points()["A"]
    close(np.bincount(wins.astype(int)) / len(wins), stats.betabinom(8, 4, 2).pmf(range(9)), 0.015)


def test_a_fit_averages_over_its_normal():
    outcomes = model("A-B 6-2").fit().simulate([("A", "B")] * 2, 40_000).outcomes
    close(
        outcomes.prod(axis=1).mean(), averaged(lambda gap: expit(gap) ** 2, np.log(3), 2 / 3), 0.007
    )


def test_ties_and_venues_are_the_models():
    result = hockey(ties="davidson", home_advantage=True).fit(apc.Phantom(2))
    games = pd.DataFrame({"home": "Miami", "away": "Denver", "neutral": [False, True]})
    played, chances = result.simulate(games, 40_000), result.sample().predict_outcomes(games)
    for share, outcome in [(1, "win"), (0.5, "tie"), (0, "loss")]:
        close((played.outcomes == share).mean(), chances[outcome], 0.01)
    by_hand = played.outcomes.replace({1: 3, 0.5: 1, 0: -1}).sum(axis=1)
    close(played.points(3, 1, -1)["Miami"], by_hand)
    assert played.table(3, 1).loc["Miami", "points"] == 3 * 27 + 7


def test_a_newcomer_is_drawn_once_in_a_run():
    """Its chance against the phantom is Beta(ρ, ρ), and C is at the phantom's place."""
    result = model("C-D 1e6-1e6").fit(apc.Phantom(1))
    with pytest.warns(apc.AugmentWarning, match="No result is known for 'New'"):
        outcomes = result.simulate([("New", "C")] * 2, 40_000).outcomes
    prior = stats.logistic.rvs(size=10**6, random_state=0)
    level = stats.norm.rvs(0, result.bse.iloc[0], size=10**6, random_state=1)
    close(outcomes.prod(axis=1).mean(), (expit(prior - level) ** 2).mean(), 0.007)
    with pytest.raises(apc.DataError, match="Only a fit with Phantom"):
        model(KNOWN).fit().simulate([("New", "C")])


def test_an_unseen_context_is_drawn_once_in_a_run():
    games = pd.DataFrame({"first": "A", "second": "B", "wins": 1e6, "losses": 1e6, "map": [*"xy"]})
    games = apc.PairedComparison(apc.WinTable.from_games(games), context="map")
    result = games.fit({"abilities": apc.Phantom(1e4), "map": apc.Ridge(0.5)})
    with quiet():
        outcomes = result.simulate([("A", "B")] * 3, 40_000, context=[*"zzw"]).outcomes
    close((outcomes[0] * outcomes[1]).mean(), averaged(lambda gap: expit(gap) ** 2, 0, 2), 0.007)
    close((outcomes[0] * outcomes[2]).mean(), 0.25, 0.007)


def test_drift_is_an_autoregression_given_the_fitted_periods():
    games = pd.DataFrame({"year": [0, 4], "winner": ["A", "B"], "loser": ["B", "A"]})
    history = apc.PairedComparison(apc.WinTable.from_games(games)).over_time("year", 1)
    fitted, times = (
        history.fit(apc.Drift(1, half_life=3)).fitted,
        np.array([6.0, 1, 3, 4, 9, 6, -2]),
    )
    matchups = Matchups(pd.Index(["A"] * 7), pd.Index(["B"] * 7), period=times)
    drawn = fitted.predictor.abilities.innovations(matchups).draw(10**5, np.random.default_rng(0))

    def prior(one, other):
        return 0.5 ** (np.abs(np.subtract.outer(one, other)) / 3)

    known = prior(times, [0, 4]) @ np.linalg.solve(prior([0, 4], [0, 4]), prior([0, 4], times))
    close(np.cov(drawn), 2 * (prior(times, times) - known), 0.03)


def test_future_games_share_their_drift():
    games = pd.DataFrame({"year": [0, 1], "first": "A", "second": "B", "wins": 1e6, "losses": 1e6})
    history = apc.PairedComparison(apc.WinTable.from_games(games)).over_time("year", 1)
    result = history.fit(apc.Drift(2, half_life=1))
    outcomes = result.simulate([("A", "B")] * 3, 40_000, at=[50, 50, 100]).outcomes
    close((outcomes[0] * outcomes[1]).mean(), averaged(lambda gap: expit(gap) ** 2, 0, 2), 0.007)
    close((outcomes[0] * outcomes[2]).mean(), 0.25, 0.007)


def test_every_player_gets_the_teams_points():
    games = pd.DataFrame({"winner": ["A/B", "A/C", "B/D"], "loser": ["C/D", "B/D", "A/C"]})
    result = apc.PairedComparison(apc.WinTable.from_games(games, partners="/")).fit(apc.Phantom(1))
    sides = apc.Team("A", "D"), apc.Team("B", "C")
    played = result.simulate([sides], 50)
    won = played.outcomes[0]
    close(played.points()[[*"ADBC"]].T, [won, won, 1 - won, 1 - won])
    assert played.table()["points"].sort_index().tolist() == [2, 2, 1, 1]
    close(result.simulate_bracket(sides)[1], 0.5, 0.05)
    with pytest.raises(apc.DataError, match="'A' is listed twice in the bracket"):
        result.simulate_bracket([sides[0], apc.Team("A", "B")])
    with pytest.raises(apc.DataError, match="differ in size"):
        result.simulate_bracket([sides[0], "B"])


def test_places_are_within_divisions_and_level_points_go_by_lot():
    played = model(KNOWN).fit().simulate([("A", "B")], 20_000)
    divisions = {"A": "east", "B": "east", "C": "west", "D": "west"}
    table = played.table(start={"C": 0.1 + 0.2, "D": 0.3}, divisions=divisions)
    close(table[[1, 2]], [[2 / 3, 1 / 3], [1 / 3, 2 / 3], [0.5, 0.5], [0.5, 0.5]], 0.01)
    ax = played.plot(start={"C": 1, "D": 0}, divisions=divisions)
    assert [text.get_text() for text in ax.texts][-2:] == ["100", "100"]


def test_a_bracket_has_its_closed_form():
    result, beats = model(KNOWN).fit(), lambda one, other: one / (one + other)
    table = result.simulate_bracket([*"ACBD"], runs=40_000)
    close(table[1], [4 / 5, 1 / 5, 2 / 3, 1 / 3], 0.007)
    close(table.loc["A", 2], 4 / 5 * (2 / 3 * beats(4, 2) + 1 / 3 * beats(4, 1)), 0.007)
    close(table.sum(), [2, 1])
    table = result.simulate_bracket([None, "A", "B", "C"], best_of=[3, 5], runs=40_000)
    second = stats.binom.sf(1, 3, 2 / 3)
    close(table[1], [1, second, 1 - second], 0.007)
    final = stats.binom.sf(2, 5, [2 / 3, 4 / 5]) @ [second, 1 - second]
    close(table.loc["A", 2], final, 0.007)


def test_in_a_bracket_a_tie_is_played_again():
    table = model("A-B 3e6-1e6-6e6", ties="davidson").fit().simulate_bracket(["A", "B"])
    close(table[1], [0.75, 0.25], 0.015)


def test_a_seed_repeats_a_season_and_it_can_be_pickled():
    result = model("A-B 6-2").fit()
    one, same, other = (result.simulate([("A", "B")] * 5, 50, seed=s) for s in (1, 1, None))
    assert pickle.loads(pickle.dumps(one)).outcomes.equals(same.outcomes)
    assert not one.outcomes.equals(other.outcomes)
    close(other.outcomes.sum(axis=1), other.points()["A"])


def test_memory_does_not_grow_with_runs_times_games():
    games, peaks = season(size=4, games=2000), []
    result = simulated(games, ties="davidson").fit()
    for runs in (600, 3000):
        tracemalloc.start()
        result.simulate(games, runs).table()
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 2400 * 2000 / 4  # under a quarter of a byte for each


@pytest.mark.parametrize("ties", ["half", "drop"])
def test_a_model_without_ties_is_told_to_have_them(ties):
    played = model("A-B 6-2-3", ties=ties).fit().simulate([("A", "B")], 10)
    with pytest.raises(apc.DataError, match=r"3 ties.*--ties davidson"):
        played.table(3, 1)
    with pytest.warns(apc.AugmentWarning, match="--ties davidson"):
        assert played.table()["points"].tolist() == [7.5, 3.5]


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda fit: fit.simulate([]), "no fixtures"),
        (lambda fit: fit.simulate(["A", "B"]), "pairs such as"),
        (lambda fit: fit.simulate([("A", "A")]), "on both sides"),
        (lambda fit: fit.simulate([("A", "B")], 0), "runs must be"),
        (lambda fit: fit.simulate([("A", "B")], 10**9), "Use fewer runs"),
        (lambda fit: fit.simulate_bracket(["A", "B"], runs=10**10), "Use fewer runs"),
        (lambda fit: fit.simulate_bracket([*"ABCA"]), "'A' is listed twice in the bracket"),
        (lambda fit: fit.simulate_bracket([*"ABC"]), "Add 1 bye"),
        (lambda fit: fit.simulate_bracket(["A", None]), "two names or more"),
        (lambda fit: fit.simulate_bracket({"A", "B"}), "in order"),
        (lambda fit: fit.simulate_bracket(["A", "Z"]), "not among the competitors"),
        (lambda fit: fit.simulate_bracket(["A", "B"], 2), "odd number"),
        (lambda fit: fit.simulate_bracket(["A", "B"], [3, 3]), "each of 1 round"),
        (lambda fit: fit.simulate([("A", "B")], 9).points(0, 0, 1), "more for a win"),
        (lambda fit: fit.simulate([("A", "B")], 9).table(start={"Z": 1}), "is no competitor"),
        (lambda fit: fit.simulate([("A", "B")], 9).table(start={"A": None}), "number of points"),
        (lambda fit: fit.simulate([("A", "B")], 9).table(divisions={"A": 1}), "No division"),
    ],
)
def test_bad_input_is_refused(ask, message):
    with pytest.raises(apc.AugmentError, match=message):
        ask(model(KNOWN).fit())


def table_of(run, *words):
    status, output, errors = run("simulate", *words, "--format", "csv")
    assert status == 0, errors
    return pd.read_csv(io.StringIO(output), index_col=0)


def test_the_command_counts_the_points_since_a_day(run, tmp_path):
    games = pd.read_csv(LEAGUE).dropna().query("Date >= '2025-04-05'")
    lead = games["Score"].str.split("-", expand=True).astype(int) @ [1, -1]
    home, away = (np.sign(side).map({1: 3, 0: 1, -1: 0}) for side in (lead, -lead))
    by_hand = home.groupby(games["Home"]).sum().add(away.groupby(games["Away"]).sum(), fill_value=0)
    divisions, picture = tmp_path / "divisions.csv", tmp_path / "places.png"
    divisions.write_text(
        "team,division\n" + "".join(f"{n.lower()},{n < 'D'}\n" for n in by_hand.index)
    )
    words = "--ties", "davidson", "--points", "3,1,0", "--divisions", divisions, "--plot", picture
    table = table_of(run, LEAGUE, *words, "--since", "2025-04-05")
    close(table["points"].sort_index(), by_hand)
    close(table[["1", "2", "3"]].sum(), 2)
    assert picture.exists()


def test_the_command_plays_a_bracket_as_the_library_does(run):
    table = table_of(run, LEAGUE, "--rho", 2, "--bracket", "birch, bye,Elm,Rowan", "--best-of", 3)
    with quiet():
        result = apc.read_model(LEAGUE).fit(apc.Phantom(2))
    close(table, result.simulate_bracket(["Birch", None, "Elm", "Rowan"], 3))
    document = json.loads(run("simulate", LEAGUE, "--bracket", "Elm,Rowan", "--format", "json")[1])
    assert [row["competitor"] for row in document["table"]] == ["Elm", "Rowan"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([LEAGUE, "--points", "3,1,0"], "--ties davidson"),
        ([LEAGUE, "--points", "3,1"], "three numbers"),
        ([LEAGUE, "--runs", 10**9], "Use fewer runs"),
        ([LEAGUE, "--bracket", "Elm,elm"], "listed twice in the bracket"),
        ([LEAGUE, "--bracket", ""], "two names or more"),
        ([LEAGUE, "--bracket", "Elm,Rowan", "--points", "3,1,0"], "with --bracket"),
        ([LEAGUE, "--best-of", 3], "without --bracket"),
        (["--example", "icehockey_2010"], "--fixtures FILE"),
    ],
)
def test_the_command_says_what_is_wrong(run, words, message):
    status, _, errors = run("simulate", *words)
    assert status == 2
    assert message in errors
