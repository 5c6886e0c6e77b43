"""Simplify fault trees and find their independent modules."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Container, Sequence
from typing import NamedTuple

from ..model.tree import Gate, Gates, component_of, walk


class Trees(NamedTuple):
    gates: dict[str, Gate]
    roots: list[str]
    modules: set[str]  # gates whose components are reached in no other way


def simplify(gates: Gates, roots: Sequence[str], shared: Container[str] = ()) -> Trees:
    """Equivalent trees with their modules marked. No module holds a `shared` component."""
    merged, tops = _merge_equal(gates, roots)
    modules = _modules(merged, tops, shared)
    _coalesce(merged, tops, modules)
    _group(merged, tops, modules, shared)
    return Trees(merged, tops, modules - set(tops) if len(tops) == 1 else modules)


def _merge_equal(gates: Gates, roots: Sequence[str]) -> tuple[dict[str, Gate], list[str]]:
    """Drop repeated inputs and one-input gates, and let equal gates be one."""
    merged: dict[str, Gate] = {}
    alias: dict[str, str] = {}
    by_content: dict[tuple[object, ...], str] = {}
    for name in walk(gates, roots):
        if name not in gates:
            alias[name] = name
            continue
        kind, inputs, k = gates[name]
        if kind == "atleast" and k in (1, len(inputs)):
            kind, k = "or" if k == 1 else "and", 0
        inputs = tuple(alias[i] for i in inputs)
        if kind in ("and", "or"):
            inputs = tuple(dict.fromkeys(inputs))
            if len(inputs) == 1:
                alias[name] = inputs[0]
                continue
        alias[name] = by_content.setdefault((kind, k, *sorted(inputs)), name)
        if alias[name] == name:
            merged[name] = Gate(kind, inputs, k)
    return merged, [alias[root] for root in roots]


def _modules(gates: Gates, roots: Sequence[str], shared: Container[str]) -> set[str]:
    """Dutuit and Rauzy's test: all visits to a module's descendants fall inside its own first visit."""
    first: dict[str, int] = {}
    last: dict[str, int] = {}
    left: dict[str, int] = {}
    stack, clock = [("", iter(roots))], 0
    while stack:
        for node in stack[-1][1]:
            clock += 1
            name = node if node in gates else component_of(node)
            last[name] = clock
            if name not in first:
                first[name] = 0 if name in shared else clock
                if name in gates:
                    stack.append((name, iter(gates[name].inputs)))
                    break
        else:
            clock += 1
            left[stack.pop()[0]] = clock
    del left[""]
    earliest, latest, modules = dict(first), dict(last), set()
    for name, leaving in left.items():
        below = [i if i in gates else component_of(i) for i in gates[name].inputs]
        if below:
            low, high = min(earliest[i] for i in below), max(latest[i] for i in below)
            if first[name] < low and high < leaving and len(below) > 1:
                modules.add(name)
            earliest[name], latest[name] = min(low, first[name]), max(high, last[name])
    return modules


def _coalesce(gates: dict[str, Gate], roots: Sequence[str], modules: set[str]) -> None:
    """Pull an AND into its only parent if that is an AND, and likewise an OR."""
    uses = Counter(i for gate in gates.values() for i in gate.inputs) + Counter(roots)
    for name in reversed(walk(gates, roots)):
        gate = gates.get(name)
        if gate is None or gate.kind not in ("and", "or"):
            continue
        inputs: dict[str, None] = {}
        todo = list(reversed(gate.inputs))
        while todo:
            child = todo.pop()
            if child in gates and gates[child].kind == gate.kind and uses[child] == 1 and child not in modules:
                todo += reversed(gates.pop(child).inputs)
            else:
                inputs[child] = None
        gates[name] = Gate(gate.kind, tuple(inputs))


def _group(gates: dict[str, Gate], roots: Sequence[str], modules: set[str], shared: Container[str]) -> None:
    """Make a module of independent inputs that always stand together under the same kind of gate."""
    parents: dict[str, list[str]] = defaultdict(list)
    for name, gate in gates.items():
        for child in gate.inputs:
            parents[child].append(name)
    spellings = Counter(component_of(name) for name in {*parents, *roots} if name not in gates)
    together: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for child, above in parents.items():
        alone = child not in gates and spellings[component_of(child)] == 1 and component_of(child) not in shared
        if (alone or child in modules) and child not in roots and {gates[p].kind for p in above} in ({"and"}, {"or"}):
            together[tuple(above)].append(child)
    for number, (places, members) in enumerate(together.items()):
        if len(members) < 2 or (len(places) == 1 and len(members) == len(gates[places[0]].inputs)):
            continue
        group, kind, inside = f".#{number}", gates[places[0]].kind, set(members)
        gates[group] = Gate(kind, tuple(members))
        modules.add(group)
        for place in places:
            gates[place] = Gate(kind, tuple(dict.fromkeys(group if i in inside else i for i in gates[place].inputs)))
