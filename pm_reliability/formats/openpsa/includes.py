"""Read Open-PSA files, and put in place what they include: by the format's own <include>, or by XInclude."""

from __future__ import annotations

from pathlib import Path
from urllib.parse import unquote

from ...model.errors import InputError, LimitError
from ..document import Source
from ..xml_file import ELEMENT_LIMIT, Element, descendants, read_xml

ROOTS = ("opsa-mef", "open-psa")
NESTING_LIMIT = 100
_HOLD_DEFINITIONS = (*ROOTS, "define-fault-tree", "define-component", "model-data")


class Documents:
    """Each file is parsed once, so a definition that is reached in two ways is one and the same element."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._roots: dict[Path, Element] = {}
        self._open: set[Path] = set()
        self._copies = 0

    def root(self, path: Path) -> Element:
        key = path.resolve()
        if key not in self._roots:
            root = read_xml(path, self._source.warnings)
            self._open.add(key)
            self._expand(root)
            self._open.remove(key)
            self._roots[key] = root
        return self._roots[key]

    def _expand(self, root: Element) -> None:
        parents = [root]
        for parent in parents:
            own = [child for child in parent.children if child.tag != "include"]
            parents += [child for child in own if child.children]
            if len(own) < len(parent.children):
                parent.children[:] = self._with_includes(parent)

    def _with_includes(self, parent: Element) -> list[Element]:
        children = []
        for child in parent.children:
            if child.tag != "include":
                children.append(child)
            elif parent.tag in _HOLD_DEFINITIONS:
                children += self._included(child, parent)
            else:
                children += self._copied(self._included(child, parent), child)
        return list({id(child): child for child in children}.values())

    def _included(self, include: Element, parent: Element) -> list[Element]:
        name, pointer = include.get("file") or include.get("href"), include.get("xpointer")
        if "://" in name:
            return self._refuse(include, f"cannot include {name!r}: only a file on this machine can be")
        if include.get("parse", "xml") != "xml":
            return self._refuse(include, f"cannot include {name!r} as {include.get('parse')}: only XML can be")
        path = _file_named(name, Path(include.file).parent)
        if path is None:
            return self._instead(include, parent, f"cannot include {name!r}: there is no such file")
        if path.resolve() in self._open:
            return self._refuse(include, f"the includes form a cycle at {name!r}") if pointer else []
        if len(self._open) > NESTING_LIMIT:
            raise InputError(include.problem(f"includes are nested more than {NESTING_LIMIT} deep, which is the limit"))
        found = [self.root(path)]
        if pointer:
            from .xpointer import pointed_at

            try:
                found = pointed_at(found[0], pointer)
            except ValueError as error:
                return self._refuse(include, f"cannot follow the xpointer {pointer!r}: {error}")
            if not found:
                return self._instead(include, parent, f"the xpointer {pointer!r} finds nothing in {name!r}")
        return [element for one in found for element in (one.children if one.tag in ROOTS else [one])]

    def _instead(self, include: Element, parent: Element, message: str) -> list[Element]:
        """XInclude's fallback, if there is one."""
        fallback = next((child for child in include.children if child.tag == "fallback"), None)
        if fallback is None:
            return self._refuse(include, message)
        if sum(element.tag == "fallback" for element in descendants(include)) > NESTING_LIMIT:
            return self._refuse(include, f"more than {NESTING_LIMIT} fallbacks, which is the limit")
        self._source.warnings.append(include.problem(f"{message}; its fallback is used"))
        stand_in = fallback._replace(tag=parent.tag)
        self._expand(stand_in)
        return stand_in.children

    def _copied(self, elements: list[Element], include: Element) -> list[Element]:
        """A part of a formula or an expression is a new one at each include: a deviate in it is drawn apart."""
        copies = list(elements)
        via = include.identity()
        todo = [copies]
        for siblings in todo:
            self._copies += len(siblings)
            if self._copies > ELEMENT_LIMIT:
                message = f"includes copy more than {ELEMENT_LIMIT:,} elements, which is the limit"
                raise LimitError(include.problem(message))
            siblings[:] = [one._replace(children=list(one.children), via=(*one.via, via)) for one in siblings]
            todo += [one.children for one in siblings]
        return copies

    def _refuse(self, include: Element, message: str) -> list[Element]:
        self._source.add(include.problem(message))
        return []


def _file_named(name: str, folder: Path) -> Path | None:
    """XInclude writes a space as %20."""
    for spelling in (name, unquote(name)):
        try:
            if (folder / spelling).is_file():
                return folder / spelling
        except OSError:  # too long for a name, say
            continue
    return None
