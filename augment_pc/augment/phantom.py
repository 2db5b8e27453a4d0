"""The phantom player: everyone beats it once and loses to it once, at weight ρ."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

import numpy as np
import pandas as pd
import scipy

from augment_pc.augment.penalty import Penalty
from augment_pc.augment.regularizer import Regularizer
from augment_pc.augment.rows import Rows
from augment_pc.display.text import counted, quoted, quoted_list, suggestion
from augment_pc.errors import DataError, check_between, is_number
from augment_pc.numerics.links import Link, get_link

#: Beyond this, a phantom is too far from the rest to be told from an infinite one.
MAX_STRENGTH = 20


@dataclass(frozen=True, repr=False)
class Phantom(Regularizer):
    """A win and a loss of weight `rho` for each competitor, against a phantom of strength 0.

    The objective is ``l(θ) + ρ Σ_j [log F(θ_j) + log F(-θ_j)]``. The phantom's fixed strength
    pins the scale, so the abilities need no constraint.

    Parameters
    ----------
    rho : float, optional
        The weight. Without one, `fit` chooses it from the data.
    strengths : sequence of float
        The strengths of several phantoms, who share the weight equally.
    centres : mapping or Series, optional
        Where some competitors' own phantoms stand, by name, on the abilities' scale: last
        season's abilities, say. The rest stand at 0. `strengths` are measured from there. A
        coefficient's centre is in the coefficient's own units.

    Examples
    --------
    >>> round(Phantom.from_probability(0.99).rho, 5)
    0.01223
    >>> Phantom(rho=40).ridge_equivalent()
    10.0
    """

    rho: float | None = None
    _: KW_ONLY
    strengths: Sequence[float] = (0.0,)
    centres: Mapping[Hashable, float] | None = field(default=None, hash=False, repr=False)

    name = "phantom"
    parameter = "rho"

    def __post_init__(self) -> None:
        super().__post_init__()
        given = tuple(self.strengths) if pd.api.types.is_list_like(self.strengths) else ()
        if not given or not all(is_number(one) and abs(one) <= MAX_STRENGTH for one in given):
            raise DataError(
                f"strengths must be one or more numbers from -{MAX_STRENGTH} to {MAX_STRENGTH}, "
                f"on the abilities' scale; got {self.strengths!r}."
            )
        object.__setattr__(self, "strengths", tuple(map(float, given)))
        if self.centres is not None and not isinstance(self.centres, _Centres):
            object.__setattr__(self, "centres", _Centres.checked(self.centres))

    @classmethod
    def from_probability(cls, q: float, *, link: str = "logit") -> "Phantom":
        """The weight at which one win between two competitors makes the winner a `q` favourite.

        Parameters
        ----------
        q : float
            The winner's chance in a second game, between 0.5 and 1.
        link : {"logit", "probit"}
            Bradley-Terry or Thurstone-Mosteller.
        """
        curve = get_link(link)
        gap = np.array(curve.quantile(check_between("q", q, 0.5, 1)))
        # They sit at ±gap/2, where the pull of the win balances that of the phantom.
        return cls(
            float(-curve.derivatives(gap, 1, 0).slope / curve.derivatives(gap / 2, 1, 1).slope)
        )

    @classmethod
    def from_odds_ratios(
        cls, lower: float, upper: float, *, per: float = 1, level: float = 0.95
    ) -> "Phantom":
        """The prior that an odds ratio probably lies between two limits.

        Each coefficient that it is given to gets a row with `per` in its own column. The row stands
        at the limits' geometric mean, and its weight is the ρ at which F(2ρ, 2ρ) spans them.

        Parameters
        ----------
        lower, upper : float
            The limits, as odds ratios.
        per : float
            The change in the column that they are for, such as 10 years of age.
        level : float
            The prior probability between them.

        Examples
        --------
        >>> prior = Phantom.from_odds_ratios(0.25, 4)
        >>> round(prior.rho, 3)
        4.537
        >>> prior.label
        'phantom, odds ratio 0.25 to 4'
        """
        if not (is_number(lower) and is_number(upper) and 0 < lower < upper):
            raise DataError(
                "The limits are odds ratios, and not their logs, so both must be finite and above "
                f"0, with the lower first, as in 0.25 and 4; got {lower!r} and {upper!r}."
            )
        per, level = check_between("per", per, 0, math.inf), check_between("level", level, 0, 1)
        low, high = math.log(lower), math.log(upper)
        if max(-low, high) > MAX_STRENGTH or high - low < 1e-4:
            raise DataError(
                f"The limits {lower!r} and {upper!r} are too close together, or too far from 1, to "
                "fit. Give those for a larger or a smaller change in the column, with per=."
            )

        def excess(log_rho: float) -> float:
            rho = math.exp(log_rho)
            return 1 - level - 2 * scipy.special.betainc(rho, rho, 1 / (1 + (upper / lower) ** 0.5))

        rho = math.exp(scipy.optimize.brentq(excess, -60, 30, xtol=1e-14))
        return StatedPrior(rho, strengths=((low + high) / 2,), per=per, level=level)

    def rows(self, competitors: pd.Index) -> list[Rows]:
        assert self.rho is not None
        share = self.rho / len(self.strengths)
        centres = (
            np.array([self.centres.get(one, 0.0) for one in competitors]) if self.centres else 0.0
        )
        return [
            Rows(competitors, strength=centres + strength, weight=share, kind="phantom")
            for strength in self.strengths
        ]

    def _penalty(self, competitors: pd.Index, link: Link, value: float) -> Penalty:
        return _PhantomPenalty(self, competitors, link, value)

    @property
    def settings(self) -> str:
        parts = [super().settings]
        if self.strengths != (0.0,):
            parts.append(f"strengths {', '.join(f'{one:g}' for one in self.strengths)}")
        if self.centres:
            parts.append(counted(len(self.centres), "centre"))
        return ", ".join(filter(None, parts))

    def __repr__(self) -> str:
        strengths = "" if self.strengths == (0.0,) else f", strengths={self.strengths}"
        return f"{type(self).__name__}(rho={self.rho}{strengths})"

    def doubts(self, competitors: pd.Index) -> list[str]:
        known = set(competitors)
        strays = [name for name in self.centres or {} if name not in known]
        if not strays:
            return []
        hints = "".join(suggestion(name, competitors) for name in strays[:3])
        return [
            f"No competitor is called {quoted_list(strays)}, so such a "
            f"centre serves only to predict for a newcomer of that name.{hints}"
        ]


@dataclass(frozen=True, kw_only=True, repr=False)
class StatedPrior(Phantom):
    """What `Phantom.from_odds_ratios` returns. Its rows hold `per` units of each coefficient."""

    per: float
    level: float

    name = "phantom"

    @property
    def settings(self) -> str:
        lower, upper = odds_ratio_limits(self, self.level)
        per = "" if self.per == 1 else f" per {self.per:g}"
        level = "" if self.level == 0.95 else f" at {100 * self.level:g}%"
        return f"odds ratio {lower:.4g} to {upper:.4g}{per}{level}"

    def __repr__(self) -> str:
        lower, upper = odds_ratio_limits(self, self.level)
        level = "" if self.level == 0.95 else f", level={self.level}"
        return f"Phantom.from_odds_ratios({lower:.12g}, {upper:.12g}, per={self.per:.12g}{level})"

    def _penalty(self, competitors: pd.Index, link: Link, value: float) -> Penalty:
        if link.name != "logit":
            raise DataError(
                "A probit coefficient is not the log of an odds ratio, so a prior cannot be stated "
                "in those. Use link='logit', or give the phantom a weight, as in Phantom(rho=1)."
            )
        return super()._penalty(competitors, link, value)


def odds_ratio_limits(phantom: Phantom, level: float) -> tuple[float, float]:
    """Those that hold this much of a single phantom's prior, which is log-F(2ρ, 2ρ)."""
    share = scipy.special.betaincinv(phantom.rho or 0, phantom.rho or 0, (1 - level) / 2)
    with np.errstate(over="ignore"):
        lower, upper = np.exp(phantom.strengths[0] + scipy.special.logit(share) * np.array([1, -1]))
    return float(lower), float(upper)


