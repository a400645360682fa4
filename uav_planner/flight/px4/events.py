"""PX4's events as text.

PX4 sends status texts only on a link that has a ground station, and posing as one would mask its data-link
failsafe. It sends the same as numbered events on every link, and holds their wording in a file of its own.
"""

import json
import lzma
import re
import struct
import time
from collections import deque
from collections.abc import Mapping
from typing import Any

WORDING_FILE = "/etc/extras/all_events.json.xz"
WARNING = 4  # the least of MAVLink's severities that is passed on
_PX4, _IN_A_MISSION, _MOST_BYTES = 1 << 24, 1 << 3, 4 << 20
_TYPES = {
    f"{u}int{8 << size}_t": code
    for u, codes in (("", "bhiq"), ("u", "BHIQ"))
    for size, code in enumerate(codes)
} | {"float": "f"}
_PLACEHOLDER = re.compile(r"\{(\d+)(?::\.?(\d*)([^{}]*))?\}")


def event_id(name: str) -> int:
    """FNV-1a, as PX4 numbers them."""
    number = 0x811C9DC5
    for byte in name.encode():
        number = (number ^ byte) * 0x1000193 & 0xFFFFFFFF
    return _PX4 | number & 0xFFFFFF


# What a hold is judged by must not depend on that file.
REFUSALS = {
    event_id("navigator_mis_geofence_violation"): "a waypoint is barred by its fence",
    event_id("navigator_mis_first_wp_too_far"): "the first waypoint is too far away",
    event_id("mission_not_valid_loiter"): "it holds, as it has no valid mission",
}
BREACHES = {
    event_id(f"check_gf_violation_{name}"): "it has reached its fence"
    for name in ("custom_gf", "max_hor_dist", "max_alt")
}


class Events:
    def __init__(self) -> None:
        self.texts: deque[tuple[float, str]] = deque(maxlen=64)  # warnings, with when they came
        self.seen: dict[int, float] = {}  # when each of REFUSALS and BREACHES last came
        self.reasons: tuple[str, ...] = ()  # for which it would not fly a mission
        self._earlier_reasons: tuple[str, ...] = ()
        self._wording: dict[int, tuple[str, Any]] = {}
        self._enums: dict[str, Any] = {}

    @property
    def has_wording(self) -> bool:
        return bool(self._wording)

    def learn(self, packed: bytes) -> None:
        """From the content of WORDING_FILE. One that cannot be read is passed over."""
        try:
            px4 = json.loads(lzma.LZMADecompressor().decompress(packed, _MOST_BYTES))["components"]["1"]
            self._enums, groups = px4.get("enums", {}), px4["event_groups"].items()
            self._wording = {
                _PX4 | int(number): (name, event)
                for name, group in groups
                for number, event in group["events"].items()
            }
        except (lzma.LZMAError, ValueError, LookupError, TypeError, AttributeError):
            return

    def _values(self, event: Any, arguments: bytes) -> list[Any]:
        kinds = [one["type"].rpartition(":")[2] for one in event.get("arguments", ())]
        layout = "".join(_TYPES[self._enums.get(kind, {}).get("type", kind)] for kind in kinds)
        return [*zip(kinds, struct.unpack_from(f"<{layout}", arguments.ljust(40, b"\0")), strict=True)]

    def _worded(self, event: Any, values: list[Any]) -> str:
        def filled(match: re.Match[str]) -> str:
            kind, value = values[int(match[1]) - 1]
            if entry := self._enums.get(kind, {}).get("entries", {}).get(str(value)):
                return str(entry["description"])
            return f"{value:.{match[2] or 0}f}{' ' * bool(match[3])}{(match[3] or '').removesuffix('_v')}"

        return _PLACEHOLDER.sub(filled, event["message"])

    def take_event(self, fields: Mapping[str, Any]) -> None:
        number, now = fields["id"], time.monotonic()
        if text := (REFUSALS | BREACHES).get(number, ""):
            self.seen[number] = now
        group, event = self._wording.get(number, ("", {}))
        try:
            values = self._values(event, bytes(fields["arguments"]))
            text = self._worded(event, values) if event else text
        except (LookupError, TypeError, ValueError, struct.error):
            return
        if event.get("type") == "summary":  # of the checks; each that has failed follows the first
            if group == "arming_check":
                self._earlier_reasons, self.reasons = self.reasons, ()
            return
        if fields["log_levels"] & 0xF > WARNING:
            return
        if group in ("arming_check", "health"):
            if not (values and values[0][1] & _IN_A_MISSION) or event["name"] == "check_modes_mission":
                return
            self.reasons += (text,)
        if text and text not in self._earlier_reasons:
            self.texts.append((now, text))

    def take_text(self, fields: Mapping[str, Any]) -> None:
        """One that ends in a tab repeats an event."""
        is_repeat = self.has_wording and fields["text"].endswith("\t")
        if fields["severity"] <= WARNING and not (is_repeat or fields.get("chunk_seq")):
            self.texts.append((time.monotonic(), fields["text"].strip()))

    def came(self, numbers: Mapping[int, str], since: float) -> bool:
        return any(self.seen.get(number, since) > since for number in numbers)
