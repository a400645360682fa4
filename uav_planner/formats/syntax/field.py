"""A value in a user's file, which knows its place and can say what is wrong with it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches
from typing import NoReturn, TypeVar

from uav_planner.model.errors import InputError
from uav_planner.model.units import MILLI

Choice = TypeVar("Choice", bound=str)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
# No length, time or load of a mission comes near this, and sums of them still fit in 64 bits.
LARGEST = 10**9


def parse_number(text: str) -> Decimal | None:
    """Exact, so that a value is quantised to the same integer on every computer."""
    text = text.strip().replace("\u2212", "-")
    return Decimal(text) if len(text) < 400 and _NUMBER.fullmatch(text) else None


def suggestion(word: str, known: Sequence[str]) -> str:
    if close := get_close_matches(word.lower(), known, n=1):
        return f"did you mean {close[0]!r}?"
    return f"expected one of {', '.join(known[:20])}{', ...' if len(known) > 20 else ''}"


@dataclass(frozen=True)
class Node:
    """Scalars stay text until it is known what they should be, so `no` and `007` are good ids."""

    value: "str | list[Node] | dict[str, Node] | None"
    line: int = 0


@dataclass(frozen=True)
class Field:
    node: Node
    source: object
    path: str = ""

    @classmethod
    def of(cls, text: str, source: object) -> "Field":
        """A value that came from somewhere other than a file, such as a flag."""
        return cls(Node(text), source)

    def __bool__(self) -> bool:
        """False for a key that is absent or null."""
        return self.node.value is not None

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.node.value, dict)

    @property
    def is_list(self) -> bool:
        return isinstance(self.node.value, list)

    def fail(self, cause: str) -> NoReturn:
        place = [f"line {self.node.line}" if self.node.line else "", self.path]
        raise InputError(self.source, cause, ", ".join(filter(None, place)))

    def _expected(self, what: str) -> NoReturn:
        value = self.node.value
        if value is None:
            self.fail(f"is missing; expected {what}")
        found = repr(value[:60]) if isinstance(value, str) else "a list" if self.is_list else "a mapping"
        self.fail(f"expected {what}, found {found}")

    def _mapping(self) -> Mapping[str, Node]:
        if not isinstance(self.node.value, dict):
            self._expected("a mapping")
        return self.node.value

    def __getitem__(self, key: str) -> "Field":
        node = self._mapping().get(key) if self else None
        return Field(node or Node(None, self.node.line), self.source, f"{self.path}.{key}".lstrip("."))

    def names(self) -> list[str]:
        return list(self._mapping()) if self else []

    def only(self, *known: str) -> "Field":
        """This mapping, once it is known to have no other keys."""
        for key in self._mapping():
            if key not in known:
                self[key].fail(f"unknown key {key!r}; {suggestion(key, known)}")
        return self

    def __iter__(self) -> Iterator["Field"]:
        """The items of a list, or none if it is absent."""
        if self.node.value is None:
            return
        if not isinstance(self.node.value, list):
            self._expected("a list")
        for index, node in enumerate(self.node.value):
            yield Field(node, self.source, f"{self.path}[{index}]")

    def exactly(self, count: int, what: str) -> list["Field"]:
        if not self.is_list:
            self._expected(what)
        items = list(self)
        if len(items) != count:
            self.fail(f"expected {what}, found a list of {len(items)}")
        return items

    def text(self) -> str:
        if not isinstance(self.node.value, str) or not self.node.value.strip():
            self._expected("a name or a word")
        if re.search("[\0\ud800-\udfff]", self.node.value):
            self.fail("holds a character that is not text")
        return self.node.value.strip()

    def choice(self, *known: Choice) -> Choice:
        word = self.text()
        if word.lower() not in known:
            self.fail(f"unknown value {word!r}; {suggestion(word, known)}")
        return next(option for option in known if option == word.lower())

    def flag(self, default: bool) -> bool:
        return self.choice("true", "false", "yes", "no") in ("true", "yes") if self else default

    def number(self, least: float = -LARGEST, most: float = LARGEST) -> Decimal:
        number = parse_number(self.node.value) if isinstance(self.node.value, str) else None
        if number is None:
            self._expected("a number")
        if not Decimal(str(least)) <= number <= Decimal(str(most)):
            self.fail(
                f"must be at least {least:g}, found {number}"
                if number < least
                else f"must be at most {most:g}, found {number}"
            )
        return number

    def scaled(
        self, default: int | None = None, least: float = 0, most: float = LARGEST, unit: int = MILLI
    ) -> int:
        """The number in thousandths, or in another unit. The default is in that unit already."""
        return default if default is not None and not self else round(self.number(least, most) * unit)

    def whole(self, default: int | None = None, least: float = 0, most: float = LARGEST) -> int:
        if self and self.number(least, most) != int(self.number(least, most)):
            self._expected("a whole number")
        return self.scaled(default, least, most, unit=1)

    def check_version(self, newest: int = 1) -> None:
        if self["version"].whole(newest, least=1) > newest:
            self["version"].fail(f"this release reads version {newest}; the file needs a newer one")
