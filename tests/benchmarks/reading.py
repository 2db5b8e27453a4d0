"""The CPU time of reading files that are long, wide or sparse, and of ranking board games.

Run it with one thread: OMP_NUM_THREADS=1 python tests/benchmarks/reading.py [long] [awkward]
"""

import io
import sys
import time
import warnings
from contextlib import suppress

import numpy as np
import pandas as pd

import augment_pc as apc


def show(name, work, text, runs=1):
    data, times = text.encode(), []
    for _ in range(runs):
        start = time.process_time()
        work(io.BytesIO(data))
        times.append(time.process_time() - start)
    print(f"{name}: {min(times):.2f} s", flush=True)


def long(size=10**6):
    rng, names = np.random.default_rng(0), np.array([f"Team {at}" for at in range(1000)])
    home = rng.integers(1000, size=size)
    games = pd.DataFrame(
        {"home": names[home], "away": names[(home + rng.integers(1, 1000, size)) % 1000]}
        | {"home_score": rng.poisson(2, size), "away_score": rng.poisson(2, size)}
    )
    show("4 columns", apc.read_table, games.to_csv(index=False), 5)
    games = games.assign(
        game_id=np.arange(size),
        date=pd.date_range("2000-01-01", periods=size // 200).strftime("%Y-%m-%d").repeat(200),
        city=rng.choice([f"City {at}" for at in range(200)], size),
        attendance=rng.integers(100, 50_000, size),
        home_shots=rng.poisson(12, size),
        away_shots=rng.poisson(11, size),
        note=np.where(rng.random(size) < 0.01, "rain", ""),
    )
    show("with 7 more", apc.read_table, games.to_csv(index=False), 5)


def refuse(file):
    with suppress(apc.DataError):
        apc.read_table(file)
        raise AssertionError("It was read.")


def plays(rng):
    """Of 2 to 10 players. In two of five, the winners tie and so do the losers."""
    ability, keenness, rows = rng.normal(0, 0.7, 150), 1 / np.arange(1, 151), []
    for play in range(854):
        size = rng.choice([2, 3, 4, 5, 6, 8, 10], p=[0.3, 0.25, 0.25, 0.1, 0.05, 0.03, 0.02])
        field = rng.choice(150, size, replace=False, p=keenness / keenness.sum())
        field, places = field[np.argsort(-ability[field] - rng.gumbel(size=size))], np.arange(size)
        places = places if rng.random() < 0.6 else places >= rng.integers(1, size)
        rows += [(play, name, 1 + place) for name, place in zip(field, places, strict=True)]
    return pd.DataFrame(rows, columns=["game", "player", "rank"]).to_csv(index=False)


def awkward():
    rng, notes = np.random.default_rng(0), ",".join(f"c{at}" for at in range(19_998))
    cells = (",".join(map(str, row)) for row in rng.integers(100, size=(3, 19_998)))
    rows = "".join(f"\n{two},{own}" for two, own in zip(["A,B", "B,C", "C,A"], cells, strict=True))
    show("3 rows of 20,000 columns", apc.read_table, f"winner,loser,{notes}{rows}")
    show("with no usual header", refuse, f"p,q,{notes}{rows}")
    lines = ["# DATA TYPE: soi", "# NUMBER ALTERNATIVES: 2000"]
    lines += [f"# ALTERNATIVE NAME {at}: item {at}" for at in range(1, 2001)]
    orders = (rng.choice(2000, 4, replace=False) + 1 for _ in range(50_000))
    lines += [f"1: {','.join(map(str, order))}" for order in orders]
    show("PrefLib", apc.read_model, "\n".join(lines))
    text = plays(rng)
    show("854 plays", lambda file: apc.read_model(file).fit(apc.Phantom()), text)
    show("by Efron", lambda file: apc.read_model(file, ties="efron").fit(apc.Phantom()), text)


if __name__ == "__main__":
    warnings.simplefilter("ignore", apc.AugmentWarning)
    for part in (long, awkward):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
