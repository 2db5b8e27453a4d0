"""What `bootstrap` and `posterior` return for a model of competitors."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy

from augment_pc.data.names import ability_names, label_text
from augment_pc.data.pairs import ABILITIES, EFFECTS
from augment_pc.display.text import counted, distinct
from augment_pc.errors import DataError, check_seed
from augment_pc.inference.uncertainty.joint import JointDraws, draw_parameters
from augment_pc.inference.uncertainty.sampler import CHAINS
from augment_pc.numerics.links import Array
from augment_pc.results.fits.competitors import CompetitorFit
from augment_pc.results.leaderboards.abilities import CompetitorResult
from augment_pc.results.leaderboards.result import Result, result_for
from augment_pc.results.leaderboards.scales import ranks
from augment_pc.results.uncertainty import intervals
from augment_pc.results.uncertainty.draws import BootstrapDraws, Draws, quantile_bounds
from augment_pc.results.uncertainty.posterior import PosteriorDraws
from augment_pc.terms.predictor import PredictionDesign


class CompetitorDraws(CompetitorResult, Draws):
    """What draws add to a leaderboard: how well the ranks are known."""

    @cached_property
    def result(self) -> Result:
        """The fit to the real data."""
        return result_for(self.fitted)

    @cached_property
    def effects(self) -> pd.DataFrame:
        """One row for each draw."""
        draws = self._x[self.fitted.likelihood.effects].T
        return pd.DataFrame(draws, self.values.index, self.result.effects.index)

    @cached_property
    def abilities(self) -> pd.DataFrame:
        """One row for each draw: centred, or over time at the last game."""
        draws = self._all_draws(self.fitted.shown_abilities())
        return pd.DataFrame(draws.T, self.values.index, self.fitted.competitors)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """The "lower" and "upper" limits of the `abilities`, at the level 1 - `alpha`."""
        return pd.DataFrame(
            quantile_bounds(self.abilities.to_numpy().T, alpha), self.abilities.columns
        )

    def rank_intervals(self, alpha: float = 0.05) -> pd.DataFrame:
        """The best ("lower") and the worst ("upper") likely rank, at the level 1 - `alpha`.

        Each interval holds for one competitor on its own.
        """
        bounds = _rank_bounds(ranks(self.abilities.to_numpy()), alpha)
        return pd.DataFrame(bounds, self.abilities.columns)

    def effect_intervals(self, alpha: float = 0.05) -> pd.DataFrame:
        """Another name for `effects_table`, with intervals of level 1 - `alpha`."""
        return self.effects_table(alpha=alpha)

    def _ranked(self, design: PredictionDesign) -> Array:
        """Draws x competitors. A few are ranked at a time, as that takes many copies."""
        draws = self._all_draws(design).T
        parts = np.array_split(draws, min(len(draws), 1 + draws.size // 10**6))
        return np.vstack([ranks(part).astype(np.int32) for part in parts])

    def _tails(self, design: PredictionDesign) -> Array:
        return np.concatenate([_two_sided(draws) for draws in self._draws(design)])

    def _parameter_draws(self, wanted: int, rng: np.random.Generator) -> JointDraws:
        return JointDraws(self._x, self.values.to_numpy())

    def _rank_columns(self, design: PredictionDesign, alpha: float) -> dict[str, Array]:
        bounds = _rank_bounds(self._ranked(design), alpha)
        return {f"rank_{name}": values for name, values in bounds.items()}


class Bootstrap(CompetitorDraws, BootstrapDraws):
    """Intervals from refits to perturbed copies of the data. Its estimates are the fit's.

    Attributes
    ----------
    result : Result
        The fit to the real data.
    abilities, effects : pandas.DataFrame
        One row for each replicate that succeeded, indexed by its number.
    values : pandas.Series
        The tuning value in each of those replicates.
    failures : pandas.Series
        Why each of the others failed.
    method : {"bayesian", "nonparametric", "parametric"}
    """


class Posterior(CompetitorDraws, PosteriorDraws):
    """Draws from the posterior. Its estimates are their means, and predictions average over them.

    Attributes
    ----------
    result : Result
        The fit at the posterior's peak: for a fixed value, or else for the value's median.
    abilities, effects : pandas.DataFrame
        One row for each draw, chain after chain.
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

    def probability_best(self) -> pd.Series:
        """Each competitor's chance of having the highest ability, the likeliest first."""
        chances = _chances_of_first(ranks(self.abilities.to_numpy()))
        table = pd.Series(chances, self.abilities.columns, name="probability_best")
        return table.sort_values(ascending=False, kind="stable")

    def to_arviz(self) -> Any:
        """The draws by chain, for ArviZ, which comes with the extra ``augment_pc[arviz]``.

        Returns
        -------
        arviz.InferenceData or xarray.DataTree
            Its posterior has "ability", and "effect" and the tuning value where there are any.
            A further term has its own name, with an underscore added if that is taken.
        """
        try:
            import arviz
        except ImportError:
            raise DataError("This needs ArviZ. Install the extra: augment_pc[arviz].") from None
        likelihood, chains = self.fitted.likelihood, self._reported_chains()
        taken = ["chain", "draw", "ability", "competitor"]
        if likelihood.names:
            taken += ["effect", "term"]
        if self.fitted.regularizers.tuned:
            taken.append(str(self.values.name))
        names = {"ability": ("competitor", ability_names(likelihood.estimated))}
        for term, columns in likelihood.terms.items():
            if term not in (ABILITIES, EFFECTS):
                taken = distinct([*taken, term, f"{term}_label"])
                names[taken[-2]] = taken[-1], [*map(label_text, columns.labels)]
        if likelihood.names:
            names["effect"] = "term", likelihood.names
        parts = np.split(chains, np.cumsum([len(own) for _, own in names.values()]), axis=2)
        variables = dict(zip(names, parts, strict=False))
        if self.fitted.regularizers.tuned:
            variables[str(self.values.name)] = chains[:, :, -1]
        labels: dict[str, Any] = {
            "coords": dict(names.values()),
            "dims": {name: [dimension] for name, (dimension, _) in names.items()},
        }
        if arviz.__version__.startswith("0."):
            return arviz.from_dict(posterior=variables, **labels)
        return arviz.from_dict({"posterior": variables}, **labels)

    def _rank_columns(self, design: PredictionDesign, alpha: float) -> dict[str, Array]:
        best = _chances_of_first(self._ranked(design))
        return super()._rank_columns(design, alpha) | {"best": best}

    def _chances_against_all(self, design: PredictionDesign) -> list[Array]:
        draws, likelihood = self._all_draws(design), self.fitted.likelihood
        chances = (likelihood.probabilities(self._x, own - draws) for own in draws)
        return [likelihood.win_chance(one).mean(axis=1) for one in chances]

    def _scenarios(self, design: PredictionDesign) -> tuple[Array, Array]:
        return self._x.T, self._all_draws(design).T


