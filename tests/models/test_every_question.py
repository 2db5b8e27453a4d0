"""Every model under every question, constant and over time."""

import functools
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, OwnHome, close, orderings, quiet, season, simulated, tied_orderings

import augment_pc as apc
from augment_pc.display import markup
from augment_pc.inference.uncertainty import sampler
from augment_pc.likelihoods.combinations import REFUSED, Feature
from augment_pc.models.paired_comparison import with_fixed

GAMES = season(size=6, games=150).assign(round=lambda f: f["round"] % 4, night=np.arange(150) % 30)
GAMES["away_score"] = 1 + GAMES.index % 4
GAMES["home_score"] = 2 * GAMES["outcome"] * GAMES["away_score"]
GAMES["lights"] = np.where(GAMES.index % 3, "day", "night")
DOUBLES = GAMES.copy()
DOUBLES[["home_2", "away_2"]] = [
    np.random.default_rng(at).permutation(sorted({*GAMES["home"]} - {home, away}))[:2]
    for at, home, away in GAMES[["home", "away"]].itertuples()
]
HEIGHTS = pd.DataFrame({"height": [3, 1, 4, 1, 5, 9]}, [f"T00{at}" for at in range(6)])


def formula(terms="+ rest", games=GAMES, **options):
    response = "home_score + away_score" if options.get("margins") else "outcome"
    sides = "[home, home_2], [away, away_2]" if games is DOUBLES else "home, away"
    return apc.PairedComparison.from_formula(
        f"{response} ~ versus({sides}) {terms}", games, **options
    )


def nested(**options):
    return formula(**options), formula("", **options)


def races(lists, **options):
    rows = [
        (race, race % 4, race % 20, f"T00{name}", place)
        for race, entries in enumerate(lists)
        for place, entry in enumerate(entries, 1)
        for name in (entry if isinstance(entry, set) else [entry])
    ]
    frame = pd.DataFrame(rows, columns=["race", "round", "night", "driver", "place"])
    return apc.PlackettLuce.from_frame(frame, event="race", **options)


#: Each model, and a smaller one of the same results.
MODELS = {
    "logit": lambda: (simulated(GAMES, home_advantage=True), simulated(GAMES)),
    "probit": lambda: [simulated(GAMES, link="probit", home_advantage=h) for h in (True, False)],
    "davidson": lambda: nested(ties="davidson"),
    "formula": nested,
    "attributes": lambda: (simulated(GAMES, attributes=HEIGHTS), simulated(GAMES)),
    "further term": lambda: (formula().with_term(OwnHome()), formula("").with_term(OwnHome())),
    "margins": lambda: nested(margins=True),
    "teams": lambda: nested(games=DOUBLES),
    "contexts": lambda: nested(context="lights"),
    "teams, contexts and margins": lambda: nested(games=DOUBLES, context="lights", margins=True),
    "rankings": lambda: [races(orderings())] * 2,
    "tied rankings": lambda: [races(tied_orderings()[:24])] * 2,
    "efron": lambda: [races(tied_orderings()[:24], ties="efron")] * 2,
}
MODELS = {name: functools.cache(build) for name, build in MODELS.items()}


@pytest.fixture(autouse=True)
def _short_chains(monkeypatch):
    """The draws are compared with each other here, and need not have mixed."""
    monkeypatch.setattr(sampler, "_WARM_UP", 4)


class Case:
    """A model with its regularizer. A `half_life` puts it over time."""

    def __init__(self, name, half_life=None):
        self.model, self.smaller = MODELS[name]()
        self.given, self.has_teams = {"abilities": apc.Phantom(2)}, "teams" in name
        if half_life:
            self.model, self.smaller = self.model.over_time(), self.smaller.over_time()
            self.given = {"abilities": apc.Drift(2, half_life)}
        if name == "further term":
            self.given["own_home"] = apc.Phantom(8)
        if "contexts" in name:
            self.given["lights"] = apc.Phantom(8)

    def fit(self, **options):
        return self.model.fit(self.given, **options)

    def bootstrap(self, **options):
        return self.model.bootstrap(self.given, replicates=5, **options)

    def posterior(self):
        return self.model.posterior(self.given, draws=16)


