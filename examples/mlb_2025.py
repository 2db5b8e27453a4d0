"""Reproduce the application in Glickman's paper: the 2025 Major League Baseball season.

Run: python examples/mlb_2025.py [CSV]

With no file, the games come from the MLB Stats API. The four figures go to the working folder.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import augment_pc as apc

# The paper's tuning values. Its ridge value is on glmnet's scale.
REGULARIZERS = {
    "none": None,
    "ridge": apc.Ridge.from_glmnet(0.01, n_games=2430),
    "pseudo-games": apc.PseudoGames(delta=1.2589),
    "phantom": apc.Phantom(rho=40),
}
# The figures that the paper prints.
TABLE_1 = pd.DataFrame.from_dict(
    {
        "Milwaukee Brewers": [0.386, 0.240, 0.263, 0.258],
        "Toronto Blue Jays": [0.347, 0.207, 0.228, 0.223],
        "Philadelphia Phillies": [0.344, 0.219, 0.239, 0.234],
        "New York Yankees": [0.337, 0.203, 0.224, 0.219],
        "Chicago Cubs": [0.265, 0.165, 0.181, 0.177],
        "Kansas City Royals": [0.012, 0.009, 0.010, 0.010],
        "Texas Rangers": [0.010, 0.003, 0.004, 0.004],
        "San Francisco Giants": [-0.023, -0.008, -0.010, -0.009],
        "Los Angeles Angels": [-0.193, -0.128, -0.138, -0.136],
        "Pittsburgh Pirates": [-0.220, -0.143, -0.155, -0.152],
        "Minnesota Twins": [-0.262, -0.165, -0.180, -0.177],
        "Washington Nationals": [-0.372, -0.229, -0.251, -0.246],
        "Chicago White Sox": [-0.502, -0.314, -0.344, -0.337],
        "Colorado Rockies": [-0.979, -0.580, -0.643, -0.629],
    },
    orient="index",
    columns=list(REGULARIZERS),
)
TABLE_2 = pd.Series([1.365, 0.820, 0.907, 0.887], list(REGULARIZERS))
PROBABILITIES = {"none": 0.797, "phantom": 0.708}
BEST, WORST = "Milwaukee Brewers", "Colorado Rockies"


def beside(ours, printed):
    return ours.map("{:.3f}".format) + printed.map(" ({:6.3f})".format)


def print_tables(comparison):
    ours = comparison.abilities.loc[TABLE_1.index].rename_axis(None)
    print("Table 1: abilities, with the paper's in brackets")
    print(beside(ours, TABLE_1).to_string())
    print(f"{(ours.round(3) == TABLE_1).sum().sum()} of {TABLE_1.size} agree to the printed digit.")

    print("\nTable 2: spreads")
    ends = beside(ours, TABLE_1).loc[[BEST, WORST]].T
    print(ends.assign(difference=beside(comparison.spread, TABLE_2)).to_string())

    print("\nThe probability that Milwaukee beats Colorado")
    for method, printed in PROBABILITIES.items():
        print(f"{method:8} {comparison.results[method].predict(BEST, WORST):.3f} ({printed})")


def cross_validate(model):
    print("\nOur own tuning. The paper's folds are unknown, and other seeds give nearby values.")
    delta = model.tune(apc.PseudoGames(), method="kfold", grid=np.logspace(-3, 1, 41))
    rho = model.tune(apc.Phantom(), method="kfold", grid=np.geomspace(1, 400, 53))
    print(f"10-fold        delta = {delta.best.delta:.4f} (1.2589), rho = {rho.best.rho:.0f} (40)")
    best = model.tune(apc.PseudoGames()).best, model.tune(apc.Phantom()).best
    print(f"leave-one-out  delta = {best[0].delta:.2f}, rho = {best[1].rho:.0f}")
    return delta, rho


def draw(comparison, delta, rho):
    agreement, panels = plt.subplots(1, 2, figsize=(9, 4.4), layout="constrained")
    for panel, method in zip(panels, ["pseudo-games", "phantom"], strict=True):
        comparison.plot(methods=[method], ax=panel)
    figures = [apc.plot_penalties().figure, delta.plot().figure, rho.plot().figure, agreement]
    for number, figure in enumerate(figures, 1):
        figure.savefig(f"figure{number}.png", dpi=150)
    print("\nWrote figure1.png to figure4.png.")


def main(path=None):
    table = apc.read_table(path) if path else apc.WinTable.from_games(apc.datasets.fetch_mlb(2025))
    if missing := sorted(set(TABLE_1.index) - set(table.competitors)):
        raise apc.DataError(f"There are no games of the {missing[0]}. Give the 2025 season.")
    model = apc.PairedComparison(table)
    comparison = model.compare(list(REGULARIZERS.values()))
    print_tables(comparison)
    draw(comparison, *cross_validate(model))


if __name__ == "__main__":
    try:
        main(*sys.argv[1:2])
    except apc.AugmentError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
