"""Each way to invert a precision gives NumPy's inverse, and so the same posterior."""

import numpy as np
import pandas as pd
import pytest
import scipy
import statsmodels.api as sm
from helpers import close, quiet, season, simulated

import augment_pc as apc
from augment_pc.inference.engines import propagation
from augment_pc.inference.uncertainty import sampler
from augment_pc.numerics import model_matrix
from augment_pc.numerics.dense import WideInverse, WideSquare
from augment_pc.numerics.inverses import SparseInverse


def test_a_thin_precision():
    rng = np.random.default_rng(0)
    lines = scipy.sparse.random(500, 300, 2 / 300, "csr", random_state=rng)
    precision = scipy.sparse.csr_array(lines.T @ lines + 0.3 * scipy.sparse.eye_array(300))
    inverse, expected = SparseInverse(precision), np.linalg.inv(precision.toarray())
    pairs = scipy.sparse.csr_array(np.eye(300) - np.eye(300, k=7))
    close(inverse.variances(pairs), (pairs @ expected @ pairs.T).diagonal(), 1e-10)
    close(inverse.variances(np.ones((1, 300))), expected.sum(), 1e-9)
    close(inverse.dot(np.arange(300)), expected @ np.arange(300), 1e-8)
    close(inverse.matrix, expected, 1e-10)
    close(inverse.log_determinant, np.linalg.slogdet(precision.toarray())[1], 1e-9)


def test_a_wide_precision_with_an_unpenalized_column():
    rng = np.random.default_rng(0)
    rows, weights, diagonal = rng.normal(size=(8, 30)), rng.random(8), rng.random(30)
    diagonal[0] = weights[3] = 0
    precision = rows.T * weights @ rows + np.diag(diagonal)
    square = WideSquare(diagonal, rows, weights)
    close(np.array(square), precision, 1e-12)
    close(square @ rows.T, precision @ rows.T, 1e-12)
    inverse = WideInverse(square, square.diagonal())
    expected = np.linalg.inv(precision)
    close(inverse.matrix, expected, 1e-9)
    close(inverse.dot(rows[0]), expected @ rows[0], 1e-9)
    close(inverse.diagonal(), expected.diagonal(), 1e-9)
    close(inverse.variances(np.eye(30)), expected.diagonal(), 1e-9)
    close(inverse.row_variances(), np.diag(rows @ expected @ rows.T), 1e-8)
    close(inverse.log_determinant, np.linalg.slogdet(precision)[1], 1e-9)


def wide():
    rng = np.random.default_rng(0)
    return apc.Regression(rng.integers(2, size=20), sm.add_constant(rng.normal(size=(20, 60))))


@pytest.mark.parametrize("regularizer", [apc.Phantom(), apc.Ridge()], ids=repr)
@pytest.mark.parametrize(
    ("model", "limit", "used"),
    [
        (wide, "DENSE", "WideInverse"),
        (
            lambda: simulated(season(size=220, games=400), home_advantage=True),
            "_SMALL",
            "_invert_sparse",
        ),
    ],
    ids=["wide", "thin"],
)
def test_the_posterior_is_that_of_dense_inverses(model, limit, used, regularizer, monkeypatch):
    def limits():
        with quiet():
            fitted = model()
            return fitted.fit(fitted.tune(regularizer, method="posterior")).conf_int()

    expected, calls, own = limits(), [], getattr(propagation, used)
    monkeypatch.setattr(propagation, limit, 0)
    monkeypatch.setattr(propagation, used, lambda *given: calls.append(1) or own(*given))
    close(limits(), expected, 1e-5)
    assert calls


@pytest.mark.parametrize("regularizer", [apc.Phantom(), apc.PseudoGames(1)], ids=repr)
def test_a_small_design_gives_the_draws_of_its_objective(regularizer, monkeypatch):
    model = simulated(season(size=5, games=40), home_advantage=True)
    monkeypatch.setattr(sampler, "_WARM_UP", 4)
    with quiet():
        quick = model.posterior(regularizer, draws=16).leaderboard()
        monkeypatch.setattr(sampler, "_FEW_CELLS", 0)
        close(quick, model.posterior(regularizer, draws=16).leaderboard(), 1e-8)


@pytest.mark.parametrize("regularizer", [apc.Phantom(0.5), apc.Ridge(0.01)], ids=repr)
def test_work_in_the_space_of_the_rows_gives_the_dense_answers(regularizer, monkeypatch):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(12, 30))).add_prefix("x")
    formula = f"y ~ g + {' + '.join(frame)}"
    frame = frame.assign(y=[0, 1] * 6, g=[*"abc"] * 4)

    def answers():
        model = apc.Regression.from_formula(formula, frame)
        fits = [model.fit({"effects": regularizer, "x0": None}, intervals=one) for one in kinds]
        return np.hstack([fit.summary_frame() for fit in fits])

    kinds = "wald", "profile"
    expected = answers()
    monkeypatch.setattr(model_matrix, "WIDE", 0)
    close(answers(), expected, 1e-4)
