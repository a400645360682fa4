"""Reads delimited text as spreadsheets save it, whatever the delimiter and the decimal mark."""

import csv
import io
import re
from collections import Counter
from decimal import Decimal

from uav_planner.formats.field import parse_number
from uav_planner.model.errors import InputError

Rows = list[tuple[int, list[str]]]  # with their line numbers; none is empty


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


def cell_number(cell: str) -> Decimal | None:
    """A number with a decimal point or a decimal comma, and perhaps a per cent sign."""
    text = cell.strip().lstrip("'").replace("\u00a0", "").replace("\u202f", "")
    number = parse_number(text.removesuffix("%").replace(",", "."))
    return number / 100 if number is not None and text.endswith("%") else number
