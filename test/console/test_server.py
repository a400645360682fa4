"""The console's web server, as scripts and other sites meet it."""

import contextlib
import http.client
import json
import socket
import sqlite3
import time
from xml.etree import ElementTree

import pytest

from support.attended import KEY
from support.missions import ORIGIN, route, scattered, team
from uav_planner.api import InputError, load_mission
from uav_planner.console.server import Console, Service
from uav_planner.console.tak import TakFeed
from uav_planner.console.tiles import Tiles
from uav_planner.model.plan import Settings
from uav_planner.model.world import World
from uav_planner.sim.memory import Bench, MemoryTeam
from uav_planner.team.wire import Command

NAME = "<b>&one"
MISSION = route([team(1)[0] | {"id": NAME}], scattered(3), origin=ORIGIN)
BEARER = {"Authorization": "Bearer secret"}
PNG = b"\x89PNG and so on"


@contextlib.contextmanager
def serving(**options):
    with contextlib.closing(
        Console([load_mission(MISSION)], KEY, Service(0, "secret", **options))
    ) as console:

        def ask(path, body=None, headers=BEARER):
            with contextlib.closing(
                http.client.HTTPConnection("127.0.0.1", console.port, timeout=10)
            ) as link:
                link.request("GET" if body is None else "POST", path, body, headers)
                response = link.getresponse()
                return response.status, response.read()

        yield console, ask


def test_nothing_is_shown_or_changed_without_the_token_or_from_another_site():
    with serving() as (console, ask):
        for path in ("/", "/state.json", "/map.json", "/mission.gpx", "/tiles/1/1/1", "/other"):
            assert ask(path, headers={})[0] == ask(f"{path}?token=wrong", headers={})[0] == 401
        recall = '{"recall": true}'
        assert ask("/command?token=secret", recall, {})[0] == 401
        assert ask("/command", recall, BEARER | {"Origin": "http://other.example"})[0] == 403
        assert ask("/state.json", None, BEARER | {"Host": "other.example"})[0] == 403
        assert json.loads(ask("/state.json")[1])["commands"] == []
        status, page = ask("/?token=secret", headers={})
        assert status == 200 and NAME.encode() not in page and b"default-src 'none'" in page


@pytest.mark.parametrize(
    ("body", "status", "told"),
    [
        ("{", 400, "not valid JSON"),
        (b"\xff", 400, "utf-8"),
        ("[]", 400, "expected a mapping"),
        ("{}", 400, "asks for nothing"),
        ('{"recal": true}', 400, "did you mean 'recall'"),
        ('{"zone": {"polygon": [[0, 0], [1, 1]]}}', 400, "three or more vertices"),
        ('{"recall": true, "lost": "nobody"}', 400, "no vehicle 'nobody'"),
        (" " * 70_000, 413, "at most 64 kB"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_command_gets_a_message_and_sends_nothing(body, status, told):
    with serving() as (console, ask):
        answer = ask("/command", body)
        assert answer[0] == status and told in json.loads(answer[1])["error"]
        assert (
            not any(isinstance(one, Command) for one in console.tick())
            and not json.loads(ask("/state.json")[1])["commands"]
        )


def test_a_flood_is_slowed_and_does_not_shut_the_operator_out():
    with serving() as (_, ask):
        assert 429 in [ask("/", headers={})[0] for _ in range(60)] and ask("/state.json")[0] == 200
        assert 429 in [ask("/command", "{}")[0] for _ in range(60)]


def test_mbtiles_are_served_with_their_rows_turned_over(tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "a b?.mbtiles")) as database, database:
        database.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        database.execute("INSERT INTO tiles VALUES (3, 2, 1, ?)", [PNG])
    with serving(tiles=Tiles(str(tmp_path / "a b?.mbtiles"))) as (_, ask):
        assert ask("/tiles/3/2/6") == (200, PNG) and ask("/tiles/3/2/1")[0] == 404
    with pytest.raises(InputError, match="cannot be read as MBTiles"):
        Tiles(__file__)


@pytest.mark.parametrize("scheme", ["tcp", "udp"])
def test_positions_go_to_the_tak_server_that_is_named(scheme):
    with socket.socket(type=socket.SOCK_STREAM if scheme == "tcp" else socket.SOCK_DGRAM) as server:
        server.bind(("127.0.0.1", 0))
        server.settimeout(10)
        scheme == "tcp" and server.listen()
        with serving(tak=TakFeed(f"{scheme}://127.0.0.1:{server.getsockname()[1]}", None, None)) as (
            console,
            ask,
        ):
            team = MemoryTeam(
                load_mission(MISSION), World(), Settings(effort=0.02), Bench(speedup=1, key=KEY)
            )
            team.attend(console.hear, lambda: [team.send_from_console(one) for one in console.tick()], 50)
            team.run_until(lambda: time.sleep(0.01) or b'"heard"' in ask("/state.json")[1])
            with server.accept()[0] if scheme == "tcp" else contextlib.nullcontext(server) as link:
                link.settimeout(10)
                event = ElementTree.fromstring(link.recv(4096).partition(b"</event>")[0] + b"</event>")
    assert event.find("detail/contact").get("callsign") == NAME and event.get("stale") > event.get("time")
    assert float(event.find("point").get("lat")) == pytest.approx(ORIGIN["lat"], abs=1e-3)


@pytest.mark.parametrize("address", ["239.2.3.1:6969", "http://127.0.0.1:1", "tcp://127.0.0.1", "tcp://[:1"])
def test_a_tak_address_has_no_default_part(address):
    with pytest.raises(InputError, match="--tak"):
        TakFeed(address, None, None)
