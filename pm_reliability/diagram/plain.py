"""The ordinary BDD of one fault tree, with a variable for each event."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from oxidd.bdd import BDDFunction, BDDManager

from ..model.errors import LimitError
from ..model.tree import Gates, component_of, events, walk
from . import bdd
from .nodes import Nodes, read_nodes


class Node(NamedTuple):
    name: str
    event: str
    high: str  # a node's name, "0" or "1"
    low: str


def variables(gates: Gates, top: str, order: Sequence[str]) -> list[str]:
    """The tree's events, by the order of their components; those not in it come last, depth first."""
    rank = {name: index for index, name in enumerate(order)}
    return sorted(events(gates, [top]), key=lambda event: rank.get(component_of(event), len(rank)))


def function(gates: Gates, top: str, names: Sequence[str], budget: int) -> tuple[BDDManager, BDDFunction]:
    """Raises `MemoryError` past `budget` nodes."""
    manager = bdd.new_manager(len(names), budget)
    built = {event: manager.var(index) for index, event in enumerate(names)}
    for event in names:  # a component named without a mode is failed by any of its modes
        if "." in event and component_of(event) in built:
            built[component_of(event)] |= built[event]
    for name in walk(gates, [top]):
        if name in gates:
            built[name] = bdd.apply_gate(manager, gates[name], [built[i] for i in gates[name].inputs])
    return manager, built[top]


def exported(
    gates: Gates,
    top: str,
    names: Sequence[str],
    change: Callable[[BDDManager, BDDFunction], BDDFunction] = lambda _, f: f,
) -> Nodes:
    def attempt(budget: int) -> Nodes:
        manager, root = function(gates, top, names, budget)
        return read_nodes([change(manager, root)])

    return bdd.within_limit(attempt, len(names))


def diagram(gates: Gates, top: str, order: Sequence[str]) -> tuple[str, list[Node]]:
    """The root's name and the nodes, top down."""
    names = variables(gates, top, order)
    try:
        variable, high, low, (root,), true = exported(gates, top, names)
    except MemoryError as error:
        raise LimitError(f"the BDD needs {error}") from None

    def label(node: int) -> str:
        return f"n{len(variable) - node}" if variable[node] < len(names) else "1" if node == true else "0"

    inner = (node for node in reversed(range(len(variable))) if variable[node] < len(names))
    return label(root), [Node(label(n), names[variable[n]], label(high[n]), label(low[n])) for n in inner]