def with_centres_for(phantom: Phantom, steps: Mapping[Hashable, float]) -> Phantom:
    """With its centres on the scale of rows that hold so many units of each coefficient."""
    centres = {name: at * steps.get(name, 1) for name, at in (phantom.centres or {}).items()}
    return replace(phantom, centres=_Centres(centres))


class _Centres(dict[Hashable, float]):
    """A checked copy of the user's centres."""

    @classmethod
    def checked(cls, given: Mapping[Hashable, float]) -> "_Centres":
        if not isinstance(given, Mapping | pd.Series):
            raise DataError(
                "centres must map names to abilities, as in {'Ana': 1.2} or a Series; "
                f"got {type(given).__name__}."
            )
        centres = cls()
        for name, centre in given.items():
            if name in centres:
                raise DataError(f"centres lists {quoted(name)} twice. Keep one of the two.")
            if not is_number(centre) or abs(centre) > MAX_STRENGTH:
                raise DataError(
                    f"The centre of {quoted(name)} must be a number from -{MAX_STRENGTH} to "
                    f"{MAX_STRENGTH}, on the abilities' scale; got {quoted(centre)}. An Elo rating "
                    "r is the ability (r - 1500) / 173.7."
                )
            centres[name] = float(centre)
        return centres


class _PhantomPenalty(Penalty):
    """Everyone has the same prior about its centre, so its constant is a single integral."""

    def __init__(self, phantom: Phantom, competitors: pd.Index, link: Link, rho: float) -> None:
        super().__init__(competitors, link, phantom.rows(competitors))
        self.phantom, self.rho = phantom, rho
        self.is_alike_for_all = phantom.centres is None

    def log_constant(self) -> float:
        if self.link.name == "logit" and len(self.phantom.strengths) == 1:
            return self.size * float(scipy.special.betaln(self.rho, self.rho))
        lone = Phantom(self.rho, strengths=self.phantom.strengths)
        rest = lone.acting_on(pd.RangeIndex(1), self.link).resting_abilities()
        # Points that spread out exponentially cover a sharp peak and long tails alike.
        steps, width = np.linspace(-20, 20, 2001, retstep=True)
        scale = min(1.0, self.rho**-0.5)
        share = self.rho / len(lone.strengths)
        gaps = rest + scale * np.sinh(steps) - np.array(lone.strengths)[:, None]
        values = self.link.derivatives(gaps, share, share).value.sum(axis=0)
        return self.size * float(scipy.special.logsumexp(values, b=scale * width * np.cosh(steps)))
