"""Gates of a vehicle that come from other files: Open-PSA, or the BDD XML of the common-cause paper."""

from __future__ import annotations

from collections.abc import Container
from pathlib import Path

from ...model import tree
from ...model.errors import unknown_name
from ...model.lifetime import Component, Law
from ...model.tree import Gate
from ..document import Node
from ..openpsa.definitions import content
from ..openpsa.expressions import NeedsTime, Scope
from ..openpsa.trees import FaultTrees
from ..xml_file import Element
from .linked import linked_path
from .module_xml import read_bdd


class LinkedTrees:
    """A basic event becomes a component of its name, unless the model has a component or gate of that name itself."""

    def __init__(self, own: Container[str], unit: float) -> None:
        self.gates: dict[str, Gate] = {}
        self.components: dict[str, Component] = {}
        self.references: list[tuple[str, Node]] = []
        self._own, self._hours = own, unit / 3600
        self._files: dict[tuple[Path | None, ...], FaultTrees] = {}

    def read(self, kind: str, node: Node) -> str | None:
        """The name of the gate that `node` stands for."""
        return self._openpsa(node) if kind == "openpsa" else self._bdd(node)

    def _add(self, name: str, law: Law, node: Node) -> None:
        if self.components.setdefault(name, Component(("",), (law,))).laws != (law,):
            node.refuse(f"two files give the basic event {name} different laws; define it under components")

    def _bdd(self, node: Node) -> str | None:
        node.fields(("bdd",), ("symbols",))
        prefix = f".bdd{len(self.gates)}"
        read = linked_path(node["bdd"], lambda path: read_bdd(path, prefix, node.source.warnings))
        if read is None:
            return None
        gates, symbols = read
        self.gates.update(gates)
        for event, symbol in symbols.items():
            if tree.component_of(event) in self._own or "." in event:
                self.references.append((event, node))
            elif node["symbols"][symbol]:
                self._add(event, Law(node["symbols"][symbol].rate()), node)
            else:
                node.refuse(
                    f"{event} has no rate: make it a component" + f", or bind {symbol} under symbols" * bool(symbol)
                )
        return next(iter(gates))

    def _openpsa(self, node: Node) -> str | None:
        node.fields(("openpsa",), ("gate",))
        paths = tuple(linked_path(item, lambda path: path) for item in node["openpsa"].one_or_more())
        if paths not in self._files:
            first = next(iter(node["openpsa"].one_or_more()), node["openpsa"])
            read = linked_path(first, lambda _: _checked(FaultTrees([path for path in paths if path], None)))
            if read is None:
                return None
            self._files[paths] = read
        trees = self._files[paths]
        wanted = node["gate"].text(trees.tops[0] if len(trees.tops) == 1 else "")
        found = trees.definitions.find(wanted)
        if found is None or found.kind != "gate":
            known = [one.name.replace("/", ".") for one in trees.definitions.events.values() if one.kind == "gate"]
            node.refuse(
                unknown_name("gate", wanted, known) if wanted else f"say which gate: {', '.join(trees.tops[:12])}"
            )
            return None
        names: dict[str, str] = {}
        for name in tree.walk(trees.gates, [found.name]):
            names[name] = self._take(trees, name, names, list(self._files).index(paths), node)
        node.source.add(*trees.source.problems)
        node.source.warnings += trees.source.warnings
        return names[found.name]

    def _take(self, trees: FaultTrees, name: str, names: dict[str, str], number: int, node: Node) -> str:
        """Add one gate or event of the file, and return its name in the vehicle."""
        if name in trees.events:
            if name not in self._own:
                self._add(name, self._law(trees, name), node)
            return name
        gate = trees.gates[name]
        if gate.kind in ("not", "xor"):
            place = trees.places[name]
            trees.definitions.refuse(
                place, f"<{place.tag}> is refused in a mission: the answer would depend on where a phase is split"
            )
        gate = gate._replace(inputs=tuple(names[i] for i in gate.inputs))
        if not tree.is_named(name) or name in self._own or self.gates.get(name, gate) != gate:
            name = f".file{number}.{name}"
        self.gates[name] = gate
        return name

    def _law(self, trees: FaultTrees, name: str) -> Law:
        try:
            return Law(probability=trees.probability(name))
        except NeedsTime:
            element, scope, share = trees.events[name]
        expression, scope = _behind_parameters(trees, content(element)[0], scope)
        *arguments, time = expression.children or [expression]
        try:
            values = [trees.expressions.value(argument, scope) for argument in arguments]
        except NeedsTime:
            values = []
        if _behind_parameters(trees, time, scope)[0].tag == "system-mission-time" and min(values, default=-1) >= 0:
            if (expression.tag, len(values)) == ("exponential", 1):
                if share != 1:
                    trees.definitions.warn(
                        element, "in a mission this group's factors divide its rate, not its probability"
                    )
                return Law(values[0] * self._hours * share)
            if (expression.tag, len(values), share) == ("GLM", 3, 1) and values[0] <= 1 and values[2] == 0:
                return Law(values[1] * self._hours, probability=values[0])
            if (expression.tag, len(values), share) == ("Weibull", 3, 1) and min(values[:2]) > 0 and values[2] == 0:
                return Law(weibull=(values[1], values[0] / self._hours))
        message = "only a constant, an exponential, an unshifted Weibull or a GLM without repair is a lifetime law"
        trees.definitions.refuse(element, f"{name} cannot be used in a mission: {message}; define it under components")
        return Law()


def _checked(trees: FaultTrees) -> FaultTrees:
    trees.source.finish()
    return trees


def _behind_parameters(trees: FaultTrees, element: Element, scope: Scope) -> tuple[Element, Scope]:
    seen = set()
    while element.tag == "parameter" and id(element) not in seen:
        seen.add(id(element))
        found = trees.definitions.find(element.get("name"), scope, parameter=True)
        if found and content(found.element):
            element, scope = content(found.element)[0], found.scope
    return element, scope
