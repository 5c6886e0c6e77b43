"""Gather what a set of files defines, and resolve the names in it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ...model.errors import InputError, LimitError, unknown_name
from ..document import Source
from ..xml_file import ELEMENT_LIMIT, Element, descendants
from .includes import NESTING_LIMIT, ROOTS, Documents

_CONTAINERS = ("define-fault-tree", "define-component")
_DEFINED = {
    "define-gate": "gate",
    "define-basic-event": "basic-event",
    "define-house-event": "house-event",
    "define-parameter": "parameter",
}
_NOTES = ("label", "attributes")
_CHANGES_THE_ANSWER = {
    "define-substitution": "a substitution changes the cut sets",
    "define-alignment": "an alignment averages over states of the plant, and is not a sequence of phases",
}
_EVENT_TREE_LAYER = (
    "define-event-tree",
    "define-initiating-event",
    "define-initiating-event-group",
    "define-rule",
    "define-consequence",
    "define-consequence-group",
)
_KNOWN = (
    *_CONTAINERS,
    *_DEFINED,
    *_CHANGES_THE_ANSWER,
    *_EVENT_TREE_LAYER,
    "model-data",
    "define-CCF-group",
    "include",
)


class Definition(NamedTuple):
    kind: str  # gate, basic-event, house-event or parameter
    name: str  # its own if it is public, else its path, with slashes
    scope: tuple[str, ...]
    element: Element


def content(element: Element) -> list[Element]:
    return [child for child in element.children if child.tag not in _NOTES]


class Definitions:
    def __init__(self, paths: Sequence[Path]) -> None:
        self.source = Source(str(paths[0]))
        self.events: dict[str, Definition] = {}
        self.groups: list[tuple[Element, tuple[str, ...], list[str]]] = []  # common cause: element, scope, members
        self._names: dict[tuple[bool, str], Definition] = {}  # (is a parameter, public name or path)
        self._gathered: set[tuple[int, tuple[str, ...]]] = set()
        self._documents = Documents(self.source)
        for path in paths:
            root = self._documents.root(path)
            if root.tag in ROOTS:
                self._gather(root, (), False, 0)
            elif (id(root), ()) not in self._gathered:
                self.refuse(root, f"expected <opsa-mef>, found <{root.tag}>")

    def refuse(self, element: Element, message: str) -> None:
        self.source.add(element.problem(message))

    def warn(self, element: Element, message: str) -> None:
        self.source.warnings.append(element.problem(message))

    def _gather(self, parent: Element, scope: tuple[str, ...], private: bool, depth: int) -> None:
        if depth > NESTING_LIMIT:
            raise InputError(
                parent.problem(f"components are nested more than {NESTING_LIMIT} deep, which is the limit")
            )
        for element in content(parent):
            tag, role = element.tag, element.get("role", "private" if private else "public")
            if not self._is_new(element, scope if role == "private" else ()):
                continue
            if role not in ("private", "public"):
                self.refuse(element, unknown_name("role", role, ("private", "public")))
            if tag in _DEFINED:
                self._define(_DEFINED[tag], element, scope, role == "private")
            elif tag in _CONTAINERS or tag == "model-data":
                inner = (*scope, element.get("name")) if tag in _CONTAINERS else scope
                self._gather(element, inner, role == "private", depth + 1)
            elif tag == "define-CCF-group":
                members = [m for child in element.children if child.tag == "members" for m in child.children]
                names = [self._define("basic-event", member, scope, role == "private") for member in members]
                self.groups.append((element, scope, names))
            else:
                self._unsupported(element)

    def _is_new(self, element: Element, owner: tuple[str, ...]) -> bool:
        """What is included twice counts once, unless it is private to two containers."""
        if (id(element), owner) in self._gathered:
            return False
        self._gathered.add((id(element), owner))
        if len(self._gathered) > ELEMENT_LIMIT:
            raise LimitError(element.problem(f"more than {ELEMENT_LIMIT:,} definitions, which is the limit"))
        return True

    def _unsupported(self, element: Element) -> None:
        what = f"<{element.tag}> {element.get('name')}".strip()
        if element.tag in _CHANGES_THE_ANSWER:
            self.refuse(element, f"{what} is not supported: {_CHANGES_THE_ANSWER[element.tag]}")
        elif element.tag not in _EVENT_TREE_LAYER:
            self.refuse(element, unknown_name("element", element.tag, _KNOWN))
        else:
            if setter := next((one for one in descendants(element) if one.tag.startswith("set-")), None):
                self.refuse(setter, f"{what} is not supported, and its <{setter.tag}> would change the fault trees")
            else:
                self.warn(
                    element, f"{what} is not evaluated: event trees are not supported, only the fault trees under them"
                )

    def _define(self, kind: str, element: Element, scope: tuple[str, ...], private: bool) -> str:
        own = element.get("name").replace(".", "/")
        if not own:
            self.refuse(element, f"<{element.tag}> needs a name")
        path = "/".join((*scope, own))
        definition = Definition(kind, path if private else own, scope, element)
        for name in {path, definition.name}:
            first = self._names.setdefault((kind == "parameter", name), definition).element
            if first is not element:
                place = f"line {first.line}" + (f" of {first.file}" if first.file != element.file else "")
                self.refuse(element, f"{own!r} is defined twice; first on {place}")
                return definition.name
        if kind != "parameter":
            self.events[definition.name] = definition
        return definition.name

    def find(self, name: str, scope: tuple[str, ...] = (), parameter: bool = False) -> Definition | None:
        """Look in the container, then in each one around it, and last among the public names and full paths."""
        name = name.replace(".", "/")
        for depth in range(len(scope), -1, -1):
            if found := self._names.get((parameter, "/".join((*scope[:depth], name)))):
                return found
        return None

    def resolve(self, reference: Element, scope: tuple[str, ...]) -> Definition | None:
        kind = reference.get("type", reference.tag) if reference.tag == "event" else reference.tag
        name = reference.get("name")
        found = self.find(name, scope, kind == "parameter")
        if found is None:
            known = (one.name.replace("/", ".") for one in self._names.values() if kind in ("event", one.kind))
            self.refuse(reference, unknown_name(kind, name, dict.fromkeys(known)))
        elif kind not in ("event", found.kind):
            self.refuse(reference, f"{name!r} is a {found.kind}, not a {kind}")
        return found
