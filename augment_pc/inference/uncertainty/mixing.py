"""Whether chains have mixed: rank-normalized split R-hat, and the bulk effective sample size.

The definitions are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). Arrays are
chains x draws x quantities.
"""

import numpy as np
import scipy

from augment_pc.numerics.links import Array


def r_hat(draws: Array) -> Array:
    """The worse of R-hat for the ranks, and for the ranks of the distances from the median."""
    halves = _halves(draws)
    distances = np.abs(halves - np.median(halves, axis=(0, 1)))
    ratios = [np.divide(*_variances(_normal_scores(one))) for one in (halves, distances)]
    return np.sqrt(np.fmax(*ratios))


def effective_size(draws: Array) -> Array:
    """The number of independent draws that would give as precise a median."""
    scores = _normal_scores(_halves(draws))
    chains, length, _ = scores.shape
    spectrum = np.fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * length, axis=1)
    covariances = np.fft.irfft(np.abs(spectrum) ** 2, axis=1)[:, :length].mean(axis=0) / length
    total, within = _variances(scores)
    correlations = 1 - (within - covariances) / total
    correlations[0] = 1
    # Geyer's rule: sums of neighbouring lags are positive and falling, and the rest is noise.
    pairs = correlations[0 : length - 1 : 2] + correlations[1::2]
    time = 2 * np.maximum(np.minimum.accumulate(pairs), 0).sum(axis=0) - 1
    return chains * length / np.maximum(time, 1 / np.log10(chains * length))


def _halves(draws: Array) -> Array:
    half = draws.shape[1] // 2
    return np.concatenate([draws[:, :half], draws[:, -half:]])


def _normal_scores(draws: Array) -> Array:
    flat = draws.reshape(-1, draws.shape[2])
    ranks = scipy.stats.rankdata(flat, axis=0)
    return scipy.special.ndtri((ranks - 3 / 8) / (len(flat) + 1 / 4)).reshape(draws.shape)


def _variances(draws: Array) -> tuple[Array, Array]:
    """The estimates of the variance from all the chains together, and from within each."""
    within = draws.var(axis=1, ddof=1).mean(axis=0)
    length = draws.shape[1]
    return within * (length - 1) / length + draws.mean(axis=1).var(axis=0, ddof=1), within
