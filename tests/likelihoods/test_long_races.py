"""The default's short way with long rankings."""

import math

import numpy as np
import pytest
import scipy
from helpers import close

import augment_pc as apc
from augment_pc.inference.tuning import plans
from augment_pc.likelihoods import plackett_luce


def races(count, length, pool):
    rng = np.random.default_rng(0)
    ability = rng.normal(0, 1.2, pool)
    fields = [rng.choice(pool, length, replace=False) for _ in range(count)]
    return [list(one[np.argsort(-ability[one] - rng.gumbel(size=length))]) for one in fields]


def test_it_answers_as_the_full_posterior_does(monkeypatch):
    model = apc.PlackettLuce.from_orderings([*races(3, 110, 150), [0, 1, 2]])
    monkeypatch.setattr(plans, "_MAX_THOROUGH", 100)
    monkeypatch.setattr(plackett_luce.RankingLikelihood, "left_out", None)  # it is not needed
    short = model.fit(apc.Phantom())
    monkeypatch.setattr(plackett_luce, "LONG", math.inf)
    full = model.fit(model.tune(method="posterior"))
    assert short.regularizer.rho == pytest.approx(full.regularizer.rho, rel=0.02)
    close(short.abilities, full.abilities, 0.03)
    close(short.ability_se / full.ability_se, 1, 0.05)


def test_one_race_leaves_the_spread_at_its_prior():
    result = apc.PlackettLuce.from_orderings(races(1, 120, 120)).tune(
        apc.Ridge(), method="posterior"
    )
    median = scipy.stats.halfnorm.median(scale=1.5)
    assert (2 * result.best.lam) ** -0.5 == pytest.approx(median, rel=0.03)
