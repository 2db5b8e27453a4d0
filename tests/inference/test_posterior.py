"""The default on small data, and posterior draws, against integrals done by brute force."""

import functools
import json
import pickle
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from helpers import close, given, hockey, model, orderings, quiet, season, simulated, table
from leagues import LEAGUES
from leagues import season as league_season
from scipy import optimize, special, stats

import augment_pc as apc

FRIENDS = pd.DataFrame({"winner": list("AAABDBC"), "loser": list("BBCCADD")})
KINDS = [apc.Phantom, apc.PseudoGames, apc.Ridge]
GAPS = 3 * np.sinh(np.linspace(-4, 4, 801))
SPREADS = np.geomspace(0.01, 8, 120)


def friends(frame=FRIENDS):
    return apc.PairedComparison(apc.WinTable.from_games(frame))


def rho_of(spread):
    return optimize.brentq(lambda rho: 2 * special.polygamma(1, rho) - spread**2, 1e-3, 1e6)


@functools.cache
def gap_prior(kind, spread):
    """The chances of the `GAPS` between two competitors, from the priors' own densities."""
    rho, width = rho_of(spread), np.gradient(GAPS)
    if kind is apc.Ridge:
        logs = -(GAPS**2) / (4 * spread**2)
    elif kind is apc.PseudoGames:
        logs = rho / 2 * (special.log_expit(GAPS) + special.log_expit(-GAPS))
    else:
        both = [GAPS[:, None] + GAPS / 2, GAPS[:, None] - GAPS / 2]
        logs = rho * sum(special.log_expit(one) + special.log_expit(-one) for one in both)
        logs = special.logsumexp(logs, axis=0, b=width[:, None])
    return special.softmax(logs + np.log(width))


def joint(kind, wins, losses):
    """The posterior over `SPREADS` and `GAPS`."""
    games = special.expit(GAPS) ** wins * special.expit(-GAPS) ** losses
    spreads = SPREADS[::3] if kind is apc.Phantom else SPREADS
    prior = spreads * stats.halfnorm.pdf(spreads, scale=1.5)
    mass = prior[:, None] * [gap_prior(kind, spread) for spread in spreads] * games
    return spreads, mass / mass.sum()


@pytest.mark.parametrize("kind", [apc.Phantom, apc.Ridge])
def test_the_median_and_the_error_match_quadrature(kind):
    spreads, mass = joint(kind, 6, 1)
    shares = mass.sum(axis=1)
    median = np.exp(np.interp(0.5, shares.cumsum() - shares / 2, np.log(spreads)))
    result = model("A-B 6-1").fit(kind())
    value = rho_of(median) if kind is apc.Phantom else 1 / (2 * median**2)
    assert result.regularizer.value == pytest.approx(value, rel=0.05)
    gap = result.contrast("A", "B")
    assert gap["se"] == pytest.approx((mass @ (GAPS - gap["estimate"]) ** 2).sum() ** 0.5, rel=0.02)


@pytest.mark.parametrize("kind", KINDS)
def test_draws_match_quadrature_with_the_value_integrated_out(kind):
    mass = joint(kind, 5, 0)[1].sum(axis=0)
    draws = model("A-B 5-0").posterior(kind(), draws=6000)
    gap, mean = draws.contrast("A", "B"), mass @ GAPS
    close(gap[["estimate", "se"]], [mean, (mass @ (GAPS - mean) ** 2) ** 0.5], 0.12)
    close(draws.predict("A", "B"), mass @ special.expit(GAPS), 0.012)
    close(draws.probability_best()["A"], mass @ (1 + np.sign(GAPS)) / 2, 0.02)


def chance_of_games(a, b, c, link):
    cdf = special.expit if link == "logit" else special.ndtr
    return cdf(a - b) ** 3 * cdf(b - c) ** 2 * cdf(c - b) * cdf(a - c)


def chance_of_races(a, b, c, _):
    a, b, c = np.exp([a, b, c])
    return (a / (a + b + c)) ** 2 * b / (b + c) * c / (b + c) * b / (a + b)


