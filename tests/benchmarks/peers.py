"""Other libraries' fits, each from a frame of winners and losers to a Series of abilities.

`lam` is the ridge penalty. Those that take none are given 0, and fit the ordinary model.
"""

import numpy as np
import pandas as pd
from scipy import sparse

PACKAGES = ["scikit-learn", "choix", "evalica", "arena-rank", "statsmodels"]


def encode(frame):
    codes, names = pd.factorize(pd.concat([frame["winner"], frame["loser"]]))
    return codes.reshape(2, -1).T, names


def sparse_design(frame):
    pairs, names = encode(frame)
    won = np.arange(len(pairs)) % 2  # it needs both classes, so every other game is turned round
    values = np.outer(2.0 * won - 1, [1, -1]).ravel()
    starts = np.arange(0, len(values) + 1, 2, dtype=np.int32)
    return sparse.csr_matrix((values, pairs.ravel().astype(np.int32), starts)), won, names


def scikit_learn_tuned(frame):
    from sklearn.linear_model import LogisticRegressionCV

    design, won, names = sparse_design(frame)
    options = {"solver": "newton-cg", "scoring": "neg_log_loss", "tol": 1e-3 / len(won)}
    model = LogisticRegressionCV(Cs=np.logspace(-2, 2, 10), cv=5, fit_intercept=False, **options)
    return pd.Series(model.fit(design, won).coef_[0], names)


def scikit_learn(frame, lam, solver):
    from sklearn.linear_model import LogisticRegression

    design, won, names = sparse_design(frame)
    # Its tolerance is on the mean loss. This is a gradient of 1e-3 in the total.
    tolerance = 1e-6 if solver == "liblinear" else 1e-3 / len(won)
    model = LogisticRegression(
        C=1 / (2 * lam), fit_intercept=False, solver=solver, tol=tolerance, max_iter=2000
    )
    return pd.Series(model.fit(design, won).coef_[0], names)


def choix(frame, lam):
    import choix

    pairs, names = encode(frame)
    return pd.Series(choix.ilsr_pairwise(len(names), pairs.tolist(), tol=1e-4), names)


def evalica(frame, lam):
    import evalica

    winners = [evalica.Winner.X] * len(frame)
    return np.log(evalica.bradley_terry(frame["winner"], frame["loser"], winners).scores)


def evalica_bootstrap(frame):
    import evalica

    result = evalica.bootstrap(
        evalica.bradley_terry,
        frame["winner"],
        frame["loser"],
        [evalica.Winner.X] * len(frame),
        n_resamples=1000,
        bootstrap_method="percentile",
        random_state=0,
    )
    return np.log(pd.DataFrame({"lower": result.low, "upper": result.high}))


def arena_rank(frame, lam):
    from arena_rank.models.bradley_terry import BradleyTerry
    from arena_rank.utils.data_utils import PairDataset

    votes = pd.DataFrame(
        {"model_a": frame["winner"], "model_b": frame["loser"], "winner": "model_a"}
    )
    dataset = PairDataset.from_pandas(votes)
    model = BradleyTerry(n_competitors=len(dataset.competitors))
    model.fit(dataset)
    return pd.Series(np.asarray(model.params["ratings"]), dataset.competitors)


def statsmodels(frame, lam):
    import statsmodels.api as sm

    pairs, names = encode(frame)
    size = len(names)
    wins = np.bincount(pairs @ [size, 1], minlength=size * size).reshape(size, size)
    first, second = np.nonzero(np.triu(wins + wins.T))
    design = (np.eye(size)[first] - np.eye(size)[second])[:, 1:]
    counts = np.column_stack([wins[first, second], wins[second, first]])
    return pd.Series([0, *sm.GLM(counts, design, sm.families.Binomial()).fit().params], names)
