"""Builds a mission from whatever files an operator or a benchmark has, judging each by its content."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from uav_planner.formats.assembly.assemble import assemble
from uav_planner.formats.assembly.site import Wishes
from uav_planner.formats.benchmark.instance import BenchmarkInstance, mission_data
from uav_planner.formats.benchmark.orienteering import is_orienteering, parse_orienteering
from uav_planner.formats.benchmark.solomon import is_solomon, parse_solomon
from uav_planner.formats.benchmark.tsplib import is_tsplib, parse_tsplib
from uav_planner.formats.gcs.archives import unzipped
from uav_planner.formats.gcs.findings import MOST_VERTICES, Barred, Findings
from uav_planner.formats.gcs.geojson import read_geojson
from uav_planner.formats.gcs.geozones import has_geozones, read_geozones
from uav_planner.formats.gcs.gis_layers import SHAPEFILE_PARTS, is_gis, read_gis, read_zipped_shapefiles
from uav_planner.formats.gcs.gpx import read_gpx
from uav_planner.formats.gcs.kml import read_kml
from uav_planner.formats.gcs.mission_planner import is_waypoints, read_poly, read_waypoints
from uav_planner.formats.gcs.openair import is_openair, read_openair
from uav_planner.formats.gcs.point_list import read_point_list
from uav_planner.formats.gcs.qgc import read_qgc
from uav_planner.formats.gcs.unread import unread_file, unread_json, unread_xml
from uav_planner.formats.gcs.wpml import is_wpml, read_wpml
from uav_planner.formats.gcs.xml_tree import parse_xml
from uav_planner.formats.mission.mission_file import mission_from
from uav_planner.formats.syntax.document import parse_json, to_node
from uav_planner.formats.syntax.field import Field
from uav_planner.formats.syntax.text import decode, is_legacy, read_bytes
from uav_planner.model.errors import InputError


def _read_xml(root: Element, findings: Findings) -> None:
    if root.tag not in ("gpx", "kml", "document", "folder", "placemark"):
        raise InputError(findings.source, unread_xml(root.tag))
    (read_gpx if root.tag == "gpx" else read_wpml if is_wpml(root) else read_kml)(root, findings)


def _read_json(root: Field, findings: Findings) -> None:
    keys = root.names() if root.is_mapping else []
    if cause := "is a mission already" if {"vehicles", "kind"} <= {*keys} else unread_json(keys):
        raise InputError(root.source, cause)
    if "fileType" in keys:
        read_qgc(root, findings)
    elif (keys or root.is_list) and has_geozones(root):
        read_geozones(root, findings)
    elif {"type", "features"} & {*keys}:
        read_geojson(root, findings)
    else:
        raise InputError(root.source, "is JSON, but not a QGroundControl plan, GeoJSON, ED-269 or ED-318")


def _parse(text: str, path: Path, findings: Findings) -> BenchmarkInstance | None:
    opening, suffix = text.lstrip()[:1], path.suffix.lower()
    # Counted before any tree is built. A vertex takes two or three commas, or a line of its own.
    if (opening in "<{[" and text.count(",") > 3 * MOST_VERTICES) or text.count("\nD") > MOST_VERTICES:
        raise InputError(path, f"has more than the limit of {MOST_VERTICES:,} vertices")
    if opening == "<":
        _read_xml(parse_xml(text, path), findings)
    elif re.match(r"\s*(\[\s*)?\{", text) or suffix in (".json", ".geojson", ".plan"):
        _read_json(parse_json(text, path), findings)
    elif re.search(r"^vehicles:", text, re.M) and re.search(r"^kind:", text, re.M):
        raise InputError(path, "is a mission already")
    elif is_waypoints(text) or suffix == ".waypoints":
        read_waypoints(text, findings)
    elif suffix == ".poly" or is_openair(text):
        (read_poly if suffix == ".poly" else read_openair)(text, findings)
    else:
        for is_one, parse in (
            (is_orienteering, parse_orienteering),
            (is_tsplib, parse_tsplib),
            (is_solomon, parse_solomon),
        ):
            if is_one(text):
                return parse(text, path)
        read_point_list(text, findings)
    return None


def _main_document(members: dict[str, bytes], findings: Findings) -> bytes:
    """DJI's template says more than its waylines, if it holds the route at all."""
    names = sorted(
        members,
        key=lambda name: (
            b"<Placemark" not in members[name],
            name.lower() != "doc.kml",
            name.count("/"),
            name,
        ),
    )
    if not names:
        raise InputError(
            findings.source, "is an archive with no .kml or shapefile in it; save a spreadsheet as CSV"
        )
    for name in names[1:]:
        findings.left_out[f"{name[:60]} in the archive"] += (
            name.lower().endswith(".kml") and b"<Placemark" in members[name]
        )
    return members[names[0]]