@pytest.mark.parametrize(
    ("build", "chance", "link"),
    [
        (lambda: model("A-B 3-0, B-C 2-1, A-C 1-0"), chance_of_games, "logit"),
        (lambda: model("A-B 3-0, B-C 2-1, A-C 1-0", link="probit"), chance_of_games, "probit"),
        (
            lambda: apc.PlackettLuce.from_orderings(map(list, ["ABC", "ACB", "BA"])),
            chance_of_races,
            "logit",
        ),
    ],
)
def test_three_competitors_match_quadrature(build, chance, link):
    theta = np.array(np.meshgrid(*[np.linspace(-9, 9, 61)] * 3))
    curve = stats.logistic if link == "logit" else stats.norm
    mass = chance(*theta, link) * (curve.cdf(theta) * curve.sf(theta)).prod(axis=0)
    centred, mass = (theta - theta.mean(axis=0)).reshape(3, -1), mass.ravel() / mass.sum()
    board = build().posterior(apc.Phantom(1)).leaderboard().sort_index()
    close(board["ability"], centred @ mass, 0.06)
    close(board["se"], np.sqrt(centred**2 @ mass - (centred @ mass) ** 2), 0.06)


def test_flat_priors_under_davidson_give_a_dirichlet():
    draws = model("A-B 5-2-3", ties="davidson").posterior()
    close(draws.predict_outcomes("A", "B"), [[0.5, 0.3, 0.2]], 0.01)


def test_simulation_based_calibration():
    """If abilities come from the prior, the truth's rank among the draws is uniform."""
    rng, ranks = np.random.default_rng(0), []
    for seed in range(40):
        truth = rng.normal(0, abs(rng.normal(0, 1.5)), 3)
        wins = np.triu(rng.binomial(3, special.expit(truth[:, None] - truth)), 1)
        league = apc.PairedComparison(apc.WinTable.from_matrix(wins + np.tril(3 - wins.T, -1)))
        with quiet():
            draws = league.posterior(apc.Ridge(), draws=100, seed=seed)
        ranks.append((draws.abilities[0] < truth[0] - truth.mean()).mean())
    assert stats.kstest(ranks, "uniform").pvalue > 0.01


def test_a_newcomer_is_drawn_from_the_prior():
    draws = apc.PairedComparison(table("A-B 9-1", competitors=["Idle"])).posterior(apc.Phantom(0.5))
    close(*draws.predict("A", ["New", "Idle"], allow_unseen=True), 0.03)


def test_draws_are_seeded_whatever_the_workers():
    with quiet():
        one, same, other = (
            friends().posterior(apc.Phantom(), draws=101, seed=seed, n_jobs=jobs).abilities
            for seed, jobs in [(1, 1), (1, 2), (2, 1)]
        )
    assert len(one) == 101
    close(one, same, 1e-9)
    assert not np.allclose(one, other)


@pytest.mark.filterwarnings("ignore:(?s).*ArviZ:FutureWarning", "ignore::DeprecationWarning")
def test_diagnostics_are_those_of_arviz():
    import arviz

    draws = simulated(season(games=60), home_advantage=True).posterior(apc.Phantom(), draws=2000)
    data = draws.to_arviz()
    for ours, theirs, tolerance in [
        ("r_hat", arviz.rhat(data), 1e-6),
        ("ess", arviz.ess(data), 0.05),
    ]:
        expected = np.hstack([theirs[name] for name in ("ability", "effect", "rho")])
        np.testing.assert_allclose(draws.diagnostics[ours], expected, rtol=tolerance)


def test_refusals_and_the_warning_of_few_draws():
    with pytest.raises(apc.NoFiniteEstimateError, match=r"improper.*A never lost"):
        model("A-B 5-0").posterior()
    with pytest.raises(apc.DataError, match="no prior"):
        model("A-B 5-0").posterior(apc.Firth())
    with pytest.raises(apc.TooLargeError, match="1,000 parameters"):
        apc.PairedComparison(table("A-B 1-1", competitors=range(999))).posterior(apc.Phantom())
    with pytest.warns(apc.AugmentWarning, match="Take more draws"):
        model("A-B 5-0").posterior(apc.Phantom(1), draws=40)
    assert len(model("A-B 5-0").posterior(given(apc.Rows(["A"], ["B"]))).abilities) == 4000


