"""Time augment_pc and its peers in one run, from the same labelled DataFrame to abilities.

Run: python tests/benchmarks/speed.py [WORK ...] [--data FOLDER]

WORK is any of arena, atp, huge, tuning, bootstrap, start and files; the default is all. The peers
are timed where they are installed: pip install scikit-learn choix evalica arena-rank, and R with
glmnet. The data folder holds mlb_2025.csv and atp_1968_2024.csv.gz.
"""

import argparse
import importlib.metadata
import importlib.util
import os
import platform
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import peers
from scipy import special

import augment_pc as apc

HERE = Path(__file__).parent
LAM = 0.5
SOLVERS = ["newton-cg", "lbfgs", "liblinear"]


def simulate(size, games):
    """Abilities are N(0, 0.8²), and each side is drawn with a lognormal popularity."""
    rng = np.random.default_rng(0)
    ability, popularity = rng.normal(0, 0.8, size), rng.lognormal(0, 1, size)
    first, second = rng.choice(size, (2, games), p=popularity / popularity.sum())
    second = np.where(first == second, (second + 1) % size, second)
    won = rng.random(games) < special.expit(ability[first] - ability[second])
    names = pd.Series([f"player {number}" for number in range(size)])
    sides = {"winner": np.where(won, first, second), "loser": np.where(won, second, first)}
    return pd.DataFrame({role: names.array.take(codes) for role, codes in sides.items()})


def clock(work):
    """A function that runs the work for a second, or once, and gives its best time."""

    def measure():
        times = []
        while sum(times) < 1:
            start = time.perf_counter()
            measure.answer = work()
            times.append(time.perf_counter() - start)
        return min(times)

    return measure


def contest(clocks, remark=lambda name: "", turns=5):
    """Print each one's best turn, against the first's. Turns spread a slow spell over them all."""
    best = np.min([[measure() for measure in clocks.values()] for _ in range(turns)], axis=0)
    for name, seconds in zip(clocks, best, strict=True):
        line = f"{name:44}{seconds * 1000:11,.1f} ms{seconds / best[0]:9.3f} x  {remark(name)}"
        print(" ", line, flush=True)


def installed(module):
    return importlib.util.find_spec(module) is not None


def ours(frame, regularizer):
    return apc.PairedComparison(apc.WinTable.from_games(frame)).fit(regularizer).abilities


def factorize(frame):
    return [pd.factorize(frame[side]) for side in frame]


def race(frame, solvers, others=(), asides=None, turns=5):
    """Each peer, and its distance from our answer to the same objective where that exists."""
    entrants = {name: (getattr(peers, name), 0) for name in others if installed(name)}
    for solver in solvers * installed("sklearn"):
        entrants[f"scikit-learn {solver}"] = partial(peers.scikit_learn, solver=solver), LAM
    works = {"augment_pc, phantom": partial(ours, frame, apc.Phantom(4 * LAM))}
    works |= {name: partial(fit, frame, lam) for name, (fit, lam) in entrants.items()}
    works |= {"(pandas.factorize on both columns)": partial(factorize, frame)} | (asides or {})
    clocks = {name: clock(work) for name, work in works.items()}

    def distance(name):
        if name not in entrants:
            return ""
        answer = clocks[name].answer
        try:
            gaps = answer - answer.mean() - ours(frame, apc.Ridge(entrants[name][1]))
        except apc.NoFiniteEstimateError:
            return "its objective has no maximum here"
        return f"differs by {gaps.abs().max():.0e}"

    contest(clocks, distance, turns)


def arena(_):
    others = ["choix", "evalica", "arena_rank", "statsmodels"]
    race(simulate(130, 1_700_000), ["newton-cholesky", *SOLVERS], others, turns=3)


def atp(data):
    frame = pd.read_csv(data / "atp_1968_2024.csv.gz").query("winner != loser")
    race(frame[["winner", "loser"]], SOLVERS, ["evalica", "arena_rank"])


def huge(_):
    frame, tenth = simulate(100_000, 5_000_000), simulate(10_000, 500_000)
    asides = {
        "augment_pc, pseudo-games": partial(ours, frame, apc.PseudoGames(2e-5)),
        "augment_pc, a tenth the size": partial(ours, tenth, apc.Phantom(4 * LAM)),
        "(pandas.factorize, a tenth the size)": partial(factorize, tenth),
    }
    race(frame, SOLVERS, asides=asides, turns=3)
    with tempfile.TemporaryDirectory() as folder:
        for games in (tenth, frame):
            games.to_pickle(path := Path(folder, "games"))
            work = "apc.PairedComparison(apc.WinTable.from_games(games)).fit(apc.Phantom(2))"
            print(
                f"  {len(games):,} games: {fresh(work, f'games = pd.read_pickle({str(path)!r})')}"
            )
        frame.to_csv(path, index=False)
        work = f"main(['fit', {str(path)!r}, '--output', {str(path) + '.txt'!r}])"
        print(f"  augment-pc fit, tuned: {fresh(work, 'from augment_pc.cli import main')}")


