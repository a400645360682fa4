"""Operators' files round an invented site, with places given in metres east and north of it."""

import io
import json
import zipfile

from pyproj import Proj

HOME = {"lat": -33.4, "lon": 149.6, "alt": 700}
PLANE = Proj(proj="ortho", lat_0=HOME["lat"], lon_0=HOME["lon"], ellps="WGS84")


def lon_lat(x, y):
    return [round(angle, 8) for angle in PLANE(x, y, inverse=True)]


def lat_lon(x, y):
    return lon_lat(x, y)[::-1]


def metres(place):
    return PLANE(place["lon"], place["lat"])


def square(x, y, half, order=lon_lat):
    return [
        order(x + east * half, y + north * half)
        for east, north in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))
    ]


def row(command, place=None, height=0, frame=3, first=(0, 0, 0, 0)):
    return [frame, command, *first, *(lat_lon(*place) if place else (0, 0)), height]


def waypoints(*rows, ground=HOME["alt"]):
    rows = [row(16, (0, 0), ground, 0), *rows]
    return "QGC WPL 110\n" + "".join(
        "\t".join(map(str, [index, 0, *one, 1])) + "\n" for index, one in enumerate(rows)
    )


def qgc(*items, **keys):
    items = [
        one if isinstance(one, dict) else {"frame": one[0], "command": one[1], "params": one[2:]}
        for one in items
    ]
    return json.dumps(
        {"fileType": "Plan", "mission": {"plannedHomePosition": [*HOME.values()], "items": items}, **keys}
    )


def survey(x, height, swath=20, **camera):
    calc = {"DistanceToSurface": height, "AdjustedFootprintSide": swath, **camera}
    return {
        "complexItemType": "survey",
        "polygon": square(x, 100, 80, lat_lon)[:-1],
        "TransectStyleComplexItem": {"CameraCalc": calc},
    }


def feature(kind, coordinates, geometry=(), **properties):
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": kind, "coordinates": coordinates, **dict(geometry)},
    }


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def placemark(name, ring):
    text = " ".join(f"{lon},{lat}" for lon, lat in ring)
    ring = f"<outerBoundaryIs><LinearRing><coordinates>{text}</coordinates></LinearRing></outerBoundaryIs>"
    return f"<Placemark><name>{name}</name><Polygon>{ring}</Polygon></Placemark>"


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return buffer.getvalue()


def ed269(*zones):
    """Each is a name, an outline, a floor and a top in feet with their references, and further keys."""
    return json.dumps(
        {
            "features": [
                {
                    "identifier": name.upper(),
                    "name": name,
                    "type": "COMMON",
                    "restriction": "PROHIBITED",
                    **keys,
                    "geometry": [
                        {
                            "uomDimensions": "FT",
                            "lowerLimit": floor[0],
                            "lowerVerticalReference": floor[1],
                            "upperLimit": top[0],
                            "upperVerticalReference": top[1],
                            "horizontalProjection": outline,
                        }
                    ],
                }
                for name, outline, floor, top, keys in zones
            ]
        }
    )


def dji(folder, config=""):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:w="http://www.dji.com/wpmz/1.0.6"><Document><w:missionConfig>{config}</w:missionConfig><Folder>{folder}</Folder></Document></kml>'


def dji_point(x, keys):
    lon, lat = lon_lat(x, 0)
    return f"<Placemark><Point><coordinates>{lon},{lat}</coordinates></Point>{keys}</Placemark>"


def dji_action(name, parameters=""):
    parameters = f"<w:actionActuatorFuncParam>{parameters}</w:actionActuatorFuncParam>"
    return f"<w:action><w:actionActuatorFunc>{name}</w:actionActuatorFunc>{parameters}</w:action>"


