"""Write one fault tree as Open-PSA, in the part of the format that SCRAM 0.16 reads."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from ...analysis.failure_times import failure_probability
from ...model import tree
from ...model.lifetime import Component, Law
from ...model.mission import Model, VehicleType
from .uncertain import as_probability, derived
from .write_deviates import Call, Expression, Figures, Parameters, drawn_figures


def write_openpsa(model: Model, vehicle: VehicleType, name: str, top: str) -> tuple[str, list[str]]:
    """The XML of the task or gate `name`, and a warning for whatever the format cannot say exactly."""
    nodes = tree.walk(vehicle.gates, [top])
    names = identifiers([f" {name}", *nodes])
    root, warnings, parameters = Element("opsa-mef"), [], Parameters()
    fault_tree, data = (
        SubElement(root, "define-fault-tree", name=identifiers([vehicle.name])[vehicle.name]),
        SubElement(root, "model-data"),
    )
    gates = {**vehicle.gates, f" {name}": tree.Gate("or", (top,))}
    for node in (f" {name}", *reversed(nodes)):
        defined = SubElement(
            fault_tree if node in gates else data,
            "define-gate" if node in gates else "define-basic-event",
            name=names[node],
        )
        if names[node] != node.strip() and tree.is_named(node):
            SubElement(defined, "label").text = node.strip()
        if node in gates:
            kind, inputs, k = gates[node]
            inputs = tuple(dict.fromkeys(inputs))
            kind = kind if kind != "atleast" or 1 < k < len(inputs) else "or" if k == 1 else "and"
            if not inputs:
                SubElement(defined, "constant", value=str(kind == "and").lower())
            formula = (
                SubElement(defined, kind, {"min": str(k)} if kind == "atleast" else {}) if len(inputs) > 1 else defined
            )
            for child in inputs:
                SubElement(formula, "gate" if child in gates else "basic-event", name=names[child])
            continue
        own, _, mode = node.partition(".")
        component = {**model.shared, **vehicle.components}[own]
        figures, unwritten = drawn_figures(own, component, name, model.seconds / 3600)
        expression, caveat = _probability(component, figures, mode, name, model)
        defined.append(parameters.xml(expression))
        warnings += unwritten
        warnings += [f"{node}: {caveat}"] * bool(caveat)
        if mode and sum(tree.component_of(other) == own for other in nodes if other not in gates) > 1:
            warnings.append(f"the modes of {own} exclude each other, but Open-PSA's basic events are independent")
    data.extend(parameters.definitions)
    warnings += ["the model's common causes are left out"] * bool(model.causes)
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n", list(
        dict.fromkeys(warnings)
    )


def identifiers(names: Iterable[str]) -> dict[str, str]:
    """A distinct, portable name for each. Some tools do not tell capitals from small letters."""
    result, taken = {}, set()
    for name in names:
        plain = re.sub(r"[^A-Za-z0-9_]+", "-", name).strip("-")
        base = plain = plain if re.match(r"[A-Za-z_]", plain) and tree.is_named(name) else f"g-{plain}".strip("-")
        number = 1
        while plain.lower() in taken:
            number += 1
            plain = f"{base}-{number}"
        result[name] = plain
        taken.add(plain.lower())
    return result


def _call(tag: str, *arguments: Expression) -> Call:
    return Call(tag, arguments)


def _probability(
    component: Component, figures: Sequence[Figures], mode: str, task: str, model: Model
) -> tuple[Expression, str]:
    """The probability of failure by the mission time, if this task is flown throughout."""
    named = [one for one, name in zip(figures, component.modes, strict=True) if mode in ("", name)]
    laws, time, hours = component.laws, _call("system-mission-time"), model.seconds / 3600
    if not component.markov and not any(law.wears for law in laws):
        initial, total = sum(one.probability for one in named), sum(one.rate for one in figures)
        if total == 0:
            return initial, ""
        if len(named) == len(figures):
            return _call("GLM", initial, _positive(total), 0, time) if initial else _call(
                "exponential", total, time
            ), ""
        share = as_probability(sum(one.rate for one in named) / _positive(total))
        later = _call("mul", share * (1 - sum(one.probability for one in figures)), _call("exponential", total, time))
        if initial and any(law.spread for law in laws):  # SCRAM adds the two ranges, as if they were unrelated
            return _call("min", 1, _call("add", initial, later)), ""
        return _call("add", initial, later) if initial else later, ""
    if len(laws) == 1 and not component.markov and not laws[0].endurance:
        return _wearing(laws[0], figures[0], hours, time), ""
    chance = failure_probability(component, mode, task, model.duration)
    caveat = f"no such law in the format; written as its probability at {model.duration * hours:g} h, the planned end"
    if any(law.spread for law in laws):
        caveat += ", with no deviate"
    return chance, caveat


def _positive(rate: float) -> float:
    """SCRAM refuses a divisor or a GLM's rate whose range of draws reaches down to 0."""
    return derived(rate, "max", (1e-300, rate))


def _wearing(law: Law, figures: Figures, hours: float, time: Call) -> Call:
    rate = figures.rate
    if law.weibull and not (law.cdf or law.age or rate or law.probability):
        return _call("Weibull", law.weibull[1] * hours, law.weibull[0], 0, time)
    age = _call("add", time, law.age * hours)
    factors: list[Expression] = [1 - figures.probability, _call("exp", _call("mul", -rate, time))]
    if law.weibull:
        shape, scale = law.weibull
        gathered = _call("pow", _call("div", age, scale * hours), shape)
        factors.append(_call("exp", _call("min", 0, _call("sub", (law.age / scale) ** shape, gathered))))
    if law.cdf:  # a sum of ramps, one for each stretch of the table that lies ahead
        stretches = [
            (max(a, law.age), b, (q - p) / (b - a), p + (q - p) * max(law.age - a, 0) / (b - a))
            for (a, p), (b, q) in zip([(0.0, 0.0), *law.cdf], law.cdf, strict=False)
            if b > law.age
        ]
        ramps = [
            _call(
                "mul",
                slope / hours / (1 - stretches[0][3]),
                _call("max", 0, _call("min", (b - a) * hours, _call("sub", age, a * hours))),
            )
            for a, b, slope, _ in stretches
        ]
        factors.append(_call("max", 0, _call("sub", 1, 0, *ramps)))
    return _call("sub", 1, _call("mul", *factors))
