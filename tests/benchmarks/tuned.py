"""What the default costs beyond one fit, and what its approximations cost in accuracy.

Run: python tests/benchmarks/tuned.py [times] [choices] [errors] [peer] [million] [--data FOLDER]
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import peers
from runner import run
from scipy import special
from speed import clock, fresh, simulate

import augment_pc as apc
from augment_pc.inference.uncertainty import covariance


def model_of(frame):
    return apc.PairedComparison(apc.WinTable.from_games(frame))


def atp(data):
    return pd.read_csv(data / "atp_1968_2024.csv.gz").query("winner != loser")[["winner", "loser"]]


def played(first, second, rng, spread=0.8):
    truth = rng.normal(0, spread, max(first.max(), second.max()) + 1)
    won = rng.random(len(first)) < special.expit(truth[first] - truth[second])
    sides = {"winner": np.where(won, first, second), "loser": np.where(won, second, first)}
    return pd.DataFrame(sides).query("winner != loser")


def hard_graphs(size):
    rng = np.random.default_rng(0)
    first, tail = rng.integers(size, size=10 * size), np.arange(size // 2 - 1, size - 1)
    popularity, clubs = (
        rng.pareto(0.8, size) + 0.01,
        first // 50 * 50 + rng.integers(50, size=len(first)),
    )
    anyone = rng.integers(size, size=len(first))
    return {
        "banded": played(first, np.abs(first - rng.integers(1, 20, len(first))), rng),
        "heavy-tailed": played(
            first, rng.choice(size, len(first), p=popularity / popularity.sum()), rng
        ),
        "clubs, seldom linked": played(
            first, np.where(rng.random(len(first)) < 0.01, anyone, clubs), rng
        ),
        "lollipop": played(np.append(first // 2, tail), np.append(anyone // 2, tail + 1), rng),
        "two games each": played(first[:size], anyone[:size], rng),
    }


def times(data):
    frames = {"1,900 x 100,000": simulate(1900, 100_000), "1,900 x 12,000": simulate(1900, 12_000)}
    frames |= {"ATP": atp(data), "100,000 x 5 million": simulate(100_000, 5_000_000)}
    for name, frame in frames.items():
        model = model_of(frame)
        fit = clock(lambda model=model: model.fit(apc.Phantom(2)))()
        tune = clock(model.tune)()
        board = clock(lambda model=model: model.fit(apc.Phantom(2)).leaderboard())() - fit
        print(f"  {name}: fit {fit:.3f} s, tuning {tune:.2f} s, all errors {board:.2f} s")
    work = f"main(['fit', {str(data / 'atp_1968_2024.csv.gz')!r}, '--output', '/dev/null'])"
    print(f"  augment-pc fit on ATP: {fresh(work, 'from augment_pc.cli import main')}")


def choices(data):
    """The held-out log-loss of the default, and of the exact method that it stands for."""
    frames = {"ATP": atp(data), "500": simulate(500, 30_000), "1,900": simulate(1900, 100_000)}
    frames |= {"20,000": simulate(20_000, 400_000)} | hard_graphs(5000)
    for name, frame in frames.items():
        is_held = np.random.default_rng(1).random(len(frame)) < 0.2
        model, held = model_of(frame[~is_held]), frame[is_held]
        exact = {"method": "loo"} if len(model.competitors) <= 2000 else {"folds": 5}
        shown = []
        for tuning in (model.tune(), model.tune(**exact)):
            chances = model.fit(tuning).predict(held["winner"], held["loser"], allow_unseen=True)
            shown.append(f"rho {tuning.best.rho:.3f}, log-loss {-np.log(chances).mean():.5f}")
        print(f"  {name}: default {shown[0]}; {exact} {shown[1]}", flush=True)


def errors(data):
    """Errors as they are given above 10,500 competitors, against the exact ones."""
    football = pd.read_csv(data / "international_football.csv.gz")
    frames = {"ATP": atp(data), "football": football, "random": simulate(5000, 100_000)}
    for name, frame in (frames | hard_graphs(5000)).items():
        for regularizer in (apc.Phantom(1), apc.Phantom(0.05), apc.PseudoGames(2e-4)):
            model = model_of(frame)
            exact, limit = model.fit(regularizer).ability_se, covariance.MAX_EXACT
            covariance.MAX_EXACT, start = 100, time.perf_counter()  # which also bars the exact way
            try:
                rough = model.fit(regularizer).ability_se
            finally:
                covariance.MAX_EXACT = limit
            off, seconds = (rough / exact - 1).abs(), time.perf_counter() - start
            said = rough.attrs.get("note", "within about exact of").split("about ")[1].split()[0]
            print(
                f"  {name}; {regularizer.label}: 99% within {off.quantile(0.99):.1%}, worst "
                f"{off.max():.1%}; it says {said}; {seconds:.1f} s",
                flush=True,
            )


def peer(data):
    for name, frame in {"ATP": atp(data), "130 x 1.7 million": simulate(130, 1_700_000)}.items():
        ours = clock(lambda frame=frame: model_of(frame).fit(apc.Phantom()).abilities)()
        theirs = clock(lambda frame=frame: peers.scikit_learn_tuned(frame))()
        print(f"  {name}: {ours:.2f} s, against {theirs:.1f} s for LogisticRegressionCV")


def million(_):
    with tempfile.TemporaryDirectory() as folder:
        simulate(1_000_000, 20_000_000).to_pickle(path := Path(folder, "games"))
        setup = f"games = pd.read_pickle({str(path)!r})"
        model = "apc.PairedComparison(apc.WinTable.from_games(games))"
        for work in ("fit(apc.PseudoGames(2e-6))", "fit(apc.PseudoGames()).leaderboard()"):
            print(f"  {work}: {fresh(f'{model}.{work}', setup)}", flush=True)


if __name__ == "__main__":
    run(__doc__, times, choices, errors, peer, million)
