"""The profile of any objective along a linear combination of its parameters."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from augment_pc.errors import ConvergenceError
from augment_pc.numerics.curvature import Expansion
from augment_pc.numerics.linear import Solver
from augment_pc.numerics.links import Array

_MAX_STEPS = 2000
#: Steps are damped by at least this share of the peak's curvature, as a far tail can be flat.
_LEAST_DAMPING = 1e-10
#: The fall at a limit is found to within this.
_CLOSE = 1e-5
#: The root of twice the fall is nearly straight if Wald's limit misses by less than this.
_STRAIGHT = 0.05


class _Constrained(NamedTuple):
    """The maximum under some constraints, and its `fall` from the peak.

    As a constraint's value rises, the objective changes by its one of `slopes`, and the maximum
    moves along its column of `directions`.
    """

    x: Array
    fall: float
    slopes: Array
    directions: Array


class Profile:
    """The `objective` has its maximum at `peak`. Where it has no meaning, it is NaN."""

    def __init__(self, objective: Callable[[Array], Expansion], peak: Array) -> None:
        self._objective, self._peak, self._solver = objective, peak, Solver()
        self._top, _, self._curvature = objective(peak)
        self._stiffness = self._curvature.diagonal()
        self._found: dict[tuple[int, float], float] = {}

    def reach(self, combination: Array, alpha: float) -> float:
        """How far the combination can rise before twice the fall is chi-squared's 1 - alpha."""
        key = hash(combination.tobytes()), alpha
        if key not in self._found:
            self._found[key] = self._reach(combination, -scipy.special.ndtri(alpha / 2))
        return self._found[key]

    def fall(self, combinations: Array, changes: Array) -> float:
        """How far the objective falls when the rows' combinations are moved by these amounts."""
        point = self._at_peak(combinations)
        wanted = combinations @ self._peak + changes
        for _ in range(50):
            point, share = self._moved(point, combinations, wanted - combinations @ point.x)
            if share == 1:
                return point.fall
        return math.inf  # the model has no meaning there

    def _reach(self, combination: Array, z: float) -> float:
        """By Newton's method on the root of twice the fall, which is nearly straight."""
        rows, low, high = combination[None], 0.0, math.inf
        inside = point = self._at_peak(rows)
        wald = z * math.sqrt(combination @ self._solved(combination))
        at, wanted = 0.0, wald
        for _ in range(200):
            point, share = self._moved(point, rows, np.array([wanted - at]), z**2 / 2)
            at += share * (wanted - at)
            if 2 * point.fall < z**2:
                inside, low = point, at
            else:
                high = at
            root = math.sqrt(2 * point.fall)
            wanted = at + (z - root) * root / max(-point.slopes[0], 1e-300)
            if abs(z - root) < 1e-4:
                return wanted
            bend = 1 + point.slopes[0] * at / max(root**2, 1e-300)
            if at == wald and max(abs(z - root), abs(bend)) < _STRAIGHT:  # so a parabola serves
                return wanted + bend / (1 - bend) * (wanted - at) ** 2 / at
            if high - low < 1e-6 * low:  # a long move reached a lower maximum, as Firth's may have
                point, at, wanted, high = inside, low, 1.01 * low, math.inf
            elif not low < wanted < min(high, 4 * at):
                wanted = min((low + high) / 2, 4 * at)
        raise _unsettled()

    def _solved(self, right: Array) -> Array:
        return self._solver.solve(self._curvature, right)

    def _at_peak(self, rows: Array) -> _Constrained:
        solved = self._solved(rows.T)
        directions = solved @ np.linalg.inv(rows @ solved)
        return _Constrained(self._peak, 0.0, np.zeros(len(rows)), directions)

    def _moved(
        self, start: _Constrained, rows: Array, changes: Array, aim: float | None = None
    ) -> tuple[_Constrained, float]:
        """The maximum after as large a share of the changes as has a meaning, and that share.

        Steps are damped as by Levenberg and Marquardt. Where the objective bends less than its
        curvature says, as Firth's does, they are stretched as by Barzilai and Borwein. While the
        fall is far from an `aim`, it is found only roughly.
        """
        share, slopes, damping, stretch = 1.0, start.slopes, _LEAST_DAMPING, 1.0
        noise = 1e-10 + 1e-14 * abs(self._top)
        with np.errstate(all="ignore"):
            x = start.x + start.directions @ changes
            while not np.isfinite((here := self._objective(x)).value):
                share /= 2
                x = start.x + share * start.directions @ changes
            for _ in range(_MAX_STEPS):
                step, slopes, directions = self._step(here, rows, slopes, damping)
                gain = step @ (here.gradient - slopes @ rows) / 2
                fall = max(self._top - here.value - gain, 0.0)
                slack = 0.0 if aim is None else _CLOSE + ((fall - aim) / (1 + fall)) ** 2 / 1000
                if abs(gain) < noise + slack and damping < 2 * _LEAST_DAMPING:
                    return _Constrained(x, fall, slopes, directions), share
                there = self._objective(x + stretch * step)
                if there.value > here.value + gain / 10 - noise:
                    bend = step @ (here.gradient - there.gradient) / (stretch * 2 * gain)
                    x, here = x + stretch * step, there
                    stretch = 1 / np.clip(np.nan_to_num(bend, nan=1), 0.1 / stretch, 1)
                    damping = max(damping / 10, _LEAST_DAMPING)
                elif stretch > 1.5:
                    stretch = 1.0
                else:
                    damping, stretch = damping * 10, 1.0
        raise _unsettled()

    def _step(
        self, here: Expansion, rows: Array, slopes: Array, damping: float
    ) -> tuple[Array, Array, Array]:
        """Newton's step that keeps the combinations, with new `slopes` and `directions`.

        The slopes are Lagrange's multipliers.
        """
        curvature = here.curvature.stiffened(damping * self._stiffness)
        solved = self._solver.solve(
            curvature, np.column_stack([here.gradient - slopes @ rows, rows.T])
        )
        step = solved[:, 0]
        inverse = np.linalg.inv(rows @ solved[:, 1:])
        directions = solved[:, 1:] @ inverse
        slopes = slopes + inverse @ (rows @ step)
        for _ in range(2):  # in a flat tail, the first time leaves a large rounding error
            step = step - directions @ (rows @ step)
        return step, slopes, directions


def _unsettled() -> ConvergenceError:
    return ConvergenceError(
        "The profile likelihood is too flat to follow. Use more regularization, or Wald intervals."
    )