SITE = {
    "site.geojson": collection(
        feature("Point", lon_lat(0, 0), name="home"), feature("Point", lon_lat(900, 0), name="mast")
    )
}
OPENAIR = """* An invented one
AC P
AN Quarry
AL GND
AH 200ft AGL
V X=33:24:00 S 149:36:18 E
DC 0.1

AC R
AN Range
AL SFC
AH FL65
V X=33:23.5 S 149:36.0 E
DP 33:23:30 S 149:36:00 E
V D=-
DA 0.5,90,0
"""
ED269 = ed269(
    ("jail", {"type": "Circle", "center": lon_lat(450, 0), "radius": 100}, (0, "AGL"), (2500, "AMSL"), {}),
    (
        "approach",
        {"type": "Polygon", "coordinates": [square(0, 0, 3000)]},
        (3500, "AMSL"),
        (9000, "AMSL"),
        {},
    ),
    (
        "fair",
        {"type": "Polygon", "coordinates": [square(0, 600, 50)]},
        (100, "AGL"),
        (900, "AGL"),
        {"restriction": "CONDITIONAL", "applicability": [{"permanent": "NO"}]},
    ),
    (
        "park",
        {"type": "Polygon", "coordinates": [square(0, 0, 50)]},
        (0, "AGL"),
        (900, "AGL"),
        {"restriction": "NO_RESTRICTION"},
    ),
)
ED318 = collection(
    feature(
        "Point",
        lon_lat(450, 0),
        {"extent": {"subType": "Circle", "radius": 120}},
        identifier="A",
        name=[{"text": "Silo"}],
        type="PROHIBITED",
    ),
    feature(
        "Polygon",
        [square(0, 500, 90)],
        {"layer": {"lower": 0, "lowerReference": "AGL", "upper": 45, "upperReference": "AGL", "uom": "m"}},
        identifier="B",
        type="REQ_AUTHORIZATION",
    ),
)
DJI = dji(
    "<w:templateType>waypoint</w:templateType><w:autoFlightSpeed>6</w:autoFlightSpeed><w:globalHeight>75</w:globalHeight>"
    + dji_point(0, "<w:useGlobalHeight>1</w:useGlobalHeight><w:height>20</w:height>")
    + dji_point(
        200,
        "<w:height>35</w:height><w:actionGroup>"
        + dji_action("gimbalRotate", "<w:gimbalPitchRotateAngle>-60</w:gimbalPitchRotateAngle>")
        + dji_action("takePhoto")
        + dji_action("hover", "<w:hoverTime>4</w:hoverTime>")
        + dji_action("zoom")
        + "</w:actionGroup>",
    )
)
STRUCTURE = {
    "complexItemType": "StructureScan",
    "polygon": square(200, 0, 10, lat_lon)[:-1],
    "Layers": 3,
    "ScanBottomAlt": 20,
    "StructureHeight": 50,
    "CameraCalc": {"DistanceToSurface": 35, "AdjustedFootprintSide": 46},
}
CORRIDOR = survey(0, 45) | {
    "complexItemType": "CorridorScan",
    "CorridorWidth": 60,
    "polyline": [lat_lon(50, 0), lat_lon(400, 0), lat_lon(400, 300)],
}
CAMERA = waypoints(
    row(205, first=(-30, 0, 0, 0)),
    row(16, (100, 0), 50, first=(0, 0, 0, 120)),
    row(2000, first=(0, 1, 3, 0)),
    row(93, first=(5, 0, 0, 0)),
    row(16, (200, 0), 50),
    row(1000, first=(-90, 0, 0, 0)),
    row(2500),
    row(201, (300, 0)),
)
FILES = {
    "air.txt": OPENAIR,
    "ed269.json": ED269,
    "ed318.json": ED318,
    "dji.kml": DJI,
    "dji.kmz": zipped({"wpmz/template.kml": DJI}),
    "scans.plan": qgc(survey(300, 60, AdjustedFootprintFrontal=15), CORRIDOR),
    "structure.plan": qgc(STRUCTURE),
    "camera.waypoints": CAMERA,
}
