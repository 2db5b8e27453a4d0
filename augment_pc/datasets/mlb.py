"""A Major League Baseball regular season, from the MLB Stats API."""

import json
import math
from contextlib import suppress
from typing import Any, NamedTuple

import pandas as pd

from augment_pc.display.text import counted, shorten
from augment_pc.errors import AugmentError, DataError, check_between, check_whole, warn
from augment_pc.reading.formats.writing import write_whole

URL = "https://statsapi.mlb.com/api/v1/schedule"
COLUMNS = ["date", "home", "away", "home_score", "away_score"]
#: A season's reply is about 3 MB.
_MAX_REPLY = 10**8
#: The states of a game that is scheduled, about to start, under way, just over or suspended.
_PENDING = {"S", "P", "I", "M", "N", "O", "T", "U"}
_FORFEIT = {"Q", "R"}


def fetch_mlb(season: int, *, timeout: float = 30, refresh: bool = False) -> pd.DataFrame:
    """Download a regular season of Major League Baseball.

    The data is MLB's, under its terms. This function has been tested against a recorded reply only,
    and not the live service.

    Parameters
    ----------
    season : int
        The year.
    timeout : float
        The longest wait for the server, in seconds.
    refresh : bool
        Ask again. Otherwise a finished season comes from the copy in the user's cache folder.

    Returns
    -------
    pandas.DataFrame
        The played games' "date", "home", "away", "home_score" and "away_score". Where a home side
        batted last away from its own park, a column "neutral" marks those games. Forfeits are left
        out, with a warning.
    """
    import platformdirs

    season = check_whole("season", season, 1876)
    timeout = check_between("timeout", timeout, 0, math.inf)
    cache = platformdirs.user_cache_path("augment_pc") / f"schedule_{season}.json"
    kept = None
    if not refresh:
        with suppress(OSError, AugmentError):  # a damaged copy is fetched again
            kept = _season(cache.read_bytes(), season)
    if kept and kept.is_finished:
        return kept.announced()
    try:
        fetched = _season(reply := _download(season, timeout), season)
    except AugmentError as error:
        if not kept:
            raise
        warn(f"This is the cached season, in which a game is still suspended. {error}")
        return kept.announced()
    if fetched.is_finished:
        try:
            cache.parent.mkdir(parents=True, exist_ok=True)
            write_whole(cache, reply)
        except (OSError, DataError) as error:
            warn(f"The season was fetched but not cached: {error}")
    return fetched.announced()


class _Season(NamedTuple):
    games: pd.DataFrame
    is_finished: bool
    forfeits: int

    def announced(self) -> pd.DataFrame:
        if self.forfeits:
            warn(f"Left out {counted(self.forfeits, 'forfeited game')}.")
        return self.games


def _failure(season: int, reason: Any) -> AugmentError:
    return AugmentError(
        f"Could not fetch the {season} season from {URL}: {shorten(reason, 200)}. Try again later, "
        f"or pass read_table a file with the columns {', '.join(COLUMNS)}."
    )


def _download(season: int, timeout: float) -> bytes:
    from http.client import HTTPException
    from urllib.error import HTTPError
    from urllib.request import urlopen

    try:
        with urlopen(f"{URL}?sportId=1&season={season}&gameType=R", timeout=timeout) as reply:
            return bytes(reply.read(_MAX_REPLY))
    except (OSError, HTTPException) as error:
        if isinstance(error, HTTPError):
            error.close()
        raise _failure(season, error) from None


def _season(reply: bytes, season: int) -> _Season:
    try:
        entries = [game for day in json.loads(reply)["dates"] for game in day["games"]]
        states = [game["status"]["codedGameState"] for game in entries]
        # A game that was suspended and resumed is listed on both days.
        played = {g["gamePk"]: g for g, state in zip(entries, states, strict=True) if state == "F"}
        rows = [_row(game) for game in played.values()]
        others = {
            (game["gamePk"], state)
            for game, state in zip(entries, states, strict=True)
            if game["gamePk"] not in played
        }
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise _failure(season, f"the reply is cut off or not a schedule ({error})") from None
    if not rows:
        raise _failure(season, "it has no played games")
    games = pd.DataFrame(rows, columns=COLUMNS)
    if any(moved := [bool(game.get("reverseHomeAwayStatus")) for game in played.values()]):
        games["neutral"] = moved
    return _Season(
        games.sort_values("date", kind="stable", ignore_index=True),
        is_finished=not any(state in _PENDING for _, state in others),
        forfeits=sum(state in _FORFEIT for _, state in others),
    )


def _row(game: dict[str, Any]) -> list[Any]:
    sides = [game["teams"][side] for side in ("home", "away")]
    names = [str(side["team"]["name"]) for side in sides]
    return [str(game["officialDate"]), *names, *(int(side["score"]) for side in sides)]