def read_any(
    path: Path, legacy: str | None = None, wishes: Wishes = Wishes(), is_barred: bool = False
) -> Findings | BenchmarkInstance:
    data, findings = read_bytes(path), Findings(path, is_barred, bool(wishes.buffer), [path.stem])
    if cause := unread_file(b"" if is_gis(data) else data, path.suffix):
        raise InputError(path, cause)
    if is_gis(data):
        read_gis(path, findings, wishes.crs)
        return findings
    if data.startswith(b"PK\x03\x04"):
        if parts := unzipped(data, path, SHAPEFILE_PARTS):
            read_zipped_shapefiles(parts, findings, wishes.crs)
            return findings
        data = _main_document(unzipped(data, path, (".kml", ".wpml")), findings)
    text = decode(data, path, legacy or "cp1252")
    if not text.strip():
        raise InputError(path, "is empty")
    if not legacy and is_legacy(data):
        findings.assumed.append(
            f"{path.name} is in the Western code page, cp1252; if names look wrong, give --encoding"
        )
    return _parse(text, path, findings) or findings


def _read_zones(path: Path, legacy: str | None, wishes: Wishes) -> Findings | BenchmarkInstance:
    """Of a ground station's file only the exclusion fences are zones, and its route is no part of the job."""
    found = read_any(path, legacy, wishes, is_barred=True)
    if isinstance(found, BenchmarkInstance):
        return found
    if not (found.no_fly or found.areas):
        raise InputError(path, "holds no zones, and was given with --no-fly")
    found.left_out["what is no zone"] += len(found.markers) + len(found.fences) + len(found.rally_points)
    zones = [*found.no_fly, *(Barred(area.outline if area.width else area) for area in found.areas)]
    return Findings(path, no_fly=zones, left_out=found.left_out, assumed=found.assumed)


def benchmark_mission(instance: BenchmarkInstance, wishes: Wishes) -> dict[str, Any]:
    if wishes.kind not in (None, "route"):
        raise InputError("--kind", "a benchmark's file becomes a route mission")
    data = mission_data(instance, wishes.vehicles, wishes.starts)
    data["objective"] = wishes.objective or data["objective"]
    given = {
        key: value
        for key in ("speed", "endurance", "altitude")
        if (value := getattr(wishes, key)) is not None
    }
    data["vehicles"] = [vehicle | given for vehicle in data["vehicles"]]
    return data


def made_from(paths: Sequence[Path]) -> str:
    return f"the mission made from {', '.join(map(str, paths))}"


def imported_mission(
    paths: Sequence[Path], wishes: Wishes, legacy: str | None = None
) -> tuple[dict[str, Any], list[str]]:
    """The data of a mission's file, and what was taken, assumed and left out."""
    files = [read_any(path, legacy, wishes) for path in paths]
    files += [_read_zones(path, legacy, wishes) for path in wishes.no_fly]
    if isinstance(files[0], BenchmarkInstance) and len(files) == 1:
        data = benchmark_mission(files[0], wishes)
        notes = [
            f"took from {paths[0].name}: {len(data['targets'])} targets for {len(data['vehicles'])} vehicles",
            *files[0].notes,
        ]
        notes.append(
            f"assumed: units are metres and seconds, with no separation; the objective is {data['objective']}"
        )
        notes.append(
            "heights: "
            f"{f'{wishes.altitude:g} m above home' if wishes.altitude else 'none, as this is a flat problem'}"
        )
    else:
        for path, file in zip((*paths, *wishes.no_fly), files, strict=True):
            if isinstance(file, BenchmarkInstance):
                raise InputError(
                    path, "is a benchmark with no place on Earth, so it cannot be combined with other files"
                )
        data, notes = assemble([file for file in files if isinstance(file, Findings)], wishes)
    mission_from(Field(to_node(data, made_from(paths)), made_from(paths)))
    return data, notes
