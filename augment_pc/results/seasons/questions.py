"""Seasons and knockouts, as methods of a fit and of draws."""

from abc import abstractmethod
from collections.abc import Hashable, Iterable, Sequence

import numpy as np
import pandas as pd

from augment_pc.data.cells import as_frame
from augment_pc.data.names import checked_pairs
from augment_pc.display.text import counted, quoted
from augment_pc.errors import DataError, check_dense, check_seed, check_whole
from augment_pc.inference.uncertainty.joint import JointDraws
from augment_pc.reading.new_games import Neutral
from augment_pc.results.fits.calendar import Moment
from augment_pc.results.predictions.fixtures import describe_fixtures
from augment_pc.results.predictions.games import Predictions
from augment_pc.results.predictions.matchups import Levels, checked_design, read_matchups
from augment_pc.results.seasons.bracket import read_bracket, rounds_won, wins_needed
from augment_pc.results.seasons.scenarios import Scenarios
from augment_pc.results.seasons.season import WORKSPACE, Season
from augment_pc.results.uncertainty.base import noted
from augment_pc.terms.term import Matchups


class Simulations(Predictions):
    """Each run draws the abilities once, and then the results."""

    def simulate(
        self,
        fixtures: pd.DataFrame | Sequence[tuple[Hashable, Hashable]],
        runs: int = 10_000,
        *,
        seed: int | None = 0,
        at: Moment = None,
        neutral: Neutral = None,
        context: Levels = None,
    ) -> Season:
        """Play out the rest of a season many times.

        Each run draws the parameters from their uncertainty, and with them any future drift,
        newcomers and unseen contexts. Coins flipped from `predict` would leave all that out.

        Parameters
        ----------
        fixtures : pandas.DataFrame or list of pairs of names
            Such as ``model.fixtures()``. The first of a pair is at home. Newcomers are allowed.
        runs : int
            How many times.
        seed : int or None
            Fixes the random numbers. None gives new ones each time.
        at, neutral, context
            As in `predict`.

        Examples
        --------
        >>> import augment_pc as apc
        >>> table = apc.WinTable.from_matrix([[0, 6], [2, 0]], competitors=["Ana", "Bo"])
        >>> season = apc.PairedComparison(table).fit().simulate([("Ana", "Bo")] * 10)
        >>> season.table()[["points", "expected", 1]].round(2)
                    points  expected     1
        competitor
        Ana            6.0     13.26  0.96
        Bo             2.0      4.74  0.04
        """
        fitted, frame = self.fitted, self._as_fixtures(fixtures)
        times = fitted.fixture_times(frame) if at is None else at
        games = read_matchups(fitted, frame, None, times, neutral, context)
        if (is_alone := games.first == games.second).any():
            raise DataError(
                f"A fixture has {quoted(games.first[is_alone][0])} on both sides. Remove it."
            )
        scenarios = self._runs(games, runs, seed, allow_unseen=True)
        return Season(scenarios, games, describe_fixtures(fitted, frame, at, neutral, context)[0])

    def simulate_bracket(
        self,
        names: Iterable[Hashable | None],
        best_of: int | Sequence[int] = 1,
        runs: int = 10_000,
        *,
        seed: int | None = 0,
        at: Moment = None,
        context: Hashable | None = None,
        allow_unseen: bool = False,
    ) -> pd.DataFrame:
        """Play a knockout many times, from abilities alone: at neutral venues, with no covariates.

        Parameters
        ----------
        names : list of names or of Team
            The bracket from top to bottom, in 2, 4, 8, ... lines. Neighbours meet, and then their
            winners. None is a bye.
        best_of : int or list of int
            The length of a series, or one for each round. A tie is played again.
        runs, seed
            As in `simulate`.
        at, context, allow_unseen
            As in `predict`, with one time and one level for the whole bracket.

        Returns
        -------
        pandas.DataFrame
            By competitor, in the bracket's order: the chance of winning round 1, 2, ... The last
            is that of the title.
        """
        fitted = self.fitted
        entrants, lines = read_bracket(names)
        needed = wins_needed(best_of, len(lines))
        period = fitted.periods(at, len(entrants))
        scenarios = self._runs(fitted.entrants(entrants, period, context), runs, seed, allow_unseen)
        rounds = pd.RangeIndex(1, len(needed) + 1, name="round")
        note = (
            f"The chance of winning each round, from {counted(scenarios.runs, 'run')}. Venues are "
            "neutral, and a tie is played again."
        )
        return noted(pd.DataFrame(rounds_won(scenarios, lines, needed), entrants, rounds), [note])

    @abstractmethod
    def _parameter_draws(self, wanted: int, rng: np.random.Generator) -> JointDraws:
        """As many as are `wanted`, or as there are, or as memory allows."""

    def _runs(self, games: Matchups, runs: int, seed: int | None, allow_unseen: bool) -> Scenarios:
        runs = check_whole("runs", runs, 1)
        rng = np.random.default_rng(check_seed(seed))
        players = len({name for names, _ in games.players for name in names})
        check_dense(runs, WORKSPACE * players, "The runs' workspace", "Use fewer runs.")
        design = checked_design(self.fitted, games, allow_unseen)
        return Scenarios(self.fitted, games, design, self._parameter_draws(runs, rng), runs, rng)

    def _as_fixtures(self, given: object) -> pd.DataFrame:
        if isinstance(given, list | tuple):
            pairs = checked_pairs(given, "the fixtures")
            sides = self.fitted.reader.home_and_away()
            given = pd.DataFrame(pairs, columns=[*sides], dtype=object)
        if not len(frame := as_frame(given)):
            raise DataError("There are no fixtures to play. Give at least one game.")
        return frame
