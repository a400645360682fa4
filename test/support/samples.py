"""The same two points, in each kind of file that an operator may have."""

import io
import json
import zipfile

MAST, WELL = (47.4025, 8.505), (47.395, 8.49)
AREA = [(47.4, 8.5), (47.4, 8.504), (47.403, 8.504)]
_RING = " ".join(f"{lon},{lat},0" for lat, lon in (*AREA, AREA[0]))
KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Placemark><name>Mäst</name><Point><coordinates>8.505,47.4025,0</coordinates></Point></Placemark>
<Placemark><name>well</name><Point><coordinates> 8.49, 47.395 </coordinates></Point></Placemark>
</Document></kml>"""
AREA_KML = f"""<kml><Folder><name>FOLDER</name><Placemark><name>A</name><Polygon><outerBoundaryIs>
<LinearRing><coordinates>{_RING}</coordinates></LinearRing>
</outerBoundaryIs></Polygon></Placemark></Folder></kml>"""
CSV = "name,lat,lon\nMäst,47.4025,8.505\nwell,47.395,8.49\n"


def _kmz():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("doc.kml"), KML)
    return buffer.getvalue()


def _item(command, place, hold=0):
    return {"type": "SimpleItem", "command": command, "frame": 3, "params": [hold, 0, 0, None, *place, 40]}


QGC = {
    "fileType": "Plan",
    "mission": {
        "plannedHomePosition": [47.399, 8.499, 480],
        "hoverSpeed": 7,
        "items": [_item(22, (47.399, 8.499)), _item(16, MAST, 6), _item(16, WELL), _item(20, (0, 0))],
    },
    "geoFence": {
        "polygons": [
            {"inclusion": True, "polygon": [[47.39, 8.48], [47.39, 8.52], [47.41, 8.52], [47.41, 8.48]]}
        ],
        "circles": [{"inclusion": False, "circle": {"center": [47.406, 8.49], "radius": 50}}],
    },
    "rallyPoints": {"points": [[47.398, 8.51, 0]]},
}
_FEATURES = [
    {
        "type": "Feature",
        "properties": {"title": name},
        "geometry": {"type": "Point", "coordinates": [lon, lat, 0, 0]},
    }
    for name, (lat, lon) in (("Mäst", MAST), ("well", WELL))
]
POINT_FILES = {
    "a.kml": KML.encode(),
    "a.kmz": _kmz(),
    "a.csv": CSV.encode(),
    "a.plan": json.dumps(QGC).encode(),
    "a.json": json.dumps({"type": "FeatureCollection", "features": _FEATURES}).encode(),
    "a.gpx": (
        '<gpx xmlns="http://www.topografix.com/GPX/1/1"><wpt lat="47.4025" '
        'lon="8.505"><name>Mäst</name></wpt><rte><rtept lat="47.395" lon="8.49"/></rte><trk/></gpx>'
    ).encode(),
    "a.waypoints": (
        b"QGC WPL 110\n0\t1\t0\t16\t0\t0\t0\t0\t0\t0\t0\t1\n# a "
        b"comment\n1\t0\t3\t16\t6\t0\t0\t0\t47.4025\t8.505\t40\t1\n2\t0\t3\t16\t0\t0\t0\t0\t47.395\t8.49\t40\t1\n"
    ),
    "litchi.csv": (
        b"latitude, longitude, altitude(ft), actiontype1, actionparam1, speed(m/s)\n47.4025, "
        b"8.505, 100, 0, 6000, 7\n47.395, 8.49, 100, -1, 0, 7\n"
    ),
}
TSP = (
    "NAME : four\nTYPE : TSP\nDIMENSION : 4\nEDGE_WEIGHT_TYPE : "
    "EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 30 0\n3 30 40\n4 0 4e1\nEOF\n"
)
CVRP = (
    TSP.replace("TYPE : TSP", "TYPE : CVRP\nCAPACITY : 5")
    .replace("four", "X-n4-k2")
    .replace("EOF", "DEMAND_SECTION\n1 0\n2 3\n3 2\n4 4\nDEPOT_SECTION\n1\n-1\nEOF")
)
SOLOMON = (
    "X1\n\nVEHICLE\nNUMBER     CAPACITY\n  3  10\n\nCUSTOMER\nCUST NO.  XCOORD.  YCOORD.  DEMAND  READY "
    "TIME  DUE DATE  SERVICE TIME\n\n0 0 0 0 0 200 0\n1 30 0 4 0 35 10\n2 0 40 4 0 45 10\n"
)
OTHER_FILES = {
    "a.tsp": TSP.encode(),
    "a.vrp": CVRP.encode(),
    "a.txt": SOLOMON.encode(),
    "area.kml": AREA_KML.encode(),
    "a.poly": "".join(f"{lat} {lon}\n" for lat, lon in AREA).encode(),
}
