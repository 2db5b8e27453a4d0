"""What `posterior` returns."""

from collections.abc import Hashable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.data.names import parameter_names
from augment_pc.display.text import counted, distinct
from augment_pc.errors import DataError, warn
from augment_pc.inference.uncertainty import mixing
from augment_pc.inference.uncertainty.sampler import CHAINS, newcomer_draws
from augment_pc.numerics.links import Array
from augment_pc.reading.new_games import Neutral, Side
from augment_pc.results.draws import Draws, interval
from augment_pc.results.fitted import Fitted
from augment_pc.results.leaderboard import ranks
from augment_pc.results.new_gaps import Lines, gap_lines
from augment_pc.results.prediction import Spread
from augment_pc.results.predictions import Predictor

#: Chains have mixed poorly if some R-hat is above this, or some effective size below this.
_WORST_R_HAT, _LEAST_SIZE = 1.05, 200


class Posterior(Draws, Predictor):
    """Draws from the posterior. Its estimates are their means, and predictions average over them.

    Attributes
    ----------
    result : Result
        The fit at the posterior's peak: for a fixed value, or else for the value's median.
    abilities, effects : pandas.DataFrame
        One row for each draw, chain after chain. Abilities are centred.
    values : pandas.Series
        The tuning value in each draw.
    failures : pandas.Series
        Always empty.

    Examples
    --------
    >>> import augment_pc as apc
    >>> table = apc.WinTable.from_matrix([[0, 5], [0, 0]], competitors=["Ana", "Bo"])
    >>> draws = apc.PairedComparison(table).posterior(apc.PseudoGames(delta=1))
    >>> round(draws.predict("Ana", "Bo"), 1)  # by Laplace's rule of succession, 6/7
    0.9
    """

    method = "posterior"

    def __init__(self, fitted: Fitted, chains: Array, count: int) -> None:
        chains[..., :-1] = fitted.estimate.likelihood.reported(chains[..., :-1])
        self._chains, flat = chains, chains.reshape(-1, chains.shape[2])[:count]
        self._x = flat[:, :-1]
        index = pd.RangeIndex(count, name="draw")
        super().__init__(fitted, self._x, flat[:, -1], index, centre=self._x.mean(axis=0))
        self.failures = pd.Series(dtype=object, name="reason")

    @cached_property
    def diagnostics(self) -> pd.DataFrame:
        """ "r_hat" and the effective size "ess" of each centred ability, effect and the value."""
        estimate, draws = self._fitted.estimate, self._centred_chains()
        names = [*parameter_names(estimate.competitors), *estimate.likelihood.names]
        if self.result.tuning:
            names.append(str(self.values.name))
        draws = draws[:, :, : len(names)]
        with np.errstate(all="ignore"):  # a chain that never moved has no variance
            columns = {"r_hat": mixing.r_hat(draws), "ess": mixing.effective_size(draws)}
        return pd.DataFrame(columns, pd.Index(distinct(names), name="parameter"))

    def probability_best(self) -> pd.Series:
        """Each competitor's chance of having the highest ability, the likeliest first."""
        is_best = ranks(self.abilities.to_numpy()) == 1
        chances = (is_best / is_best.sum(axis=1, keepdims=True)).mean(axis=0)
        table = pd.Series(chances, self.abilities.columns, name="probability_best")
        return table.sort_values(ascending=False, kind="stable")

    def leaderboard(
        self,
        *,
        reference: Hashable | None = None,
        scale: str = "log-odds",
        alpha: float = 0.05,
        top: int | None = None,
        anchor: float | None = None,
    ) -> pd.DataFrame:
        """`Bootstrap.leaderboard` of posterior means, with each one's chance of being "best"."""
        table = super().leaderboard(
            reference=reference, scale=scale, alpha=alpha, top=top, anchor=anchor
        )
        return table.assign(best=self.probability_best())

    def interval_note(self, alpha: float = 0.05) -> str:
        value = f", with {self.values.name} integrated out" if self.result.tuning else ""
        draws = counted(len(self.abilities), "draw")
        return (
            f"Estimates are posterior means, and intervals hold {100 * (1 - alpha):g}% of "
            f"{draws}{value}. {self._mixing()}"
        )

    def warn_if_unmixed(self) -> None:
        """Warn if R-hat or an effective size is poor."""
        r_hat, size = self.diagnostics["r_hat"], self.diagnostics["ess"]
        if not ((r_hat <= _WORST_R_HAT) & (size >= _LEAST_SIZE)).all():
            warn(f"The draws are too few or too alike to trust. {self._mixing()} Take more draws.")

    def to_arviz(self) -> Any:
        """The draws by chain, for ArviZ: "ability", and "effect" and the value where present."""
        try:
            import arviz
        except ImportError:
            raise DataError("This needs ArviZ. Install the extra: augment_pc[arviz].") from None
        count, chains = self.abilities.shape[1], self._centred_chains()
        variables = {"ability": chains[:, :, :count]}
        if self.effects.shape[1]:
            variables["effect"] = chains[:, :, count:-1]
        if self.result.tuning:
            variables[str(self.values.name)] = chains[:, :, -1]
        labels: dict[str, Any] = {
            "coords": {"competitor": self.abilities.columns, "term": list(self.effects.columns)},
            "dims": {"ability": ["competitor"], "effect": ["term"]},
        }
        if arviz.__version__.startswith("0."):
            return arviz.from_dict(posterior=variables, **labels)
        return arviz.from_dict({"posterior": variables}, **labels)

    def _centred_chains(self) -> Array:
        chains = self._chains.copy()
        abilities = chains[:, :, : self.abilities.shape[1]]
        abilities -= abilities.mean(axis=2, keepdims=True)
        return chains

    def _mixing(self) -> str:
        r_hat, size = (self.diagnostics[name].to_numpy() for name in ("r_hat", "ess"))
        return (
            f"Over {CHAINS} chains, R-hat is at most {r_hat.max():.3f} and the effective size at "
            f"least {size.min():,.0f}."
        )

    def _line_draws(self, lines: Lines) -> Iterator[Array]:
        """For a few lines at a time, their values as lines x draws."""
        objective, rng = self._fitted.estimate.objective, np.random.default_rng(0)
        values = self.values.to_numpy()
        drawn = [newcomer_draws(objective, name, values, rng) for name in lines.newcomers]
        fresh, known = np.reshape(drawn, (len(drawn), len(values))), np.ascontiguousarray(self._x.T)
        for part in np.array_split(
            np.arange(lines.known.shape[0]), 1 + lines.known.shape[0] // 200
        ):
            yield lines.known[part] @ known + lines.fresh[part] @ fresh

    def _chance_draws(self, lines: Lines) -> Iterator[Array]:
        """For a few games at a time, the 3 x games x draws chances of a win, a loss and a tie."""
        for gaps in self._line_draws(lines):
            yield self._fitted.estimate.likelihood.probabilities(self._x.T, gaps)

    def _spread(self, lines: Lines) -> Spread:
        def bounds(alpha: float) -> tuple[Array, ...]:
            parts = [[*interval(part[0].T, alpha).values()] for part in self._chance_draws(lines)]
            return tuple(np.hstack(parts))

        moments = [
            [part[0].mean(axis=1), part[0].std(axis=1)] for part in self._chance_draws(lines)
        ]
        mean, se = np.hstack(moments)
        return Spread(mean, se, bounds)

    def _winning_shares(self, lines: Lines) -> Array:
        abilities = np.vstack(list(self._line_draws(lines))).T
        return self._fitted.estimate.likelihood.winning_shares(self._x, abilities).mean(axis=0)

    def _chances(self, first: Side, second: Side, neutral: Neutral, allow_unseen: bool) -> Array:
        parts = self._chance_draws(gap_lines(self._fitted, first, second, neutral, allow_unseen))
        return np.hstack([part.mean(axis=2) for part in parts])

    def _chances_against_all(self, number: int) -> Array:
        abilities = self.abilities.to_numpy().T
        likelihood = self._fitted.estimate.likelihood
        return likelihood.probabilities(self._x.T, abilities[number] - abilities)[0].mean(axis=1)
