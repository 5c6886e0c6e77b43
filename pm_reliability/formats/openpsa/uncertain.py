"""Numbers that remember how they follow from random deviates."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Sequence

from ...model.spread import Formula, Term


class Uncertain(float):
    """As a float, the value with each deviate at its mean. Sums, products and quotients of it are uncertain too."""

    term: Term
    inputs: tuple[Uncertain, ...]

    def __add__(self, other: float) -> float:
        return self if _is(other, 0) else derived(float(self) + float(other), "add", (self, other))

    def __sub__(self, other: float) -> float:
        return derived(float(self) - float(other), "sub", (self, other))

    def __rsub__(self, other: float) -> float:
        return derived(float(other) - float(self), "sub", (other, self))

    def __mul__(self, other: float) -> float:
        if _is(other, 0):
            return 0.0
        return self if _is(other, 1) else derived(float(self) * float(other), "mul", (self, other))

    def __truediv__(self, other: float) -> float:
        return self if _is(other, 1) else derived(float(self) / float(other), "div", (self, other))

    def __rtruediv__(self, other: float) -> float:
        return derived(float(other) / float(self), "div", (other, self))

    def __neg__(self) -> float:
        return derived(-float(self), "neg", (self,))

    __radd__, __rmul__ = __add__, __mul__


def _is(value: float, constant: float) -> bool:
    return value == constant and not isinstance(value, Uncertain)


def _uncertain(point: float, term: Term, inputs: Sequence[Uncertain]) -> Uncertain:
    result = Uncertain(point)
    result.term, result.inputs = term, tuple(inputs)
    return result


def derived(point: float, operation: str, arguments: Sequence[float], place: str = "") -> float:
    """The result of an operation, whose `point` value is known. A `place` tells a deviate from its like."""
    inputs = [one for one in arguments if isinstance(one, Uncertain)]
    if not inputs and not place:
        return point
    named = tuple(one.term.name if isinstance(one, Uncertain) else float(one) for one in arguments)
    name = hashlib.blake2b(ascii((place, operation, named)).encode(), digest_size=12).hexdigest()
    return _uncertain(point, Term(name, operation, named), inputs)


def at_point(value: float, point: float) -> float:
    """Drawn as `value` is, but with another point value."""
    return _uncertain(point, value.term, value.inputs) if isinstance(value, Uncertain) else point


def not_negative(value: float) -> float:
    return derived(value, "max", (0.0, value))


def as_probability(value: float) -> float:
    """Its draws are cut off at 0 and 1."""
    return derived(value, "min", (1.0, not_negative(value)))


def formula_of(value: float) -> Formula:
    """Empty for a number that is sure."""
    terms: dict[str, Term] = {}
    stack = [value] if isinstance(value, Uncertain) else []
    while stack:
        missing = [one for one in stack[-1].inputs if one.term.name not in terms]
        if missing:
            stack += missing
        else:
            term = stack.pop().term
            terms[term.name] = term
    return tuple(terms.values())


def factor_from(formula: Formula) -> float:
    """The factor, with a point value of 1, that a spread's formula describes."""
    values: dict[str, Uncertain] = {}
    for term in formula:
        inputs = [values[one] for one in term.arguments if isinstance(one, str)]
        values[term.name] = _uncertain(math.nan, term, inputs)
    return at_point(values[formula[-1].name], 1.0) if formula else 1.0
