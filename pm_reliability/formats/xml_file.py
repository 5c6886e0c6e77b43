"""Parse XML into elements that know their line. No entity is expanded and nothing is fetched."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from ..model.errors import InputError, LimitError, Problem
from .text import decode, read_bytes

DEPTH_LIMIT = 20_000
ELEMENT_LIMIT = 1_000_000


class Element(NamedTuple):
    tag: str  # without its namespace
    attributes: dict[str, str]
    children: list[Element]
    file: str
    line: int
    number: int = 0  # among the file's elements
    via: tuple[str, ...] = ()  # the identities of the includes that copied it here

    def get(self, name: str, default: str = "") -> str:
        return self.attributes.get(name, default).strip()

    def problem(self, message: str) -> Problem:
        return Problem(message, self.file, self.line)

    def identity(self) -> str:
        """The same whenever its file is read, by whichever path, and no other element's."""
        return " ".join((os.path.realpath(self.file), str(self.number), *self.via))


def descendants(element: Element) -> Iterator[Element]:
    """In the order of the file."""
    stack = element.children[::-1]
    while stack:
        below = stack.pop()
        yield below
        stack += reversed(below.children)


def read_xml(path: Path, warnings: list[Problem]) -> Element:
    data, file = read_bytes(path), str(path)
    declared = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", data)
    text, assumed = decode(data, file, declared[1].decode() if declared else "")
    warnings += assumed
    text = re.sub(r"\A(\s*)<\?xml\s[^>]*>", lambda m: "\n" * m[0].count("\n"), text, count=1)
    if re.search(r"<BDD\b", text[:500]):  # the common-cause paper misprints its example's last tag, and people copy it
        text = re.sub(r"</Path>\s*\Z", "</BDD>", text)
    parser = expat.ParserCreate()
    stack, count = [Element("", {}, [], file, 1)], 0

    def refuse(kind: type[InputError], message: str) -> NoReturn:
        raise kind(Problem(message, file, parser.CurrentLineNumber))

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        if len(stack) > DEPTH_LIMIT:
            refuse(LimitError, f"nested more than {DEPTH_LIMIT:,} levels deep, which is the limit")
        if count > ELEMENT_LIMIT:
            refuse(LimitError, f"more than {ELEMENT_LIMIT:,} elements, which is the limit")
        element = Element(tag.rpartition(":")[2], attributes, [], file, parser.CurrentLineNumber, count)
        stack[-1].children.append(element)
        stack.append(element)

    def entity(name: str, *_: object) -> None:
        refuse(LimitError, f"the XML entity {name!r} is refused: entities are never expanded, so write its text out")

    def default_value(element: str, name: str, _: object, default: str | None, __: object) -> None:
        if default is not None and len(default) > 100:
            refuse(LimitError, f"the default of {element}'s attribute {name} is longer than the limit of 100")

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: stack.pop()
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    parser.AttlistDeclHandler = default_value
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        inside = f" (inside <{stack[-1].tag}> from line {stack[-1].line})" if len(stack) > 1 else ""
        raise InputError(
            Problem(f"not valid XML: {expat.ErrorString(error.code)}{inside}", file, error.lineno)
        ) from None
    return stack[0].children[0]
