import io
import sys

import joblib
import leagues
import numpy as np
import pandas as pd
import pytest
from helpers import close, model, quiet, season, simulated

import augment_pc as apc

METHODS = ["bayesian", "nonparametric", "parametric"]
HALF, SMALL = apc.Phantom(0.5), "A-B 3-1, B-C 2-1, A-C 1-1"


@pytest.mark.parametrize("method", METHODS)
def test_separated_resamples_give_finite_intervals(method):
    boot = model(SMALL).bootstrap(HALF, replicates=200, method=method)
    assert boot.abilities.shape == (200, 3)
    assert boot.conf_int().abs().to_numpy().max() < 6
    assert (boot.values == 0.5).all()


@pytest.mark.parametrize("method", METHODS)
def test_errors_match_the_closed_form_in_a_large_sample(method):
    boot = model("A-B 600-200").bootstrap(replicates=600, method=method)
    se = np.sqrt(1 / 600 + 1 / 200)
    contrast = boot.contrast("A", "B")
    assert contrast["se"] == pytest.approx(se, rel=0.1)
    close(contrast[["lower", "upper"]], np.log(3) + np.array([-1.96, 1.96]) * se, 0.35 * se)
    assert boot.rank_intervals().to_numpy().tolist() == [[1, 1], [2, 2]]


def test_the_default_recovers_the_priors_share_of_the_error():
    one = simulated(season(games=400).assign(outcome=lambda f: f["home_win"]), home_advantage=True)
    boot = one.bootstrap(apc.Ridge(15), replicates=600)
    np.testing.assert_allclose(boot.abilities.std(), boot.result.ability_se, rtol=0.15)
    np.testing.assert_allclose(boot.effect_intervals()["se"], boot.result.effects_se, rtol=0.15)


def test_failures_are_counted_and_never_become_numbers():
    with pytest.warns(apc.AugmentWarning, match=r"\d+ of 100 replicates failed"):
        boot = model("A-B 3-1").bootstrap(replicates=100, method="nonparametric")
    assert sorted([*boot.abilities.index, *boot.failures.index]) == list(range(100))
    assert 20 < len(boot.failures) < 45  # (3/4)^4 + (1/4)^4 of them are sweeps
    assert boot.abilities.abs().to_numpy().max() == pytest.approx(np.log(3) / 2)
    assert "more failed" in str(boot)


@pytest.mark.parametrize("method", METHODS[:2])
def test_groups_are_drawn_whole(method):
    frame = season().reset_index()
    once, twice = simulated(frame), simulated(pd.concat([frame, frame]))
    one, other = (m.bootstrap(replicates=5, groups="index", method=method) for m in (once, twice))
    close(one.abilities, other.abilities, 1e-6)


def test_replicates_repeat_the_users_own_tuning():
    one = simulated(season())
    with quiet():
        boot = one.bootstrap(one.tune(apc.Ridge(), folds="round", grid=[0.2, 1, 5]), replicates=20)
        grouped = one.bootstrap(apc.Phantom(), replicates=2, groups="round")
    assert {0.2, 1, 5} >= set(boot.values) != {boot.result.regularizer.lam}
    assert grouped.result.tuning.method == "kfold"


def test_any_number_of_workers_gives_the_same_numbers():
    one = apc.PairedComparison.from_formula("home_win ~ versus(home, away) + rest", season())
    with quiet():
        runs = [
            one.bootstrap(apc.Phantom(), replicates=8, seed=s, n_jobs=n)
            for s, n in [(1, 1), (1, 2), (2, 1)]
        ]
    close(runs[0].abilities, runs[1].abilities, 1e-12)
    assert not np.allclose(runs[0].abilities, runs[2].abilities)


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_on_a_dask_cluster():
    import dask.dataframe as dd
    from distributed import Client, LocalCluster

    frame = season().drop(columns="home_win")
    local = simulated(frame).bootstrap(HALF, replicates=8)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        parts = dd.from_pandas(frame, npartitions=3).to_delayed()
        tables = client.map(apc.WinTable.from_games, client.compute(parts))
        table = client.submit(sum, tables).result()
        with joblib.parallel_config(backend="dask", n_jobs=-1):
            remote = apc.PairedComparison(table).bootstrap(HALF, replicates=8)
        tasks = client.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.task_prefixes))
    assert any("run" in name for name in tasks)
    close(remote.abilities, local.abilities, 1e-12)


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_in_a_terminal(terminal, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr("augment_pc.display.progress.QUIET_SECONDS", 0)
    model(SMALL).bootstrap(HALF, replicates=5)
    assert ("replicate" in stream.getvalue()) == terminal


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"replicates": 1}, "replicates must be"),
        ({"n_jobs": 0}, "n_jobs must be"),
        ({"method": "wild"}, "method must be"),
        ({"method": "parametric", "groups": "first"}, "cannot respect groups"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(apc.DataError, match=message):
        model(SMALL).bootstrap(HALF, **options)


def test_the_summary_says_when_replicates_are_too_few_for_the_level():
    few, enough = (str(model(SMALL).bootstrap(HALF, replicates=count)) for count in (9, 39))
    assert "about 80%" in " ".join(few.split())
    assert "So few" not in enough


def test_folds_that_label_other_data_are_refused():
    games = season().assign(block=lambda frame: frame.index % 5)
    with quiet():
        tuning = simulated(games[:100]).tune(folds="block")
    with pytest.raises(apc.DataError, match="rows of other data"):
        simulated(games).bootstrap(tuning, replicates=2)


@pytest.mark.parametrize("case", ["perfect record", "sparse covariate", "swiss"])
def test_where_it_misleads_it_names_the_posterior(case):
    if case == "perfect record":
        one, regularizer = model("new-B 1-0, B-C 10-10"), apc.PseudoGames(1 / 98)
    elif case == "sparse covariate":
        one, regularizer = simulated(season(30, 100), home_advantage=True), apc.Phantom(1)
    else:
        games, _ = leagues.season(leagues.LEAGUES["swiss"], np.random.default_rng(0))
        one, regularizer = apc.PairedComparison(apc.WinTable.from_games(games)), apc.Phantom()
    with pytest.warns(apc.AugmentWarning, match=r"Use posterior\(\)"):
        one.bootstrap(regularizer, replicates=4)


@pytest.mark.parametrize(
    "regularizer", [apc.Phantom(2), apc.PseudoGames(0.2), apc.Ridge(0.5)], ids=repr
)
def test_a_long_perfect_record_is_not_taken_for_certain(regularizer):
    others = ", ".join(f"M{at}-Base {200 + 20 * at}-{300 - 20 * at}" for at in range(8))
    arena = model(f"Broken-Base 0-500, {others}")
    wald = arena.fit(regularizer).ability_se
    errors = arena.bootstrap(regularizer, replicates=400).leaderboard()["se"]
    assert 0.85 < errors["Broken"] / wald["Broken"] < 1.3
