"""Reads delimited text as spreadsheets save it, whatever the delimiter and the decimal mark."""

import csv
import io
import re
from collections import Counter
from decimal import Decimal

from uav_planner.formats.syntax.field import parse_number
from uav_planner.model.errors import InputError

Rows = list[tuple[int, list[str]]]  # with their line numbers; none is empty
THOUSANDS_POINT = "could have a decimal or a thousands point, among decimal commas; write it with no point"


def _split(text: str, delimiter: str, source: object) -> Rows:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [
            (reader.line_num, [cell.strip() for cell in (row if delimiter != " " else filter(None, row))])
            for row in reader
        ]
    except csv.Error as error:
        raise InputError(source, f"is not a table: {error}", f"line {reader.line_num}") from None
    return [
        (line, cells)
        for line, cells in rows
        if any(cells) and not (cells[0].startswith("#") and not any(cells[1:]))
    ]


def rows_of(text: str, source: object) -> Rows:
    if hint := re.match(r'"?sep=(.)"?\n', text, re.I):
        return _split("\n" + text[hint.end() :], hint[1], source)
    sample = "\n".join(text[:200_000].split("\n")[:200])
    # A comma comes late, as it may be the decimal mark in a file that has another delimiter.
    for delimiter in "\t;|, ":
        widths = Counter(len(cells) > 1 for _, cells in _split(sample, delimiter, source))
        if widths[True] and widths[True] >= min(widths[False], 2):
            return _split(text, delimiter, source)
    return _split(text, ",", source)


def has_decimal_commas(rows: Rows) -> bool:
    return any("," in cell and cell_number(cell) is not None for _, cells in rows for cell in cells)


def point_may_mark_thousands(cell: str) -> bool:
    """Which it does in most countries that write decimal commas."""
    return bool(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell))


def cell_number(cell: str) -> Decimal | None:
    """A number with a decimal point or a decimal comma, and perhaps a per cent sign."""
    text = cell.strip().lstrip("'").replace("\u00a0", "").replace("\u202f", "")
    number = parse_number(text.removesuffix("%").replace(",", "."))
    return number / 100 if number is not None and text.endswith("%") else number
