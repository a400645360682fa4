"""Lets a request through only with the token, from this page, and at a bearable rate."""

import hmac
import ipaddress
import socket
import time
from collections import OrderedDict
from collections.abc import Awaitable, Callable

from aiohttp import web

# Requests a second, and in a burst, for each client. Commands have their own, so no reading holds
# up a recall.
_RATES = {"refused": (2, 20), "command": (5, 20), "reading": (100, 400)}
_MOST_CLIENTS = 1_000
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


def refusal(status: int, text: str) -> web.Response:
    return web.json_response({"taken": False, "error": text}, status=status)


class Guard:
    def __init__(self, token: str, host: str) -> None:
        self._token, own = token.encode(), socket.gethostname().lower()
        self._is_local = host in ("127.0.0.1", "::1", "localhost")
        self._names = {"localhost", host.lower(), *(() if self._is_local else (own, f"{own}.local"))}
        self._buckets: OrderedDict[tuple[str | None, str], tuple[float, float]] = OrderedDict()

    def _is_own_host(self, request: web.Request) -> bool:
        """Another site's name that has been pointed at this computer is not."""
        host = request.headers.get("Host", "").lower()
        name = (host if host.endswith("]") else host.rpartition(":")[0] or host).strip("[]")
        try:
            return ipaddress.ip_address(name).is_loopback or not self._is_local
        except ValueError:
            return name in self._names

    def _has_token(self, request: web.Request) -> bool:
        """A browser has it in the address, which does for reading only."""
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            token = request.query.get("token", "") if request.method == "GET" else ""
        return hmac.compare_digest(token.encode(errors="replace"), self._token)

    def _is_in_time(self, client: str | None, kind: str) -> bool:
        (rate, burst), now = _RATES[kind], time.monotonic()
        left, then = self._buckets.pop((client, kind), (burst, now))
        left = min(left + (now - then) * rate, burst)
        self._buckets[client, kind] = left - (left >= 1), now
        if len(self._buckets) > _MOST_CLIENTS:
            self._buckets.popitem(last=False)
        return left >= 1

    def _objection(self, request: web.Request) -> web.Response | None:
        own_origin = f"http://{request.headers.get('Host')}"
        objection: web.Response | None
        if not self._is_own_host(request) or request.headers.get("Origin", own_origin) != own_origin:
            objection = refusal(403, "the request is for another host, or from another site")
        else:
            objection = (
                None
                if self._has_token(request)
                else refusal(401, "open the address with the token that the console has printed")
            )
        kind = "refused" if objection is not None else "command" if request.method == "POST" else "reading"
        return (
            objection
            if self._is_in_time(request.remote, kind)
            else refusal(429, "too many requests; wait a moment")
        )

    @web.middleware
    async def check(
        self, request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
    ) -> web.StreamResponse:
        objection = self._objection(request)
        response = await handler(request) if objection is None else objection
        response.headers.update(_HEADERS)
        return response
