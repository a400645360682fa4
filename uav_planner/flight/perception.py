"""Turns the reports of a vehicle's perception, with their noise and repeats, into facts for the team."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from shapely import geometry, ops, validation

from uav_planner.airspace.detours import distance
from uav_planner.airspace.outline import anticlockwise, outline_of, self_crossing, twice_area
from uav_planner.model.facts import Facts, Knowledge
from uav_planner.model.geometry import MAX_VERTICES, Point, Zone
from uav_planner.model.messages import Notice, Tally
from uav_planner.model.mission import Mission, Risk
from uav_planner.model.units import UNLIMITED
from uav_planner.team.commands import SAME_FIND
from uav_planner.team.sanity import Sanity

# In mm. A point or a line, such as a mast or a wire, is given this much on every side.
_HALF_WIDTH = 2_000
# A report that stands out of a known obstacle by no more than this is taken for the same one.
_NOISE = 3_000
# The two are then grown by this, or by three times what stood out, so that further repeats fall inside.
_LEAST_GROWTH, _GROWTH = 1_000, 3
_ROUNDING = 2
_SQUARE, _MITRE = 3, 2  # shapely's styles of ends and corners, which add the fewest vertices


def _shape_of(zone: Zone) -> Any:
    return validation.make_valid(geometry.Polygon(outline_of(zone)))


def _grown(shape: Any, by: float) -> Zone:
    """A polygon with few vertices and no holes, at least this far round a shape."""
    grown = shape.buffer(by * 5 / 4, cap_style=_SQUARE, join_style=_MITRE, mitre_limit=2).simplify(by / 5)
    if grown.geom_type != "Polygon" or len(grown.exterior.coords) > MAX_VERTICES:
        grown = grown.envelope
    return Zone(anticlockwise([Point(round(x), round(y)) for x, y in grown.exterior.coords]))


def _with_area(zone: Zone) -> Zone:
    """The zone itself, if it is a proper one."""
    points = zone.polygon
    if zone.ellipse or (twice_area(points) and not self_crossing(points)):
        return zone
    hull = geometry.MultiPoint(points).convex_hull
    return replace(_grown(hull, _ROUNDING * 5 if hull.area else _HALF_WIDTH * 4 / 5), top=zone.top)


def _overhang(shape: Any, known: Any) -> int | None:
    """How far a shape stands out of another, to a factor of two; None if it is more than noise."""
    reach, overhang = _NOISE, None
    while reach > _LEAST_GROWTH // (2 * _GROWTH) and known.buffer(reach).covers(shape):
        reach, overhang = reach // 2, reach
    return overhang


class Perception:
    def __init__(self, mission: Mission, vehicle: str, notices: list[Notice]) -> None:
        self._vehicle, self._notices, self._sanity = vehicle, notices, Sanity(mission)
        self._dropped: Counter[str] = Counter()
        self.tallies: tuple[Tally, ...] = ()

    def drop(self, cause: str) -> Facts:
        """Count a report that changes nothing. The first of a kind is told, and the 10th, 100th and so on."""
        self._dropped[cause] += 1
        self.tallies = tuple(Tally(*item) for item in sorted(self._dropped.items()))
        if str(count := self._dropped[cause]).rstrip("0") == "1":
            text = f"has dropped {cause}" + f", {count} times by now" * (count > 1)
            self._notices.append(Notice("dropped", text, self._vehicle))
        return Facts()

    def sift(self, report: Facts, mission: Mission, knowledge: Knowledge) -> Iterator[Facts]:
        """What is new in a report, item by item. Each is to be learned before the next is asked for."""
        if replace(report, obstacles=(), risks=(), found=()):
            self.drop("facts other than obstacles, risks and finds")
        yield from (self._obstacle(zone, knowledge.changes) for zone in report.obstacles)
        yield from (self._risk(risk, mission, knowledge.changes) for risk in report.risks)
        yield from (self._find(place, knowledge.changes) for place in report.found)

    def _obstacle(self, zone: Zone, known: Facts) -> Facts:
        if not (zone.polygon or zone.ellipse):
            return self.drop("an obstacle with no points")
        if len(zone.polygon) > MAX_VERTICES:
            return self.drop(f"an obstacle with more than {MAX_VERTICES} points")
        if not all(map(self._sanity.is_near, zone.polygon)):
            return self.drop("an obstacle far from the mission")
        if not self._sanity.is_zone(zone := _with_area(zone)):
            return self.drop("an obstacle that is malformed, or far from the mission")
        shape = _shape_of(zone)
        as_high = (old for old in known.obstacles if old.top >= zone.top)
        near = {old: its for old in as_high if (its := _shape_of(old)).distance(shape) < _NOISE}
        if near and ops.unary_union(list(near.values())).buffer(_ROUNDING).covers(shape):
            return self.drop("a repeat of a known obstacle")
        replaced: tuple[Zone, ...] = ()
        for old, its in near.items():
            if overhang := _overhang(shape, its):
                merged = _grown(its.union(shape), max(_LEAST_GROWTH, _GROWTH * overhang))
                zone, replaced = replace(merged, top=old.top), (old,)
                break
        serial = max((old.serial + 1 for old in known.withdrawn if replace(old, serial=0) == zone), default=0)
        return Facts(obstacles=(replace(zone, serial=serial),), withdrawn=replaced)

    def _risk(self, risk: Risk, mission: Mission, known: Facts) -> Facts:
        job, link = mission.job, {risk.first, risk.second}
        if not (
            job.risk_threshold < UNLIMITED
            and len(link) == 2
            and link <= {target.id for target in job.targets}
            and self._sanity.are_facts(Facts(risks=(risk,)))
        ):
            return self.drop("a risk that is not between two targets of a route")
        if risk.level <= job.risk_threshold or link in job.barred_links(known.risks):
            return self.drop("a risk that bars no further link")
        return Facts(risks=(risk,))

    def _find(self, place: Point, known: Facts) -> Facts:
        if not self._sanity.is_near(place):
            return self.drop("a find far from the mission")
        if any(distance(place, old) <= SAME_FIND for old in known.found):
            return self.drop("a repeat of a known find")
        if any(distance(place, old) <= SAME_FIND for old in known.dismissed):
            return self.drop("a repeat of a find that the operator has withdrawn")
        return Facts(found=(place,))
