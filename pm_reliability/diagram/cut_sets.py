"""A fault tree's minimal cut sets, the most likely first, without listing them all."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Mapping, Sequence

from oxidd.bdd import BDDFunction, BDDManager

from ..model.tree import Gates, component_of
from . import plain


class CutSets:
    def __init__(self, gates: Gates, top: str, order: Sequence[str]) -> None:
        self.events = plain.variables(gates, top, order)
        self._nodes = plain.exported(gates, top, self.events, self._minimal)

    def _minimal(self, manager: BDDManager, tree: BDDFunction) -> BDDFunction:
        """True just for the minimal cut sets: the tree is true, and false with any one event less."""
        minimal = tree
        for index in reversed(range(len(self.events))):
            minimal &= ~(manager.var(index) & tree.forall(manager.var(index)))
        return minimal

    def likeliest(self, chance: Mapping[str, float]) -> Iterator[tuple[float, tuple[str, ...]]]:
        """Each cut set with the product of its events' chances, in falling order: a best-first walk of the BDD."""
        variable, high, low = (column.tolist() for column in self._nodes[:3])
        weights = [chance[event] for event in self.events]
        best = [float(node == self._nodes.true and node > 0) for node in range(len(variable))]
        for node, index in enumerate(variable):
            if index < len(weights):
                best[node] = max(weights[index] * best[high[node]], best[low[node]])
        root = self._nodes.roots[0]
        queue: list[tuple[float, int, float, tuple[str, ...]]] = [(-best[root], root, 1.0, ())]
        while queue and queue[0][0] < 0:
            _, node, weight, chosen = heapq.heappop(queue)
            if node == self._nodes.true:
                yield weight, chosen
                continue
            heapq.heappush(queue, (-weight * best[low[node]], low[node], weight, chosen))
            event = self.events[variable[node]]
            if all(component_of(event) != component_of(other) for other in chosen):  # modes exclude each other
                weight *= chance[event]
                heapq.heappush(queue, (-weight * best[high[node]], high[node], weight, (*chosen, event)))
