"""The probability of one fault tree with no phases, where `not` and `xor` are allowed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial

from ..model.tree import Gates, events, walk
from . import bdd
from .builder import Builder
from .checks import FIRST, Check, Form
from .layout import Layout, structure_of
from .schemes import Schemes
from .simplify import simplify

TREE_NODE_LIMIT = 24_000_000
_LARGE = 1000  # gates; for such a tree the cheap attempts are not worth making


def tree_probability(gates: Gates, top: str, chances: Mapping[str, float]) -> float:
    """Raises `MemoryError` if no order stays within the limit."""
    structure = structure_of(gates, top)
    simple, (root,), _ = simplify(gates, [top])
    # No one order suits all trees, and a bad one costs a thousand times a good one. So each gets a budget, and the
    # cheap attempts come first. This sequence did best on the Aralia trees.
    attempts: list[tuple[Callable[[Gates, str], list[str]], int]] = [
        (_right_to_left, 300_000),
        (lambda gates, top: Schemes(gates, top).order(7), 1_500_000),
        (_right_to_left, TREE_NODE_LIMIT),
        (_largest_first, TREE_NODE_LIMIT),
    ]
    for order, budget in attempts[2 if len(simple) > _LARGE else 0 :]:
        layout = Layout(structure, [Check(top, FIRST)], order(simple, root), Form.STAGED)
        with suppress(MemoryError):
            return bdd.within_limit(partial(_probability, layout, chances), layout.variables, [budget])
    raise MemoryError(f"more than {TREE_NODE_LIMIT:,} BDD nodes")


def _probability(layout: Layout, chances: Mapping[str, float], budget: int) -> float:
    """One pass over the nodes as they are listed. For a single answer that is quicker than loading NumPy for tables.

    A value is the pair (true, false) as a complex number, so that neither is ever found by subtraction.
    """
    leaves = list(layout.states)  # each has one variable, which is 0 for failed
    with bdd.listing(Builder(layout, budget).roots()) as (support, roots, terminals, lines):
        root_of = {part.module: root for part, root in zip(layout.parts, roots, strict=False)}
        values: list[complex] = [0, *(1 if terminal else 1j for terminal in terminals)]
        level, outcome, failed, working = b"", 0j, 0.0, 0.0
        for line in lines:
            if line.startswith(b"."):
                break
            _, index, high, low = line.split()
            if index != level:
                level, variable, outcome = index, support[int(index)], 0j
                if variable >= len(leaves):
                    outcome = 1 if variable == len(leaves) else 1j
                elif (leaf := leaves[variable]) in root_of:
                    failed, working = values[root_of[leaf]].real, values[root_of[leaf]].imag
                else:
                    failed, working = chances[leaf], 1 - chances[leaf]
            values.append(outcome or failed * values[int(low)] + working * values[int(high)])
    return min(float(values[roots[-1]].real), 1.0)


def _right_to_left(gates: Gates, top: str) -> list[str]:
    return events({name: gate._replace(inputs=gate.inputs[::-1]) for name, gate in gates.items()}, [top])


def _largest_first(gates: Gates, top: str) -> list[str]:
    leaves: dict[str, float] = {}
    for name in walk(gates, [top]):
        leaves[name] = sum(leaves[i] for i in gates[name].inputs) if name in gates else 1.0
    ranked = {n: g._replace(inputs=tuple(sorted(g.inputs, key=lambda i: -leaves.get(i, 0)))) for n, g in gates.items()}
    return events(ranked, [top])