@functools.cache
def shared_case(name, half_life):
    """One whose fits and draws are made once, for all the questions."""
    case = Case(name, half_life)
    for method in ("fit", "bootstrap", "posterior"):
        setattr(case, method, functools.cache(getattr(case, method)))
    return case


def board(estimates):
    """From one competitor, as constant abilities are centred and those over time are not."""
    table = estimates.leaderboard(reference="T001").drop(columns="last_played", errors="ignore")
    return [*table.to_numpy().ravel(), *estimates.effects_table().to_numpy().ravel()]


def intervals(estimates):
    return estimates.predict_fixtures(GAMES[:5])[["lower", "upper"]]


def draws(estimates):
    return [*board(estimates), *intervals(estimates).to_numpy().ravel()]


def fit_statistics(result):
    return [result.llf, result.penalized_llf, result.aic, result.deviance, result.df_resid]


def hypotheses(result):
    test = "T000 = T001, T002 = T003"
    return [*result.t_test(test).statistic, result.wald_test(test).statistic]


def profiles(result):
    return [*result.contrast("T000", "T003"), result.t_test("T000 = T003").pvalue]


def seasons(case):
    """Rankings have no games of their own, and play those of the rest."""
    games = DOUBLES if case.has_teams else GAMES
    table = case.fit().simulate(games[:30], 200).table(start=0)
    return table.sort_index().to_numpy()


def pairs(estimates):
    """In an order that does not depend on the estimates."""
    return estimates.pairwise().sort_values(["first", "second"])[["estimate", "se", "p_adjusted"]]


BRACKET = ["T000", None, "T001", "T002", "T003", "T004", None, "T005"]
QUESTIONS = {
    "sample": lambda case: draws(case.fit().sample(50)),
    "sample of clusters": lambda case: draws(case.fit(cluster="night").sample(50)),
    "season": seasons,
    "bracket": lambda case: case.fit().simulate_bracket(BRACKET, 3, 200),
    "bracket from a bootstrap": lambda case: case.bootstrap().simulate_bracket(BRACKET, 3, 200),
    "pairs": lambda case: pairs(case.fit()),
    "pairs from a posterior": lambda case: pairs(case.posterior()),
    "leaderboard": lambda case: board(case.fit()),
    "observed information": lambda case: board(case.fit(information="observed")),
    "clusters": lambda case: board(case.fit(cluster="night")),
    "robust errors": lambda case: board(case.fit(errors="robust")),
    "profile": lambda case: profiles(case.fit(intervals="profile")),
    "contrast": lambda case: case.fit().contrast("T000", "T003"),
    "quasi errors": lambda case: case.fit().quasi_se(),
    "covariance": lambda case: case.fit().cov_params(),
    "intervals for games": lambda case: intervals(case.fit()),
    "bootstrap": lambda case: draws(case.bootstrap()),
    "bootstrap of groups": lambda case: draws(case.bootstrap(groups="night")),
    "parametric bootstrap": lambda case: draws(case.bootstrap(method="parametric")),
    "posterior": lambda case: draws(case.posterior()),
    "fit statistics": lambda case: fit_statistics(case.fit()),
    "residuals": lambda case: [case.fit().resid_pearson, case.fit().resid_deviance],
    "influence": lambda case: case.fit().influence()[["fitted", "leverage", "cooks_distance"]],
    "tests": lambda case: hypotheses(case.fit()),
    "anova": lambda case: apc.anova(case.smaller.fit(case.given), case.fit()).iloc[1],
    "design": lambda case: case.fit(engine="newton").glm.bse,
    "pickle": lambda case: board(pickle.loads(pickle.dumps(case.fit()))),
}
NO_ANSWER = {
    ("davidson", "design"): (Feature.DESIGN, Feature.DAVIDSON),
    **{
        (name, question): features
        for name in ("rankings", "tied rankings", "efron")
        for question, features in {
            "design": (Feature.DESIGN, Feature.LONG_RANKINGS),
            "anova": (Feature.RANKINGS, Feature.ANOVA),
            "residuals": (Feature.RANKINGS, Feature.RESIDUALS),
        }.items()
    },
}


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("name", MODELS)
def test_an_endless_half_life_answers_as_the_constant_model_and_drift_otherwise(name, question):
    cases = [shared_case(name, half_life) for half_life in (None, math.inf, 3)]
    if (name, question) in NO_ANSWER:
        for case in cases:
            with pytest.raises(apc.DataError) as refusal:
                QUESTIONS[question](case)
            assert str(refusal.value) == REFUSED[NO_ANSWER[name, question]]
        return
    with quiet():
        constant, endless, drifting = (np.ravel(QUESTIONS[question](case)) for case in cases)
    close(endless, constant, 1e-6)
    assert np.isfinite(drifting).all()
    assert not np.allclose(drifting[: len(constant)], constant, atol=1e-3)


