"""Reads a CSV of points, of which Litchi's waypoint missions are one kind."""

import re
import unicodedata
from decimal import Decimal

from uav_planner.formats.gcs.angles import parse_angle
from uav_planner.formats.gcs.findings import (
    FOOT,
    GROUND,
    HOME,
    ORDER,
    RADIUS,
    UNSTATED,
    Findings,
    Marker,
    Spot,
    height_of,
    radius_in,
)
from uav_planner.formats.syntax.table import (
    THOUSANDS_POINT,
    Rows,
    cell_number,
    has_decimal_commas,
    point_may_mark_thousands,
    rows_of,
)
from uav_planner.model.errors import InputError
from uav_planner.model.mission import GIMBAL, HEADING, PHOTO, VIDEO

# By what a column means: its headings, best first, once case, units and punctuation are gone.
_HEADINGS = {
    "lat": ("latitude", "lat", "breite", "breitengrad", "latitud", "ycoord", "pointy", "y"),
    "lon": ("longitude", "lon", "long", "lng", "länge", "längengrad", "longitud", "xcoord", "pointx", "x"),
    "name": ("name", "id", "title", "label", "target", "point", "waypoint", "site"),
    "service": ("service", "hold", "hover"),
    "priority": ("priority",),
    "demand": ("demand",),
    "opens": ("opens",),
    "closes": ("closes",),
    "altitude": ("altitude", "alt", "height", "elevation", "ele", "z"),
    "speed": ("speed",),
}
_TIMES = ("service", "opens", "closes")
_SECONDS_IN = {
    unit: Decimal(seconds)
    for seconds, units in (
        ("0.001", "ms"),
        (1, "s sec secs seconds"),
        (60, "min mins minutes"),
        (3600, "h hr hours"),
    )
    for unit in units.split()
}
_MOST_NAMED = 8  # columns
# Litchi's actions by their numbers, and what it holds that is not taken.
_STAY, _TAKE_PHOTO, _RECORD, _STOP, _TURN, _TILT = range(6)
_LITCHI_NONE = (0, -1, 0.2)  # what it writes for no point, no interval and no curve
_LITCHI = ("heading", "gimbalmode", "gimbalpitchangle", "altitudemode", "rotationdir", "poi")
_BESIDE = {
    "curvesize": "a curve",
    "poilatitude": "a point of interest",
    "phototimeinterval": "photographs by time",
    "photodistinterval": "photographs by distance",
}


def _plain(heading: str) -> str:
    heading = unicodedata.normalize("NFKC", heading[:200]).lower()
    words = re.findall(r"[^\W_]+", re.sub(r"\([^()]*\)|\[[^][]*\]", " ", heading))
    words = words[:-1] if words[1:] and words[-1] in _SECONDS_IN else words
    return "".join(
        word
        for word in words
        if word not in ("deg", "degrees", "dd", "dms", "decimal", "wgs84", "gps", "m", "s")
    )


def _columns(cells: list[str]) -> dict[str, int]:
    plain = [_plain(cell) for cell in cells]
    # An X or a Y in metres or feet is of a map's projection.
    plain = [
        "" if name in ("x", "y") and re.search(r"\b(m|ft)\b", cell, re.I) else name
        for name, cell in zip(plain, cells, strict=True)
    ]
    found = {
        meaning: next((plain.index(name) for name in names if name in plain), None)
        for meaning, names in _HEADINGS.items()
    }
    if found["name"] is None:
        found["name"] = next((index for index, name in enumerate(plain) if name.endswith("name")), None)
    found["radius"] = next(
        (index for index, cell in enumerate(cells) if RADIUS.fullmatch(cell.lower())), None
    )
    is_litchi = "actiontype1" in plain
    actions = {
        name: index
        for index, name in enumerate(plain)
        if is_litchi and name.startswith(("action", *_LITCHI, *_BESIDE))
    }
    return {meaning: index for meaning, index in found.items() if index is not None} | actions


