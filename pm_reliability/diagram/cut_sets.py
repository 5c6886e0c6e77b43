"""A fault tree's minimal cut sets, the most likely first, without listing them all."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Mapping, Sequence

from ..model.tree import Gates, component_of, events, walk
from . import bdd


class CutSets:
    def __init__(self, gates: Gates, top: str, order: Sequence[str]) -> None:
        rank = {name: index for index, name in enumerate(order)}
        self.events = sorted(events(gates, [top]), key=lambda event: rank[component_of(event)])
        for budget in bdd.budgets(bdd.NODE_LIMIT):
            try:
                self._nodes = self._minimal(gates, top, budget)
                return
            except MemoryError:
                continue
        raise MemoryError

    def _minimal(self, gates: Gates, top: str, budget: int) -> bdd.Nodes:
        """The BDD that is true just for the minimal cut sets: the tree is true, and false with any one event less."""
        manager = bdd.new_manager(len(self.events), budget)
        built = {event: manager.var(index) for index, event in enumerate(self.events)}
        for event in self.events:  # a component named without a mode is failed by any of its modes
            if "." in event and component_of(event) in built:
                built[component_of(event)] = built[component_of(event)] | built[event]
        for name in walk(gates, [top]):
            if name in gates:
                built[name] = bdd.apply_gate(manager, gates[name], [built[i] for i in gates[name].inputs])
        minimal = tree = built[top]
        for index in reversed(range(len(self.events))):
            minimal &= ~(manager.var(index) & tree.forall(manager.var(index)))
        return bdd.export(manager, [minimal])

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
