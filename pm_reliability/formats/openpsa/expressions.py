"""Evaluate the format's expressions, without recursion."""

from __future__ import annotations

import math
from collections.abc import Generator

from ...model.errors import unknown_name
from .. import quantities
from ..xml_file import Element
from .definitions import Definitions, content
from .laws import OPERATIONS, has_no_width, is_deviate, why_not_drawn
from .uncertain import Uncertain, derived

Scope = tuple[str, ...]
Steps = Generator[tuple[Element, Scope], float, float]  # yields each expression that it needs, and returns its value
MISSION_TIME = ("system-mission-time", "mission-time")  # the second is XFTA's
_OTHERS = ("float", "int", "bool", "parameter", *MISSION_TIME, "ite", "switch")
_BOOLEANS = {"true": 1.0, "1": 1.0, "false": 0.0, "0": 0.0}


class NeedsTime(Exception):
    """The expression depends on the mission time, and none was given."""


class Expressions:
    """After a mistake, which is reported to the definitions' source, a value is NaN.

    If they are to be sampled, a value that depends on a deviate is `Uncertain`.
    """

    def __init__(self, definitions: Definitions, hours: float | None, is_sampled: bool) -> None:
        self._definitions, self._hours, self._is_sampled = definitions, hours, is_sampled
        self._asides = 0  # how many branches are open that only some trials would take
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

    def _steps(self, element: Element, scope: Scope) -> Steps:
        tag = element.tag
        if tag in ("float", "int", "bool"):
            return self._constant(element)
        if tag in MISSION_TIME:
            self._check_unit(element)
            if self._hours is None and not self._asides:
                raise NeedsTime
            return math.nan if self._hours is None else self._hours
        if tag == "parameter":
            return (yield from self._parameter(element, scope))
        parts = [
            inner
            for child in element.children
            for inner in (child.children if child.tag in ("bin", "case") else [child])
        ]
        if tag in ("ite", "switch"):
            if len(parts) % 2 == 0 or (tag == "ite" and len(parts) != 3):
                return self._refuse(element, f"<{tag}> needs conditions, each with a value, and then a default")
            return (yield from self._choice(parts, scope))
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
        if any(map(math.isnan, values)):
            return math.nan
        try:
            point = _finite(float(operation(*map(float, values))))
        except (ArithmeticError, ValueError) as error:
            return self._refuse(element, f"<{tag}> of {', '.join(f'{v:g}' for v in values[:12])} has no value: {error}")
        if self._is_sampled and is_deviate(tag):
            return self._deviate(element, scope, point, values)
        return derived(point, tag, values)

    def _deviate(self, element: Element, scope: Scope, mean: float, values: list[float]) -> float:
        if reason := why_not_drawn(element.tag, values):
            self._definitions.warn(element, f"<{element.tag}> cannot be sampled, and stays at its mean: {reason}")
            return mean
        if has_no_width(element.tag, values) and not any(isinstance(value, Uncertain) for value in values):
            return mean
        return derived(mean, element.tag, values, place=f"{element.identity()} {scope}")

    def _choice(self, parts: list[Element], scope: Scope) -> Steps:
        """`parts` are conditions, each with its value, and a default. Only the branch taken needs a value."""
        doubtful = None  # the position of the first condition that a draw may turn over
        taken = parts[-1]
        for position in range(0, len(parts) - 1, 2):
            condition = yield parts[position], scope
            if math.isnan(condition):
                return condition
            if isinstance(condition, Uncertain) and doubtful is None:
                doubtful = position
            if condition:
                taken = parts[position + 1]
                break
        point = yield taken, scope
        if doubtful is None or math.isnan(point):
            return point
        values = []
        for part in parts[doubtful:]:
            values.append(point if part is taken else (yield from self._aside(part, scope)))
        if any(map(math.isnan, values)):
            message = "this condition cannot be sampled, and is taken at the means: another branch has no value here"
            self._definitions.warn(parts[doubtful], message)
            return point
        return derived(point, "switch", values)

    def _aside(self, element: Element, scope: Scope) -> Steps:
        """A branch that the means do not take. A mistake in it is not reported."""
        problems = self._definitions.source.problems
        before = len(problems)
        self._asides += 1
        value = yield element, scope
        self._asides -= 1
        del problems[before:]
        return value

    def _constant(self, element: Element) -> float:
        text = element.get("value")
        try:
            return _BOOLEANS[text.lower()] if element.tag == "bool" else quantities.number(text, signed=True)
        except KeyError:
            return self._refuse(element, f"{text!r} is not true or false")
        except ValueError as error:
            return self._refuse(element, str(error))

    def _parameter(self, element: Element, scope: Scope) -> Steps:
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
            value = yield content(found.element)[0], found.scope
            del self._open[found.name]
            if self._asides and math.isnan(value):
                return value  # its mistake must still be reported where it is really used
            self._known[found.name] = value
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
