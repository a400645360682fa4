"""How far the radio can be counted on: as the mission states it, and as contact really ends and returns.

A link that ends just as it grows longer than any heard so far may have met the radio's edge. One such
silence could also be a loss. The edge is believed once that vehicle is still heard through others, or comes
back, or a second falls silent in the same way. And once any vehicle has come back from afar, silence beyond
all that has been heard is never again taken for a loss: the radio is known to fail, if not where.
"""

from uav_planner.model.units import UNLIMITED

# No radio ends nearer than this, in mm, so silence there teaches nothing.
_LEAST_RANGE = 100_000
# In per cent. An edge is forgotten once a link of _BEYOND times its length is heard. A stated range is
# trusted to _TRUSTED before it has been tried, and a tried one to _CLEAR, as a lucky message gets further
# than a vehicle can count on.
_BEYOND, _TRUSTED, _CLEAR, _WELL_INSIDE = 130, 70, 80, 95


class Coverage:
    def __init__(self, stated: int) -> None:
        """`stated` is 0 where the mission does not say."""
        self._stated = stated
        self._longest = 0  # of the links that it has heard over
        self._edge = 0  # what that was when a link last outgrew it and ended
        self._beyond: set[int] = set()  # the vehicles of such links
        self._is_believed = self._has_returned = False
        self._has_failed = False
        self.linked: set[int] = set()

    def hear(self, vehicle: int, length: int) -> None:
        if vehicle in self._beyond and vehicle not in self.linked and length * 100 >= self._edge * _TRUSTED:
            self._is_believed = self._has_returned = True
        self.linked.add(vehicle)
        self._longest = max(self._longest, length)
        if self._edge and self._longest * 100 >= self._edge * _BEYOND:
            self._edge, self._beyond, self._is_believed, self._has_returned = 0, set(), False, False

    def miss(self, vehicle: int, length: int, is_relayed: bool) -> None:
        """The direct link to a vehicle has timed out, and would by now have this length."""
        self.linked.remove(vehicle)
        if self._longest >= _LEAST_RANGE and length * 100 >= self._longest * _WELL_INSIDE:
            self._edge = self._longest
            self._beyond.add(vehicle)
            self._is_believed = self._is_believed or is_relayed or len(self._beyond) > 1

    def excuse(self, vehicle: int) -> None:
        """Its software has restarted, so its silence said nothing about the radio."""
        self.linked.discard(vehicle)
        self._beyond.discard(vehicle)
        self._edge *= bool(self._beyond or self._is_believed)

    def meet_again(self, length: int) -> None:
        """A silent vehicle is a member again, this far away."""
        self._has_failed = self._has_failed or length >= _LEAST_RANGE

    @property
    def cautious(self) -> int:
        """Silence within this distance is a loss, even if each link that ended did so for its length."""
        if not (self._stated or self._edge or self._has_failed):
            return UNLIMITED
        tried = min(self._stated, self._longest * _WELL_INSIDE // 100)
        return max(self._stated * _TRUSTED // 100, tried, self._longest * _CLEAR // 100)

    @property
    def sure(self) -> int:
        """Lasting silence within this distance is taken for a loss. Until it knows better, that is any."""
        return self.cautious if self._stated or self._is_believed or self._has_failed else UNLIMITED

    @property
    def expected(self) -> int:
        """Falling silent within this distance is cause for doubt."""
        assumed = self._stated * _WELL_INSIDE // 100 or UNLIMITED
        return self.sure if self._has_returned else max(assumed, self.sure)
