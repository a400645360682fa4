"""What a name on an operator's map says of the thing that bears it."""

import re
from collections.abc import Sequence

NO_FLY, GEOFENCE = "no-fly zone", "geofence"
_SURELY_BARRED = re.compile(r"no.?fly|\bnfz|keep.?out", re.I)
_NOT = r"(?<!un)(?<!non)(?<!non[ _-])(?<!not[ _-])(?<!\bno[ _-])"
_BARRED = re.compile(
    rf"{_SURELY_BARRED.pattern}|{_NOT}(exclu(?!sive)|restricted|forbidden|prohibited|obstacle(?!s?.?free))",
    re.I,
)
# A plain fence within a longer name is more often one on the ground.
_FENCE = re.compile(r"geo.?fence|inclusion|flight.?(area|boundary)|(^|_)fences?[\d _-]*$", re.I)
_SEARCHED = re.compile(r"(?<![a-z])(search|segment|sector|survey|assignment)", re.I)
# The likeliest first: a search's initial planning point is often only where the person was last seen.
_HOMES = [
    re.compile(rf"({words})([ _-]?(point|site|pad|position))?", re.I)
    for words in ("home|launch|take.?off|pad", "base|icp|cp", "ipp")
]
NO_HOME = len(_HOMES)


def _is_mixed(folder: str) -> bool:
    """Whether a folder's name speaks both of searching and of keeping out."""
    return bool(_SEARCHED.search(folder) and _BARRED.search(folder))


def doubtful(labels: Sequence[str]) -> list[str]:
    """Those of a shape that is left to be searched which speak of keeping out."""
    return [label for label in labels if _BARRED.search(label)]


def role_of(name: str, folders: Sequence[str], titles: Sequence[str] = ()) -> str:
    """NO_FLY, GEOFENCE or nothing, by a shape's own name, or else by its innermost folder that says.

    The titles of its file count last, and a doubtful one only if nothing nearer speaks of searching.
    """
    if any(map(_SEARCHED.search, (name, *folders))):
        titles = [title for title in titles if _SURELY_BARRED.search(title)]
    for label in (name, *(folder for folder in (*folders, *titles) if not _is_mixed(folder))):
        if _BARRED.search(label):
            return NO_FLY
        if _FENCE.search(label.strip()):
            return GEOFENCE
    return ""


def marks_a_hazard(name: str, folders: Sequence[str], titles: Sequence[str]) -> bool:
    """For a point or a line. One that is merely named an obstacle may be there to be inspected."""
    if (
        rank_as_home(name) == NO_HOME
        and "target" not in folders
        and any(_SURELY_BARRED.search(title) and not _is_mixed(title) for title in titles)
    ):
        return True
    return bool(_SURELY_BARRED.search(name)) or role_of("", folders) == NO_FLY


def rank_as_home(name: str) -> int:
    """Less is likelier; NO_HOME for any other name."""
    return next((rank for rank, pattern in enumerate(_HOMES) if pattern.fullmatch(name)), NO_HOME)
