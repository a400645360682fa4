"""Names the formats that are recognised but not read."""

import re

_CONVERT = "convert it to GeoJSON or KML"
_SIDECARS = (".shx", ".dbf", ".prj", ".cpg", ".qmd", ".sbn")
_SIGNS = {
    rb"(II[*+]\0|MM\0[*+])": (
        "a TIFF; give heights with --terrain, and a probability map as the mission's `map`"
    ),
    rb"\x89PNG|\xff\xd8\xff": "a picture",
    rb"%PDF": "a PDF",
    rb"SQLite format 3": f"an SQLite database, but no GeoPackage; {_CONVERT}",
    rb"fgb\x03": f"FlatGeobuf; {_CONVERT}",
    rb"PAR1": f"Parquet; {_CONVERT}",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!|\xfd7zXZ": "an archive that is no ZIP; unpack it",
    rb"\xd0\xcf\x11\xe0": "an old Office file; save a spreadsheet as CSV",
    rb"ULog": "a PX4 flight log",
    rb"\x89MCAP": "a flight log; `uav-planner resume` makes a mission of it",
    rb".{8}\.FIT": "a Garmin FIT file; export it as GPX",
    rb"AC10\d\d|\s*0\s+SECTION": f"an AutoCAD drawing; {_CONVERT}",
}
_XML = {
    "aixmbasicmessage": "AIXM",
    "aixm-snapshot": "AIXM",
    "ofmx-snapshot": "OFMX",
    "openaip": "openAIP's XML",
    "featurecollection": "GML",
    "osm": "OpenStreetMap data",
}
_JSON = {"arcs": "TopoJSON", "spatialReference": "Esri JSON", "route": "a UgCS route"}


def unread_file(data: bytes, suffix: str) -> str:
    """The cause for refusing it, if there is one."""
    if suffix.lower() in _SIDECARS:
        return "is a part of a shapefile; give the .shp"
    return next(
        (
            f"is not read, as it is {what}"
            for sign, what in _SIGNS.items()
            if re.match(sign, data[:100], re.S)
        ),
        "",
    )


def unread_xml(tag: str) -> str:
    return (
        f"is not read, as it is {_XML[tag]}; {_CONVERT}"
        if tag in _XML
        else f"is XML, but <{tag[:40]}> is neither KML nor GPX"
    )


def unread_json(keys: list[str]) -> str:
    return next(
        (f"is not read, as it is {what}; {_CONVERT}" for key, what in _JSON.items() if key in keys), ""
    )
