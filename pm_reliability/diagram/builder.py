"""Build the BDDs of a list of checks, and of its modules."""

from __future__ import annotations

from oxidd.bdd import BDDFunction

from . import bdd
from .checks import SUCCESS, TRANSITION_FAILURE, Form
from .layout import Layout, Part


class Builder:
    def __init__(self, layout: Layout, budget: int) -> None:
        self._layout = layout
        terminals = max(map(layout.outcomes, layout.parts))
        self._manager = bdd.new_manager(layout.variables + terminals, budget)
        # A variable below all the others stands for each outcome, which makes a BDD a many-terminal diagram.
        self._terminals = [self._manager.false(), *(self._manager.var(layout.variables + i) for i in range(terminals))]
        self._below: dict[tuple[str, int], BDDFunction] = {}

    def roots(self) -> list[BDDFunction]:
        """The root of each module, followed by the roots of the checks."""
        *modules, main = self._layout.parts
        return [*map(self._module, modules), *self._main(main)]

    def _main(self, part: Part) -> list[BDDFunction]:
        stages, tripped = [], self._manager.false()
        entry = self._manager.false()
        for stage in range(SUCCESS):
            for slot, (tree, outcome, trips_if) in enumerate(self._layout.checks):
                if outcome == stage:
                    value = self._tree(part, tree, slot)
                    tripped |= value if trips_if else ~value
                    if stage == TRANSITION_FAILURE and self._layout.form is Form.WITH_ENTRY:
                        entry |= value
            stages.append(tripped)
        return [*stages, entry] if self._layout.form is Form.WITH_ENTRY else stages

    def _module(self, part: Part) -> BDDFunction:
        """A module's outcome is its state in the diagram above: the first slot in which it is true."""
        states = self._layout.states[part.module]
        values = [self._tree(part, part.module, slot) for slot in states.slots[0]]
        result = self._terminals[states.width]
        for state, value in reversed(list(enumerate(values, 1))):
            result = value.ite(self._terminals[state], result)
        return result

    def _tree(self, part: Part, top: str, slot: int) -> BDDFunction:
        layout = self._layout
        gates = [name for name in part.gates if slot in layout.read[name]]
        last_use = {child: name for name in gates for child in layout.gates[name].inputs}
        built: dict[str, BDDFunction] = {}
        for name in gates:
            gate = layout.gates[name]
            inputs = [built[i] if i in built else self._event(i, slot) for i in gate.inputs]
            built[name] = bdd.apply_gate(self._manager, gate, inputs)
            for child in gate.inputs:
                if last_use[child] == name:
                    built.pop(child, None)  # let its nodes be collected
        return built[top] if top in built else self._event(top, slot)

    def _event(self, event: str, slot: int) -> BDDFunction:
        """True in the states in which `event` has occurred by the end of `slot`."""
        leaf = self._layout.leaf_of(event)
        states = self._layout.states[leaf]
        result, first = self._manager.false(), 0
        for mode, slots in zip(self._layout.modes(leaf), states.slots, strict=True):
            if event in (leaf, f"{leaf}.{mode}"):
                result |= self._state_below(leaf, first + slots.index(slot) + 1) & ~self._state_below(leaf, first)
            first += len(slots)
        return result

    def _state_below(self, leaf: str, bound: int) -> BDDFunction:
        """True where the leaf's state number is less than `bound`."""
        if (leaf, bound) not in self._below:
            states = self._layout.states[leaf]
            result = self._manager.false()
            for bit in range(states.bits):
                zero = self._manager.not_var(states.variable + states.bits - 1 - bit)
                result = zero | result if bound >> bit & 1 else zero & result
            self._below[leaf, bound] = result
        return self._below[leaf, bound]
