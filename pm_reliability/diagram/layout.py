"""Which states each leaf of a diagram needs, and which BDD variables spell them.

Check j looks at its tree at the end of time slot j. A failure mode has one state per slot in which some check reads
it ("first seen failed here"), and each leaf has one more for "never". The BDD variables are the binary digits of the
state's number, so the phases' dependence on each other needs no algebra of its own.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..model.tree import Gates, component_of, events, walk
from .checks import Check, Form
from .simplify import simplify


class Structure(NamedTuple):
    """All that a vehicle's diagrams depend on: no rates and no times."""

    gates: Gates
    modes: Mapping[str, tuple[str, ...]]  # of its own components
    shared: Mapping[str, tuple[str, ...]]


def structure_of(gates: Gates, top: str) -> Structure:
    """The structure in which each component has just the modes that one tree names."""
    modes: dict[str, list[str]] = defaultdict(list)
    for event in events(gates, [top]):
        component, _, mode = event.partition(".")
        modes[component].append(mode)
    return Structure(gates, {name: tuple(found) for name, found in modes.items()}, {})


class States(NamedTuple):
    slots: tuple[tuple[int, ...], ...]  # per mode, the slots in which it is read
    variable: int  # the first of its variables

    @property
    def width(self) -> int:
        return sum(map(len, self.slots)) + 1

    @property
    def bits(self) -> int:
        return (self.width - 1).bit_length()


class Part(NamedTuple):
    """The main diagram or a module."""

    module: str  # "" for the main diagram
    gates: list[str]  # inputs first
    leaves: list[str]  # top down


class Layout:
    def __init__(self, structure: Structure, checks: Sequence[Check], order: Sequence[str], form: Form) -> None:
        self.structure, self.form = structure, form
        self.gates, roots, self.modules = simplify(structure.gates, [c.tree for c in checks], structure.shared)
        self.checks = [check._replace(tree=root) for check, root in zip(checks, roots, strict=True)]
        nodes = walk(self.gates, roots)

        self.read: dict[str, set[int]] = defaultdict(set)  # the slots in which each gate and event is read
        for slot, root in enumerate(roots):
            self.read[root].add(slot)
        for name in reversed(nodes):
            for child in self.gates[name].inputs if name in self.gates else ():
                self.read[child] |= self.read[name]

        # Shared components go on top, so that one pass answers for all their states.
        rank = {name: -1 if name in structure.shared else index for index, name in enumerate(order)}
        self.parts: list[Part] = []
        for module in [*(name for name in nodes if name in self.modules), ""]:
            inside = walk(self.gates, self.gates[module].inputs if module else roots, self.modules)
            gates = [name for name in inside if name in self.gates and name not in self.modules]
            leaves = {self.leaf_of(name): None for name in inside if name not in self.gates or name in self.modules}
            self.parts.append(Part(module, [*gates, module] if module else gates, sorted(leaves, key=rank.__getitem__)))
            rank[module] = min((rank[leaf] for leaf in leaves), default=0)

        self.states: dict[str, States] = {}
        self.variables = 0
        for leaf in (leaf for part in reversed(self.parts) for leaf in part.leaves):
            whole = self.read.get(leaf, set())
            slots = tuple(tuple(sorted(whole | self.read.get(f"{leaf}.{mode}", set()))) for mode in self.modes(leaf))
            self.states[leaf] = States(slots, self.variables)
            self.variables += self.states[leaf].bits

    def leaf_of(self, node: str) -> str:
        return node if node in self.modules else component_of(node)

    def modes(self, leaf: str) -> tuple[str, ...]:
        return self.structure.modes.get(leaf) or self.structure.shared.get(leaf) or ("",)

    def outcomes(self, part: Part) -> int:
        """The number of terminals besides "ruled out"."""
        return self.states[part.module].width if part.module else 2
