"""Pick the elements that an include's XPointer names. Only paths of elements are understood, not all of XPath."""

from __future__ import annotations

import re

from ..xml_file import Element, descendants

_QUOTED = r"""(?:"[^"]*"|'[^']*')"""
_PART = re.compile(rf"""\s*(\w+)\(((?:{_QUOTED}|[^()"']|\((?:{_QUOTED}|[^()"'])*\))*)\)\s*""")
_CONDITION = re.compile(rf"""\[((?:{_QUOTED}|[^]"'])*)\]\s*""")
_STEP = re.compile(
    rf"\s*(?P<slashes>//?)\s*(?:(?P<axis>child|descendant)::)?(?P<tag>\*|node\(\)|\w[\w.-]*)\s*"
    rf"(?P<conditions>(?:{_CONDITION.pattern})*)"
)
_ATTRIBUTE = re.compile(rf"@([\w-]+)\s*(?:(!?=)\s*({_QUOTED}))?")
_EXPECTED = "expected a path such as xpointer(/opsa-mef/*), xpointer(//define-gate[@name='top']) or element(/1/2)"


def pointed_at(root: Element, pointer: str) -> list[Element]:
    """What the first of its parts to find anything finds. Raises `ValueError` for a pointer that is not understood."""
    document, position = root._replace(tag="", children=[root]), 0
    while position < len(pointer):
        part = _PART.match(pointer, position)
        if not part or part[1] not in ("xpointer", "xpath1", "element", "xmlns"):
            raise ValueError(_EXPECTED)
        scheme, path, position = part[1], part[2], part.end()
        if scheme == "element":
            path = re.sub(r"/(\d+)", r"/*[\1]", path)
        if scheme != "xmlns" and (found := _union(document, path)):
            return found
    return []


def _union(document: Element, paths: str) -> list[Element]:
    chosen: set[int] = set()
    position = -1
    while position < len(paths):
        here, position = [document], position + 1
        while step := _STEP.match(paths, position):
            here, position = _follow(here, step), step.end()
        if paths[position : position + 1] not in ("", "|") or (here and here[0] is document):
            raise ValueError(_EXPECTED)
        chosen.update(map(id, here))
    return _once([element for element in descendants(document) if id(element) in chosen])


def _follow(here: list[Element], step: re.Match[str]) -> list[Element]:
    if step["slashes"] == "//":
        here = _once([element for start in here for element in (start, *descendants(start))])
    found = []
    for parent in here:
        below = descendants(parent) if step["axis"] == "descendant" else parent.children
        matches = [element for element in below if step["tag"] in ("*", "node()", element.tag)]
        for condition in _CONDITION.findall(step["conditions"]):
            matches = _meeting(matches, condition.strip())
        found += matches
    return _once(found)


def _meeting(elements: list[Element], condition: str) -> list[Element]:
    if condition == "last()":
        return elements[-1:]
    if condition.isdecimal():
        return [element for position, element in enumerate(elements, 1) if position == int(condition)]
    attribute = _ATTRIBUTE.fullmatch(condition)
    if not attribute:
        raise ValueError(f"the condition [{condition}] is not supported; use a position, last() or one attribute")
    name, comparison, quoted = attribute.groups()
    having = [element for element in elements if name in element.attributes]
    if not comparison:
        return having
    return [element for element in having if (element.attributes[name] == quoted[1:-1]) == (comparison == "=")]


def _once(elements: list[Element]) -> list[Element]:
    return list({id(element): element for element in elements}.values())
