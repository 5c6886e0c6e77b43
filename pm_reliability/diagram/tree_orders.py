"""Orders of the basic events of one fault tree with no phases. The tree must have been simplified."""

from __future__ import annotations

from collections.abc import Callable

from ..model.tree import Gates, events, walk
from .schemes import Schemes

Order = Callable[[Gates, str], list[str]]

_SWEEPS = 40


def right_to_left(gates: Gates, top: str) -> list[str]:
    return events({name: gate._replace(inputs=gate.inputs[::-1]) for name, gate in gates.items()}, [top])


def largest_first(gates: Gates, top: str) -> list[str]:
    leaves: dict[str, float] = {}
    for name in walk(gates, [top]):
        leaves[name] = sum(leaves[i] for i in gates[name].inputs) if name in gates else 1.0
    ranked = {n: g._replace(inputs=tuple(sorted(g.inputs, key=lambda i: -leaves.get(i, 0)))) for n, g in gates.items()}
    return events(ranked, [top])


def bottom_up_weighted(gates: Gates, top: str) -> list[str]:
    return Schemes(gates, top).order(7)


def force_order(first: Order, gates: Gates, top: str) -> list[str]:
    """The FORCE heuristic of Aloul, Markov and Sakallah: each node moves to the centre of the gates that it is in.

    The nodes start in the `first` order.
    It suits trains that lean on the same support systems, whose events a depth-first walk leaves far apart.
    """
    nodes, start = walk(gates, [top]), first(gates, top)
    place: dict[str, float] = {event: index for index, event in enumerate(start)}
    families: dict[str, list[str]] = {name: [] for name in nodes}  # the gate itself, and those above it
    for name in nodes:
        if name in gates:
            inputs = gates[name].inputs
            place[name] = sum(place[i] for i in inputs) / max(len(inputs), 1)
            for member in (name, *inputs):
                families[member].append(name)
    members = {name: (name, *gates[name].inputs) for name in nodes if name in gates}
    for _ in range(_SWEEPS):
        centre = {gate: sum(map(place.__getitem__, family)) / len(family) for gate, family in members.items()}
        pull = {name: sum(map(centre.__getitem__, own)) / max(len(own), 1) for name, own in families.items()}
        place = {name: index for index, name in enumerate(sorted(nodes, key=pull.__getitem__))}
    return sorted(start, key=place.__getitem__, reverse=True)
