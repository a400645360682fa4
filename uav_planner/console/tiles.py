"""The map's background: the user's MBTiles, or an address that the user has given."""

import re
import sqlite3
from contextlib import closing
from pathlib import Path

from uav_planner.model.errors import InputError

_TYPES = {b"\x89PNG": "image/png", b"\xff\xd8": "image/jpeg", b"RIFF": "image/webp"}
_DEEPEST = 24


def _type_of(tile: object) -> str:
    return next(
        (kind for sign, kind in _TYPES.items() if isinstance(tile, bytes) and tile.startswith(sign)), ""
    )


class Tiles:
    def __init__(self, source: str) -> None:
        self.origin, self._path = "", Path(source)  # of the address, which the page may then fetch from
        self.layer: dict[str, object] = {"url": source, "zooms": [0, 19]}
        if "://" in source:
            match = re.match(r"https?://[\w.-]+(:\d+)?(?=/)", source, re.ASCII)
            if not (match and all(f"{{{axis}}}" in source for axis in "zxy")):
                raise InputError(
                    "--tiles", f"expected an address with {{z}}, {{x}} and {{y}}, found {source!r}"
                )
            self.origin = match[0]
            return
        least, most, sample = self._row(
            "SELECT MIN(zoom_level), MAX(zoom_level), (SELECT tile_data FROM tiles LIMIT 1) FROM tiles"
        )
        if not (_type_of(sample) and isinstance(least, int) and isinstance(most, int)):
            raise InputError(source, "has no tiles of PNG, JPEG or WebP; vector tiles are not drawn")
        self.layer = {"url": "tiles/{z}/{x}/{y}", "zooms": [least, most]}

    def _row(self, query: str, *values: int) -> tuple[object, ...]:
        try:
            with closing(sqlite3.connect(f"{self._path.resolve().as_uri()}?mode=ro", uri=True)) as database:
                return database.execute(query, values).fetchone() or (None,)
        except (sqlite3.Error, UnicodeError) as error:
            raise InputError(self._path, f"cannot be read as MBTiles: {error}") from None

    def tile(self, zoom: int, column: int, row: int) -> tuple[bytes, str] | None:
        """With its media type. MBTiles counts its rows from the south."""
        if self.origin or zoom > _DEEPEST:
            return None
        query = "SELECT tile_data FROM tiles WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?"
        (data,) = self._row(query, zoom, column, 2**zoom - 1 - row)
        return (data, _type_of(data)) if isinstance(data, bytes) and _type_of(data) else None
