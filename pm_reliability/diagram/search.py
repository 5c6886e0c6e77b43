"""A bounded search, before flight, for a component order that gives smaller diagrams than BOI's."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from ..model.tree import Gate
from .bdd import NODE_LIMIT
from .build import build
from .checks import Checks
from .schemes import Schemes
from .store import Store

MOVES = 120
_EFFORT = 15_000_000  # table entries built in all, so that a large model gets fewer moves
_NODES_PER_ENTRY = 2  # a candidate is abandoned at this many nodes for each entry of the best so far
_WORTH_SEARCHING = 2000  # entries


def scheme_order(store: Store, scheme: int) -> list[str]:
    """One of the eight schemes, applied to the OR of all the vehicle's tasks."""
    gates = {**store.vehicle.gates, ".#all": Gate("or", tuple(store.vehicle.tasks.values()))}
    return list(dict.fromkeys([*Schemes(gates, ".#all").order(scheme), *store.order]))


def search_order(store: Store, samples: Sequence[Checks], step: Callable[[], object] = lambda: None) -> list[str]:
    """The best order found for `samples`: BOI, the schemes or the file's, then improved by moving components."""
    best, best_size, spent = store.order, math.inf, 0.0

    def candidates() -> Iterator[list[str]]:
        yield store.order
        yield [name for name in (*store.structure.shared, *store.structure.modes) if name in store.order]
        for scheme in (6, 2, 7, 3, 5, 1, 4):
            yield scheme_order(store, scheme)
        chance = random.Random(0)
        while best_size < math.inf:
            start = chance.randrange(len(best))
            end = start + chance.choice((1, 1, 1, 2, 3, 5, 8))
            rest = best[:start] + best[end:]
            place = min(max(start + round(chance.gauss(0, len(best) / 4)), 0), len(rest))
            yield rest[:place] + best[start:end] + rest[place:]

    for _, order in zip(range(MOVES), candidates(), strict=False):
        limit = int(min(max(_NODES_PER_ENTRY * best_size, 50_000), NODE_LIMIT))
        size = math.inf
        with suppress(MemoryError):
            size = sum(build(store.structure, checks, order, budgets=[limit]).entries for checks in samples)
        if size < best_size:
            best, best_size = order, size
        spent += min(size, limit)
        step()
        if spent > _EFFORT or best_size < _WORTH_SEARCHING:
            break
    return best
