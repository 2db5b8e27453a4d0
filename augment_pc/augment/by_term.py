"""A regularizer for each term of a model."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias, cast

from augment_pc.augment.drift import Drift
from augment_pc.augment.firth import Firth
from augment_pc.augment.phantom import Phantom
from augment_pc.augment.pseudo_games import PseudoGames
from augment_pc.augment.regularizer import ORDINARY, Regularizer, as_regularizer
from augment_pc.data.pairs import ABILITIES, EFFECTS, INTERCEPT
from augment_pc.display.text import quoted, quoted_list, suggestion
from augment_pc.errors import DataError
from augment_pc.likelihoods.combinations import Feature, check_combination

#: The abilities' regularizer, or a mapping from the names of terms to theirs.
Regularization: TypeAlias = Regularizer | Mapping[str, Regularizer | None] | None
_FEATURES = {PseudoGames: Feature.PSEUDO_GAMES, Drift: Feature.DRIFT, Firth: Feature.FIRTH}


def feature_of(regularizer: Regularizer) -> Feature:
    """Its kind, as far as that bears on which models it suits."""
    kinds = (feature for kind, feature in _FEATURES.items() if isinstance(regularizer, kind))
    return next(kinds, Feature.NOT_DRIFT)


@dataclass(frozen=True)
class Regularizers:
    """`by_term` begins with the abilities, if any. `tuned` names the terms whose values are chosen.

    Values are tuned one at a time, and the one being tuned is that of the last of those terms.
    """

    by_term: dict[str, Regularizer]
    tuned: tuple[str, ...] = ()

    @classmethod
    def checked(
        cls,
        given: Regularization,
        terms: Collection[str],
        default: Regularizer,
        categories: Collection[str] = (),
    ) -> "Regularizers":
        """What the user passed, with the `default` for the abilities.

        Effects are unpenalized unless they are named, and any further term has a tuned phantom.
        A formula's large `categories` are terms too, and follow the effects unless they are named.
        """
        named = given if isinstance(given, Mapping) else {} if given is None else {ABILITIES: given}
        _check_names(named, [*terms, EFFECTS] if categories and EFFECTS not in terms else terms)
        defaults = {ABILITIES: default, EFFECTS: ORDINARY}
        defaults |= dict.fromkeys(categories, as_regularizer(named.get(EFFECTS)))
        by_term = {
            name: as_regularizer(named.get(name, defaults.get(name, Phantom()))) for name in terms
        }
        if by_term.get(EFFECTS) == ORDINARY:
            del by_term[EFFECTS]
        for name in [name for name in categories if by_term[name] == ORDINARY]:
            raise DataError(
                f"The category {quoted(name)} has so many levels that it is fitted only when it is "
                "shrunk. Use fit({'abilities': Phantom(), 'effects': Phantom()}) or "
                f"--shrink-effects, or to shrink it alone put {quoted(name)} for 'effects'."
            )
        return cls.of(by_term)

    @classmethod
    def of_regression(
        cls, given: Regularization, terms: Collection[str], categories: Collection[str]
    ) -> "Regularizers":
        """What the user passed. The effects are all the terms that a mapping does not name.

        In a mapping they have a tuned phantom by default. Each of the large `categories` takes
        their regularizer too, but is tuned apart.
        """
        named = given if isinstance(given, Mapping) else {EFFECTS: given}
        _check_names(named, [*terms, EFFECTS])
        shared = as_regularizer(named.get(EFFECTS, Phantom()))
        by_term = {EFFECTS: shared} | dict.fromkeys(categories, shared)
        by_term |= {name: as_regularizer(one) for name, one in named.items()}
        features = [feature_of(one) for one in by_term.values()]
        check_combination(Feature.REGRESSION, *features)
        if Feature.FIRTH in features:
            if set(named) != {EFFECTS}:
                check_combination(Feature.FIRTH, Feature.OTHER_PENALTY)
            return cls({EFFECTS: shared})
        if all(name in by_term or name == INTERCEPT for name in terms):  # no effect is left
            by_term = {name: by_term[name] for name in [*by_term][1:]} or {EFFECTS: ORDINARY}
        return cls.of(by_term)

    @classmethod
    def of(cls, by_term: dict[str, Regularizer]) -> "Regularizers":
        """With every absent value to be tuned, and the first term's last."""
        return cls(by_term, tuple(name for name in reversed(by_term) if not by_term[name].is_fixed))

    @property
    def abilities(self) -> Regularizer:
        """The abilities' regularizer."""
        return self.by_term.get(ABILITIES, ORDINARY)

    @property
    def drift(self) -> Drift:
        """The abilities', in a model over time."""
        return cast(Drift, self.abilities)

    @property
    def main(self) -> Regularizer:
        """The first term's regularizer, by which the method is known."""
        return next(iter(self.by_term.values()))

    @property
    def term(self) -> str:
        """The term whose value is being tuned."""
        return self.tuned[-1] if self.tuned else next(iter(self.by_term))

    @property
    def being_tuned(self) -> Regularizer:
        """That term's regularizer."""
        return self.by_term[self.term]

    def tuning(self, term: str) -> "Regularizers":
        """With this term's value being tuned."""
        return replace(self, tuned=(*(name for name in self.tuned if name != term), term))

    def with_term(self, term: str, regularizer: Regularizer) -> "Regularizers":
        """With another regularizer for one term."""
        return replace(self, by_term=self.by_term | {term: regularizer})

    def with_value(self, value: float) -> "Regularizers":
        """With another value being tuned."""
        return self.with_term(self.term, self.being_tuned.with_value(value))

    def at_one(self) -> "Regularizers":
        """With 1 for every tuned value. Whether a fit exists is the same for any above 0."""
        ones = {name: self.by_term[name].with_value(1) for name in self.tuned}
        return replace(self, by_term=self.by_term | ones)

    def as_given(self) -> Regularizer | dict[str, Regularizer | None] | None:
        """As users write them: a mapping only where several terms have one."""
        named = {name: None if one == ORDINARY else one for name, one in self.by_term.items()}
        return named[self.term] if self._is_single else named

    def label(self, abilities: str = "") -> str:
        """The names and the values, with any other words for the abilities'."""
        labels = {name: one.label for name, one in self.by_term.items()}
        if abilities:
            labels[ABILITIES] = abilities
        if self._is_single:
            return labels[self.term]
        return "; ".join(f"{name}: {label}" for name, label in labels.items())

    @property
    def _is_single(self) -> bool:
        return [*self.by_term] in ([ABILITIES], [EFFECTS])


def _check_names(named: Collection[str], terms: Collection[str]) -> None:
    for name in set(named) - set(terms):
        raise DataError(
            f"The model has no term called {quoted(name)}.{suggestion(name, terms)} Its terms "
            f"are {quoted_list(terms, 12)}."
        )
