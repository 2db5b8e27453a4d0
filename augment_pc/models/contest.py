"""A backtest of a model's variants, beside Elo and a coin."""

import math
import shlex
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from augment_pc.augment.by_term import Regularizers
from augment_pc.augment.drift import Drift
from augment_pc.data.games import Games
from augment_pc.data.pairs import HOME_ADVANTAGE
from augment_pc.display.progress import progress
from augment_pc.display.text import counted
from augment_pc.errors import DataError
from augment_pc.inference.tuning.cuts import half_life
from augment_pc.inference.tuning.replay import Rounds, outcomes, replay, replay_elo
from augment_pc.likelihoods.over_time import TimedGames
from augment_pc.numerics.links import LINKS, Array
from augment_pc.results.leaderboards.backtest import Backtest


class Variant(NamedTuple):
    """A model's results with their times, and the flags that select it."""

    games: TimedGames
    flags: list[str]


def contest(
    variants: dict[str, Variant], rounds: Rounds, drift_flags: list[str], notes: list[str]
) -> Backtest:
    """Replay each variant with constant abilities and with drift. The first is named ''."""
    plain = variants[""].games
    when, won, amounts = outcomes(plain, rounds)
    chances: dict[str, list[Array | None]] = {}
    flags, values = {"coin": ""}, {}
    with progress(2 * len(variants) * len(rounds.starts), "round") as bar:
        for name, (games, own) in variants.items():
            games = replace(games, likelihood=games.likelihood.learnt_from(games.times < when[0]))
            for kind, drift in {"constant": Drift(half_life=math.inf), "drift": Drift()}.items():
                tuned = Regularizers.checked(drift, games.likelihood.terms, drift)
                label = f"{kind}, {name}" if name else kind
                chances[label], last = replay(games, tuned, rounds, bar.update)
                flags[label] = shlex.join([*own, *(drift_flags if kind == "drift" else [])])
                values[label] = _label(last, games) if last else ""
    if isinstance(played := plain.likelihood.data, Games):
        found, elo = replay_elo(played, plain, rounds, HOME_ADVANTAGE in plain.likelihood.names)
        points = LINKS["logit"].elo
        chances["Elo"], flags["Elo"], values["Elo"] = [*found], "", f"K = {points * elo.k:.3g}"
        values["Elo"] += f", home advantage {points * elo.home:.0f} points" if elo.home else ""
    sizes = np.unique(when, return_counts=True)[1]
    columns = {"coin": np.full(len(when), 0.5)}
    for label, parts in chances.items():
        if all(part is None for part in parts):
            notes = [*notes, f"'{label}' is left out, as no round's past has a fit."]
            del flags[label], values[label]
            continue
        filled = (
            np.full(n, np.nan) if one is None else one for one, n in zip(parts, sizes, strict=True)
        )
        columns[label] = np.concatenate([*filled])
    if "constant" not in columns:
        raise DataError("No round can be forecast from the results before it. Use more history.")
    table = pd.DataFrame(
        {"round": plain.clock.labels(when), "won": won, "games": amounts} | columns
    )
    scored = table.dropna().query("games > 0").reset_index(drop=True)
    unit = "game" if "Elo" in columns else "pair"
    first, latest = plain.clock.texts(rounds.starts[[0, -1]])
    facts = {
        "Scored": counted(scored["games"].sum(), unit),
        "Rounds": f"{len(rounds.starts):,} of {rounds.periods.name}, from {first} to {latest}",
    }
    notes = ["Lower is better for log-loss and the Brier score. A tie is half a win.", *notes]
    if skipped := amounts.sum() - scored["games"].sum():
        notes.append(f"Left out {counted(skipped, unit)} with a newcomer, or with no earlier fit.")
    return Backtest(scored, flags, values, facts, notes)


def _label(values: Regularizers, games: TimedGames) -> str:
    words = f"rho = {values.drift.rho:.4g}"
    length = half_life(values)
    if math.isfinite(length):
        words += f", half-life {games.clock.in_words(length)}"
    return values.label(words)
