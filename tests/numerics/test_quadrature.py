"""The evidence stays right where a gap is so uncertain that the link's curve is all but a step."""

import numpy as np
import pytest
from helpers import close

import augment_pc as apc
from augment_pc.inference.tuning.posterior import PRIOR_SCALE


@pytest.mark.parametrize("columns", [50, 100])
@pytest.mark.parametrize(("link", "log_odds"), [("logit", 1), ("probit", (8 / np.pi) ** 0.5)])
def test_rows_that_say_nothing_of_the_spread_leave_its_prior(columns, link, log_odds):
    # No two rows share a column, so by symmetry each outcome has the chance 1/2 at any spread.
    exog = np.kron(np.eye(4), np.ones(columns))
    model = apc.Regression([1, 0, 1, 0], exog, link=link)
    curve = model.tune(apc.Ridge(), method="posterior").curve
    spread = log_odds * (2 * curve.index.to_numpy()) ** -0.5
    prior = np.log(spread / PRIOR_SCALE * np.sqrt(2 / np.pi)) - (spread / PRIOR_SCALE) ** 2 / 2
    close(curve["score"] - prior, np.full(len(curve), 4 * np.log(0.5)), 0.1)
