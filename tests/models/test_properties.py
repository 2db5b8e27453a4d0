"""What must hold for any table. The objective is written out afresh here, from the paper."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from helpers import close, quiet
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import augment_pc as apc

CURVES = {"logit": stats.logistic, "probit": stats.norm}
links = st.sampled_from(list(CURVES))
amounts = st.floats(-3, 3).map(lambda power: 10**power)
strengths = st.lists(st.floats(-2, 2), min_size=1, max_size=3)
with_rows = st.one_of(
    st.builds(apc.Phantom, amounts),
    st.builds(apc.PseudoGames, amounts),
    st.builds(apc.Phantom, amounts, strengths=strengths),
)
symmetric = st.sampled_from([apc.Phantom, apc.PseudoGames, apc.Ridge]).flatmap(
    lambda kind: st.builds(kind, amounts)
)


@st.composite
def frames(draw):
    """Sparse, lopsided results."""
    size = draw(st.integers(2, 12))
    side, tally = st.integers(0, size - 1), st.sampled_from([0, 0, 0, 0.5, 1, 2, 1000])
    row = st.tuples(side, st.integers(1, size - 1), st.sampled_from([1, 2, 5, 1000]), tally)
    rows = draw(st.lists(row, min_size=1, max_size=20))
    rows = [(one, (one + step) % size, wins, losses) for one, step, wins, losses in rows]
    return pd.DataFrame(rows, columns=["first", "second", "wins", "losses"])


def fit(frame, regularizer, link, engine="newton"):
    with quiet():
        table = apc.WinTable.from_games(frame)
        return apc.PairedComparison(table, link=link).fit(regularizer, engine=engine)


def pull(curve, gaps):
    """The derivative of log F."""
    return np.exp(curve.logpdf(gaps) - curve.logcdf(gaps))


@given(frames(), with_rows, links, st.sampled_from(["sum", "drop"]), st.integers(0, 99))
def test_rows_equal_penalty(frame, regularizer, link, constraint, seed):
    model = apc.PairedComparison(apc.WinTable.from_games(frame), link=link)
    design, curve = model.design(regularizer, constraint=constraint), CURVES[link]
    params = np.random.default_rng(seed).normal(0, 2, design.exog.shape[1])
    gaps = design.exog.to_numpy() @ params + design.offset
    rows = design.endog["wins"] * curve.logcdf(gaps) + design.endog["losses"] * curve.logcdf(-gaps)
    ability = (
        design.abilities(params) if design.constraint else pd.Series(params, model.competitors)
    )
    real = ability[frame["first"]].to_numpy() - ability[frame["second"]].to_numpy()
    llf = frame["wins"] @ curve.logcdf(real) + frame["losses"] @ curve.logcdf(-real)
    assert design.weights @ rows == pytest.approx(
        llf + regularizer.penalty(ability, link=link), 1e-11
    )


@given(frames(), with_rows, links)
def test_engines_agree(frame, regularizer, link):
    newton = fit(frame, regularizer, link)
    close(fit(frame, regularizer, link, "auto").params, newton.params, 1e-7)
    with suppress(apc.ConvergenceError):
        close(fit(frame, regularizer, link, "statsmodels").params, newton.params, 1e-7)


@given(frames(), st.one_of(with_rows, symmetric), links)
def test_score_is_zero(frame, regularizer, link):
    result, curve = fit(frame, regularizer, link), CURVES[link]
    theta, wins = result.params.to_numpy(), apc.WinTable.from_games(frame).to_matrix().to_numpy()
    if isinstance(regularizer, apc.PseudoGames):
        wins = wins + regularizer.delta
    pulls = wins * pull(curve, theta[:, None] - theta)
    score = pulls.sum(axis=1) - pulls.sum(axis=0)
    if isinstance(regularizer, apc.Phantom):
        gaps = theta[:, None] - regularizer.strengths
        score += regularizer.rho * (pull(curve, gaps) - pull(curve, -gaps)).mean(axis=1)
    if isinstance(regularizer, apc.Ridge):
        score -= 2 * regularizer.lam * theta
    close(score, 0, 1e-8)


@given(frames(), symmetric, links, st.randoms())
def test_names_order_and_sides_do_not_matter(frame, regularizer, link, random):
    names = dict(enumerate(random.sample("abcdefghijkl", 12)))
    other = frame.assign(first=frame["first"].map(names), second=frame["second"].map(names))
    swapped = other.set_axis(["second", "first", "losses", "wins"], axis=1)
    cut = random.randint(0, len(frame))
    other = pd.concat([other[:cut], swapped[cut:]]).sample(frac=1, random_state=cut)
    before, after = fit(frame, regularizer, link), fit(other, regularizer, link)
    order = [names[name] for name in before.abilities.index]
    close(after.abilities[order], before.abilities, 1e-7)
    np.testing.assert_allclose(after.ability_se[order], before.ability_se, rtol=1e-5)


@given(frames(), symmetric, links)
def test_reversing_every_result_negates(frame, regularizer, link):
    reverse = frame.rename(columns={"wins": "losses", "losses": "wins"})
    close(fit(reverse, regularizer, link).abilities, -fit(frame, regularizer, link).abilities, 1e-7)


@given(frames(), links)
def test_diagnosis_says_whether_the_ordinary_fit_exists(frame, link):
    table = apc.WinTable.from_games(frame)
    reach = np.linalg.matrix_power((table.to_matrix() > 0) + np.eye(len(table.competitors)), 12)
    model = apc.PairedComparison(table, link=link)
    assert model.diagnose().mle_exists == (reach > 0).all()
    if (reach > 0).all():
        assert np.isfinite(model.fit().ability_se).all()
    else:
        with pytest.raises(apc.NoFiniteEstimateError):
            model.fit()
