"""The vehicles of an imported mission: their pads, layers and ends."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Any

from uav_planner.formats.assembly.site import Site, counted, degrees, listed
from uav_planner.formats.assembly.zones import Zoning
from uav_planner.formats.gcs.findings import Spot
from uav_planner.model.errors import InputError
from uav_planner.model.geometry import Point
from uav_planner.planning.check.zones import Barriers

_PAD_SPACING = 20_000  # mm; real aircraft on closer pads would have to take turns
# In mm: a pad's distance from zones; a landing place this near home is home; a pad moved further is named.
PAD_MARGIN, _AT_HOME, _FAR_FROM_HOME = 5_000, 5_000, 30_000
_SPEED, _SEARCH_ENDURANCE, LAYER_SPACING, _RINGS = 10.0, 1500.0, 8, 60


class Fleet:
    def __init__(
        self, site: Site, zoning: Zoning, barriers: Barriers, has_timetable: bool, visits_all: bool
    ) -> None:
        self._site, self._zoning, self._barriers = site, zoning, barriers
        self._has_timetable, self._visits_all, self._count = (
            has_timetable,
            visits_all,
            site.wishes.vehicles or 1,
        )

    def _free_places(self, centre: Point) -> Iterator[Point]:
        """On a grid, nearest first."""
        for ring in range(_RINGS):
            steps = [
                (x, y)
                for x in range(-ring, ring + 1)
                for y in range(-ring, ring + 1)
                if max(abs(x), abs(y)) == ring
            ]
            for x, y in sorted(steps, key=lambda step: (abs(step[1]), abs(step[0]), -step[0], -step[1])):
                if not self._barriers.breach(
                    pad := Point(centre.x + x * _PAD_SPACING, centre.y + y * _PAD_SPACING), pad
                ):
                    yield pad

    def _pads(self, spot: Spot, what: str) -> list[Point]:
        site, zones = self._site, listed([*self._zoning.names_at(spot)])
        pads = list(islice(self._free_places(site.point(spot)), self._count))
        if len(pads) < self._count:
            cause = (
                f"it is in {zones}. --allow lifts a zone, and --ground and --ceiling settle its floor"
                if zones
                else "are the files of the same place?"
            )
            raise InputError(
                site.files[0].source, f"there is no open ground near {what}; {cause}", spot.place
            )
        if (nearest := math.dist(pads[0], site.point(spot))) > _FAR_FROM_HOME:
            site.notes.append(
                f"assumed: as {what} is in barred air, the pads are {nearest / 1000:.0f} m from it"
            )
        return pads

    def _speed(self) -> float:
        site = self._site
        speed = site.wishes.speed or site.setting("speed") or _SPEED
        if others := sorted({one for file in site.files for one in file.speeds} - {speed}):
            site.notes.append(
                f"left out: the speeds {listed([f'{one:g}' for one in others])} m/s, as a vehicle has one"
            )
        return speed

    def _ends(self) -> list[dict[str, object]]:
        site = self._site
        landings = [
            file.landing
            for file in site.files
            if file.landing
            and math.dist(site.point(file.landing), site.point(file.home or site.home)) > _AT_HOME
        ]
        if not landings:
            return [{}] * self._count
        site.notes.append(f"assumed: the flights end at the landing place of {landings[0].place}")
        if landings[1:]:
            site.notes.append(f"left out: {counted(len(landings) - 1, 'further landing place')}")
        return [{"end": site.place(pad)} for pad in self._pads(landings[0], "the landing place")]

    def vehicles(self, altitude: float | None, ceiling: float) -> list[dict[str, Any]]:
        site, wishes, count = self._site, self._site.wishes, self._count
        where = "the home position" if site.has_home else "the first place listed"
        pads, speed = self._pads(site.home, where), self._speed()
        endurance = wishes.endurance or (None if self._visits_all else _SEARCH_ENDURANCE)
        # Those that would be above the ceiling share the layers below it, if they have a timetable.
        layers = max(int(ceiling - (altitude or 0)) // LAYER_SPACING + 1, 1) if self._has_timetable else count
        site.notes.append(
            f"assumed: {counted(count, 'vehicle')} at {speed:g} m/s, "
            f"starting {'at' if pads == [(0, 0)] else 'on pads 20 m apart near'} {where}"
        )
        if not wishes.endurance:
            site.notes.append(
                f"assumed: an endurance of {endurance:g} s"
                if endurance
                else "assumed: unlimited endurance; give each vehicle its own before it flies"
            )
        return [
            {"id": f"uav{index + 1}", "start": [pad.x / 1000, pad.y / 1000], **end, "speed": speed}
            | ({"endurance": endurance} if endurance else {})
            | (
                {}
                if altitude is None
                else {"altitude": round(altitude + index % layers * LAYER_SPACING * bool(altitude), 2)}
            )
            for index, (pad, end) in enumerate(zip(pads, self._ends(), strict=True))
        ]

    def landing_sites(self, vehicles: list[dict[str, Any]]) -> dict[str, object]:
        site = self._site
        spots = {site.point(spot): spot for file in site.files for spot in file.rally_points}
        sites = [
            degrees(spot)
            for point, spot in spots.items()
            if self._visits_all and not self._barriers.breach(point, point)
        ]
        if len(sites) < len(spots):
            site.notes.append(
                f"left out: {counted(len(spots) - len(sites), 'rally point')}; "
                "they serve only routes, and only in open air"
            )
        if not sites:
            return {}
        site.notes.append(
            "assumed: the rally points are landing sites, one vehicle each; "
            "vehicles beyond them return to their start"
        )
        for vehicle in vehicles[len(sites) :]:
            vehicle.setdefault("end", vehicle["start"])
        return {"landing_sites": sites}
