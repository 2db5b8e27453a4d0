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


def timed(work, budget=4.0):
    """The answer and the best time of up to 15 runs. Only a long job goes without a warm-up."""
    times = []
    while len(times) < 15 and (sum(times) < budget or (len(times) < 3 and sum(times) < 30)):
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return answer, min(times)


def in_turn(*clocks):
    """Each clock's best of five turns, so that a slow spell of the machine falls on all alike."""
    return np.min([[clock() for clock in clocks] for _ in range(5)], axis=0)


def clock(work):
    return lambda: timed(work, 1)[1]


def report(name, seconds, base=None, more=""):
    ratio = f"{seconds / base:8.2f} x ours" if base else ""
    print(f"  {name:48}{seconds * 1000:11,.1f} ms{ratio}  {more}", flush=True)


def ours(frame, regularizer):
    return apc.PairedComparison(apc.WinTable.from_games(frame)).fit(regularizer).abilities


def factorize(frame):
    return [pd.factorize(frame[side]) for side in frame]


def race(frame, entrants):
    """Each peer, and its distance from our answer to the same objective where that exists."""
    base = timed(lambda: ours(frame, apc.Phantom(4 * LAM)))[1]
    report("augment_pc, phantom", base)
    for name, (fit, lam) in entrants.items():
        try:
            answer, seconds = timed(partial(fit, frame, lam))
        except ImportError:
            print(f"  {name}: not installed")
            continue
        gap = "its objective has no maximum here"
        with suppress(apc.NoFiniteEstimateError):
            difference = answer - answer.mean() - ours(frame, apc.Ridge(lam))
            gap = f"differs by {difference.abs().max():.0e}"
        report(name, seconds, base, gap)
    return base


def scikit_learn(*solvers):
    return {f"scikit-learn {s}": (partial(peers.scikit_learn, solver=s), LAM) for s in solvers}


def arena(_):
    frame = simulate(130, 1_700_000)
    others = {"choix": (peers.choix, 0), "evalica": (peers.evalica, 0)}
    others |= {"arena-rank": (peers.arena_rank, 0)}
    others |= {"(pairs added up by hand, then statsmodels)": (peers.statsmodels, 0)}
    base = race(frame, scikit_learn("newton-cg", "newton-cholesky", "lbfgs", "liblinear") | others)
    report("(pandas.factorize on both columns)", timed(partial(factorize, frame))[1], base)


def atp(data):
    frame = pd.read_csv(data / "atp_1968_2024.csv.gz").query("winner != loser")
    others = {"evalica": (peers.evalica, 0), "arena-rank": (peers.arena_rank, 0)}
    race(frame, scikit_learn("newton-cg", "lbfgs", "liblinear") | others)


def huge(_):
    frame, tenth = simulate(100_000, 5_000_000), simulate(10_000, 500_000)
    race(frame, scikit_learn("newton-cg", "lbfgs", "liblinear"))
    works = {
        "augment_pc, phantom again": partial(ours, frame, apc.Phantom(2)),
        "augment_pc, pseudo-games": partial(ours, frame, apc.PseudoGames(2e-5)),
        "augment_pc, a tenth the size": partial(ours, tenth, apc.Phantom(2)),
        "(pandas.factorize)": partial(factorize, frame),
        "(pandas.factorize, a tenth the size)": partial(factorize, tenth),
    }
    for name, seconds in zip(works, in_turn(*map(clock, works.values())), strict=True):
        report(name, seconds)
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
        return [float(number) for number in subprocess.check_output(command).split()]

    methods, has_r = ["kfold", "loo"], shutil.which("Rscript")
    clocks = [clock(partial(tune, method)) for method in methods]
    *times, theirs = in_turn(*clocks, lambda: glmnet()[0] if has_r else np.nan)
    for method, base in zip(methods, times, strict=True):
        report(f"augment_pc, {method}, 41 values", base, more=f"lam = {tune(method):.3g}")
        if has_r:
            report("cv.glmnet", theirs, base, f"lam = {glmnet()[1]:.3g}")


def bootstrap(data):
    frame = baseball(data)

    def resample(regularizer, method):
        model = apc.PairedComparison(apc.WinTable.from_games(frame))
        return model.bootstrap(regularizer, replicates=1000, method=method).conf_int()

    works = [partial(resample, apc.Phantom(40), "bayesian")]
    works += [partial(peers.evalica_bootstrap, frame)] * bool(importlib.util.find_spec("evalica"))
    base, *others = in_turn(*map(clock, works))
    report("augment_pc, 1,000 replicates", base)
    for seconds in others:
        widths = [
            (t["upper"] - t["lower"]).mean() for t in (works[1](), resample(None, "nonparametric"))
        ]
        report("evalica.bootstrap", seconds, base, "mean width {:.3f}, ours {:.3f}".format(*widths))


def start(_):
    def run(*arguments):
        return timed(lambda: subprocess.check_output([sys.executable, *arguments]), 8)[1]

    base = run("-c", "import pandas, scipy.sparse")
    report("import pandas, scipy.sparse", base)
    for arguments in (["-c", "import augment_pc"], ["-m", "augment_pc", "--help"]):
        seconds = run(*arguments)
        report(" ".join(arguments), seconds, more=f"{seconds / base:.2f} x that")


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
