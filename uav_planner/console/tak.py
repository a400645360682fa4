"""Sends the vehicles' positions to a TAK server, as Cursor-on-Target."""

import asyncio
import ssl
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from xml.etree.ElementTree import Element, SubElement, tostring

from uav_planner.formats.export.maps import xml_text
from uav_planner.model.errors import InputError

_FRIENDLY_ROTARY_DRONE, _UNKNOWN = "a-f-A-M-H-Q", "9999999.0"
_EVERY, _RETRY, _STALE = 1.0, 5.0, timedelta(seconds=10)


def cursor_on_target(vehicle: Mapping[str, Any], team: str, now: datetime) -> bytes:
    """Its height is left unknown: TAK wants it above the ellipsoid, and a mission has it above the sea."""
    time, stale = (f"{one:%Y-%m-%dT%H:%M:%S.%f}"[:-3] + "Z" for one in (now, now + _STALE))
    name = xml_text(vehicle["id"])
    event = Element(
        "event",
        version="2.0",
        uid=f"uav_planner.{team}.{name}",
        type=_FRIENDLY_ROTARY_DRONE,
        how="m-g",
        time=time,
        start=time,
        stale=stale,
    )
    SubElement(
        event,
        "point",
        lat=str(vehicle["lat"]),
        lon=str(vehicle["lon"]),
        hae=_UNKNOWN,
        ce=_UNKNOWN,
        le=_UNKNOWN,
    )
    detail = SubElement(event, "detail")
    SubElement(detail, "contact", callsign=name)
    SubElement(
        detail, "remarks"
    ).text = f"{vehicle['height']:.0f} m above the ground, battery {vehicle['energy']:.0%}"
    return bytes(tostring(event, encoding="utf-8"))


class TakFeed:
    def __init__(self, address: str, certificate: Path | None, authority: Path | None) -> None:
        try:
            url = urlsplit(address)
            self._scheme, self._host, self._port = url.scheme, url.hostname or "", url.port or 0
        except ValueError:
            self._scheme = ""
        if self._scheme not in ("tcp", "udp", "tls") or not (self._host and self._port):
            raise InputError(
                "--tak", f"expected tcp://HOST:PORT, udp://HOST:PORT or tls://HOST:PORT, found {address!r}"
            )
        self._tls, self.problem = None, ""
        if self._scheme == "tls":
            try:
                self._tls = ssl.create_default_context(cafile=authority)
                if certificate:
                    self._tls.load_cert_chain(certificate, password="")
            except OSError as error:
                raise InputError(
                    "--tak-cert, --tak-ca", f"expected PEM files with no password: {error}"
                ) from None

    async def _connect(self) -> Any:
        loop = asyncio.get_running_loop()
        if self._scheme == "udp":
            return (
                await loop.create_datagram_endpoint(
                    asyncio.DatagramProtocol, remote_addr=(self._host, self._port)
                )
            )[0]
        return (await loop.create_connection(asyncio.Protocol, self._host, self._port, ssl=self._tls))[0]

    async def run(self, events: Callable[[datetime], Iterable[bytes]]) -> None:
        """For ever. Nothing is kept for a server that is away or slow, as old positions would mislead."""
        while True:
            try:
                with closing(await asyncio.wait_for(self._connect(), _RETRY)) as transport:
                    self.problem = ""
                    while not transport.is_closing():
                        for event in (
                            () if transport.get_write_buffer_size() else events(datetime.now(timezone.utc))
                        ):
                            (transport.sendto if self._scheme == "udp" else transport.write)(event)
                        await asyncio.sleep(_EVERY)
            except (OSError, asyncio.TimeoutError) as error:
                self.problem = f"The TAK server cannot be reached: {error or 'no answer'}"
            await asyncio.sleep(_RETRY)