@pytest.mark.parametrize("name", [name for name in MODELS if (name, "anova") not in NO_ANSWER])
def test_predicting_the_fitted_games_gives_the_fitted_values(name):
    result = Case(name).fit()
    close(result.predict(DOUBLES if "teams" in name else GAMES), result.fittedvalues, 1e-12)


@pytest.mark.parametrize("half_life", [None, 3])
@pytest.mark.parametrize("name", MODELS)
def test_a_season_is_won_as_often_as_its_draws_predict(name, half_life):
    draws = Case(name, half_life).fit().sample(2000)
    games = (DOUBLES if "teams" in name else GAMES)[:4].assign(round=[3, 5, 9, 9])
    outcomes = draws.simulate(games, 20_000).outcomes
    is_outright = name in ("davidson", "tied rankings")
    close((outcomes == 1 if is_outright else outcomes).mean(), draws.predict(games), 0.025)


@pytest.mark.parametrize("name", MODELS)
def test_a_model_until_a_time_is_that_of_the_earlier_results(name, monkeypatch):
    whole = Case(name)
    whole.model = whole.model.until(2, "round")
    for frame in ("GAMES", "DOUBLES"):
        monkeypatch.setitem(globals(), frame, globals()[frame].query("round <= 2"))
    monkeypatch.setitem(MODELS, name, MODELS[name].__wrapped__)
    monkeypatch.setattr(formula, "__defaults__", ("+ rest", GAMES))
    from_frame = apc.PlackettLuce.from_frame
    monkeypatch.setattr(
        apc.PlackettLuce, "from_frame", lambda f, **own: from_frame(f.query("round <= 2"), **own)
    )
    close(board(whole.fit()), board(Case(name).fit()), 1e-7)


@pytest.mark.parametrize("name", [name for name in MODELS if (name, "anova") not in NO_ANSWER])
def test_fixing_some_abilities_at_their_estimates_moves_nothing(name):
    case = Case(name)
    before = case.fit(engine="newton")
    held = {one: before.params[f"ability[{one}]"] for one in ("T004", "T001")}
    if name == "attributes":
        with pytest.raises(apc.DataError) as refusal:
            with_fixed(case.model, held)
        assert str(refusal.value) == REFUSED[Feature.FIXED, Feature.ATTRIBUTES]
        return
    case.model, games = with_fixed(case.model, held), DOUBLES if case.has_teams else GAMES
    after = case.fit()
    close(after.predict(games), before.predict(games), 1e-6)
    close(after.sample(10).abilities["T004"], held["T004"])
    assert after.pairwise().set_index(["first", "second"])["se"].eq(0).sum() == 1


@pytest.mark.parametrize("sides", [("home", "away"), ("away", "home")])
def test_a_term_sees_the_same_venues_in_the_fit_and_in_a_prediction(sides):
    games = GAMES[["home", "away", "outcome"]].assign(neutral=GAMES.index % 3 == 0)
    games["outcome"] = games["outcome"] if sides[0] == "home" else 1 - games["outcome"]
    table = apc.WinTable.from_games(games, first=sides[0], second=sides[1], outcome="outcome")
    model = apc.PairedComparison(table).with_term(OwnHome())
    result = model.fit({"abilities": apc.Phantom(2), "own_home": apc.Phantom(1)})
    close(result.predict(games), result.fittedvalues, 1e-12)


def test_a_term_takes_a_team_for_the_same_in_any_order():
    class Chemistry(apc.Term):
        name = "chemistry"

        def entries(self, games):
            return [(games.first.map(str), 1), (games.second.map(str), -1)]

    model = formula("", DOUBLES).with_term(Chemistry())
    result = model.fit({"abilities": apc.Phantom(2), "chemistry": apc.Phantom(1)})
    close(result.predict(DOUBLES), result.fittedvalues, 1e-12)
    rivals = apc.Team("T002", "T003")
    one, other = apc.Team("T000", "T001"), apc.Team("T001", "T000")
    assert result.predict(one, rivals) == result.predict(other, rivals)


