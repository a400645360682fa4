"""How far the radio can be counted on: as the mission states it, and as contact really ends and returns."""

from uav_planner.model.units import UNLIMITED

# No radio ends nearer than this, in mm, so silence there teaches nothing.
_LEAST_RANGE = 100_000
# In per cent. A link that ends at _EDGE of the longest one heard has ended for its length, unless one is
# later heard at _BEYOND times that. A stated range is trusted to _TRUSTED before it has been tried, and a
# tried one to _CLEAR, as a lucky message gets further than a vehicle can count on.
_EDGE, _BEYOND, _TRUSTED, _CLEAR, _WELL_INSIDE = 85, 130, 70, 80, 95


class Coverage:
    def __init__(self, stated: int) -> None:
        """`stated` is 0 where the mission does not say."""
        self._stated = stated
        self._longest = 0  # of the links that it has heard over
        self._edge = 0  # the longest that has ended
        self._has_returned = False  # a link has come back at the edge, so that was no loss of a vehicle
        self._links: dict[int, int] = {}

    @property
    def linked(self) -> list[int]:
        return list(self._links)

    @property
    def _knows_edge(self) -> bool:
        return self._longest * 100 < self._edge * _BEYOND

    def hear(self, vehicle: int, length: int) -> None:
        if vehicle not in self._links and self._knows_edge and length * 100 >= self._edge * _TRUSTED:
            self._has_returned = True
        self._links[vehicle], self._longest = length, max(self._longest, length)

    def miss(self, vehicle: int) -> None:
        length = self._links.pop(vehicle)
        if length >= _LEAST_RANGE and length * 100 >= self._longest * _EDGE:
            self._edge = max(self._edge, length)

    @property
    def sure(self) -> int:
        """Lasting silence within this distance is a loss."""
        if not (self._stated or self._knows_edge):
            return UNLIMITED
        tried = min(self._stated, self._longest * _WELL_INSIDE // 100)
        return max(self._stated * _TRUSTED // 100, tried, self._longest * _CLEAR // 100)

    @property
    def expected(self) -> int:
        """Falling silent within this distance is cause for doubt."""
        assumed = self._stated * _WELL_INSIDE // 100 or UNLIMITED
        return self.sure if self._has_returned and self._knows_edge else max(assumed, self.sure)
