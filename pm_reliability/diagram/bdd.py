"""The few things we ask of OxiDD: a manager with a node budget, gates, and the nodes as arrays."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager

from ..model.tree import Gate
from .table import Indices

NODE_LIMIT = 4_000_000  # BDD nodes alive at once while one diagram is built
_FIRST_BUDGET = 60_000


def budgets(limit: int) -> list[int]:
    """Rising node budgets that end at `limit`. A small manager is much quicker to set up, and usually enough."""
    steps = [limit]
    while steps[-1] > 8 * _FIRST_BUDGET:
        steps.append(steps[-1] // 16)
    return [_FIRST_BUDGET, *steps[::-1]] if steps[-1] > 2 * _FIRST_BUDGET else steps[::-1]


def new_manager(variables: int, budget: int) -> BDDManager:
    """A manager whose operations raise `MemoryError` once they need more than `budget` nodes."""
    manager = BDDManager(budget, min(max(budget // 4, 1024), 1 << 21), 1)
    manager.add_vars(variables)
    return manager


def apply_gate(manager: BDDManager, gate: Gate, inputs: list[BDDFunction]) -> BDDFunction:
    if gate.kind == "not":
        return ~inputs[0]
    inputs.sort(key=lambda f: -(f.node_level() or 0))  # bottom up, so that each step only adds nodes on top
    if gate.kind == "atleast":
        counts = [manager.true()] + [manager.false()] * gate.k
        for f in inputs:
            counts[1:] = [f.ite(fewer, same) for fewer, same in zip(counts, counts[1:], strict=False)]
        return counts[-1]
    result = manager.true() if gate.kind == "and" else manager.false()
    for f in inputs:
        result = result & f if gate.kind == "and" else result | f if gate.kind == "or" else result ^ f
    return result


class Nodes(NamedTuple):
    """Exported nodes, by number, the lowest level first. Node 0 is unused."""

    variable: Indices  # the number of variables for a terminal
    high: Indices
    low: Indices
    roots: list[int]
    true: int  # the terminal 1, or 0 if there is none


def export(manager: BDDManager, roots: Sequence[BDDFunction]) -> Nodes:
    """Read the nodes through a DDDMP file, which is far quicker than walking them from Python."""
    with tempfile.NamedTemporaryFile(suffix=".dddmp") as file:
        manager.export_dddmp(file.name, roots, ascii=True)
        header: dict[bytes, list[bytes]] = {}
        while (line := file.readline().split()) != [b".nodes"]:
            header[line[0]] = line[1:]
        true, terminals = 0, 0
        start = file.tell()
        while (line := file.readline().split())[-1] == b"0":  # a terminal has no children
            terminals, start = terminals + 1, file.tell()
            true = terminals if line[1] == b"T" else true
        file.seek(start)
        inner = np.fromstring(file.read().rpartition(b".end")[0], dtype=np.int32, sep=" ").reshape(-1, 4)
    support = np.array([int(v) for v in header[b".ids"]], dtype=np.intp)
    own = np.arange(terminals + 1)
    return Nodes(
        np.concatenate([np.full(terminals + 1, manager.num_vars()), support[inner[:, 1]]]),
        np.concatenate([own, inner[:, 2]]),
        np.concatenate([own, inner[:, 3]]),
        [int(root) for root in header[b".rootids"]],
        true,
    )