class FitDraws(Posterior):
    """What `Result.sample` returns: independent draws, round the fit's own estimates."""

    method = "sample"

    def __init__(self, fitted: CompetitorFit, count: int, seed: int | None) -> None:
        rng = np.random.default_rng(check_seed(seed))
        length = math.ceil(count / CHAINS)
        draws = np.vstack(draw_parameters(fitted.estimate, CHAINS * length, rng)).T
        self.result = result_for(fitted)
        if fitted.estimate.intervals == "profile":  # whose shape no draw follows
            fitted = fitted.with_intervals("wald")
        super().__init__(fitted, draws.reshape(CHAINS, length, -1), count)

    def interval_note(self, alpha: float = 0.05) -> str:
        draws = counted(len(self.values), "draw")
        return f"{intervals.describe(self.fitted, alpha)} They are read from {draws}."

    def warn_if_unmixed(self) -> None:
        """Independent draws need no mixing."""

    def _values(self, design: PredictionDesign) -> Array:
        return self.fitted.estimate.values(design)


def _two_sided(draws: Array) -> Array:
    """Twice the smaller tail of each row at 0. Past the last draw, a normal's stands in."""
    beyond = np.minimum((draws <= 0).sum(axis=1), (draws >= 0).sum(axis=1))
    shares = np.minimum(2 * (beyond + 1) / (draws.shape[1] + 1), 1)
    z = np.abs(draws.mean(axis=1)) / np.maximum(draws.std(axis=1, ddof=1), 1e-100)
    return np.where(
        beyond, shares, np.minimum(shares, 2 * scipy.special.stdtr(draws.shape[1] - 1, -z))
    )


def _chances_of_first(ranked: Array) -> Array:
    is_best = ranked == 1
    return (is_best / is_best.sum(axis=1, keepdims=True)).mean(axis=0)


def _rank_bounds(ranked: Array, alpha: float) -> dict[str, Array]:
    lower, upper = quantile_bounds(ranked.T, alpha).values()
    return {"lower": np.floor(lower).astype(int), "upper": np.ceil(upper).astype(int)}
