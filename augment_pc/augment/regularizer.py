"""What every regularizer offers: the rows that it appends, and the penalty that they induce."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from augment_pc.curvature import AllPairs
from augment_pc.errors import DataError, check_amount
from augment_pc.links import Array, Link, get_link

#: Stands for the phantom among the competitor numbers of a row.
PHANTOM = -1


class Penalty(NamedTuple):
    """A term of the objective, with its gradient and its share of the `Curvature`."""

    value: float
    gradient: Array
    anchor: Array | None = None
    all_pairs: AllPairs | None = None


class Rows(NamedTuple):
    """Extra rows, in each of which `first` wins `added` games and loses as many."""

    kind: str
    first: Array
    second: Array
    added: float
    weight: float = 1.0
    offset: Array | float = 0.0


@dataclass(frozen=True)
class Regularizer(ABC):
    """Base of `PseudoGames`, `Phantom`, `Ridge` and `Firth`."""

    _name: ClassVar[str]
    #: The field that holds the amount, if there is one.
    _symbol: ClassVar[str] = ""
    #: Whether the penalty fixes the abilities' level, which makes it a proper prior.
    _anchored: ClassVar[bool] = False
    #: Whether the penalty keeps every ability finite, whatever the results.
    _bounded: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if self._symbol and self._value is not None:
            object.__setattr__(self, self._symbol, check_amount(self._symbol, self._value))

    def penalty(self, abilities: Any, *, link: str = "logit") -> float:
        """The term that is added to the log-likelihood at these abilities. It is never positive."""
        return self._penalty(np.asarray(abilities, float).ravel(), get_link(link)).value

    def ridge_equivalent(self, *, link: str = "logit", n_competitors: int | None = None) -> float:
        """The ridge λ that shrinks close abilities as much. Pseudo-games need the count."""
        return self._amount * self._unit_ridge(get_link(link), n_competitors)

    @abstractmethod
    def _penalty(self, abilities: Array, link: Link, expected: bool = False) -> Penalty:
        """The penalty to second order; `expected` asks for Fisher's curvature."""

    def _unit_ridge(self, link: Link, size: int | None) -> float:
        """The ridge equivalent of an amount of 1."""
        return 0.0

    def _row_count(self, size: int) -> int:
        """The number of `_rows`, so that too many can be refused before they are made."""
        return 0

    def _rows(self, size: int) -> Rows | None:
        """The rows to append for this number of competitors."""
        return None

    def _newcomer(self, link: Link) -> float:
        """The ability of a competitor with no games, where the penalty is anchored."""
        return 0.0

    def _log_constant(self, link: Link) -> float:
        """The log of the integral of exp(penalty) over one ability, where it is anchored."""
        raise NotImplementedError

    @property
    def _value(self) -> float | None:
        return getattr(self, self._symbol) if self._symbol else 0.0

    @property
    def _amount(self) -> float:
        if self._value is None:
            raise DataError(
                f"{type(self).__name__}() has no value yet. Give it one with {self._symbol}=, "
                "or take model.tune(...).best."
            )
        return self._value

    def _at(self, value: float) -> Self:
        """The same regularizer with another amount."""
        return replace(self, **{self._symbol: value})

    def _acting(self) -> "Regularizer":
        """What does the work: an amount of 0 is the ordinary fit."""
        return Ordinary() if self._symbol and self._value == 0 else self

    def _label(self) -> str:
        """The name and the amount, for a table or a legend."""
        if not self._symbol or self._value is None:
            return self._name
        return f"{self._name}, {self._symbol} = {self._value:.5g}"


@dataclass(frozen=True)
class Ordinary(Regularizer):
    """No regularizer, which users write as None."""

    _name = "none"
    _bounded = False

    def _penalty(self, abilities: Array, link: Link, expected: bool = False) -> Penalty:
        return Penalty(0.0, np.zeros(len(abilities)))


def as_regularizer(given: Any) -> Regularizer:
    """Check what the user passed as a regularizer."""
    if given is not None and not isinstance(given, Regularizer):
        raise DataError(
            "The regularizer must be None or an object such as Phantom(), Phantom(rho=0.5), "
            f"PseudoGames(delta=0.1), Ridge(lam=1) or Firth(); got {given!r}."
        )
    return given or Ordinary()
