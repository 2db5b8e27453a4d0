"""The bundled sets, and fetch_mlb against a server on the loopback address."""

import gzip
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest
from helpers import outside

import augment_pc as apc
from augment_pc.datasets import mlb


def game(number, state="F", day="2025-04-01"):
    teams = {
        side: {"team": {"name": side.title()}, "score": len(side) + at}
        for at, side in enumerate(["home", "away"])
    }
    return {
        "gamePk": number,
        "officialDate": day,
        "status": {"codedGameState": state},
        "teams": teams,
    }


def schedule(*games):
    return json.dumps({"dates": [{"games": [one]} for one in games]}).encode()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.paths.append(self.path)
        if server.status is None:
            server.released.wait(10)
            return
        self.send_response(server.status)
        self.send_header("Content-Length", str(len(server.body)))
        self.end_headers()
        self.wfile.write(server.body[: server.cut])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.paths, server.status, server.cut, server.body = [], 200, None, schedule(game(1))
        server.released = threading.Event()
        monkeypatch.setattr(mlb, "URL", f"http://127.0.0.1:{server.server_port}/schedule")
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setattr("platformdirs.user_cache_path", lambda name: tmp_path / name)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.released.set()
        server.shutdown()


@pytest.mark.parametrize(
    ("name", "shape"),
    [("icehockey_2010", (1083, 6)), ("baseball_1987", (42, 4)), ("journal_citations", (4, 4))],
)
def test_bundled_sets_carry_their_credit(name, shape):
    frame = apc.datasets.load(name)
    assert frame.shape == shape
    assert any(author in frame.attrs["credit"] for author in ("Firth", "Agresti", "Stigler"))


def test_played_games_once_each(server):
    server.body = schedule(game(1), game(2, "D"), game(3, day="2025-03-30"), game(1))
    games = apc.datasets.fetch_mlb(2025)
    assert server.paths == ["/schedule?sportId=1&season=2025&gameType=R"]
    assert list(games) == ["date", "home", "away", "home_score", "away_score"]
    assert games.to_numpy().tolist() == [
        [day, "Home", "Away", 4, 5] for day in ("2025-03-30", "2025-04-01")
    ]


def test_the_cache(server, tmp_path):
    pd.testing.assert_frame_equal(apc.datasets.fetch_mlb(2025), apc.datasets.fetch_mlb(2025))
    assert len(server.paths) == 1
    apc.datasets.fetch_mlb(2025, refresh=True)
    next(tmp_path.glob("*/*.json")).write_text("damaged")
    apc.datasets.fetch_mlb(2025)
    assert len(server.paths) == 3


def test_forfeits_are_reported_and_moved_games_marked(server):
    moved = game(2) | {"reverseHomeAwayStatus": True}
    server.body = schedule(game(1, "T"), game(1), moved, game(3, "Q"), game(4, "R"))
    for _ in ("fetched", "cached"):
        with pytest.warns(apc.AugmentWarning, match="Left out 2 forfeited games"):
            assert apc.datasets.fetch_mlb(2025)["neutral"].tolist() == [False, True]
    assert len(server.paths) == 1


def test_a_cached_season_with_a_suspended_game_is_renewed_or_else_used(server, tmp_path):
    (tmp_path / "augment_pc").mkdir()
    (tmp_path / "augment_pc/schedule_2025.json").write_bytes(schedule(game(1), game(2, "U")))
    server.status, server.body = 503, schedule(game(1), game(2))
    with pytest.warns(apc.AugmentWarning, match="still suspended"):
        assert len(apc.datasets.fetch_mlb(2025)) == 1
    server.status = 200
    assert len(apc.datasets.fetch_mlb(2025)) == 2


@pytest.mark.parametrize("state", "STU")
def test_an_unfinished_season_is_not_cached(server, tmp_path, state):
    server.body = schedule(game(1), game(2, state))
    assert len(apc.datasets.fetch_mlb(2025)) == 1
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"status": 503}, "503"),
        ({"status": None}, "timed out"),
        ({"cut": 40}, "cut off"),
        ({"body": b"<html>"}, "not a schedule"),
        ({"body": b'{"dates": [{"games": [{}]}]}'}, "not a schedule"),
        ({"body": b'{"dates": []}'}, "no played games"),
    ],
)
def test_failures_say_how_to_pass_a_file(server, tmp_path, fault, message):
    vars(server).update(fault)
    with pytest.raises(apc.AugmentError, match=f"{message}.*pass read_table a file"):
        apc.datasets.fetch_mlb(2025, timeout=0.2 if server.status is None else 30)
    assert not list(tmp_path.iterdir())


def test_offline(server):
    server.shutdown()
    server.server_close()
    with pytest.raises(apc.AugmentError, match="pass read_table a file"):
        apc.datasets.fetch_mlb(2025)


def test_a_recorded_season(server):
    server.body = schedule(
        *json.loads(gzip.decompress(outside("mlb_schedule_2020.json.gz").read_bytes()))
    )
    table = apc.WinTable.from_games(apc.datasets.fetch_mlb(2020))
    assert (table.n_games, len(table.competitors)) == (898, 30)
