"""The few things we ask of OxiDD: a manager with a node budget, gates, and a listing of the nodes."""

from __future__ import annotations

import os
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO, NamedTuple, TypeVar

from oxidd.bdd import BDDFunction, BDDManager

from ..model.tree import Gate

NODE_LIMIT = 4_000_000  # BDD nodes alive at once while one diagram is built
BUDGETS = (60_000, 500_000, NODE_LIMIT)  # tried in turn: a small manager is much quicker to set up, and usually enough
_DEEP = 5000  # variables

Result = TypeVar("Result")

# Each manager starts a worker that we give no work, and would reserve a gibibyte of address space for its stack.
os.environ.setdefault("OXIDD_STACK_SIZE", str(16 << 20))


def within_limit(attempt: Callable[[int], Result], variables: int, budgets: Sequence[int] = BUDGETS) -> Result:
    """Call `attempt` with each budget until one has enough nodes. Raises `MemoryError` after the last."""

    def attempts() -> Result:
        for budget in budgets:
            with suppress(MemoryError):
                return attempt(budget)
        raise MemoryError(f"more than {budgets[-1]:,} BDD nodes")

    return with_stack_for(variables, attempts)


def with_stack_for(variables: int, work: Callable[[], Result]) -> Result:
    """OxiDD recurses once per variable, on the caller's stack. For very many, use a thread with a larger one."""
    if variables < _DEEP:
        return work()
    from concurrent.futures import ThreadPoolExecutor

    usual = threading.stack_size((variables // 1024 + 8) << 20)
    with ThreadPoolExecutor(1) as pool:
        try:
            outcome = pool.submit(work)
        finally:
            threading.stack_size(usual)
        return outcome.result()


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


class Listing(NamedTuple):
    """Nodes are numbered from 1: the terminals, then the rest from the lowest level up."""

    support: list[int]
    roots: list[int]
    terminals: list[bool]
    lines: IO[bytes]  # "number, index into the support, high, low" for each inner node, and then ".end"


@contextmanager
def listing(roots: Sequence[BDDFunction]) -> Iterator[Listing]:
    """Read the nodes through a DDDMP file, which is far quicker than walking them from Python."""
    # A file in memory, where Linux offers one, so that a full disk cannot stop the analysis.
    in_memory = hasattr(os, "memfd_create") and os.path.isdir("/proc/self/fd")
    with open(os.memfd_create("nodes"), "rb") if in_memory else tempfile.NamedTemporaryFile() as file:
        roots[0].manager.export_dddmp(f"/proc/self/fd/{file.fileno()}" if in_memory else file.name, roots, ascii=True)
        header: dict[bytes, list[bytes]] = {}
        while (line := file.readline().split()) != [b".nodes"]:
            header[line[0]] = line[1:]
        terminals, start = [], file.tell()
        while (line := file.readline().split())[-1] == b"0":  # a terminal has no children
            terminals.append(line[1] == b"T")
            start = file.tell()
        file.seek(start)
        yield Listing(list(map(int, header[b".ids"])), list(map(int, header[b".rootids"])), terminals, file)
