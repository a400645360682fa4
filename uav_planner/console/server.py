"""Serves the console on a thread of its own. The radio's thread meets it only in `hear` and `tick`."""

import asyncio
import json
import secrets
import socket
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from aiohttp import web

from uav_planner.console.downloads import DOWNLOADS, shapes_of
from uav_planner.console.guard import Guard, refusal
from uav_planner.console.orders import PATIENCE
from uav_planner.console.station import Station
from uav_planner.console.tak import TakFeed, cursor_on_target
from uav_planner.console.tiles import Tiles
from uav_planner.console.views import map_data, order_data, state_data, vehicle_data
from uav_planner.formats.mission.operator_file import OPERATOR_KEYS, read_operator_facts, read_vehicle_id
from uav_planner.formats.mission.places import places_of
from uav_planner.formats.syntax.document import parse_json
from uav_planner.formats.syntax.field import Field
from uav_planner.model.clock import steady_ms
from uav_planner.model.errors import InputError
from uav_planner.model.mission import Mission
from uav_planner.report.pages import page_html
from uav_planner.report.scenery import scenery_data
from uav_planner.team.wire import Briefing, Command, Heartbeat, Update, Watch

_MOST_BYTES = 64 << 10
_POLL = 0.02  # seconds


@dataclass(frozen=True)
class Service:
    port: int
    token: str
    host: str = "127.0.0.1"
    tiles: Tiles | None = None
    tak: TakFeed | None = None


def _title(wish: Field) -> str:
    def word(key: str) -> str:
        value = wish[key]
        if key == "pause":
            return "pause" if value.flag(False) else "resume"
        names = (
            [one["id"] if one.is_mapping else one for one in value]
            if key in ("add", "cancel")
            else [value] * (key in ("lost", "back"))
        )
        return " ".join([key, *(one.text() for one in names[:5])])

    return ", ".join(word(key) for key in wish.names() if key != "via")


class Console:
    def __init__(self, readings: Sequence[Mission], key: bytes, service: Service) -> None:
        self._station, self._service = Station(readings, key, secrets.randbits(63)), service
        self._lock, mission = threading.Lock(), readings[0]
        if (service.tak or service.tiles) and not mission.origin:
            raise InputError("--tak" if service.tak else "--tiles", "needs a mission with an `origin`")
        try:
            family = socket.AF_INET6 if ":" in service.host else socket.AF_INET
            self._socket = socket.create_server((service.host, service.port), family=family)
        except OSError as error:
            raise InputError(
                f"port {service.port} of {service.host}", f"cannot be listened on: {error.strerror}"
            ) from None
        self.port: int = self._socket.getsockname()[1]
        data = scenery_data(mission) | {
            "tiles": service.tiles and service.tiles.layer,
            "has_targets": bool(mission.job.target_keys),
        }
        self._page = page_html(
            "console",
            data,
            f"connect-src 'self'; img-src 'self' data: {service.tiles.origin if service.tiles else ''}",
        )
        self._stop = threading.Event()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._serve()), daemon=True)
        self._thread.start()

    def hear(self, message: Heartbeat | Update | Briefing) -> None:
        with self._lock:
            self._station.hear(message, steady_ms())

    def tick(self) -> list[Watch | Command]:
        with self._lock:
            return self._station.tick(steady_ms())

    def close(self) -> None:
        self._stop.set()
        self._thread.join(5)

    async def _serve(self) -> None:
        service = self._service
        application = web.Application(
            middlewares=[Guard(service.token, service.host).check], client_max_size=_MOST_BYTES
        )
        application.add_routes(
            [
                web.get("/", self._get_page),
                web.get("/state.json", self._get_state),
                web.get("/map.json", self._get_map),
                web.get(f"/mission.{{format:{'|'.join(DOWNLOADS)}}}", self._get_download),
                web.get(r"/tiles/{z:\d{1,2}}/{x:\d{1,9}}/{y:\d{1,9}}", self._get_tile),
                web.post("/command", self._post_command),
            ]
        )
        runner = web.AppRunner(application, access_log=None)  # a log would hold the token
        await runner.setup()
        await web.SockSite(runner, self._socket).start()
        feed = asyncio.create_task(service.tak.run(self._cursors)) if service.tak else None
        while not self._stop.is_set():
            await asyncio.sleep(0.1)
        if feed:
            feed.cancel()
        with suppress(asyncio.TimeoutError):
            await asyncio.wait_for(runner.cleanup(), 1)

    def _cursors(self, now: datetime) -> Iterator[bytes]:
        with self._lock:
            situation = self._station.situation
            vehicles = [vehicle_data(situation, name, steady_ms()) for name in situation.mission.fleet]
        return (
            cursor_on_target(one, situation.mission.digest[:8], now)
            for one in vehicles
            if one["contact"] == "heard"
        )

    async def _get_page(self, _: web.Request) -> web.Response:
        return web.Response(text=self._page, content_type="text/html")

    async def _get_state(self, _: web.Request) -> web.Response:
        with self._lock:
            state = state_data(self._station, steady_ms())
        if self._service.tak and self._service.tak.problem:
            state["alerts"].append({"kind": "tak", "text": self._service.tak.problem})
        return web.json_response(state)

    async def _get_map(self, _: web.Request) -> web.Response:
        with self._lock:
            data = map_data(self._station.situation, steady_ms())
        return web.json_response(text=json.dumps(data, separators=(",", ":")))

    async def _get_download(self, request: web.Request) -> web.Response:
        media_type, write = DOWNLOADS[request.match_info["format"]]
        with self._lock:
            if not self._station.situation.mission.origin:
                return refusal(409, "the mission has no `origin`, and so no place on Earth")
            shapes = shapes_of(self._station.situation)
        return web.Response(
            text=write([*shapes]), content_type=media_type, headers={"Content-Disposition": "attachment"}
        )

    async def _get_tile(self, request: web.Request) -> web.Response:
        with suppress(InputError):
            tiles = self._service.tiles
            if tile := tiles and tiles.tile(*(int(request.match_info[axis]) for axis in "zxy")):
                return web.Response(body=tile[0], content_type=tile[1])
        return refusal(404, "there is no such tile")

    async def _post_command(self, request: web.Request) -> web.Response:
        mission = self._station.situation.mission
        try:
            wish = parse_json((await request.read()).decode(), "the command").only(
                *OPERATOR_KEYS, "found", "via"
            )
            facts, title = read_operator_facts(wish, mission, places_of(mission), None), _title(wish)
            via = [*mission.fleet].index(read_vehicle_id(wish["via"], mission)) if wish["via"] else None
            if not (facts and self._station.gate.sanity.is_command(facts)):
                wish.fail("is too large, or too far from the mission" if facts else "asks for nothing")
        except web.HTTPRequestEntityTooLarge:
            return refusal(413, f"a command has at most {_MOST_BYTES >> 10} kB")
        except (InputError, UnicodeError) as error:
            return refusal(400, str(error))
        with self._lock:
            order, until = self._station.order(title, facts, via, steady_ms()), steady_ms() + PATIENCE + 500
        while order.is_taken is None and steady_ms() < until:
            await asyncio.sleep(_POLL)
        with self._lock:
            return web.json_response(
                order_data(order, [*mission.fleet]), status={True: 200, None: 202, False: 409}[order.is_taken]
            )
