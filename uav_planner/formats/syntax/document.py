"""Reads YAML and JSON into fields, within limits that a real file never meets."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from uav_planner.formats.syntax.field import Field, Node
from uav_planner.formats.syntax.text import read_text
from uav_planner.model.errors import InputError

MAX_DEPTH = 64
# Values that aliases may stand for in all: a few lines of nested aliases can mean billions.
MAX_ALIASED = 1_000_000
_TELLTALES = {"vehicles": "a mission", "routes": "a plan", "adoptions": "a simulation's summary"}
_NULLS = ("", "~", "null", "Null", "NULL")


class _Composer:
    def __init__(self, events: Iterator[Any], source: object) -> None:
        self._events, self._source = events, source
        self._anchors: dict[str, tuple[Node, int]] = {}
        self._values = self._aliased = 0

    def _error(self, line: int, cause: str) -> InputError:
        return InputError(self._source, cause, f"line {line}")

    def compose(self, event: Any, depth: int = 0) -> Node:
        line, before = event.start_mark.line + 1, self._values
        if depth > MAX_DEPTH:
            raise self._error(line, f"is nested deeper than the limit of {MAX_DEPTH}")
        if isinstance(event, yaml.AliasEvent):
            return self._alias(str(event.anchor), line)
        self._values += 1
        if isinstance(event, yaml.ScalarEvent):
            node = Node(None if not event.style and event.value in _NULLS else event.value, line)
        else:
            children = []
            while not isinstance(child := next(self._events), yaml.CollectionEndEvent):
                children.append(self.compose(child, depth + 1))
            node = Node(
                children if isinstance(event, yaml.SequenceStartEvent) else self._pair_up(children), line
            )
        if event.anchor:
            self._anchors[event.anchor] = node, self._values - before
        return node

    def _alias(self, name: str, line: int) -> Node:
        if name not in self._anchors:
            raise self._error(line, f"the alias *{name} has no anchor before it")
        node, size = self._anchors[name]
        self._values, self._aliased = self._values + size, self._aliased + size
        if self._aliased > MAX_ALIASED:
            raise self._error(line, f"aliases stand for more than the limit of {MAX_ALIASED} values")
        return node

    def _pair_up(self, children: list[Node]) -> dict[str, Node]:
        mapping: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        for key, value in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key.value, str):
                raise self._error(key.line, "a key must be a word")
            if key.value in mapping:
                raise self._error(key.line, f"the key {key.value!r} is given twice")
            if key.value != "<<":
                mapping[key.value] = Node(value.value, key.line)
                continue
            for other in value.value if isinstance(value.value, list) else [value]:
                if not isinstance(other.value, dict):
                    raise self._error(key.line, "only a mapping can be merged with <<")
                merged = other.value | merged
        return merged | mapping


def parse_yaml(text: str, source: object) -> Field:
    try:
        events = iter(yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
        composer = _Composer(events, source)
        roots = [composer.compose(event) for event in events if isinstance(event, yaml.NodeEvent)]
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or getattr(error, "reason", error)
        if "nesting depth" in str(cause):  # libyaml looks ahead, and can meet its own limit first
            raise InputError(source, f"is nested deeper than the limit of {MAX_DEPTH}") from None
        raise InputError(
            source, f"is not valid YAML: {cause}", f"line {mark.line + 1}" if mark else ""
        ) from None
    roots = [root for root in roots if root.value is not None]
    if len(roots) != 1:
        raise InputError(source, "holds more than one document" if roots else "is empty")
    return Field(roots[0], source)


def to_node(value: object, source: object, depth: int = 0) -> Node:
    """Plain Python data as a tree of nodes."""
    if depth > MAX_DEPTH:
        raise InputError(source, f"is nested deeper than the limit of {MAX_DEPTH}")
    if isinstance(value, dict):
        return Node({str(key): to_node(item, source, depth + 1) for key, item in value.items()})
    if isinstance(value, list | tuple):
        return Node([to_node(item, source, depth + 1) for item in value])
    return Node(None if value is None else str(value))


def parse_json(text: str, source: object) -> Field:
    def unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
        mapping = {}
        for key, value in pairs:
            if key in mapping:
                raise InputError(source, f"the key {key!r} is given twice")
            mapping[key] = value
        return mapping

    try:
        data = json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise InputError(source, f"is not valid JSON: {error.msg}", f"line {error.lineno}") from None
    except RecursionError:
        raise InputError(source, f"is nested deeper than the limit of {MAX_DEPTH}") from None
    return Field(to_node(data, source), source)


def read_document(path: Path) -> Field:
    text = read_text(path)
    return parse_json(text, path) if path.suffix.lower() == ".json" else parse_yaml(text, path)


def require_document(root: Field, wanted: str) -> None:
    """Says so where another of the product's own files has been given in its place."""
    found = next((name for key, name in _TELLTALES.items() if key in root.names()), wanted)
    if found != wanted:
        raise InputError(root.source, f"is {found}, and {wanted} is expected here")
