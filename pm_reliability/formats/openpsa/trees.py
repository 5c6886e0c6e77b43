"""Turn Open-PSA files into a table of gates, and their basic events into probabilities."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from ...model import tree
from ...model.errors import Problem, unknown_name
from ...model.tree import Gate
from ..document import collector_paused
from ..xml_file import Element
from .common_cause import subsets
from .definitions import Definitions, content
from .expressions import Expressions, Scope
from .uncertain import as_probability

_REFERENCES = ("event", "gate", "basic-event", "house-event")
_CONNECTIVES = ("and", "or", "not", "xor", "iff", "nand", "nor", "atleast", "cardinality", "imply")
_UNUSED_NAMED = 10
_TRUE, _FALSE = Gate("and", ()), Gate("or", ())


class BasicEvent(NamedTuple):
    element: Element  # its definition, or its common-cause group's distribution
    scope: Scope
    share: float = 1.0  # of the expression's value


def dotted(name: str) -> str:
    """A private name as the format spells it."""
    return name.replace("/", ".")


class FaultTrees:
    """Mistakes gather in `source`. Call its `finish` before using the gates."""

    @collector_paused()
    def __init__(self, paths: Sequence[Path], hours: float | None, is_sampled: bool = False) -> None:
        self.definitions = definitions = Definitions(paths)
        self.source = definitions.source
        self.expressions = Expressions(definitions, hours, is_sampled)
        self.gates: dict[str, Gate] = {}
        self.events: dict[str, BasicEvent] = {}
        self.places: dict[str, Element] = {}  # of the gates
        self._todo: list[tuple[str, Element, Scope]] = []
        for kind, name, scope, element in definitions.events.values():
            body = content(element)
            if kind == "basic-event":
                self.events[name] = BasicEvent(element, scope)
            elif kind == "house-event" and not body:
                self.gates[name] = _FALSE
            elif len(body) != 1 or (kind == "house-event" and body[0].tag != "constant"):
                definitions.refuse(
                    element, f"the {kind} {name} needs one {'formula' if kind == 'gate' else '<constant>'}"
                )
            else:
                self._todo.append((name, body[0], scope))
        while self._todo:
            name, formula, scope = self._todo.pop()
            self.places[name] = formula
            self.gates[name] = self._gate(formula, scope)
        for group in definitions.groups:
            self._add_group(*group)
        if cycle := [
            name for name in tree.find_cycle({n: g.inputs for n, g in self.gates.items()})[:-1] if tree.is_named(name)
        ]:
            definitions.refuse(definitions.events[cycle[0]].element, tree.cycle_message(cycle))
        self._used = {name for gate in self.gates.values() for name in gate.inputs}
        self._named = [one.name for one in definitions.events.values() if one.kind == "gate"]
        self.tops = [name for name in self._named if name not in self._used]

    def gate_named(self, name: str) -> str | None:
        """The key in `gates` of a public name or a full path."""
        found = self.definitions.find(name)
        return found.name if found and found.kind == "gate" else None

    def unknown_gate(self, name: str) -> str:
        paths = [dotted(gate) for gate in self._named]
        if private := [path for path in paths if path.endswith(f".{name}")]:
            return f"the gate {name!r} is private; did you mean {' or '.join(map(repr, private[:6]))}?"
        return unknown_name("gate", name, paths)

    def _unnamed(self, gate: Gate, place: Element) -> str:
        name = f".{len(self.places)}"
        self.gates[name], self.places[name] = gate, place
        return name

    def _input(self, formula: Element, scope: Scope) -> str:
        if formula.tag in _REFERENCES:
            found = self.definitions.resolve(formula, scope)
            return found.name if found else self._unnamed(_FALSE, formula)
        self._todo.append((self._unnamed(_FALSE, formula), formula, scope))
        return self._todo[-1][0]

    def _gate(self, formula: Element, scope: Scope) -> Gate:
        tag = formula.tag
        if tag in _REFERENCES:
            return Gate("or", (self._input(formula, scope),))
        if tag == "constant":
            return _TRUE if self.expressions.value(formula._replace(tag="bool"), scope) == 1 else _FALSE
        inputs = tuple(self._input(child, scope) for child in content(formula))
        if tag not in _CONNECTIVES:
            self.definitions.refuse(formula, unknown_name("connective", tag, (*_CONNECTIVES, *_REFERENCES, "constant")))
        elif not inputs or len(inputs) != {"not": 1, "imply": 2}.get(tag, len(inputs)):
            self.definitions.refuse(formula, f"<{tag}> cannot take {len(inputs)} arguments")
        elif tag in ("and", "or", "not", "xor"):
            return Gate(tag, inputs)
        elif tag in ("nand", "nor"):
            return Gate("not", (self._unnamed(Gate(tag[1:], inputs), formula),))
        elif tag == "iff":  # associative, so each further argument turns the parity over
            return Gate("xor", inputs if len(inputs) % 2 else (*inputs, self._unnamed(_TRUE, formula)))
        elif tag == "imply":
            return Gate("or", (self._unnamed(Gate("not", inputs[:1]), formula), inputs[1]))
        else:
            return self._counting(formula, inputs)
        return Gate("or", inputs)

    def _counting(self, formula: Element, inputs: tuple[str, ...]) -> Gate:
        bounds = [formula.get("min"), formula.get("max") if formula.tag == "cardinality" else str(len(inputs))]
        low, high = (int(text) if text.isdecimal() and len(text) < 9 else -1 for text in bounds)
        if not (formula.tag == "atleast") <= low <= min(high, len(inputs)):
            self.definitions.refuse(
                formula, f"<{formula.tag}> has {len(inputs)} arguments, and its bounds do not fit them"
            )
            return Gate("or", inputs)
        enough = Gate("atleast", inputs, low) if low else Gate("or", (self._unnamed(_TRUE, formula), *inputs))
        if high >= len(inputs):
            return enough
        too_many = self._unnamed(Gate("atleast", inputs, high + 1), formula)
        return Gate("and", (self._unnamed(enough, formula), self._unnamed(Gate("not", (too_many,)), formula)))

    def _add_group(self, group: Element, scope: Scope, members: list[str]) -> None:
        """Each member becomes an OR of one new basic event for each subset that it is in."""
        distribution = next(
            (child for child in group.children if child.tag == "distribution"), group._replace(children=[])
        )
        causes: dict[str, list[str]] = {member: [] for member in members}
        for subset, share in subsets(group, scope, members, self.definitions, self.expressions):
            name = f"[{' '.join(subset)}]"
            self.events[name] = BasicEvent(distribution, scope, share)
            for member in subset:
                causes[member].append(name)
        for member, names in causes.items():
            self.events.pop(member, None)
            self.gates[member] = Gate("or", tuple(names))

    def expression(self, name: str) -> Element | None:
        element = self.events[name].element
        if len(content(element)) != 1:
            self.definitions.refuse(element, f"the basic event {name} needs one expression for its probability")
            return None
        return content(element)[0]

    def probability(self, name: str) -> float:
        expression, (element, scope, share) = self.expression(name), self.events[name]
        value = self.expressions.value(expression, scope) if expression else 0.0
        if value < 0 or value > 1:
            self.definitions.refuse(
                element, f"the probability of {name} is {value:g}, which is {'negative' if value < 0 else 'over 1'}"
            )
        return as_probability(value) * share

    def probabilities(self, tops: Iterable[str]) -> dict[str, float]:
        chances = {name: self.probability(name) for name in tree.events(self.gates, tops) if name in self.events}
        unused = [
            (name, event.element)
            for name, event in self.events.items()
            if name not in self._used and event.element.tag == "define-basic-event"
        ]
        for name, element in unused[:_UNUSED_NAMED]:
            self.definitions.warn(element, f"the basic event {name} is in no gate")
        if len(unused) > _UNUSED_NAMED:
            self.source.warnings.append(Problem(f"in all, {len(unused)} basic events are in no gate", self.source.file))
        if not self.tops and not self.source.problems:
            self.source.add(Problem("defines no gate", self.source.file))
        return chances
