"""Builds a mission from whatever files an operator or a benchmark has, judging each by its content."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from uav_planner.formats.benchmark.instance import BenchmarkInstance, mission_data
from uav_planner.formats.benchmark.orienteering import is_orienteering, parse_orienteering
from uav_planner.formats.benchmark.solomon import is_solomon, parse_solomon
from uav_planner.formats.benchmark.tsplib import is_tsplib, parse_tsplib
from uav_planner.formats.gcs.assemble import Assembler, Wishes
from uav_planner.formats.gcs.findings import Findings
from uav_planner.formats.gcs.geojson import read_geojson
from uav_planner.formats.gcs.gpx import read_gpx
from uav_planner.formats.gcs.kml import read_kml, unzipped
from uav_planner.formats.gcs.mission_planner import is_waypoints, read_poly, read_waypoints
from uav_planner.formats.gcs.point_list import read_point_list
from uav_planner.formats.gcs.qgc import read_qgc
from uav_planner.formats.gcs.xml_tree import parse_xml
from uav_planner.formats.mission.mission_file import mission_from
from uav_planner.formats.syntax.document import parse_json, to_node
from uav_planner.formats.syntax.field import Field
from uav_planner.formats.syntax.text import decode, is_legacy, read_bytes
from uav_planner.model.errors import InputError


def _parse(text: str, path: Path) -> Findings | BenchmarkInstance:
    opening = text.lstrip()[:1]
    if opening == "<":
        root = parse_xml(text, path)
        if root.tag not in ("gpx", "kml", "document", "folder", "placemark"):
            raise InputError(path, f"is XML, but <{root.tag[:40]}> is neither KML nor GPX")
        return read_gpx(root, path) if root.tag == "gpx" else read_kml(root, path)
    if opening == "{" or path.suffix.lower() in (".json", ".geojson", ".plan"):
        document = parse_json(text, path)
        if document["vehicles"] and document["kind"]:
            raise InputError(path, "is a mission already")
        if not (document["fileType"] or document["type"] or document["features"]):
            raise InputError(path, "is JSON, but neither a QGroundControl plan nor GeoJSON")
        return read_qgc(document) if document["fileType"] else read_geojson(document)
    if re.search(r"^vehicles:", text, re.M) and re.search(r"^kind:", text, re.M):
        raise InputError(path, "is a mission already")
    if is_waypoints(text) or path.suffix.lower() == ".waypoints":
        return read_waypoints(text, path)
    if path.suffix.lower() == ".poly":
        return read_poly(text, path, path.stem)
    if is_orienteering(text):
        return parse_orienteering(text, path)
    if is_tsplib(text):
        return parse_tsplib(text, path)
    return parse_solomon(text, path) if is_solomon(text) else read_point_list(text, path)


def read_any(path: Path, legacy: str | None = None) -> Findings | BenchmarkInstance:
    data = read_bytes(path)
    data = unzipped(data, path) if data.startswith(b"PK\x03\x04") else data
    text = decode(data, path, legacy or "cp1252")
    if not text.strip():
        raise InputError(path, "is empty")
    found = _parse(text, path)
    if isinstance(found, Findings) and not legacy and is_legacy(data):
        found.assumed.append(
            f"{path.name} is in the Western code page, cp1252; if names look wrong, give --encoding"
        )
    return found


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
    files = [read_any(path, legacy) for path in paths]
    if isinstance(files[0], BenchmarkInstance) and len(files) == 1:
        data = benchmark_mission(files[0], wishes)
        notes = [
            f"took from {paths[0].name}: {len(data['targets'])} targets for {len(data['vehicles'])} vehicles",
            *files[0].notes,
        ]
        notes.append(
            f"assumed: units are metres and seconds, with no separation; the objective is {data['objective']}"
        )
    else:
        for path, file in zip(paths, files, strict=True):
            if isinstance(file, BenchmarkInstance):
                raise InputError(
                    path, "is a benchmark with no place on Earth, so it cannot be combined with other files"
                )
        assembler = Assembler([file for file in files if isinstance(file, Findings)], wishes)
        data, notes = assembler.mission_data(), assembler.notes
    mission_from(Field(to_node(data, made_from(paths)), made_from(paths)))
    return data, notes
