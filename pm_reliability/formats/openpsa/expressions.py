"""Evaluate the format's expressions, without recursion."""

from __future__ import annotations

import math
from collections.abc import Generator

from ...model.errors import unknown_name
from .. import quantities
from ..xml_file import Element
from .definitions import Definitions, content
from .laws import OPERATIONS

Scope = tuple[str, ...]
_OTHERS = ("float", "int", "bool", "parameter", "system-mission-time", "ite", "switch")
_BOOLEANS = {"true": 1.0, "1": 1.0, "false": 0.0, "0": 0.0}


class NeedsTime(Exception):
    """The expression depends on the mission time, and none was given."""


class Expressions:
    """After a mistake, which is reported to the definitions' source, a value is NaN."""

    def __init__(self, definitions: Definitions, hours: float | None) -> None:
        self._definitions, self._hours = definitions, hours
        self._known: dict[str, float] = {}
        self._open: dict[str, None] = {}

    def value(self, element: Element, scope: Scope) -> float:
        self._open = {}
        stack, result = [self._steps(element, scope)], None
        while stack:
            try:
                stack.append(self._steps(*stack[-1].send(result)))  # type: ignore[arg-type]
                result = None
            except StopIteration as done:
                stack.pop()
                result = done.value
        return math.nan if result is None else result

    def _refuse(self, element: Element, message: str) -> float:
        self._definitions.refuse(element, message)
        return math.nan

    def _steps(self, element: Element, scope: Scope) -> Generator[tuple[Element, Scope], float, float]:
        """Yields each expression whose value it needs, and returns its own."""
        tag = element.tag
        if tag in ("float", "int", "bool"):
            return self._constant(element)
        if tag == "system-mission-time":
            self._check_unit(element)
            if self._hours is None:
                raise NeedsTime
            return self._hours
        if tag == "parameter":
            return (yield from self._parameter(element, scope))
        parts = [
            inner
            for child in element.children
            for inner in (child.children if child.tag in ("bin", "case") else [child])
        ]
        if tag in ("ite", "switch"):  # only the branch that is taken is evaluated
            if len(parts) % 2 == 0 or (tag == "ite" and len(parts) != 3):
                return self._refuse(element, f"<{tag}> needs conditions, each with a value, and then a default")
            for condition, then in zip(parts[::2], parts[1::2], strict=False):
                if (yield condition, scope):
                    return (yield then, scope)
            return (yield parts[-1], scope)
        if tag not in OPERATIONS:
            if tag.startswith(("extern-", "test-")):
                return self._refuse(element, f"<{tag}> is not supported, and would change the answer")
            return self._refuse(element, unknown_name("expression", tag, (*OPERATIONS, *_OTHERS)))
        counts, operation = OPERATIONS[tag]
        if len(parts) not in counts:
            return self._refuse(element, f"<{tag}> cannot take {len(parts)} arguments")
        values = []
        for part in parts:
            values.append((yield part, scope))
        try:
            return math.nan if any(map(math.isnan, values)) else _finite(float(operation(*values)))
        except (ArithmeticError, ValueError) as error:
            return self._refuse(element, f"<{tag}> of {', '.join(f'{v:g}' for v in values[:12])} has no value: {error}")

    def _constant(self, element: Element) -> float:
        text = element.get("value")
        try:
            return _BOOLEANS[text.lower()] if element.tag == "bool" else quantities.number(text, signed=True)
        except KeyError:
            return self._refuse(element, f"{text!r} is not true or false")
        except ValueError as error:
            return self._refuse(element, str(error))

    def _parameter(self, element: Element, scope: Scope) -> Generator[tuple[Element, Scope], float, float]:
        found = self._definitions.resolve(element, scope)
        if found is None:
            return math.nan
        if found.name in self._open:
            names = list(self._open)
            return self._refuse(
                element,
                f"the parameters form a cycle: {' -> '.join([*names[names.index(found.name) :][:12], found.name])}",
            )
        if found.name not in self._known:
            self._check_unit(found.element)
            if len(content(found.element)) != 1:
                return self._refuse(found.element, f"the parameter {found.name} needs one expression")
            self._open[found.name] = None
            self._known[found.name] = yield content(found.element)[0], found.scope
            del self._open[found.name]
        return self._known[found.name]

    def _check_unit(self, element: Element) -> None:
        if element.get("unit") in ("fit", "years", "years-1"):
            self._definitions.warn(
                element,
                f"the unit {element.get('unit')} is only a label: nothing is converted, and laws are in hours",
            )


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise OverflowError("it is too large")
    return value
