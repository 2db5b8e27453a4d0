"""Train on a file's earlier games, and report the mean log-loss on those that follow.

Run: python tests/benchmarks/prediction.py [--data FOLDER]

A tie is half a win. A competitor with no earlier game is declared idle, so a regularized fit puts
it at the centre. The ordinary estimate often does not exist, and is then reported as absent.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special

import augment_pc as apc

FITS = {
    "ordinary": None,
    "rho = 0.5": apc.Phantom(0.5),
    "lam = 0.5": apc.Ridge(0.5),
    "phantom": apc.Phantom(),
    "pseudo-games": apc.PseudoGames(),
    "ridge": apc.Ridge(),
}


def games_in(path):
    frame = pd.read_csv(path).sort_values("date", kind="stable")
    if "winner" in frame:
        sides, outcome = ["winner", "loser"], 1.0
    else:
        sides = [name for name in frame if name in ("home", "away", "home_team", "away_team")]
        outcome = (np.sign(frame["home_score"] - frame["away_score"]) + 1) / 2
    games = (
        frame[sides]
        .set_axis(["first", "second"], axis=1)
        .assign(outcome=outcome, date=frame["date"])
    )
    return games.assign(year=frame["date"].astype(str).str[:4].astype(int)).query("first != second")


def splits(data):
    season = games_in(data / "mlb_2025.csv")
    for percent in (10, 20, 50):
        cut = len(season) * percent // 100
        yield f"MLB, first {percent}%", season[:cut], season[cut:]
    for name, file in [("Football", "international_football"), ("ATP", "atp_1968_2024")]:
        games = games_in(data / f"{file}.csv.gz")
        for first in (games["year"].min(), 2021):
            train = games[games["year"].between(first, 2022)]
            yield f"{name}, {first}-2022", train, games[games["year"] > 2022]


def log_loss(train, test, regularizer):
    table = apc.WinTable.from_games(train, competitors=pd.concat([test["first"], test["second"]]))
    try:
        p = apc.PairedComparison(table).fit(regularizer).predict(test)
    except apc.NoFiniteEstimateError:
        return np.nan
    return -(special.xlogy(test["outcome"], p) + special.xlogy(1 - test["outcome"], 1 - p)).mean()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--data", type=Path, default=Path(__file__).parents[3] / "shared/data/outside"
    )
    warnings.simplefilter("ignore", apc.AugmentWarning)
    losses = {
        name: {fit: log_loss(train, test, regularizer) for fit, regularizer in FITS.items()}
        for name, train, test in splits(parser.parse_args().data)
    }
    print(pd.DataFrame(losses).T.round(4).to_string(na_rep="absent"))


if __name__ == "__main__":
    main()
