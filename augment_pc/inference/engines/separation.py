"""Columns that are collinear, or that separate the outcomes."""

from contextlib import suppress

import numpy as np
import scipy

from augment_pc.data.regression_diagnosis import ADVICE, RegressionDiagnosis
from augment_pc.display.text import quoted_list
from augment_pc.errors import NoFiniteEstimateError
from augment_pc.likelihoods.regression import RegressionLikelihood
from augment_pc.numerics.columns import Sparse
from augment_pc.numerics.dense import weighted_square
from augment_pc.numerics.links import Array

#: A column is aliased when less than this share of its sum of squares is its own.
_OWN_SHARE = 1e-11
#: A set of columns that separate together is thinned one by one, if it has at most this many.
_MOST_THINNED = 60


def check(likelihood: RegressionLikelihood, free: Array, is_firth: bool) -> None:
    """Refuse a regression in which these unpenalized effects have no single finite estimate."""
    if not (causes := diagnose(likelihood, free, may_separate=is_firth).causes):
        return
    remedy = ADVICE
    if is_firth:
        remedy = "Firth's adjustment needs independent columns: remove those, or use Phantom"
    elif len(free) < len(likelihood.names):
        remedy = "No regularizer acts on that term: give it one, or remove it"
    raise NoFiniteEstimateError(f"No finite estimate exists: {'; '.join(causes)}. {remedy}.")


def diagnose(
    likelihood: RegressionLikelihood, free: Array, may_separate: bool = False
) -> RegressionDiagnosis:
    """What stands in the way of estimating these effects with no penalty."""
    if not len(free):
        return RegressionDiagnosis([], [], [])
    wins = likelihood.wins
    losses = likelihood.losses
    names = np.array(likelihood.names)[free]
    dense, constant = likelihood.matrix.dense, free == likelihood.intercept
    columns = dense if len(free) == dense.shape[1] else dense[:, free]
    if constant.any() and not (may_separate or (wins.any() and losses.any())):
        return RegressionDiagnosis([], [], ["the response is constant"])
    squares = weighted_square(columns, wins + losses)
    is_own, causes = np.ones(len(free), bool), []
    is_own[aliased(squares, squares.diagonal().copy())] = False
    if len(free) > (count := np.count_nonzero(wins + losses)):
        causes.append(f"there are {len(free):,} columns for {count:,} rows")
    elif not is_own.all():
        verb = "is a combination" if (~is_own).sum() == 1 else "are combinations"
        causes.append(f"{_named(names[~is_own])} {verb} of earlier columns, or 0 in every row")
    separating = []
    if not may_separate:
        won, lost = columns[wins > 0], columns[losses > 0]
        is_alone = _separate_alone(won, lost, constant.any())
        if is_alone.any():
            verb = "separates" if is_alone.sum() == 1 else "each separate"
            causes.append(f"{_named(names[is_alone])} {verb} the outcomes")
        rest = np.flatnonzero(is_own & ~is_alone)
        together = rest[_separate_together(np.vstack([won, -lost])[:, rest], constant[rest])]
        if len(together):
            causes.append(f"{_named(names[together])} together separate the outcomes")
        separating = [*names[is_alone].tolist(), *names[together].tolist()]
    return RegressionDiagnosis(separating, names[~is_own].tolist(), causes)


def diagnose_all(likelihood: RegressionLikelihood) -> RegressionDiagnosis:
    """Of every effect, and of large categories' levels in which every outcome is the same."""
    dense = diagnose(likelihood, np.arange(len(likelihood.names)))
    pure = np.array(likelihood.level_names)[_is_pure(likelihood)]
    causes = [f"the outcome never varies within {_named(pure)}"] if len(pure) else []
    separating = pure.tolist() + dense.separating
    return RegressionDiagnosis(separating, dense.collinear, causes + dense.causes)


def separating(likelihood: RegressionLikelihood) -> list[str]:
    """The dense columns that separate the outcomes: of many, only those that do so alone."""
    if (count := len(likelihood.names)) <= _MOST_THINNED:
        return diagnose(likelihood, np.arange(count)).separating
    columns, has_intercept = likelihood.matrix.dense, likelihood.intercept is not None
    won, lost = columns[likelihood.wins > 0], columns[likelihood.losses > 0]
    return np.array(likelihood.names)[_separate_alone(won, lost, has_intercept)].tolist()


