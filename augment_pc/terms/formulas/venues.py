"""What becomes of a formula's terms at a neutral venue.

The intercept is the home advantage, and is switched off. A coding such as `center` or `bs` keeps a
part of its term in the intercept, so each term is measured from its value at 0 instead.
"""

import numpy as np
import patsy

from augment_pc.display.text import listing, quoted
from augment_pc.errors import DataError, warn
from augment_pc.numerics.links import Array
from augment_pc.terms.formulas.coding import Coding, is_flag
from augment_pc.terms.formulas.parts import AT_HOME, codes_of, is_at_home

_REMEDY = (
    f"If it is part of the home advantage, write it as {AT_HOME}(...). If it favours one side, "
    "give it as a number that changes sign when the sides change places."
)


class NeutralCoding:
    """Turns rows that are coded for a home side into rows for a neutral venue."""

    def __init__(self, terms: Coding) -> None:
        design = terms.design
        self._is_off, self._zero = np.zeros((2, len(design.column_names)))
        is_marked = AT_HOME not in terms.scope.values
        for term, columns in design.term_slices.items():
            if not term.factors or (is_marked and any(map(is_at_home, codes_of(term)))):
                self._is_off[columns] = 1
                continue
            factors = [design.factor_infos[factor] for factor in term.factors]
            if any(one.categories is None and not one.state["transforms"] for one in factors):
                continue  # a plain number, at whose 0 the whole term is 0
            if not all(one.categories is None or is_flag(one.categories) for one in factors):
                raise no_zero(term.name(), "no level of it stands for 'neither side'")
            self._zero[columns] = _zero(terms, term)
        training = self._neutral(terms.coded())
        self._is_one_sided = (training >= -1e-12).all(axis=0) | (training <= 1e-12).all(axis=0)
        self._names = np.array(design.column_names)

    def __call__(self, values: Array) -> Array:
        """The rows, with a warning of terms that still favour whoever is listed first."""
        values = self._neutral(values)
        if (is_unfair := self._is_one_sided & (np.abs(values) > 1e-12).any(axis=0)).any():
            names = listing([quoted(str(name)) for name in self._names[is_unfair]])
            warn(
                f"At a neutral venue, {names} still acts on whichever side is listed first, so "
                f"P(A beats B) and P(B beats A) do not sum to 1. {_REMEDY}"
            )
        return values

    def _neutral(self, values: Array) -> Array:
        return (values - self._zero) * (1 - self._is_off)


def _zero(terms: Coding, term: patsy.Term) -> Array:
    name = term.name()
    try:
        rows = terms.at_zero(term)
    except DataError:
        raise no_zero(name, "it has no value at 0") from None
    if np.ptp(rows, axis=0).max() > 1e-9:
        raise no_zero(name, "its value at 0 differs between games")
    return rows[0]


def no_zero(name: str, reason: str) -> DataError:
    """The refusal of a term that has no meaning at a neutral venue."""
    return DataError(
        f"At a neutral venue the home advantage is switched off, and the term {quoted(name)} "
        f"cannot be told apart from it: {reason}. {_REMEDY}"
    )
