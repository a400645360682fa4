"""What a name on an operator's map says of the thing that bears it."""

import re
from collections.abc import Sequence

NO_FLY, GEOFENCE = "no-fly zone", "geofence"
_SURELY_BARRED = re.compile(r"no.?fly|\bnfz|keep.?out", re.I)
_BARRED = re.compile(rf"{_SURELY_BARRED.pattern}|exclu|restricted|forbidden|prohibited|obstacle", re.I)
# A plain fence within a longer name is more often one on the ground.
_FENCE = re.compile(r"geo.?fence|inclusion|flight.?(area|boundary)|(^|_)fences?[\d _-]*$", re.I)
_SEARCHED = re.compile(r"search|segment|sector|survey|assignment", re.I)
# The likeliest first: a search's initial planning point is often only where the person was last seen.
_HOMES = [
    re.compile(rf"({words})([ _-]?(point|site|pad|position))?", re.I)
    for words in ("home|launch|take.?off|pad", "base|icp|cp", "ipp")
]
NO_HOME = len(_HOMES)


def is_mixed(folder: str) -> bool:
    """Whether a folder's name speaks both of searching and of keeping out."""
    return bool(_SEARCHED.search(folder) and _BARRED.search(folder))


def role_of(name: str, folders: Sequence[str]) -> str:
    """NO_FLY, GEOFENCE or nothing, by a shape's own name, or else by its innermost folder that says."""
    for label in (name, *(folder for folder in folders if not is_mixed(folder))):
        if _BARRED.search(label):
            return NO_FLY
        if _FENCE.search(label.strip()):
            return GEOFENCE
    return ""


def marks_a_hazard(name: str, folders: Sequence[str]) -> bool:
    """For a point or a line. One that is merely named an obstacle may be there to be inspected."""
    return bool(_SURELY_BARRED.search(name)) or role_of("", folders) == NO_FLY


def rank_as_home(name: str) -> int:
    """Less is likelier; NO_HOME for any other name."""
    return next((rank for rank, pattern in enumerate(_HOMES) if pattern.fullmatch(name)), NO_HOME)
