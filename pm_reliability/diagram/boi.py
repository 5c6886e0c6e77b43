"""Best order interleaving (BOI), from section 3.2 of the BOI paper: one order for all the tasks of a vehicle."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..model.tree import Gates
from . import bdd, plain
from .schemes import Schemes

DEPTH_FIRST = (2, 3, 4, 7)


def boi_order(gates: Gates, tops: Iterable[str]) -> list[str]:
    return interleave([_best_order(gates, top) for top in dict.fromkeys(tops)])


def interleave(sized_orders: Iterable[tuple[Sequence[str], float]]) -> list[str]:
    """Merge orders, that of the largest BDD first. A new name goes right after the one before it in its own order."""
    following: dict[str, str] = {"": ""}  # a ring, so that inserting takes constant time
    for order, _ in sorted(sized_orders, key=lambda pair: -pair[1]):
        for before, name in zip(["", *order], order, strict=False):
            if name not in following:
                following[name], following[before] = following[before], name
    merged = [following[""]]
    while merged[-1]:
        merged.append(following[merged[-1]])
    return merged[:-1]


def _best_order(gates: Gates, top: str) -> tuple[Sequence[str], float]:
    """The depth-first order that gives this tree the smallest BDD, and that size."""
    schemes = Schemes(gates, top)
    orders = list(dict.fromkeys(tuple(schemes.order(scheme)) for scheme in DEPTH_FIRST))
    for budget in bdd.BUDGETS[:-1]:
        best = min(((order, tree_size(gates, top, order, budget)) for order in orders), key=lambda pair: pair[1])
        if best[1] < float("inf"):
            break
    return best


def tree_size(gates: Gates, top: str, order: Sequence[str], budget: int) -> float:
    """The inner nodes of the plain BDD of one tree, with a variable per event; infinite past `budget`."""
    names = plain.variables(gates, top, order)
    try:
        return max(
            bdd.with_stack_for(len(names), lambda: plain.function(gates, top, names, budget)[1].node_count()) - 2, 0
        )
    except MemoryError:
        return float("inf")
