"""The pair graph is only the fast case of a general sparse matrix."""

import numpy as np
import pandas as pd
import pytest
from helpers import close, orderings, quiet, season, simulated, tied_orderings

import augment_pc as apc
from augment_pc.data import pairs
from augment_pc.likelihoods import plackett_luce
from augment_pc.numerics import linear
from augment_pc.numerics.columns import PairGraph, SparseColumns

GAMES = season().assign(night=np.arange(200) % 25)
HEIGHTS = pd.DataFrame({"height": [3, 1, 4, 1, 5, 9, 2, 6]}, sorted({*GAMES["home"]}))
FORMULA = "outcome ~ versus(home, away) + rest"
MODELS = {
    "logit": lambda: simulated(GAMES),
    "probit": lambda: simulated(GAMES, link="probit", home_advantage=True),
    "davidson": lambda: apc.PairedComparison.from_formula(FORMULA, GAMES, ties="davidson"),
    "attributes": lambda: simulated(GAMES, attributes=HEIGHTS),
    "rankings": lambda: apc.PlackettLuce.from_orderings(orderings()),
    "tied rankings": lambda: apc.PlackettLuce.from_orderings(tied_orderings()),
}


def general(size, first, second):
    columns = SparseColumns(PairGraph(size, first, second).csr, size)
    columns.first, columns.second = first, second
    return columns


def answers(model, regularizer):
    result = model.fit(regularizer, engine="newton", errors="robust")
    found = [*result.params, *result.bse, result.aic, *result.leaderboard()["wins"]]
    return [*found, *model.bootstrap(regularizer, replicates=2).abilities.iloc[0]]


@pytest.mark.parametrize("dense", [300, 0])
@pytest.mark.parametrize("name", MODELS)
def test_the_two_agree(name, dense, monkeypatch):
    def everything():
        model = MODELS[name]()
        found = answers(model, apc.Phantom(1)) + answers(model, apc.PseudoGames(0.1))
        if "rankings" not in name:
            found += answers(model.over_time(), apc.Drift(2, 3))
        return [*found, *model.tune(method="loo", grid=[1, 4]).curve["score"]]

    monkeypatch.setattr(linear, "DENSE", dense)
    with quiet():
        fast = everything()
        for module in (pairs, plackett_luce):
            monkeypatch.setattr(module, "PairGraph", general)
        close(everything(), fast, 1e-6)
