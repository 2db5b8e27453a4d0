"""Fits against R, the paper and choix."""

import io
import json
import runpy

import choix
import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, close, hockey, outside

import augment_pc as apc

VALUES = json.loads((ROOT / "tests/reference/values.json").read_text())
KINDS = {"delta": apc.PseudoGames, "rho": apc.Phantom, "lam": apc.Ridge}


def fit(key, engine="auto"):
    data, link, method, venue = key.split()
    bundled = data in apc.datasets.NAMES
    frame = apc.datasets.load(data) if bundled else pd.read_csv(outside(f"{data}.csv"))
    options = {"ties": link} if link == "davidson" else {"link": link}
    model = apc.PairedComparison(
        apc.WinTable.from_games(frame), home_advantage=venue == "home", **options
    )
    kind, _, value = method.partition("=")
    regularizer = KINDS[kind](float(value)) if value else {"none": None, "firth": apc.Firth()}[kind]
    return model.fit(regularizer, engine=engine)


def compare(result, expected):
    names = list(expected["ability"])
    close(result.abilities[names], list(expected["ability"].values()), 1e-6)
    if "se" in expected:
        close(result.ability_se[names], list(expected["se"].values()), 1e-5)
        close(result.effects, expected["effects"], 1e-6)
        close(result.effects_se, expected["effects_se"], 1e-5)
    if "quasi_se" in expected:
        close(result.quasi_se()[names], list(expected["quasi_se"].values()), 1e-4)


@pytest.mark.parametrize("engine", ["auto", "newton"])
@pytest.mark.parametrize("key", VALUES["fits"])
def test_bundled_data_match_r(key, engine):
    compare(fit(key, engine), VALUES["fits"][key])


def test_clustered_errors_match_sandwich():
    compare(hockey(home_advantage=True).fit(cluster="date"), VALUES["special"]["clustered"])


@pytest.mark.parametrize("engine", ["statsmodels", "newton"])
def test_several_phantoms_match_r(engine):
    result = hockey(link="probit").fit(apc.Phantom(3, strengths=(-1, 0.5, 2)), engine=engine)
    compare(result, VALUES["special"]["phantoms"])


def test_formula_matches_r():
    games = apc.datasets.load("icehockey_2010")
    formula = (
        "I(np.sign(home_score - away_score) / 2 + 0.5) ~ versus(home, away) + I(date >= '2010')"
    )
    with pytest.warns(apc.AugmentWarning, match="do not sum to 1"):
        model = apc.PairedComparison.from_formula(formula, games)
    compare(model.fit(apc.Phantom(1.5)), VALUES["special"]["covariate"])


def test_glmnet_conversion():
    assert apc.Ridge.from_glmnet(0.02, n_games=273).lam == pytest.approx(2.73)


def test_outside_data_match_r():
    entries = json.loads(outside("reference.json").read_text())
    assert len(entries) == 40
    for key, expected in entries.items():
        compare(fit(key), expected)
    # Davidson's ν for his own data of 1970, which R's gnm gives too.
    assert round(np.exp(fit("pudding davidson none no-home").effects["log_tie"]), 4) == 0.7468


@pytest.mark.parametrize(
    ("column", "method"),
    [
        ("none", "none"),
        ("ridge", "lam=12.15"),
        ("pseudo-games", "delta=1.2589"),
        ("phantom", "rho=40"),
    ],
)
def test_table_1_from_the_library_and_the_command(column, method, run):
    printed = runpy.run_path(str(ROOT / "examples/mlb_2025.py"))["TABLE_1"][column]
    assert len(printed) == 14
    close(fit(f"mlb_2025 logit {method} no-home").abilities[printed.index].round(3), printed)
    flags = ["--method", column, *([f"--{method}"] if "=" in method else [])]
    _, out, _ = run("fit", outside("mlb_2025.csv"), *flags, "--format", "csv")
    board = pd.read_csv(io.StringIO(out), index_col="competitor")
    close(board.loc[printed.index, "ability"].round(3), printed)


def test_tuning_on_the_papers_season():
    """The first two are from refitting without each game in turn, and δ is the paper's choice.

    The third maximizes Laplace's approximation, with B(ρ, ρ) as the prior's constant.
    """
    model = apc.PairedComparison(apc.read_table(outside("mlb_2025.csv")))
    assert model.tune(apc.Phantom()).best.rho == pytest.approx(37.27, abs=1)
    assert model.tune(apc.Phantom(), grid=[40]).curve["score"].item() == pytest.approx(
        -1661.750, abs=0.005
    )
    assert model.tune(apc.Phantom(), method="evidence").best.rho == pytest.approx(36.7, abs=0.1)
    grid = 10 ** np.linspace(-3, 1, 41)
    chosen = [
        model.tune(apc.PseudoGames(), method="kfold", grid=grid, seed=seed).best.delta
        for seed in range(20)
    ]
    assert np.mean(np.round(chosen, 4) == 1.2589) > 0.5


def test_plackett_luce_matches_choix_on_nascar():
    races = pd.read_csv(outside("nascar_2002.csv")).sort_values(["race", "position"])
    everyone = apc.PlackettLuce.from_frame(races)

    def lists(frame, model):
        return [list(model.competitors.get_indexer(r["driver"])) for _, r in frame.groupby("race")]

    ridge = choix.opt_rankings(87, lists(races, everyone), alpha=0.5, tol=1e-9)
    close(everyone.fit(apc.Ridge(0.5)).abilities, ridge, 1e-5)
    assert np.isfinite(everyone.fit(apc.Phantom(0.5)).leaderboard().to_numpy()).all()
    with pytest.raises(apc.NoFiniteEstimateError, match="never won"):
        everyone.fit()
    races = races[~races["driver"].isin(everyone.diagnose().winless)]
    most = apc.PlackettLuce.from_frame(races)
    close(most.fit().abilities, choix.ilsr_rankings(83, lists(races, most), tol=1e-10), 1e-5)


def test_football_with_ties_venues_and_a_tuned_phantom():
    table = apc.read_table(outside("international_football.csv.gz"))
    model = apc.PairedComparison(table, ties="davidson", home_advantage=True)
    diagnosis = model.diagnose()
    assert (len(diagnosis.components), len(diagnosis.strong_components)) == (2, 21)
    with pytest.warns(apc.AugmentWarning, match="No game links"):
        result = model.fit(apc.Phantom())
    # At the maximum, the expected numbers of ties and of home wins are the observed ones.
    games = apc.read_frame(outside("international_football.csv.gz"))
    chances, margin = result.predict_outcomes(games), games["home_score"] - games["away_score"]
    close(chances["tie"].sum(), 11258, 1e-4)
    lead = chances["win"] - chances["loss"] - np.sign(margin)
    close(lead[~games["neutral"]].sum(), 0, 1e-4)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("mlb_2025.csv", "2,430 games among 30 competitors"),
        ("international_football.csv.gz", "49,520 games among 337"),
        ("llmfao.csv", "8,931 games among 59 competitors: sides 'left' and 'right'"),
        ("atp_1968_2024.csv.gz", "194,993 games among 7,556"),
        ("pudding.csv", "745 games among 6"),
        ("nascar_2002.csv", "36 rankings among 87"),
    ],
)
def test_real_files_need_no_flags(name, said, run):
    status, out, err = run("fit", outside(name), "--rho", 1, "--top", 3)
    assert status == 0
    assert said in err
    assert "competitor" in out
