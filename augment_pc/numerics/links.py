"""The functions F that turn a gap in ability into a probability, in the log domain."""

import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import scipy
from numpy.typing import NDArray

from augment_pc.errors import check_choice

Array: TypeAlias = NDArray[Any]
Numbers: TypeAlias = Array | float


class Derivatives(NamedTuple):
    """wins log F(gap) + losses log F(-gap), its derivative, and minus its second derivative."""

    value: Array
    slope: Array
    weight: Array


class Link(ABC):
    """A distribution function with F(x) = 1 - F(-x)."""

    name: str
    model: str
    #: Elo points for one unit of ability.
    elo: float
    #: The ridge λ that one win and one loss against an equal amount to, near a gap of zero.
    ridge: float

    @abstractmethod
    def cdf(self, gap: Array) -> Array:
        """F(gap)."""

    @abstractmethod
    def log_cdf(self, gap: Array) -> Array:
        """log F(gap)."""

    @abstractmethod
    def quantile(self, probability: float) -> float:
        """The gap at which F reaches the probability."""

    def density(self, gap: Array) -> Array:
        """F'(gap)."""
        return self.cdf(gap) * self.derivatives(gap, 1, 0).slope

    def log_likelihood(self, gap: Array, wins: Numbers, losses: Numbers) -> Array:
        """The value of `derivatives` alone."""
        return wins * self.log_cdf(gap) + losses * self.log_cdf(-gap)

    @abstractmethod
    def derivatives(
        self, gap: Array, wins: Numbers, losses: Numbers, expected: bool = False
    ) -> Derivatives:
        """The binomial log-likelihood of each row; `expected` asks for Fisher's weight."""


class Logit(Link):
    """The logistic function, whose observed and expected weights agree."""

    name, model, elo, ridge = "logit", "Bradley-Terry", 400 / math.log(10), 1 / 4

    def cdf(self, gap: Array) -> Array:
        return scipy.special.expit(gap)

    def log_cdf(self, gap: Array) -> Array:
        return np.minimum(gap, 0.0) - np.log1p(np.exp(-np.abs(gap)))

    def log_likelihood(self, gap: Array, wins: Numbers, losses: Numbers) -> Array:
        return (wins + losses) * self.log_cdf(gap) - losses * gap

    def quantile(self, probability: float) -> float:
        return float(scipy.special.logit(probability))

    def derivatives(
        self, gap: Array, wins: Numbers, losses: Numbers, expected: bool = False
    ) -> Derivatives:
        # Neither exponent is positive, and neither probability comes from a subtraction.
        behind = np.minimum(gap, 0.0)
        ahead = behind - gap
        win, loss = np.exp(behind), np.exp(ahead)
        tail, games = win * loss, wins + losses
        value = wins * behind + losses * ahead - games * np.log1p(tail)
        scale = 1 / (1 + tail)
        return Derivatives(
            value, (wins * loss - losses * win) * scale, games * tail * scale * scale
        )


class Probit(Link):
    """The normal distribution function. Elo's own normal curve has a spread of 200 a player."""

    name, model, elo, ridge = "probit", "Thurstone-Mosteller", 200 * math.sqrt(2), 2 / math.pi

    def cdf(self, gap: Array) -> Array:
        return scipy.special.ndtr(gap)

    def log_cdf(self, gap: Array) -> Array:
        return scipy.special.log_ndtr(gap)

    def quantile(self, probability: float) -> float:
        return float(scipy.special.ndtri(probability))

    def derivatives(
        self, gap: Array, wins: Numbers, losses: Numbers, expected: bool = False
    ) -> Derivatives:
        # Seen from the favourite. The scaled error function keeps the far tail exact.
        size, ahead = np.abs(gap), gap >= 0
        held, upsets = np.where(ahead, wins, losses), np.where(ahead, losses, wins)
        scaled = scipy.special.erfcx(size / math.sqrt(2)) / 2
        bell = np.exp(-size * size / 2)
        tail = scaled * bell
        rise = bell / (1 - tail) / math.sqrt(2 * math.pi)
        fall = 1 / scaled / math.sqrt(2 * math.pi)
        value = held * np.log1p(-tail) + upsets * (np.log(scaled) - size * size / 2)
        slope = np.where(ahead, 1.0, -1.0) * (held * rise - upsets * fall)
        if expected:
            return Derivatives(value, slope, (held + upsets) * rise * fall)
        return Derivatives(
            value, slope, held * rise * (rise + size) + upsets * fall * (fall - size)
        )


LINKS: dict[str, Link] = {"logit": Logit(), "probit": Probit()}


def get_link(name: str) -> Link:
    """Look a link up by name."""
    check_choice("link", name, LINKS)
    return LINKS[name]
