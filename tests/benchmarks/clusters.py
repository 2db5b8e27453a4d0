"""Coverage of `fit(Phantom(), cluster=)` in small arenas, where each prompt suits some models.

Run: python tests/benchmarks/clusters.py
"""

import warnings

import joblib
import numpy as np
import pandas as pd

import augment_pc as apc

#: Competitors, prompts, votes a prompt, the spread of ability, and its spread between prompts.
ARENAS = [
    (4, 40, 4, 0.5, 0.6),
    (4, 40, 4, 0.2, 0.6),
    (8, 30, 20, 0.4, 1),
    (8, 30, 20, 0.15, 1),
    (6, 200, 3, 0.3, 0.5),
    (10, 15, 60, 0.3, 1),
]


def covered(arena, seed):
    warnings.simplefilter("ignore", apc.AugmentWarning)
    (size, prompts, votes, spread, swing), rng = arena, np.random.default_rng(seed)
    truth = rng.normal(0, spread, size)
    prompt, first = np.repeat(range(prompts), votes), rng.integers(size, size=prompts * votes)
    second = (first + rng.integers(1, size, len(first))) % size
    own = truth + rng.normal(0, swing, (prompts, size))
    won = own[prompt, first] - own[prompt, second] > rng.logistic(size=len(first))
    games = pd.DataFrame({"first": first, "second": second, "outcome": won, "prompt": prompt})
    result = apc.PairedComparison(apc.WinTable.from_games(games)).fit(
        apc.Phantom(), cluster="prompt"
    )
    # Averaging over prompts flattens the logistic curve by about this factor.
    overall = (truth - truth.mean()) / np.sqrt(1 + 0.346 * 2 * swing**2)
    board = result.leaderboard().sort_index()
    return ((board["lower"] < overall) & (overall < board["upper"])).mean()


if __name__ == "__main__":
    for arena in ARENAS:
        shares = joblib.Parallel(-1)(joblib.delayed(covered)(arena, seed) for seed in range(120))
        print(f"{arena}: {np.mean(shares):.1%}")