@pytest.mark.parametrize("kind", KINDS)
def test_seven_games_are_not_certain(kind):
    result = friends().fit(kind())
    assert result.tuning.method == "posterior"
    assert result.ability_se.min() > 0.4
    text = " ".join(str(result.summary()).split())
    assert "since leave-one-out is unreliable" in text
    assert "allow for not knowing" in text
    close(result.leaderboard(errors_for=["A"]).loc["A", "se"], result.ability_se["A"])
    close(np.diag(result.cov_params()) ** 0.5, result.bse)
    close(pickle.loads(pickle.dumps(result)).bse, result.bse)
    fixed = friends().fit(result.regularizer)
    close(friends().fit(kind(), errors="conditional").leaderboard(), fixed.leaderboard())
    close(friends().fit(result.tuning).bse, result.bse)
    close(friends().compare().results[kind.name].bse, result.bse, 1e-5)


def test_a_tuning_of_other_games_is_a_fixed_value():
    tuning = friends().tune()
    close(friends(FRIENDS[1:]).fit(tuning).bse, friends(FRIENDS[1:]).fit(tuning.best).bse)


@pytest.mark.parametrize(
    "options", [{}, {"link": "probit"}, {"ties": "davidson"}, {"home_advantage": True}], ids=str
)
def test_names_and_row_order_change_nothing(options):
    frame = season(games=40)
    names = dict(zip(sorted(set(frame["home"])), "qzbxmcak", strict=True))
    other = frame.replace(names).sample(frac=1, random_state=0)
    one, other = (simulated(games, **options).fit(apc.Phantom()) for games in (frame, other))
    assert one.tuning.method == "posterior"
    close(one.leaderboard(), other.leaderboard(), 1e-6)


@pytest.mark.parametrize(
    "league",
    [
        lambda: simulated(season(games=40), ties="davidson", home_advantage=True),
        lambda: apc.PlackettLuce.from_orderings(orderings(8)),
    ],
)
def test_the_defaults_errors_are_near_the_exact_posteriors(league):
    result, draws = (
        league().fit(league().tune(method="posterior")),
        league().posterior(apc.Phantom()),
    )
    exact = ((draws.abilities - result.abilities) ** 2).mean() ** 0.5
    assert ((result.ability_se / exact - 1) ** 2).mean() ** 0.5 < 0.1


def test_own_rows_have_the_posterior_of_the_phantom_that_they_spell():
    @dataclass(frozen=True)
    class Own(apc.Regularizer):
        weight: float | None = None
        parameter = "weight"

        def rows(self, competitors):
            return [apc.Rows(competitors, weight=self.weight)]

    assert friends().tune(Own()).best.value == pytest.approx(friends().tune().best.value, rel=0.01)


def test_a_swiss_event_is_not_left_to_leave_one_out():
    games, _ = league_season(LEAGUES["swiss"], np.random.default_rng(0))
    assert friends(games).tune().method == "posterior"


def test_adaptive_pairings_are_noticed_however_many_games():
    rng, games = np.random.default_rng(0), pd.DataFrame()
    truth, standing = rng.normal(size=30), np.zeros(30)
    for _ in range(36):
        first, second = np.argsort(standing + rng.normal(0, 0.1, 30)).reshape(-1, 2).T
        won = truth[first] - truth[second] > rng.logistic(size=15)
        games = pd.concat([games, pd.DataFrame({"first": first, "second": second, "y": won})])
        with quiet():
            standing = friends(games).fit(apc.Ridge(0.1)).abilities.to_numpy()
    assert "pairings follow earlier results" in friends(games).tune().why


def test_sound_leave_one_out_stands_in_silence():
    assert hockey().tune().best == hockey().tune(method="loo").best
    votes = simulated(season(size=20, games=50_000))
    assert votes.tune().best == votes.tune(method="loo").best


def test_the_command_draws(run):
    command = ["fit", "--example", "baseball_1987", "--posterior", 1000, "--format", "json"]
    document = json.loads(run(*command)[1])
    assert "rho integrated out" in document["intervals"]
    close(sum(row["best"] for row in document["leaderboard"]), 1)
    assert run(*command, "--bootstrap", 5)[0] == 2
