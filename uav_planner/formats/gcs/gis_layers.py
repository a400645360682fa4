"""Reads shapefiles and GeoPackages in any coordinate system, through GDAL."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from shapely import errors, wkb

from uav_planner.formats.gcs.findings import MOST_VERTICES, Findings
from uav_planner.formats.gcs.geojson import read_feature
from uav_planner.formats.syntax.document import to_node
from uav_planner.formats.syntax.field import Field
from uav_planner.model.errors import InputError

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_WGS84 = "EPSG:4326"


def is_gis(data: bytes) -> bool:
    return data.startswith(b"\0\0\x27\x0a") or (data.startswith(b"SQLite format 3") and data[68:70] == b"GP")


def _read_layer(path: Path, layer: str, findings: Findings, crs: str | None, room: int) -> int:
    """Returns how many more vertices may be read."""
    from pyogrio import raw
    from rasterio import warp

    meta, _, shapes, columns = raw.read(path, layer=layer, force_2d=False, max_features=MOST_VERTICES + 1)
    room -= sum(len(shape) for shape in shapes if shape is not None) // 16
    if room < 0:
        raise InputError(findings.source, f"has more than the limit of {MOST_VERTICES:,} vertices")
    if not (system := crs or meta["crs"]) or "Undefined" in system:
        raise InputError(
            findings.source,
            "does not say its coordinate system; put its .prj beside it, or give --crs",
            layer,
        )

    for index, shape in enumerate(shapes):
        properties = {name: column[index] for name, column in zip(meta["fields"], columns, strict=True)}
        placed = shape and wkb.loads(shape)
        feature = {
            "properties": properties,
            "geometry": warp.transform_geom(system, _WGS84, placed) if placed else None,
        }
        read_feature(
            Field(to_node(feature, findings.source), findings.source, f"{layer}[{index}]"),
            findings,
            layer * (layer != path.stem),
        )
    findings.assumed.append(f"the layer {layer[:60]!r} is in {system[:60]}")
    return room


def read_gis(path: Path, findings: Findings, crs: str | None) -> None:
    try:
        import pyogrio
        import rasterio
        from rasterio._err import CPLE_BaseError
    except ImportError:
        raise InputError(
            findings.source, "is a shapefile or a GeoPackage, which need pip install 'uav_planner[gis]'"
        ) from None
    room = MOST_VERTICES
    try:
        with warnings.catch_warnings(), rasterio.Env(PROJ_NETWORK="OFF"):
            warnings.simplefilter("ignore")
            for layer, kind in pyogrio.list_layers(path):
                room = _read_layer(path, layer, findings, crs, room) if kind else room
    except InputError:
        raise
    except (RuntimeError, ValueError, CPLE_BaseError, errors.ShapelyError) as error:
        raise InputError(
            findings.source, f"is a shapefile or a GeoPackage that cannot be read: {str(error)[:200]}"
        ) from None


def read_zipped_shapefiles(members: Mapping[str, bytes], findings: Findings, crs: str | None) -> None:
    with TemporaryDirectory() as folder:
        folders = sorted({Path(name).parent for name in members})
        paths = {
            name: Path(folder, str(folders.index(Path(name).parent)), Path(name).name[-100:])
            for name in members
        }
        for name, path in paths.items():
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(members[name])
        titles = findings.titles
        for name, path in sorted(paths.items()):
            if path.suffix.lower() == ".shp":
                if not is_gis(members[name]):
                    raise InputError(findings.source, "is no shapefile", name[:100])
                findings.titles = [path.stem, *titles]
                read_gis(path, findings, crs)
