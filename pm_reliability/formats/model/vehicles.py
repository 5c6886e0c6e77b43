"""Read a vehicle type: its components, gates and tasks."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

from ...model import tree
from ...model.errors import unknown_name
from ...model.lifetime import Component
from ...model.mission import VehicleType
from ...model.tree import Gate
from ..document import Node, named
from .components import read_component

if TYPE_CHECKING:
    from .linked_trees import LinkedTrees

_KINDS = ("and", "or", "atleast", "not", "xor", "openpsa", "bdd")


def read_vehicle(name: str, node: Node, shared: Mapping[str, Component], vehicles: Collection[str]) -> VehicleType:
    node.fields(("tasks",), ("components", "gates", "rates", "speed"))
    tasks, gates = named(node["tasks"], "task"), named(node["gates"], "gate")
    speed = node["speed"].speed()
    written = named(node["components"], "component")
    components = {name: read_component(entry, tasks) for name, entry in written.items()}
    if node["rates"]:
        from .linked_tables import add_tables

        if not add_tables(node["rates"], name, vehicles, components, shared):
            return VehicleType(name, components, {}, dict.fromkeys(tasks, ""), speed)  # their names would seem unknown
    for what, entries, taken in (("component", written, shared), ("gate", gates, {**shared, **components})):
        for clash in entries.keys() & taken.keys():
            entries[clash].refuse(f"the {what} {clash!r} has the name of a {'shared ' * (clash in shared)}component")

    trees = _Trees({*gates, *components, *shared})
    for gate, entry in gates.items():
        trees.read(gate, entry)
    tops = {task: trees.read_input(entry, task) for task, entry in tasks.items()}
    trees.drain()
    if trees.linked:
        components = {**trees.linked.components, **components}
    trees.check({**shared, **components}, gates)
    used = set(tree.components(trees.gates, [*tops.values(), *gates]))
    for unused in (name for name in components if name not in used):
        written.get(unused, node["rates"]).warn(f"the component {unused!r} of {name} is in no task or gate")
    return VehicleType(name, components, trees.gates, tops, speed)


class _Trees:
    """Turns nested formulas into a flat table of gates."""

    def __init__(self, own: set[str]) -> None:
        self._own = own
        self.gates: dict[str, Gate] = {}
        self.linked: LinkedTrees | None = None
        self._todo: list[tuple[str, Node]] = []
        self._references: list[tuple[str, Node]] = []
        self._unnamed = 0

    def read_input(self, node: Node, hint: str = "") -> str:
        """The name of an input. A nested formula gets one, and is read later."""
        if isinstance(node.value, dict):
            self._unnamed += 1
            self._todo.append((f".{hint}.{self._unnamed}", node))
            return self._todo[-1][0]
        if isinstance(node.value, list):
            node.refuse("a list needs a gate to say how its inputs combine, as in {or: [a, b]}")
            return ""
        self._references.append((node.text(), node))
        return self._references[-1][0]

    def drain(self) -> None:
        while self._todo:
            self.read(*self._todo.pop())

    def read(self, name: str, node: Node) -> None:
        self.gates[name] = Gate("or", ())
        if not isinstance(node.value, dict):
            self.gates[name] = Gate("or", (self.read_input(node),))
            return
        kind = node.first_of(_KINDS)
        if kind in ("not", "xor"):
            node.refuse(f"{kind} is refused in a mission: the answer would depend on where a phase is split")
        elif kind in ("openpsa", "bdd"):
            from .linked_trees import LinkedTrees

            self.linked = self.linked or LinkedTrees(self._own, node.source.unit)
            top = self.linked.read(kind, node)
            self.gates[name] = Gate("or", (top,) if top else ())
        elif not kind:
            if not node.fields(optional=_KINDS[:3]).value:
                node.refuse("expected a gate: and, or, or atleast")
        else:
            node.fields((kind, "of") if kind == "atleast" else (kind,))
            self.gates[name] = self._gate(kind, node, node["of" if kind == "atleast" else kind])

    def _gate(self, kind: str, node: Node, listed: Node) -> Gate:
        inputs = tuple(self.read_input(item) for item in listed.one_or_more())
        if listed and not listed.value:
            listed.refuse(f"{listed.key}: expected at least one input")
        k = node["atleast"].number(1) if kind == "atleast" else 0
        if kind == "atleast" and inputs and (k != int(k) or not 1 <= k <= len(inputs)):
            node["atleast"].refuse(f"atleast: expected a whole number from 1 to {len(inputs)}, found {k:g}")
        if len(set(inputs)) < len(inputs):
            (listed.refuse if kind == "atleast" else listed.warn)("an input is listed twice")
        return Gate(kind, inputs, int(k))

    def check(self, components: Mapping[str, Component], places: Mapping[str, Node]) -> None:
        if self.linked:
            self.gates.update(self.linked.gates)
            self._references += self.linked.references
        known = {name: None for name in self.gates if tree.is_named(name)}
        for name, component in components.items():
            known.update(dict.fromkeys([name, *(f"{name}.{mode}" for mode in component.modes if mode)]))
        for name, node in self._references:
            if name and name not in known:
                node.refuse(unknown_name("component, mode or gate", name, known))
        cycle = tree.find_cycle({name: gate.inputs for name, gate in self.gates.items()})
        if cycle:
            names = [name for name in cycle[:-1] if name in places]
            places[names[0]].refuse(tree.cycle_message(names))
