"""What a regularizer is: the rows that it adds to the games."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from augment_pc.augment.penalty import Penalty
from augment_pc.augment.rows import Rows
from augment_pc.errors import DataError, check_amount, check_whole
from augment_pc.numerics.links import Link, get_link


@dataclass(frozen=True)
class Regularizer:
    """Base of `Phantom`, `PseudoGames`, `Ridge` and `Firth`, and of your own.

    Subclass it as a frozen dataclass, and write `rows`. To have a field tuned, name it in
    `parameter`, give it the default None, and make the rows' weights proportional to it.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class Twins(Regularizer):
    ...     weight: float | None = None
    ...     parameter = "weight"
    ...
    ...     def rows(self, competitors):
    ...         return [Rows(["Ana"], ["Bo"], weight=self.weight)]
    >>> round(Twins(1).penalty(pd.Series({"Ana": 0.3, "Bo": 0.3})), 4)
    -1.3863
    """

    #: What tables and JSON call it. By default, the class's name.
    name: ClassVar[str] = "none"
    #: The field that tuning chooses, if there is one.
    parameter: ClassVar[str] = ""

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = cls.__name__

    def __post_init__(self) -> None:
        if self.parameter and self.value is not None:
            object.__setattr__(self, self.parameter, check_amount(self.parameter, self.value))

    def rows(self, competitors: pd.Index) -> Sequence[Rows]:
        """The rows to add, given the names of the `competitors` or of a term's parameters."""
        return []

    def penalty(self, abilities: ArrayLike, *, link: str = "logit") -> float:
        """The term that is added to the log-likelihood at these abilities.

        Parameters
        ----------
        abilities : array_like
            Give a Series if the rows depend on the competitors' names.
        link : {"logit", "probit"}
            Bradley-Terry or Thurstone-Mosteller.
        """
        values = np.asarray(abilities, float).ravel()
        names = abilities.index if isinstance(abilities, pd.Series) else pd.RangeIndex(len(values))
        return self.acting_on(names, get_link(link))(values).value

    def ridge_equivalent(self, *, link: str = "logit", n_competitors: int | None = None) -> float:
        """The ridge λ that shrinks close abilities as much.

        Parameters
        ----------
        link : {"logit", "probit"}
            Bradley-Terry or Thurstone-Mosteller.
        n_competitors : int, optional
            The number of competitors, which pseudo-games need.
        """
        size = 1 if n_competitors is None else check_whole("n_competitors", n_competitors, 1)
        return self.acting_on(pd.RangeIndex(size), get_link(link)).ridge

    @property
    def value(self) -> float | None:
        """The field that `parameter` names: None until it is tuned, and 0 if there is none."""
        return getattr(self, self.parameter) if self.parameter else 0.0

    @property
    def is_fixed(self) -> bool:
        """Whether it has all its values, so that nothing is left to tune."""
        return self.value is not None

    @property
    def is_idle(self) -> bool:
        """Whether it gives the ordinary fit, as no regularizer and a value of 0 do."""
        return self == ORDINARY or (bool(self.parameter) and self.value == 0)

    def with_value(self, value: float) -> Self:
        """A copy with this `value` in the field that `parameter` names."""
        return replace(self, **{self.parameter: value})

    @property
    def settings(self) -> str:
        """Its values, in words."""
        if not self.parameter or self.value is None:
            return ""
        return f"{self.parameter} = {self.value:.5g}"

    @property
    def label(self) -> str:
        """The name and the `settings`, for a table or a legend."""
        return f"{self.name}, {self.settings}" if self.settings else self.name

    def doubts(self, competitors: pd.Index) -> list[str]:
        """Warnings to give when it is used on these `competitors`."""
        return []

    def stand_in(self) -> "Regularizer":
        """Whose prior serves when the posterior is approximated. Pseudo-games give a phantom."""
        return self

    def acting_on(self, competitors: pd.Index, link: Link) -> Penalty:
        """The penalty on the abilities of these `competitors`, under a `link`. 0 gives none."""
        if self.value is None:
            raise DataError(
                f"{type(self).__name__}() has no value yet. Give it one with {self.parameter}=, "
                "or take model.tune(...).best."
            )
        if self.parameter and self.value == 0:
            return Penalty(competitors, link)
        return self._penalty(competitors, link, self.value)

    def _penalty(self, competitors: pd.Index, link: Link, value: float) -> Penalty:
        """Only a regularizer that is more than its rows overrides this."""
        rows = self.rows(competitors)
        return Penalty(competitors, link, [rows] if isinstance(rows, Rows) else rows)


#: No regularizer, which users write as None.
ORDINARY = Regularizer()


def as_regularizer(given: Regularizer | None) -> Regularizer:
    """Check what the user passed as a regularizer."""
    if given is not None and not isinstance(given, Regularizer):
        raise DataError(
            "The regularizer must be None or an object such as Phantom(), Phantom(rho=0.5), "
            f"PseudoGames(delta=0.1), Ridge(lam=1) or Firth(); got {given!r}."
        )
    return given or ORDINARY