def fresh(work, setup="pass"):
    """The time and memory of some work, in a process of its own. This needs Linux."""
    code = f"""if True:
        import time, pandas as pd, augment_pc as apc
        {setup}
        memory = lambda key: open("/proc/self/status").read().split(key)[1].split()[0]
        before, start = memory("VmRSS:"), time.perf_counter()
        {work}
        print(time.perf_counter() - start, before, memory("VmHWM:"))
    """
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    seconds, before, peak = map(float, done.stdout.split())
    return f"{seconds:.2f} s, peak {peak / 1e3:,.0f} MB, of which {(peak - before) / 1e3:,.0f} new"


def baseball(data):
    games = pd.read_csv(data / "mlb_2025.csv")
    won = games["home_score"] > games["away_score"]
    home, away = games["home"], games["away"]
    return pd.DataFrame({"winner": home.where(won, away), "loser": away.where(won, home)})


def tuning(data):
    frame, grid = baseball(data), np.logspace(-1, 3, 41)

    def tune(method):
        model = apc.PairedComparison(apc.WinTable.from_games(frame))
        return model.tune(apc.Ridge(), method=method, grid=grid).best.lam

    def glmnet():
        command = ["Rscript", HERE / "cv_glmnet.R", data / "mlb_2025.csv"]
        seconds, glmnet.answer = map(float, subprocess.check_output(command).split())
        return seconds

    clocks = {f"augment_pc, {method}": clock(partial(tune, method)) for method in ("loo", "kfold")}
    clocks |= {"cv.glmnet": glmnet} if shutil.which("Rscript") else {}
    contest(clocks, lambda name: f"lam = {clocks[name].answer:.3g}")


def bootstrap(data):
    frame = baseball(data)

    def resample(regularizer, method):
        model = apc.PairedComparison(apc.WinTable.from_games(frame))
        return model.bootstrap(regularizer, replicates=1000, method=method).conf_int()

    clocks = {
        "augment_pc, rho = 40": clock(partial(resample, apc.Phantom(40), "bayesian")),
        "augment_pc, ordinary, nonparametric": clock(partial(resample, None, "nonparametric")),
    }
    if installed("evalica"):
        clocks["evalica.bootstrap"] = clock(partial(peers.evalica_bootstrap, frame))
    contest(clocks, lambda name: f"mean width {np.diff(clocks[name].answer).mean():.3f}")


def start(_):
    runs = ["-c 'import pandas, scipy.sparse'", "-c 'import augment_pc'", "-m augment_pc --help"]
    commands = {run: [sys.executable, *shlex.split(run)] for run in runs}
    contest({run: clock(partial(subprocess.check_output, one)) for run, one in commands.items()})


def files(_):
    with tempfile.TemporaryDirectory() as folder:
        for rows in (1_000_000, 10_000_000):
            frame = simulate(1000, rows)
            frame.to_csv(path := Path(folder, "games"), index=False)
            print(f"  CSV, {rows:,} rows: {fresh(f'apc.read_table({str(path)!r})')}")
            frame.to_json(path, orient="records", lines=True)
            print(f"  JSON Lines, {rows:,} rows: {fresh(f'apc.read_table({str(path)!r})')}")


def main():
    works = {work.__name__: work for work in (arena, atp, huge, tuning, bootstrap, start, files)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", nargs="*", default=list(works))
    parser.add_argument("--data", type=Path, default=HERE.parents[2] / "shared/data/outside")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    print(f"Python {platform.python_version()}, {os.cpu_count()} cores, {platform.machine()}")
    for name in ["numpy", "scipy", "pandas", "pyarrow", *peers.PACKAGES]:
        with suppress(importlib.metadata.PackageNotFoundError):
            print(name, importlib.metadata.version(name), end="; ")
    for name in options.work:
        print(f"\n{name}")
        try:
            works[name](options.data)
        except FileNotFoundError as error:
            print(f"  skipped: {error}")


if __name__ == "__main__":
    main()
