"""The quick proof that nothing separates agrees with the linear programme."""

import numpy as np
from scipy import optimize

from augment_pc.inference.engines.separation import runaway


def test_a_direction_is_found_exactly_where_the_linear_programme_has_one():
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(60):
        lines = rng.integers(-2, 3, (rng.integers(3, 14), 3)).astype(float)
        best = optimize.linprog(-lines.sum(axis=0), -lines, np.zeros(len(lines)), bounds=(-1, 1))
        verdicts.append(-best.fun > 1e-6)
        assert (runaway(lines) is not None) == verdicts[-1]
    assert 10 < sum(verdicts) < 50