@pytest.mark.parametrize("name", MODELS)
def test_the_probability_matrix_holds_the_predictions(name):
    for half_life in (None, 3):
        result = Case(name, half_life).fit()
        neutral = GAMES[:20].drop(columns="round").assign(rest=0.0, neutral=True)
        neutral = neutral.assign(lights="day", home_2=None, away_2=None)
        matrix = result.probability_matrix(context="day" if "contexts" in name else None)
        picked = [matrix.loc[pair] for pair in zip(neutral["home"], neutral["away"], strict=True)]
        close(picked, result.predict(neutral))


@pytest.mark.parametrize("name", MODELS)
def test_an_endless_half_life_is_tuned_as_the_constant_model_is(name):
    model = MODELS[name]()[0]
    history, endless = model.over_time(), apc.Drift(half_life=math.inf)
    with quiet():
        close(board(history.fit(endless)), board(model.fit(apc.Phantom())), 1e-6)
        one, other = (
            m.bootstrap(r, replicates=2) for m, r in [(history, endless), (model, apc.Phantom())]
        )
    close(one.values, other.values, 1e-6)


def test_an_endless_half_life_keeps_clusters_whole_and_integrates_rho_out():
    model, endless = simulated(GAMES), apc.Drift(half_life=math.inf)
    with quiet():
        clustered = model.over_time().fit(endless, cluster="night")
        close(board(clustered), board(model.fit(apc.Phantom(), cluster="night")))
        posterior = model.over_time().posterior(endless, draws=40)
        close(board(posterior), board(model.posterior(apc.Phantom(), draws=40)), 1e-6)
    assert "rho integrated out" in posterior.interval_note()


@pytest.mark.parametrize("kind", ["fit", "bootstrap", "posterior"])
@pytest.mark.parametrize(
    "name",
    [
        "davidson",
        "attributes",
        "further term",
        "margins",
        "teams, contexts and margins",
        "rankings",
    ],
)
def test_whatever_is_over_time_has_trajectories_a_summary_and_a_report(name, kind, monkeypatch):
    monkeypatch.setattr(markup, "_DOTS_PER_INCH", 50)  # the pictures are drawn, and not looked at
    with quiet():
        estimates = getattr(shared_case(name, 3), kind)()
        page = MODELS[name]()[0].report(estimates).as_html()
    ends = estimates.trajectories(["T002"]).set_index("time")["ability"]
    close(estimates.change("T002", 0, 3)["estimate"], ends[3] - ends[0])
    close(estimates.leaderboard(at=0).loc["T002", "ability"], ends[0])
    assert "model over time" in str(estimates.summary())
    assert "Trajectories" in page


def test_constant_abilities_have_no_times():
    result = Case("logit").fit()
    for ask in [
        lambda: result.leaderboard(at=2),
        lambda: result.predict("T000", "T001", at=2),
        lambda: result.change("T000", 1, 2),
        result.trajectories,
    ]:
        with pytest.raises(apc.DataError, match=r"over_time\(\)"):
            ask()


def test_the_manual_lists_what_is_refused():
    page = (ROOT / "docs/reference/combinations.md").read_text(encoding="utf-8")
    rows = [line.split(" | ")[:2] for line in page.splitlines() if line.startswith("| ")][1:]
    assert rows == [[f"| {one.value}", other.value] for one, other in REFUSED]


@pytest.mark.parametrize("intervals", ["auto", "profile"])
@pytest.mark.parametrize("name", MODELS)
def test_a_p_value_is_alpha_at_the_limits(name, intervals):
    model = MODELS[name]()[0]
    with quiet():
        result = model.fit(model.tune(method="posterior"), intervals=intervals)
        limits = result.contrast("T000", "T003", alpha=0.1)[["lower", "upper"]]
        test = result.t_test([f"T000 - T003 = {limit:.12f}" for limit in limits])
        game = result.predict_fixtures(GAMES[:1]).iloc[0]
    close(test.pvalue, 0.1, 1e-5)
    close(test.conf_int(0.1), [limits, limits])
    assert game["lower"] < game["probability"] < game["upper"]
    assert "Wald" not in result.interval_note()
