"""Collapse each leaf's BDD nodes into one table."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..model.errors import LimitError
from .block import Block, Indices, Level
from .checks import SUCCESS, TRANSITION_FAILURE, Form
from .layout import Layout, States
from .nodes import Nodes
from .table import Diagram, Entry, Leaf

CASE_LIMIT = 4_000_000  # combinations of the causes and the shared components' states


def check_cases(shared: Iterable[str], cases: int, platforms: int = 1) -> None:
    """Each platform needs a few numbers per case, so a large fleet has a lower limit."""
    limit = min(CASE_LIMIT, 10 * CASE_LIMIT // max(platforms, 1))
    if cases > limit:
        raise LimitError(
            f"the shared components {', '.join(shared)} make {cases:,} cases, and the limit is {limit:,}; "
            "join those that always act together into one, name them in fewer tasks, or give each vehicle its own"
        )


def flatten(layout: Layout, nodes: Nodes) -> Diagram:
    column, width = {}, 1  # column 0 takes the probabilities of components that no check reads
    for leaf, states in layout.states.items():
        column[leaf] = width
        width += states.width
    slots = len(layout.checks)
    leaves = {
        name: Leaf(column[name], states.width, _state_numbers(states, slots))
        for name, states in layout.states.items()
        if name not in layout.modules
    }
    shared = {name: leaves.pop(name) for name in layout.parts[-1].leaves if name in layout.structure.shared}
    check_cases(shared, math.prod(leaf.width for leaf in shared.values()))

    # Nodes come lowest level first, so those of one variable have consecutive numbers.
    after = np.searchsorted(-nodes.variable, -np.arange(layout.variables + 1), side="right")
    row_of = np.where(nodes.variable >= layout.variables, nodes.variable - layout.variables + 1, 0)
    constants = np.flatnonzero(nodes.low == np.arange(len(row_of)))
    # The checks are a plain BDD: true is its first outcome and false its second.
    row_of[constants] = np.where(constants == nodes.true, 1, 2)
    needed = np.zeros(len(row_of), dtype=bool)
    blocks = []
    for index, part in enumerate(layout.parts):
        roots = np.array(nodes.roots[index]) if part.module else _main_roots(layout, nodes, list(shared))
        needed[roots] = True
        tables = []
        for name in part.leaves:
            states = layout.states[name]
            first, last = after[states.variable + states.bits], after[states.variable]
            entries = first + np.flatnonzero(needed[first:last])
            if len(entries) and name not in shared:
                tables.append((name, entries, _children(nodes, states, entries)))
                needed[tables[-1][2]] = True
        levels, row = [], 1 + layout.outcomes(part)
        for name, entries, children in reversed(tables):
            row_of[entries] = np.arange(row, row + len(entries))
            levels.append(Level(column[name], row, row_of[children]))
            row += len(entries)
        blocks.append(Block(tuple(levels), layout.outcomes(part), np.array(row_of[roots]), column.get(part.module, -1)))

    columns = [
        leaves[name].column + leaves[name].states if name in leaves else np.zeros((len(modes), slots + 1), np.intp)
        for name, modes in layout.structure.modes.items()
    ]
    mode_columns = np.concatenate([np.zeros((0, slots + 1), np.intp), *columns])
    entry = None
    if layout.form is Form.WITH_ENTRY:
        roots = blocks[-1].roots
        blocks[-1] = replace(blocks[-1], roots=roots[..., :SUCCESS])
        entry = Entry(roots[..., SUCCESS], {column[name]: _read_on_entry(layout, name) for name in layout.modules})
    return Diagram(tuple(blocks), leaves, shared, mode_columns, width, entry)


def _read_on_entry(layout: Layout, module: str) -> int:
    last = max((slot for slot, check in enumerate(layout.checks) if check.outcome == TRANSITION_FAILURE), default=-1)
    return sum(slot <= last for slot in layout.states[module].slots[0])


def _main_roots(layout: Layout, nodes: Nodes, shared: list[str]) -> Indices:
    roots = np.array(nodes.roots[len(layout.parts) - 1 :])
    for name in shared:
        roots = _children(nodes, layout.states[name], roots.ravel()).T.reshape(*roots.shape, -1)
    return np.moveaxis(roots, 0, -1)


def _children(nodes: Nodes, states: States, entries: Indices) -> Indices:
    """[state, entry]: the node reached from each entry by spelling each state."""
    reached = entries[None]
    for variable in range(states.variable, states.variable + states.bits):
        here = nodes.variable[reached] == variable
        both = np.empty((len(reached), 2, len(entries)), np.intp)
        both[:, 0] = np.where(here, nodes.low[reached], reached)
        both[:, 1] = np.where(here, nodes.high[reached], reached)
        reached = both.reshape(-1, len(entries))
    return reached[: states.width]


def _state_numbers(states: States, slots: int) -> Indices:
    """[mode, slot]: a failure is in the state of the first check that reads it, or counts as "never"."""
    numbers, first = [], 0
    for read in states.slots:
        row: list[int] = []
        for state, slot in enumerate(read, first):
            row += [state] * (slot + 1 - len(row))
        numbers.append(row + [states.width - 1] * (slots + 1 - len(row)))
        first += len(read)
    return np.array(numbers, dtype=np.intp)
