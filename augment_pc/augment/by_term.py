"""A regularizer for each term of a model."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

from augment_pc.augment.drift import Drift
from augment_pc.augment.phantom import Phantom
from augment_pc.augment.regularizer import ORDINARY, Regularizer, as_regularizer
from augment_pc.data.clock import Clock
from augment_pc.data.pairs import ABILITIES, EFFECTS
from augment_pc.display.text import listing, quoted, suggestion
from augment_pc.errors import DataError

#: The abilities' regularizer, or a mapping from the names of terms to theirs.
Regularization: TypeAlias = Regularizer | Mapping[str, Regularizer | None] | None


@dataclass(frozen=True)
class Regularizers:
    """`by_term` always has the abilities. `tuned` names the terms whose values the data choose.

    Values are tuned one at a time, and the one in hand is that of the last of those terms.
    """

    by_term: dict[str, Regularizer]
    tuned: tuple[str, ...] = ()

    @classmethod
    def checked(
        cls, given: Regularization, terms: Collection[str], default: Regularizer
    ) -> "Regularizers":
        """What the user passed, with the `default` for the abilities.

        Effects are unpenalized unless they are named, and any further term has a tuned phantom.
        """
        named = given if isinstance(given, Mapping) else {} if given is None else {ABILITIES: given}
        for name in named.keys() - set(terms):
            raise DataError(
                f"The model has no term called {quoted(name)}.{suggestion(name, terms)} Its terms "
                f"are {listing([quoted(term) for term in terms])}."
            )
        defaults = {ABILITIES: default, EFFECTS: ORDINARY}
        by_term = {
            name: as_regularizer(named.get(name, defaults.get(name, Phantom()))) for name in terms
        }
        if by_term.get(EFFECTS) == ORDINARY:
            del by_term[EFFECTS]
        return cls(by_term, tuple(name for name in reversed(by_term) if not by_term[name].is_fixed))

    @property
    def abilities(self) -> Regularizer:
        """The abilities' regularizer."""
        return self.by_term[ABILITIES]

    @property
    def term(self) -> str:
        """The term whose value is in hand."""
        return self.tuned[-1] if self.tuned else ABILITIES

    @property
    def in_hand(self) -> Regularizer:
        """That term's regularizer."""
        return self.by_term[self.term]

    def tuning(self, term: str) -> "Regularizers":
        """With this term's value in hand."""
        return replace(self, tuned=(*(name for name in self.tuned if name != term), term))

    def with_term(self, term: str, regularizer: Regularizer) -> "Regularizers":
        """With another regularizer for one term."""
        return replace(self, by_term=self.by_term | {term: regularizer})

    def with_value(self, value: float) -> "Regularizers":
        """With another value in hand."""
        return self.with_term(self.term, self.in_hand.with_value(value))

    def at_one(self) -> "Regularizers":
        """With 1 for every tuned value. Whether a fit exists is the same for any above 0."""
        ones = {name: self.by_term[name].with_value(1) for name in self.tuned}
        return replace(self, by_term=self.by_term | ones)

    def as_given(self) -> Regularizer | dict[str, Regularizer | None] | None:
        """As users write them: a mapping only where several terms have one."""
        named = {name: None if one == ORDINARY else one for name, one in self.by_term.items()}
        return named if len(named) > 1 else named[ABILITIES]

    def label(self, clock: Clock | None = None) -> str:
        """The names and the values. With a `clock`, a half-life is given in words."""
        labels = {name: one.label for name, one in self.by_term.items()}
        if clock and isinstance(drift := self.abilities, Drift) and drift.half_life is not None:
            length = clock.in_words(clock.length("half_life", drift.half_life))
            labels[ABILITIES] = f"drift, rho = {drift.rho:.4g}, half-life {length}"
        if len(labels) == 1:
            return labels[ABILITIES]
        return "; ".join(f"{name}: {label}" for name, label in labels.items())