def separated_rows(likelihood: RegressionLikelihood) -> Array:
    """Whether each row is one that some columns can predict with certainty."""
    wins, losses, matrix = likelihood.wins, likelihood.losses, likelihood.matrix
    sizes = np.abs(matrix.dense).max(axis=0)
    columns = matrix.dense / np.where(sizes > 0, sizes, 1)
    is_separated = np.zeros(len(wins), bool)
    while not is_separated.all():
        won, lost = columns[(wins > 0) & ~is_separated], columns[(losses > 0) & ~is_separated]
        if (direction := runaway(np.vstack([won, -lost]))) is None:
            break
        is_separated |= np.abs(columns @ direction) > 1e-7
    return is_separated | (matrix.sparse.dot(1.0 * _is_pure(likelihood)) > 0)


def _is_pure(likelihood: RegressionLikelihood) -> Array:
    sparse = likelihood.matrix.sparse
    return sparse.transpose_dot(likelihood.wins) * sparse.transpose_dot(likelihood.losses) == 0


def aliased(squares: Array, whole: Array) -> list[int]:
    """The columns that add nothing to earlier ones, given their cross-products.

    `whole` has each one's sum of squares, against which the part that is its own is judged.
    """
    found, factor, rank = [], np.zeros(squares.shape), 0
    for at in range(len(squares)):
        own = squares[at, at:] - factor[:rank, at] @ factor[:rank, at:]
        if own[0] <= _OWN_SHARE * whole[at]:
            found.append(at)
        else:
            factor[rank, at:], rank = own / np.sqrt(own[0]), rank + 1
    return found


def _cancel(lines: Array) -> bool:
    """Whether weights of 1 or more make a few lines add up to 0, so that none can gain alone."""
    if not 0 < lines.size <= 5000:
        return False
    with suppress(RuntimeError):  # too many steps
        weights = 1 + scipy.optimize.nnls(lines.T, -lines.sum(axis=0))[0]
        return bool(weights.max() < 1e4 and np.abs(weights @ lines).sum() < 1e-8)
    return False


def runaway(lines: Sparse | Array) -> Array | None:
    """A direction along which some line gains and none loses, if there is one.

    The linear programme starts from a few of the lines, and takes in those that its answer breaks.
    """
    if isinstance(lines, np.ndarray) and _cancel(lines):
        return None
    batch = max(300, 10 * lines.shape[1])
    taken = np.arange(0, lines.shape[0], 1 + lines.shape[0] // batch)
    while True:
        answer = scipy.optimize.linprog(
            -lines.sum(axis=0), -lines[taken], np.zeros(len(taken)), bounds=(-1, 1)
        )
        if not answer.success or (gains := lines @ answer.x).max() < 1e-6:
            return None
        broken = np.setdiff1d(np.flatnonzero(gains < -1e-11), taken)
        if not len(broken):
            return answer.x if gains.min() >= -1e-11 else None
        taken = np.append(taken, broken[np.argsort(gains[broken])[:batch]])


def _separate_alone(won: Array, lost: Array, has_intercept: bool) -> Array:
    """For each column, whether a threshold has the wins on one side and the losses on the other.

    Without an intercept, the threshold can only be 0.
    """
    won_low, lost_low = (rows.min(axis=0, initial=np.inf) for rows in (won, lost))
    won_high, lost_high = (rows.max(axis=0, initial=-np.inf) for rows in (won, lost))
    low = np.minimum(won_low, lost_low)
    high = np.maximum(won_high, lost_high)
    if has_intercept:
        return (low < high) & ((lost_high <= won_low) | (won_high <= lost_low))
    is_rising, is_falling = (lost_high <= 0) & (won_low >= 0), (won_high <= 0) & (lost_low >= 0)
    return ((low < 0) | (high > 0)) & (is_rising | is_falling)


def _separate_together(lines: Array, is_intercept: Array) -> Array:
    """A few columns that separate together with any intercept, if there are such."""
    if is_intercept.all():
        return np.arange(0)
    scaled = lines / np.abs(lines).max(axis=0)
    if (direction := runaway(scaled)) is None:
        return np.arange(0)
    is_used = (np.abs(direction) > 1e-9) | is_intercept
    if is_used.sum() <= _MOST_THINNED:
        for at in np.argsort(np.abs(direction), kind="stable"):
            if is_used[at] and not is_intercept[at] and is_used.sum() > 1:
                is_used[at] = False
                is_used[at] = runaway(scaled[:, is_used]) is None
    return np.flatnonzero(is_used & ~is_intercept)


def _named(names: Array) -> str:
    return quoted_list(names.tolist())
