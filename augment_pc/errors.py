"""Every refusal and warning of the package, and the argument checks that raise them."""

import inspect
import math
import numbers
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeGuard

#: The largest dense array that the package will allocate.
MAX_DENSE_BYTES = 10**9


class AugmentError(Exception):
    """Base of every error that the package raises on purpose."""


class DataError(AugmentError, ValueError):
    """The data or an argument cannot be used as given."""


class NoFiniteEstimateError(AugmentError):
    """The objective keeps rising towards infinity, or has no single maximum."""


class ConvergenceError(AugmentError):
    """An engine could not reach the maximum."""


class TooLargeError(AugmentError):
    """The work would pass one of the stated size limits."""


class AugmentWarning(UserWarning):
    """The answer stands, but the user should know something about it."""


_RECORDS: ContextVar[tuple[list[str], ...]] = ContextVar("records", default=())


@contextmanager
def recorded() -> Iterator[list[str]]:
    """A list that gathers what is warned of or mentioned, for a report. Warnings still show."""
    said: list[str] = []
    token = _RECORDS.set((*_RECORDS.get(), said))
    try:
        yield said
    finally:
        _RECORDS.reset(token)


def mention(message: str) -> None:
    """Say what a report's reader should know, though it needs no warning."""
    for said in _RECORDS.get():
        said.append(message)


def warn(message: str) -> None:
    """Issue an `AugmentWarning` that points at the user's own line."""
    mention(message)
    frame, level = inspect.currentframe(), 1
    ours = ("augment_pc.", "functools", "contextlib")  # and the decorators on our functions
    while frame and frame.f_globals.get("__name__", "").startswith(ours):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AugmentWarning, stacklevel=level)


def check_dense(rows: int, columns: int, what: str, remedy: str) -> None:
    """Refuse a dense array of floats that would pass `MAX_DENSE_BYTES`."""
    size = 8 * int(rows) * int(columns)
    if size > MAX_DENSE_BYTES:
        raise TooLargeError(
            f"{what} would be a dense {rows:,} x {columns:,} array of {size / 1e9:,.1f} GB, "
            f"and the limit is {MAX_DENSE_BYTES / 1e9:g} GB. {remedy}"
        )


def check_choice(name: str, value: object, allowed: Collection[str]) -> None:
    """Refuse a value that is not one of the allowed words."""
    if not isinstance(value, str) or value not in allowed:
        raise DataError(f"{name} must be one of {', '.join(map(repr, allowed))}; got {value!r}.")


def is_number(value: object) -> TypeGuard[float]:
    """Whether the value is a finite real number, and not a boolean."""
    return (
        isinstance(value, float | numbers.Real)
        and not isinstance(value, bool)
        and math.isfinite(value)
    )


def check_amount(name: str, value: object) -> float:
    """Return a finite number that is not negative, or refuse."""
    if not is_number(value) or value < 0:
        raise DataError(f"{name} must be a finite number, 0 or more; got {value!r}.")
    return float(value)


def check_between(name: str, value: object, low: float, high: float) -> float:
    """Return a number strictly between two bounds, or refuse."""
    if not is_number(value) or not low < value < high:
        raise DataError(f"{name} must lie strictly between {low:g} and {high:g}; got {value!r}.")
    return float(value)


def check_whole(name: str, value: object, least: int) -> int:
    """Return a whole number of at least `least`, or refuse."""
    if not is_number(value) or value != int(value) or value < least:
        raise DataError(f"{name} must be a whole number, {least} or more; got {value!r}.")
    return int(value)


def check_seed(seed: int | None) -> int | None:
    """A whole number, or None for a fresh one."""
    return None if seed is None else check_whole("seed", seed, 0)


def check_jobs(n_jobs: int | None) -> int | None:
    """A number of workers for joblib."""
    if n_jobs is not None and not (is_number(n_jobs) and n_jobs == int(n_jobs) != 0):
        raise DataError(f"n_jobs must be a number of workers, or -1 for all; got {n_jobs!r}.")
    return None if n_jobs is None else int(n_jobs)
