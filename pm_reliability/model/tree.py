"""Fault trees, as a table of gates that name their inputs.

An input that is not in the table is a basic event: `component` or `component.mode`. The name of a gate that the user
did not name starts with a dot. Nothing here recurses, so a tree may be thousands of gates deep.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from typing import NamedTuple


class Gate(NamedTuple):
    """True means failed. With no inputs, `and` is the constant true and `or` the constant false."""

    kind: str  # and, or, atleast; outside a mission also not and xor
    inputs: tuple[str, ...]
    k: int = 0  # for atleast

    def value(self, inputs: Sequence[bool]) -> bool:
        count = sum(inputs)
        if self.kind == "not":
            return not count
        if self.kind == "xor":
            return count % 2 == 1
        return count >= {"and": len(inputs), "or": 1, "atleast": self.k}[self.kind]


Gates = Mapping[str, Gate]


def component_of(event: str) -> str:
    return event.partition(".")[0]


def is_named(gate: str) -> bool:
    return not gate.startswith(".")


def walk(gates: Gates, roots: Iterable[str], stop: Container[str] = ()) -> list[str]:
    """Every gate and event below `roots`, once each, inputs first. Gates in `stop` are not entered."""
    found: list[str] = []
    seen: set[str] = set()
    stack = [("", iter(roots))]
    while stack:
        for name in stack[-1][1]:
            if name not in seen:
                seen.add(name)
                if name in gates and name not in stop:
                    stack.append((name, iter(gates[name].inputs)))
                    break
                found.append(name)
        else:
            found.append(stack.pop()[0])
    return found[:-1]


def events(gates: Gates, roots: Iterable[str]) -> list[str]:
    return [name for name in walk(gates, roots) if name not in gates]


def components(gates: Gates, roots: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(map(component_of, events(gates, roots))))


def true_nodes(gates: Gates, roots: Iterable[str], failed: Container[str]) -> set[str]:
    """The gates and events below `roots` that are true when just the events and gates in `failed` are known to be."""
    true: set[str] = set()
    for name in walk(gates, roots):
        gate = gates.get(name)
        if name in failed or (gate and gate.value([i in true for i in gate.inputs])):
            true.add(name)
    return true


def find_cycle(inputs: Mapping[str, Sequence[str]]) -> list[str]:
    """A path that ends where it began, or nothing."""
    done: set[str] = set()
    path: dict[str, None] = {}
    stack = [iter(inputs)]
    while stack:
        for name in stack[-1]:
            if name in path:
                names = list(path)
                return [*names[names.index(name) :], name]
            if name in inputs and name not in done:
                path[name] = None
                stack.append(iter(inputs[name]))
                break
        else:
            stack.pop()
            if path:
                done.add(path.popitem()[0])
    return []


def cycle_message(names: Sequence[str]) -> str:
    shown = names if len(names) <= 12 else [*names[:6], "…", *names[-6:]]
    return f"the gates form a cycle: {' -> '.join([*shown, names[0]])}"
