"""Write the simulated files ladder.csv and doubles.csv into the working folder."""

import numpy as np
import pandas as pd

NAMES = np.array(["Ana", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal"])
rng = np.random.default_rng(0)

# Six years of singles, in which Ana rises, Bo declines and Cy peaks in the middle.
dates = pd.date_range("2019-01-01", "2024-12-31", freq="2D")
games = []
for date, elapsed in zip(dates, np.linspace(0, 1, len(dates)), strict=True):
    changing = [3 * elapsed - 1.5, 1.5 - 3 * elapsed, 2 * np.sin(np.pi * elapsed) - 1]
    ability = np.array([*changing, 0.6, 0.3, 0, -0.3, -0.6])
    pair = rng.choice(8, 2, replace=False)
    first_wins = ability[pair] @ [1, -1] > rng.logistic()
    games.append([date, *NAMES[pair if first_wins else pair[::-1]]])
pd.DataFrame(games, columns=["date", "winner", "loser"]).to_csv("ladder.csv", index=False)

# Doubles with changing partners. The true abilities fall evenly from Ana's 1 to Hal's -1.
ability, games = np.linspace(1, -1, 8), []
for _ in range(120):
    four = rng.choice(8, 4, replace=False)
    red_wins, loser_score = ability[four] @ [1, 1, -1, -1] > rng.logistic(), rng.integers(3, 10)
    games.append([*NAMES[four], *([11, loser_score] if red_wins else [loser_score, 11])])
columns = ["red_1", "red_2", "blue_1", "blue_2", "red_score", "blue_score"]
pd.DataFrame(games, columns=columns).to_csv("doubles.csv", index=False)
