"""Write expressions as Open-PSA, with the spreads of their figures as deviates."""

from __future__ import annotations

from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from ...model.lifetime import Component
from ...model.spread import Formula, Spread, Term, rate_formula
from .uncertain import Uncertain, as_probability, factor_from, formula_of, not_negative


class Call(NamedTuple):
    tag: str
    arguments: tuple[Expression, ...]


Expression = Call | float


class Figures(NamedTuple):
    """Of one failure mode. Each is `Uncertain` if it has a spread."""

    rate: float  # per hour
    probability: float


def drawn_figures(name: str, component: Component, task: str, hours: float) -> tuple[list[Figures], list[str]]:
    """The figures of each mode while that task is flown, and a warning if a spread is left out."""
    figures, warnings = [], []

    def factor(formula: Formula) -> float:
        if any(term.operation == "histogram" for term in formula):
            warnings.append(f"{name}: written with no deviate, since tools differ on what a histogram means")
            return 1.0
        return factor_from(formula)

    for mode, law in enumerate(component.laws):
        spread = law.spread or Spread()
        rate = dict(law.rate_in).get(task, law.rate) / hours * factor(rate_formula(spread, name, mode))
        probability = as_probability(law.probability * factor(spread.probability_factor))
        figures.append(Figures(not_negative(rate) if spread.rate_factor else rate, probability))
    return figures, warnings


class Parameters:
    """Each uncertain term becomes a parameter, so that the events that share it share its draws."""

    def __init__(self) -> None:
        self.definitions: list[Element] = []
        self._names: dict[str, str] = {}

    def xml(self, expression: Expression) -> Element:
        if isinstance(expression, Call):
            element = Element(expression.tag)
            element.extend([self.xml(argument) for argument in expression.arguments])
            return element
        for term in formula_of(expression):
            if term.name not in self._names:
                self._define(term)
        return self._argument(expression.term.name if isinstance(expression, Uncertain) else expression)

    def _argument(self, argument: float | str) -> Element:
        if isinstance(argument, str):
            return Element("parameter", name=self._names[argument])
        return Element("float", value=repr(float(argument)))

    def _define(self, term: Term) -> None:
        self._names[term.name] = f"{term.operation}-{len(self._names) + 1}"
        definition = Element("define-parameter", name=self._names[term.name])
        call, arguments = SubElement(definition, term.operation), [self._argument(one) for one in term.arguments]
        if term.operation == "switch":
            for position in range(0, len(arguments) - 1, 2):
                SubElement(call, "case").extend(arguments[position : position + 2])
            arguments = arguments[-1:]
        call.extend(arguments)
        self.definitions.append(definition)