class _Row:
    def __init__(
        self, findings: Findings, line: int, cells: list[str], columns: dict[str, int], has_commas: bool
    ) -> None:
        self._findings, self._place, self._has_commas = findings, f"line {line}", has_commas
        self._cells = {
            meaning: cells[index] if index < len(cells) else "" for meaning, index in columns.items()
        }
        self.name = self._cells.get("name", "")
        self.is_placed = bool(self._cells["lat"] or self._cells["lon"])

    def _fail(self, cause: str) -> InputError:
        return InputError(self._findings.source, cause, self._place)

    def spot(self) -> Spot:
        degrees = []
        for axis, word in (("lat", "latitude"), ("lon", "longitude")):
            if (angle := parse_angle(self._cells[axis])) is None:
                raise self._fail(f"expected a {word} in degrees, found {self._cells[axis][:40]!r}")
            if angle[1] not in ("", axis):
                raise self._fail(
                    f"{self._cells[axis]!r} is no {word}; latitude and longitude seem to be swapped"
                )
            degrees.append(angle[0])
        return self._findings.spot(degrees[0], degrees[1], self._place)

    def number(self, meaning: str) -> Decimal | None:
        cell = self._cells.get(meaning, "")
        if cell and (cell_number(cell) is None or "%" in cell):
            raise self._fail(f"expected a number for {meaning}, found {cell[:40]!r}")
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell):
            raise self._fail(
                f"{cell!r} for {meaning} could be a decimal or a thousands comma; "
                "write it with a point or with neither"
            )
        if self._has_commas and point_may_mark_thousands(cell):
            raise self._fail(f"{cell!r} for {meaning} {THOUSANDS_POINT}")
        return cell_number(cell) if cell else None

    def text(self, meaning: str) -> str:
        return self._cells.get(meaning, "")

    def loose_number(self, meaning: str) -> float:
        """0 for whatever is no number, in a column that may not be needed."""
        return float(cell_number(self._cells.get(meaning, "")) or 0)

    def add_litchi_actions(self, marker: Marker) -> None:
        actions = [
            (self.number(f"actiontype{number}"), float(self.number(f"actionparam{number}") or 0))
            for number in range(1, 16)
        ]
        if any(kind in (_TAKE_PHOTO, _RECORD) for kind, _ in actions):
            if "heading" in self._cells:
                marker.act(HEADING, self.loose_number("heading"))
            if self.number("gimbalmode") == 2:  # interpolated between the waypoints' own
                marker.act(GIMBAL, self.loose_number("gimbalpitchangle"))
        for kind, amount in actions:
            known = {
                _TAKE_PHOTO: (PHOTO, 1),
                _RECORD: (VIDEO, "start"),
                _STOP: (VIDEO, "stop"),
                _TURN: (HEADING, amount),
                _TILT: (GIMBAL, amount),
            }
            if kind == _STAY:
                marker.hold(amount / 1000)
            elif kind is not None and kind >= 0 and not (kind in known and marker.act(*known[int(kind)])):  # type: ignore[arg-type]
                self._findings.left_out[f"Litchi's action {kind}"] += 1
        for column, what in _BESIDE.items():
            self._findings.left_out[what] += self.loose_number(column) not in _LITCHI_NONE


def _time_unit(heading: str, source: object) -> Decimal:
    """In seconds."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", heading[:200]).lower())
    if words[1:] and words[-1] not in _SECONDS_IN:
        raise InputError(source, "a time's unit must be ms, s, min or h", f"column {heading[:40]!r}")
    return _SECONDS_IN[words[-1]] if words[1:] else Decimal(1)


def _header(rows: Rows, findings: Findings) -> tuple[int, dict[str, int]]:
    """The index of the first row of points, and the columns."""
    for index, (_, cells) in enumerate(rows[:50]):
        if {"lat", "lon"} <= (columns := _columns(cells)).keys():
            return index + 1, columns
    # With no header, only compass letters can say which column is which.
    axes = [(parse_angle(cell) or (0, ""))[1] for cell in rows[0][1]] if rows else []
    if "lat" in axes and "lon" in axes:
        return 0, {"lat": axes.index("lat"), "lon": axes.index("lon")}
    cause = (
        "has no header that names a latitude and a longitude column, "
        "and their order cannot be guessed; add one such as `name,lat,lon`"
    )
    raise InputError(findings.source, cause, f"line {rows[0][0]}" if rows else "")


def read_point_list(text: str, findings: Findings) -> None:
    source, rows = findings.source, rows_of(text, findings.source)
    first, columns = _header(rows, findings)
    headings = rows[first - 1][1] if first else rows[0][1]
    if _plain(headings[columns["lat"]]) == "y":
        findings.assumed.append("the columns x and y are longitude and latitude")
    in_feet = "altitude" in columns and bool(re.search(r"\b(ft|feet)\b", headings[columns["altitude"]], re.I))
    units = {key: _time_unit(headings[columns[key]], source) for key in _TIMES if key in columns}
    # Only Litchi's altitude is surely a height to fly at; in other lists it is often the ground's.
    is_litchi = "actiontype1" in columns
    used = {index for key, index in columns.items() if is_litchi or key != "speed"}
    if first and (unused := [name[:30] for index, name in enumerate(headings) if name and index not in used]):
        findings.left_out[
            f"the columns {', '.join(unused[:_MOST_NAMED])}{', ...' * (len(unused) > _MOST_NAMED)}"
        ] += 1
    has_commas = has_decimal_commas(rows)
    for line, cells in rows[first:]:
        row = _Row(findings, line, cells, columns, has_commas)
        if any(cells[len(headings) :]):
            raise InputError(
                source,
                f"has {len(cells)} values for {len(headings)} columns; is a decimal comma unquoted?",
                f"line {line}",
            )
        if not row.is_placed or cells == headings:
            findings.left_out["row with no position"] += 1
            continue
        service, opens, closes = ((time := row.number(key)) and time * units[key] for key in _TIMES)
        window = None if opens is None and closes is None else [opens or 0, closes]
        extras = {
            "service": service,
            "window": window,
            "demand": row.number("demand"),
            "priority": row.number("priority"),
        }
        marker = Marker(row.spot(), row.name, {key: value for key, value in extras.items() if value})
        metres = float(row.number("altitude") or 0) if is_litchi else row.loose_number("altitude")
        datum = (GROUND if row.number("altitudemode") == 1 else HOME) if is_litchi else UNSTATED
        marker.height = height_of(metres * (FOOT if in_feet else 1), datum)
        if is_litchi:
            row.add_litchi_actions(marker)
            findings.note("speed", float(row.number("speed") or 0))
        radius = {headings[columns["radius"]].lower(): row.text("radius")} if "radius" in columns else {}
        findings.add_point(marker, radius=radius_in(radius, source, f"line {line}"))
    findings.left_out[ORDER] += is_litchi and len(findings.markers) > 1
