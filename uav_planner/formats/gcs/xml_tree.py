"""Reads XML with no entities or external references, and finds elements whatever their namespace."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from uav_planner.formats.syntax.document import MAX_DEPTH
from uav_planner.model.errors import InputError


def parse_xml(text: str, source: object) -> Element:
    """Tags come back in lower case, with no namespace."""
    # It has been decoded already, so what it declares no longer holds.
    text = re.sub(r"^(\s*)<\?xml[^>]*\?>", r"\1", text)
    try:
        root: Element = fromstring(text)
    except ParseError as error:
        raise InputError(
            source, f"is not valid XML: {str(error).partition(':')[0]}", f"line {error.position[0]}"
        ) from None
    except DefusedXmlException:
        raise InputError(source, "defines XML entities, which are not read") from None
    level = [root]
    for _ in range(MAX_DEPTH):
        for element in level:
            element.tag = element.tag.rpartition("}")[2].lower()
        level = [child for element in level for child in element]
    if level:
        raise InputError(source, f"is nested deeper than the limit of {MAX_DEPTH}")
    return root


def text_of(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def with_ancestors(
    element: Element, tag: str, ancestors: tuple[Element, ...] = ()
) -> Iterator[tuple[Element, tuple[Element, ...]]]:
    for child in element:
        if child.tag == tag:
            yield child, (*ancestors, element)
        else:
            yield from with_ancestors(child, tag, (*ancestors, element))
