"""Makes one mission of what several files hold, and says what it took, assumed and left out."""

from collections.abc import Iterator, Sequence
from typing import Any

from uav_planner.formats.assembly.fleet import LAYER_SPACING, PAD_MARGIN, Fleet
from uav_planner.formats.assembly.heights import Heights
from uav_planner.formats.assembly.outliers import refuse_outliers
from uav_planner.formats.assembly.search_map import SearchMap
from uav_planner.formats.assembly.site import Site, Wishes, counted, degrees, listed
from uav_planner.formats.assembly.zones import Zoning
from uav_planner.formats.gcs.findings import Findings
from uav_planner.formats.mission.places import Places
from uav_planner.formats.syntax.document import to_node
from uav_planner.formats.syntax.field import Field
from uav_planner.model.errors import InputError
from uav_planner.model.mission import MOST_ACTIONS, Job, Mission
from uav_planner.planning.check.heights import USUAL_CEILING
from uav_planner.planning.check.zones import Barriers

_MOST_ASSUMED = 12  # notes on one file


def _account_for(file: Findings) -> Iterator[str]:
    counts: dict[str, Sequence[object]] = {
        "point": file.markers,
        "area": [area for area in file.areas if not area.width],
        "corridor": [area for area in file.areas if area.width],
        "no-fly zone": file.no_fly,
        "geofence": file.fences,
        "rally point": file.rally_points,
    }
    taken = [counted(len(items), what) for what, items in counts.items() if items]
    name, assumed = getattr(file.source, "name", file.source), [*dict.fromkeys(file.assumed)]
    yield f"took from {name}: {', '.join(taken + ['the home position'] * bool(file.home)) or 'nothing'}"
    if file.home_name:
        yield f"assumed: the point named {file.home_name!r} is where the vehicles start"
    yield from (f"assumed: {text}" for text in assumed[:_MOST_ASSUMED])
    if assumed[_MOST_ASSUMED:]:
        yield f"assumed: {len(assumed) - _MOST_ASSUMED} more such things of {name}; --preview draws them"
    for what, number in file.left_out.items():
        if number:
            yield f"left out of {name}: {what}" + f" (x{number})" * (number > 1)


def _targets(site: Site, heights: Heights, with_extras: bool) -> list[dict[str, Any]]:
    targets: dict[str, dict[str, Any]] = {}
    markers = [(marker, file) for file in site.files for marker in file.markers]
    for number, (marker, file) in enumerate(markers, 1):
        name = marker.name[:200] or f"t{number}"
        while name in targets:
            name = f"{name}-{number}"
        if len(marker.actions) > MOST_ACTIONS:
            raise InputError(
                file.source, f"has more than the limit of {MOST_ACTIONS} camera actions", marker.spot.place
            )
        own = {
            "height": heights.take(marker.height, [marker.spot], file),
            **marker.extras,
            "actions": marker.actions,
        }
        targets[name] = {"id": name, "at": degrees(marker.spot)} | {
            key: value for key, value in own.items() if value and with_extras
        }
    for file in site.files:
        for passed in file.passed:
            heights.take(passed.height, [passed.spot], file)
    if not markers:
        raise InputError("--kind", "this kind of mission needs points, and the files hold none")
    if not with_extras:
        site.notes.append("left out: each point's own height, service and actions, as this is no route")
    if any(file.areas for file in site.files):
        site.notes.append(
            "left out: the areas, as this is no search; "
            "name one `no-fly` or `geofence` to have it taken as that"
        )
    return list(targets.values())


def _ceiling(site: Site, highest: float) -> float:
    if site.wishes.ceiling:
        if highest > site.wishes.ceiling:
            raise InputError("--ceiling", f"is below the flights, at {highest:g} m; give --altitude too")
        return site.wishes.ceiling
    if highest > USUAL_CEILING:
        site.notes.append(
            f"assumed: a ceiling of {highest:g} m, as the flights are that high; "
            f"many countries allow {USUAL_CEILING} m"
        )
    return max(highest, USUAL_CEILING)


def _barriers(site: Site, airspace: dict[str, Any]) -> Barriers:
    root, places = Field(to_node(airspace, "import"), "import"), Places(site.home.origin)
    fence = places.polygon(root["geofence"]) if root["geofence"] else ()
    return Barriers(
        Mission((), Job(), no_fly=tuple(map(places.zone, root["no_fly"])), geofence=fence, margin=PAD_MARGIN)
    )


def _name_the_barred(site: Site, barriers: Barriers, targets: Sequence[dict[str, Any]]) -> None:
    places = {target["id"]: site.frame.to_point(*target["at"].values()) for target in targets}
    if barred := [name[:60] for name, place in places.items() if barriers.breach(place, place)]:
        site.notes.append(f"warning: in or at a no-fly zone, or outside the geofence: {listed(barred)}")


def assemble(files: Sequence[Findings], wishes: Wishes) -> tuple[dict[str, Any], list[str]]:
    notes = [note for file in files for note in _account_for(file)]
    if not any(file.markers or file.areas or file.fences for file in files):
        left = "; ".join(note for note in notes if note.startswith("left out"))
        only = "; it has only zones, so give it with the job's own file" * any(file.no_fly for file in files)
        raise InputError(
            ", ".join(str(file.source) for file in files),
            f"holds no points to visit and no areas to search{left and f' ({left})'}{only}",
        )
    refuse_outliers(files)
    site = Site(files, wishes, notes)
    has_only_points = any(file.markers for file in files) and not any(file.areas for file in files)
    kind, heights = wishes.kind or ("route" if has_only_points else "search"), Heights(site)
    search = SearchMap(site, heights) if kind == "search" else None
    targets = [] if search else _targets(site, heights, with_extras=kind == "route")
    # Between its points a flight is as high as the highest of them, as the ground there is not known.
    altitude = heights.highest if wishes.altitude is None else wishes.altitude
    stack = LAYER_SPACING * ((wishes.vehicles or 1) - 1) * (kind == "explore" and bool(altitude))
    ceiling = _ceiling(site, (altitude or 0) + stack)
    zoning = Zoning(site, ceiling)
    airspace = {key: value for key, value in (("no_fly", zoning.zones), ("geofence", zoning.bounds)) if value}
    barriers = _barriers(site, airspace)
    fleet = Fleet(site, zoning, barriers, has_timetable=kind != "explore", visits_all=kind == "route")
    vehicles = fleet.vehicles(altitude, ceiling)
    layers = [vehicle["altitude"] for vehicle in vehicles if "altitude" in vehicle]
    if (
        not site.terrain
        and layers
        and len({*layers, *(target.get("height", altitude) for target in targets)}) == 1
    ):
        targets = [{key: value for key, value in target.items() if key != "height"} for target in targets]
    heights.account(layers)
    _name_the_barred(site, barriers, targets)
    objective = wishes.objective or ("makespan" if len(vehicles) > 1 else "distance")
    return {
        "version": 1,
        "kind": kind,
        "origin": degrees(site.home) | {"alt": round(site.ground or 0, 2)},
        **({"objective": objective} if kind == "route" else {}),
        "ceiling": ceiling,
        "vehicles": vehicles,
        **airspace,
        **fleet.landing_sites(vehicles),
        **(search.data(zoning.fence, altitude) if search else {"targets": targets}),
    }, notes
