"""A basic event's expression as the lifetime law of a mission's component."""

from __future__ import annotations

from ...model.lifetime import Law
from ...model.spread import Spread
from ..xml_file import Element
from .definitions import content
from .expressions import MISSION_TIME, NeedsTime, Scope
from .trees import FaultTrees
from .uncertain import Uncertain, formula_of


def law_of(trees: FaultTrees, name: str, hours: float) -> Law:
    """`hours` is the length of the model's unit of time. The trees must have been read with no mission time."""
    try:
        return _with_spread(trees, name, 0.0, trees.probability(name))
    except NeedsTime:
        element, scope, share = trees.events[name]
    expression, scope = _behind_parameters(trees, content(element)[0], scope)
    *arguments, time = expression.children or [expression]
    try:
        values = [trees.expressions.value(argument, scope) for argument in arguments]
    except NeedsTime:
        values = []
    is_whole = share == 1
    if _behind_parameters(trees, time, scope)[0].tag in MISSION_TIME and min(values, default=-1) >= 0:
        if (expression.tag, len(values)) == ("exponential", 1):
            if not is_whole:
                trees.definitions.warn(
                    element, "in a mission this group's factors divide its rate, not its probability"
                )
            return _with_spread(trees, name, values[0] * hours * share, 0.0)
        if (expression.tag, len(values)) == ("GLM", 3) and is_whole and values[0] <= 1 and values[2] == 0:
            _at_their_means(trees, name, "repair rate", values[2], share)
            return _with_spread(trees, name, values[1] * hours, values[0])
        if (expression.tag, len(values)) == ("Weibull", 3) and is_whole and min(values[:2]) > 0 and values[2] == 0:
            _at_their_means(trees, name, "Weibull law", *values, share)
            return Law(weibull=(float(values[1]), float(values[0]) / hours))
    message = "only a constant, an exponential, an unshifted Weibull or a GLM without repair is a lifetime law"
    trees.definitions.refuse(element, f"{name} cannot be used in a mission: {message}; define it under components")
    return Law()


def _with_spread(trees: FaultTrees, name: str, rate: float, probability: float) -> Law:
    _at_their_means(trees, name, "figure of 0", *(figure for figure in (rate, probability) if figure == 0))
    on_rate, on_probability = (formula_of(one / float(one)) if one else () for one in (rate, probability))
    spread = Spread(rate_factor=on_rate, probability_factor=on_probability) if on_rate or on_probability else None
    return Law(float(rate), probability=float(probability), spread=spread)


def _at_their_means(trees: FaultTrees, name: str, what: str, *values: float) -> None:
    if any(isinstance(value, Uncertain) for value in values):
        message = f"in a mission, the deviates in the {what} of {name} cannot be sampled, and stay at their means"
        trees.definitions.warn(trees.events[name].element, message)


def _behind_parameters(trees: FaultTrees, element: Element, scope: Scope) -> tuple[Element, Scope]:
    seen = set()
    while element.tag == "parameter" and id(element) not in seen:
        seen.add(id(element))
        found = trees.definitions.find(element.get("name"), scope, parameter=True)
        if found and content(found.element):
            element, scope = content(found.element)[0], found.scope
    return element, scope
