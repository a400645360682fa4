"""Turns the heights of an operator's files, in whatever frame, into heights above the ground."""

from collections import defaultdict
from collections.abc import Sequence

from uav_planner.formats.assembly.site import Site, counted, listed
from uav_planner.formats.gcs.findings import ELLIPSOID, GROUND, HOME, SEA, UNSTATED, Findings, Height, Spot
from uav_planner.model.errors import InputError

_WORDS = {
    HOME: "above home",
    SEA: "above the sea",
    GROUND: "above the ground",
    ELLIPSOID: "above the ellipsoid",
}
# In metres. Old versions of Mission Planner marked heights above home as above the sea.
_LOWEST, _SURELY_BELOW, _HIGHEST_MISMARKED, _HIGHEST = 0.5, 100, 150, 10_000


def span(values: Sequence[float]) -> str:
    distinct = [f"{value:g}" for value in sorted({round(value, 2) for value in values})]
    return f"{', '.join(distinct) if len(distinct) <= 4 else f'{distinct[0]} to {distinct[-1]}'} m"


class Heights:
    def __init__(self, site: Site) -> None:
        self._site = site
        # As stated and as taken, by datum.
        self._taken: dict[str, list[tuple[float, float]]] = defaultdict(list)
        self._left: dict[str, list[float]] = defaultdict(list)  # by why
        self._mismarked: list[float] = []
        self._places_too_low: list[str] = []

    @property
    def highest(self) -> float | None:
        return max((taken for pairs in self._taken.values() for _, taken in pairs), default=None)

    def _refuse_a_guess(self, height: Height, file: Findings, place: str) -> None:
        site, stated = self._site, f"has a height of {height.metres:g} m {_WORDS[height.datum]}"
        if height.datum == GROUND and file.follows_terrain and not (site.terrain or site.wishes.flat):
            raise InputError(
                file.source,
                f"{stated}; give the terrain with --terrain, or --flat if the ground is level",
                place,
            )
        if height.datum == SEA and site.ground is None:
            raise InputError(
                file.source, f"{stated}, and the ground's is not known; give --ground or --terrain", place
            )
        if height.datum == ELLIPSOID:
            raise InputError(
                file.source, f"{stated}, which can be 100 m off the sea's; give --altitude", place
            )
        if height.metres > _HIGHEST:
            raise InputError(file.source, f"{stated}, which cannot be flown; give --altitude", place)

    def take(self, height: Height | None, spots: Sequence[Spot], file: Findings) -> float | None:
        """Above the highest ground of these places. None if it is to be flown in the layer."""
        site, wishes = self._site, self._site.wishes
        if height is None or not spots:
            return None
        if wishes.altitude is not None or (height.datum == UNSTATED and not wishes.heights):
            hint = "they may be the ground's; --heights home, sea or ground takes them"
            self._left[hint if wishes.altitude is None else "--altitude is given"].append(height.metres)
            return None
        metres, datum = height = (
            height._replace(datum=wishes.heights or "") if height.datum == UNSTATED else height
        )
        self._refuse_a_guess(height, file, spots[0].place)
        rise = max(map(site.rise, spots))
        # The files of a team each have a home of their own.
        home = site.rise(file.home) if file.home else 0
        if not site.terrain and file.home not in (None, site.home) and "ground" in file.settings:
            home = file.settings["ground"] - (site.setting("ground") or 0)
        taken = metres - {HOME: rise - home, SEA: rise + (site.ground or 0), GROUND: 0}[datum]
        if datum == SEA and taken < -_SURELY_BELOW and 0 < metres <= _HIGHEST_MISMARKED:
            self._mismarked.append(metres)
            datum, taken = HOME, metres - rise + home
        if taken < _LOWEST:
            self._places_too_low.append(f"{spots[0].place} ({metres:g} m {_WORDS[datum]})")
            return None
        self._taken[datum].append((metres, round(taken, 2)))
        return round(taken, 2)

    def account(self, layers: Sequence[float]) -> None:
        site, notes = self._site, self._site.notes
        for datum, pairs in self._taken.items():
            stated, taken = zip(*pairs, strict=True)
            below = "above the ground below" if site.terrain else "above home"
            notes.append(
                f"heights: {span(stated)} {_WORDS[datum]}"
                + f", which is {span(taken)} {below}" * (stated != taken)
            )
        if GROUND in self._taken and not (site.terrain or site.wishes.flat):
            notes.append(
                "assumed: the ground is LEVEL with home; to follow it, give the terrain with --terrain"
            )
        if self._mismarked:
            notes.append(
                f"assumed: {span(self._mismarked)} above the sea would be below home, at {site.ground:g} m, "
                "and so is taken as above home"
            )
        if self._places_too_low:
            where = "the terrain" if site.terrain else "home; --terrain would follow the ground down"
            notes.append(
                f"left out: the heights of {listed(self._places_too_low)}, "
                f"as they are not above {where}. The layer's is taken"
            )
        notes += [
            f"left out: {counted(len(values), 'height')} of {span(values)}, as {why}"
            for why, values in self._left.items()
        ]
        datum_text = "above the ground" if site.terrain else "above home"
        notes.append(
            f"heights: the vehicles fly at {span(layers)} {datum_text}"
            if layers
            else (
                "heights: none is taken from the files, so the vehicles "
                f"fly at 30 m {datum_text} and up; give --altitude"
            )
        )
