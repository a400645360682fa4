import pytest
from pyproj import Geod

from uav_planner.airspace.frame import Frame
from uav_planner.model.geometry import Origin


@pytest.mark.parametrize(
    ("latitude", "longitude"),
    [(47.4, 8.5), (-33.9, 151.2), (0, 0), (-16.8, 179.999), (78.2, 15.6), (89.99, -40)],
)
def test_places_agree_with_geodesics_and_convert_back(latitude, longitude):
    frame = Frame(Origin(round(latitude * 1e9), round(longitude * 1e9), 0))
    for bearing, (east, north) in {0: (0, 1), 90: (1, 0), 180: (0, -1), 270: (-1, 0)}.items():
        far_longitude, far_latitude, _ = Geod(ellps="WGS84").fwd(longitude, latitude, bearing, 5000)
        point = frame.to_point(far_latitude, far_longitude)
        assert point == pytest.approx((east * 5e6, north * 5e6), abs=5)
        assert frame.to_point(*frame.to_degrees(*point)) == point
