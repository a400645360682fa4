"""Reads OpenAir, the text in which glider pilots pass airspace round."""

import math
import re

from uav_planner.airspace.frame import MAX_RANGE, Frame
from uav_planner.formats.gcs.angles import parse_angle
from uav_planner.formats.gcs.findings import (
    FOOT,
    GROUND,
    PRESSURE,
    SEA,
    Area,
    Barred,
    Circle,
    Findings,
    Height,
    Spot,
)
from uav_planner.formats.syntax.table import cell_number, point_may_mark_thousands
from uav_planner.model.errors import InputError

_MILE = 1852
_STEP = math.radians(2)  # along an arc
_PLACE = re.compile(r"([\d:.° ]+?[NS])[ ,]*([\d:.° ]+?[EW])", re.I)
_LIMIT = re.compile(r"(FL)? ?(\d+(?:\.\d+)?) ?(FT|F|M(?!SL))? ?(A?MSL|ALT|QNH|AGL|A?GND|A?SFC|STD)?")
_FOR_DRAWING = ("AT", "SP", "SB", "TO", "TC", "AF", "AG", "AX", "AI")


def is_openair(text: str) -> bool:
    return bool(re.search(r"^AC[ \t]", text, re.M) and re.search(r"^(D[PCABY]|A[HL])[ \t]", text, re.M))


def _limit(text: str) -> Height | None:
    """None for the ground, for no limit, and for whatever else is not a plain height."""
    if not (match := _LIMIT.fullmatch(text.upper().replace("FT.", "FT"))):
        return None
    level, number, unit, datum = match.groups("")
    if point_may_mark_thousands(number):
        return None
    metres = float(number) * (100 * FOOT if level else 1 if unit == "M" else FOOT)
    return Height(
        metres,
        PRESSURE
        if level or datum == "STD"
        else GROUND
        if datum.endswith(("GL", "GND", "SFC")) or not metres
        else SEA,
    )


class _Zone:
    def __init__(self, findings: Findings, kind: str) -> None:
        self._findings, self._kind = findings, kind
        self._texts: dict[str, str] = {}
        self._outline: list[Spot] = []
        self._circles: list[Circle] = []
        self._centre: Spot | None = None
        self._is_clockwise, self._line = True, ""
        self._sag = 0.0  # metres by which a chord may cut its arc

    def _fail(self, cause: str) -> InputError:
        return InputError(self._findings.source, cause, self._line)

    def _spots(self, text: str, count: int) -> list[Spot]:
        pairs = [[parse_angle(part.strip()) for part in pair] for pair in _PLACE.findall(text[:200])]
        if len(pairs) != count or not all(map(all, pairs)):
            raise self._fail(f"expected a position such as 46:12:00 N 007:18:24 E, found {text[:60]!r}")
        return [self._findings.spot(north[0], east[0], self._line) for north, east in pairs if north and east]

    def _numbers(self, text: str, count: int) -> list[float]:
        numbers = [cell_number(part.strip()) for part in text.split(",")]
        if len(numbers) != count or not all(number is not None and abs(number) <= 720 for number in numbers):
            raise self._fail(f"expected {count} number{'s' * (count > 1)}, found {text[:60]!r}")
        return [float(number or 0) for number in numbers]

    def _add_arc(self, frame: Frame, radii: tuple[float, float], start: float, end: float) -> None:
        """In mm, and bearings in radians."""
        if max(radii) > MAX_RANGE * 1000:
            raise self._fail("an arc's radius is too large")
        sweep = (
            (end - start) % math.tau or math.tau
            if self._is_clockwise
            else -((start - end) % math.tau or math.tau)
        )
        steps = math.ceil(abs(sweep) / _STEP)
        for step in range(steps + 1):
            share = step / steps
            radius, bearing = radii[0] + share * (radii[1] - radii[0]), start + share * sweep
            self._outline.append(
                Spot(*frame.to_degrees(radius * math.sin(bearing), radius * math.cos(bearing)), self._line)
            )
        self._sag = max(self._sag, max(radii) / 1000 * (1 - math.cos(_STEP / 2)))

    def take(self, record: str, text: str, line: str) -> None:
        self._line = line
        if record in ("AN", "AL", "AH", "AY", "AA"):
            self._texts[record] = text
        elif record == "V":
            name, _, value = (part.strip() for part in text.partition("="))
            self._centre = self._spots(value, 1)[0] if name.upper() == "X" else self._centre
            self._is_clockwise = value != "-" if name.upper() == "D" else self._is_clockwise
        elif record == "DP":
            self._outline += self._spots(text, 1)
        elif record in ("DC", "DA", "DB"):
            self._take_round(record, text)
        elif record not in _FOR_DRAWING:
            raise self._fail(
                "an airway (DY) is not read; draw it as a polygon"
                if record == "DY"
                else f"{record!r} is no OpenAir record"
            )

    def _take_round(self, record: str, text: str) -> None:
        if not self._centre:
            raise self._fail("needs its centre first, as V X=")
        frame = Frame(self._centre.origin)
        if record == "DC":
            self._circles.append(Circle(self._centre, self._numbers(text, 1)[0] * _MILE))
        elif record == "DA":
            miles, start, end = self._numbers(text, 3)
            self._add_arc(frame, (miles * _MILE * 1000,) * 2, math.radians(start), math.radians(end))
        else:
            first, last = (frame.to_point(*spot[:2]) for spot in self._spots(text, 2))
            self._add_arc(
                frame, (math.hypot(*first), math.hypot(*last)), math.atan2(*first), math.atan2(*last)
            )

    def finish(self) -> None:
        texts = self._texts
        if not (self._circles or self._outline):
            raise self._fail("a zone ends here with no outline")
        kind = texts.get("AY", self._kind)
        conditions = ["limited in time"] * ("AA" in texts) + [f"of class {kind[:20]}"] * (
            kind.upper() not in ("P", "PROHIBITED")
        )
        shapes: list[Area | Circle] = [*self._circles, *[Area(self._outline)] * bool(self._outline)]
        limits = _limit(texts.get("AL", "")), _limit(texts.get("AH", ""))
        self._findings.no_fly += [
            Barred(shape, texts.get("AN", ""), *limits, " and ".join(conditions), slack=self._sag)
            for shape in shapes
        ]


def read_openair(text: str, findings: Findings) -> None:
    zone = None
    for number, line in enumerate(text.split("\n"), 1):
        record, _, rest = " ".join(line.partition("*")[0].split()).partition(" ")
        if record.upper() == "AC":
            if zone:
                zone.finish()
            zone = _Zone(findings, rest)
        elif record and zone:
            zone.take(record.upper(), rest, f"line {number}")
    if zone:
        zone.finish()
