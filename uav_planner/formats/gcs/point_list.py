"""Reads a CSV of points, of which Litchi's waypoint missions are one kind."""

import re
import unicodedata
from decimal import Decimal

from uav_planner.formats.gcs.angles import parse_angle
from uav_planner.formats.gcs.findings import Findings, Spot
from uav_planner.formats.syntax.table import (
    THOUSANDS_POINT,
    Rows,
    cell_number,
    has_decimal_commas,
    point_may_mark_thousands,
    rows_of,
)
from uav_planner.model.errors import InputError

# By what a column means: its headings, best first, once case, units and punctuation are gone.
_HEADINGS = {
    "lat": ("latitude", "lat", "breite", "breitengrad", "latitud", "y"),
    "lon": ("longitude", "lon", "long", "lng", "länge", "längengrad", "longitud", "x"),
    "name": ("name", "id", "title", "label", "target", "point", "waypoint", "site"),
    "service": ("service", "hold", "hover"),
    "priority": ("priority",),
    "demand": ("demand",),
    "opens": ("opens",),
    "closes": ("closes",),
    "altitude": ("altitude",),
    "speed": ("speed",),
}
_FEET = 0.3048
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
_LITCHI_STAY = 0  # the action that hovers, for its parameter in ms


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
    found = {
        meaning: next((plain.index(name) for name in names if name in plain), None)
        for meaning, names in _HEADINGS.items()
    }
    actions = {name: index for index, name in enumerate(plain) if name.startswith("action")}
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

    def hover(self) -> Decimal:
        stays = [number for number in range(1, 16) if self.number(f"actiontype{number}") == _LITCHI_STAY]
        return sum((self.number(f"actionparam{number}") or Decimal(0) for number in stays), Decimal(0)) / 1000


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


def read_point_list(text: str, source: object) -> Findings:
    findings, rows = Findings(source), rows_of(text, source)
    first, columns = _header(rows, findings)
    headings = rows[first - 1][1] if first else rows[0][1]
    if _plain(headings[columns["lat"]]) == "y":
        findings.assumed.append("the columns x and y are longitude and latitude")
    in_feet = "altitude" in columns and bool(re.search(r"\b(ft|feet)\b", headings[columns["altitude"]], re.I))
    units = {key: _time_unit(headings[columns[key]], source) for key in _TIMES if key in columns}
    # Only Litchi's altitude is surely a height to fly at; in other lists it is often the ground's.
    is_litchi = "actiontype1" in columns
    used = {index for key, index in columns.items() if is_litchi or key not in ("altitude", "speed")}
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
        findings.add_point(
            row.spot(),
            row.name,
            service=service or row.hover(),
            window=window,
            demand=row.number("demand"),
            priority=row.number("priority"),
        )
        if is_litchi:
            findings.set("altitude", float(row.number("altitude") or 0) * (_FEET if in_feet else 1))
            findings.set("speed", float(row.number("speed") or 0))
    return findings
