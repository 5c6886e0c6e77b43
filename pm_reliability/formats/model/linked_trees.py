"""Gates of a vehicle that come from other files: Open-PSA, or the BDD XML of the common-cause paper."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace
from pathlib import Path

from ...model import tree
from ...model.lifetime import Component, Law
from ...model.tree import Gate
from ..document import Node
from ..openpsa.lifetimes import law_of
from ..openpsa.trees import FaultTrees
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
        (first,) = self.components.setdefault(name, Component(("",), (law,))).laws
        if replace(first, spread=None) != replace(law, spread=None):
            node.refuse(f"two files give the basic event {name} different laws; define it under components")
        elif _deviates(first) != _deviates(law):
            node.warn(f"two files give the basic event {name} different deviates; those of the first are sampled")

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
            read = linked_path(first, lambda _: _checked([path for path in paths if path]))
            if read is None:
                return None
            self._files[paths] = read
        trees = self._files[paths]
        wanted = node["gate"].text(trees.tops[0] if len(trees.tops) == 1 else "")
        top = trees.gate_named(wanted)
        if top is None:
            node.refuse(trees.unknown_gate(wanted) if wanted else f"say which gate: {', '.join(trees.tops[:12])}")
            return None
        names: dict[str, str] = {}
        for name in tree.walk(trees.gates, [top]):
            names[name] = self._take(trees, name, names, list(self._files).index(paths), node)
        node.source.add(*trees.source.problems)
        node.source.warnings += trees.source.warnings
        return names[top]

    def _take(self, trees: FaultTrees, name: str, names: dict[str, str], number: int, node: Node) -> str:
        """Add one gate or event of the file, and return its name in the vehicle."""
        if name in trees.events:
            if name not in self._own:
                self._add(name, law_of(trees, name, self._hours), node)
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


def _checked(paths: list[Path]) -> FaultTrees:
    trees = FaultTrees(paths, None, is_sampled=True)
    trees.source.finish()
    return trees


def _deviates(law: Law) -> list[tuple[object, ...]]:
    """What its spread does, whichever file that came from."""
    terms = (*law.spread.rate_factor, *law.spread.probability_factor) if law.spread else ()
    return [(term.operation, *(one for one in term.arguments if not isinstance(one, str))) for term in terms]
