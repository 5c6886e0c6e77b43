"""The eight component orders of appendix A of the BOI paper (see docs/method.md).

They work on the "don't care" tree, in which phases and failure modes are ignored. Counts are those of the tree with
every shared gate written out, but are found without writing it out.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cached_property
from typing import Any

from ..model.tree import Gates, component_of, walk

_HUGE = 1e300  # counts are capped here, so that a deep, much-shared tree cannot overflow them


class Schemes:
    def __init__(self, gates: Gates, top: str) -> None:
        self._gates, self._top = gates, top
        self._nodes = walk(gates, [top])

    def order(self, scheme: int) -> list[str]:
        if self._top not in self._gates:
            return [component_of(self._top)]
        methods = (
            self._top_down,
            self._depth_first,
            self._priority_depth_first,
            self._leaves_depth_first,
            self._weighted,
            self._dynamic_weighted,
            self._bottom_up_weighted,
            self._event_criticality,
        )
        return methods[scheme - 1]()

    def _inputs(self, node: str) -> tuple[str, ...]:
        return self._gates[node].inputs if node in self._gates else ()

    def _per_component(self, values: dict[str, float]) -> dict[str, float]:
        total: dict[str, float] = defaultdict(float)
        for node in self._nodes:
            if node not in self._gates:
                total[component_of(node)] += values[node]
        return total

    @cached_property
    def _paths(self) -> tuple[dict[str, float], dict[str, float]]:
        """Per component, how often it occurs and the sum of the levels on which it does."""
        count: dict[str, float] = defaultdict(float, {self._top: 1.0})
        depth: dict[str, float] = defaultdict(float)
        for node in reversed(self._nodes):
            for child in self._inputs(node):
                count[child] = min(count[child] + count[node], _HUGE)
                depth[child] = min(depth[child] + depth[node] + count[node], _HUGE)
        return self._per_component(count), self._per_component(depth)

    def _sum_below(self, value: Callable[[str], float]) -> dict[str, float]:
        total: dict[str, float] = {}
        for node in self._nodes:
            below = sum(total[i] for i in self._inputs(node)) if node in self._gates else value(component_of(node))
            total[node] = min(below, _HUGE)
        return total

    @cached_property
    def _leaves(self) -> dict[str, float]:
        return self._sum_below(lambda _: 1.0)

    @cached_property
    def _event_weight(self) -> float:
        """1 / (m + 1), where m is the most failure modes that any component has."""
        return 1 / (1 + max(self._per_component(dict.fromkeys(self._nodes, 1.0)).values(), default=1))

    def _events_of(self, gates: list[str]) -> list[str]:
        """The components right under `gates`, the most frequent first."""
        names = (component_of(i) for gate in gates for i in self._inputs(gate) if i not in self._gates)
        return sorted(dict.fromkeys(names), key=lambda name: -self._paths[0][name])

    def _top_down(self) -> list[str]:
        order: dict[str, None] = {}
        level, seen = [self._top], {self._top}
        while level:
            order.update(dict.fromkeys(self._events_of(level)))
            below = (i for gate in level for i in self._inputs(gate) if i in self._gates and i not in seen)
            level = list(dict.fromkeys(below))
            seen.update(level)
        return list(order)

    def _explore(self, priority: Callable[[str, dict[str, None]], Any]) -> list[str]:
        """Depth first, events before gates, and among a gate's subtrees the lowest `priority` first."""
        order: dict[str, None] = {}
        stack, seen = [self._top], set()
        while stack:
            gate = stack.pop()
            if gate not in seen:
                seen.add(gate)
                order.update(dict.fromkeys(self._events_of([gate])))
                below = [i for i in self._inputs(gate) if i in self._gates and i not in seen]
                stack += reversed(sorted(below, key=lambda i: priority(i, order)) if len(below) > 1 else below)
        return list(order)

    def _depth_first(self) -> list[str]:
        return self._explore(lambda gate, _: 0)

    def _priority_depth_first(self) -> list[str]:
        return self._explore(lambda gate, _: any(i in self._gates for i in self._inputs(gate)))

    def _leaves_depth_first(self) -> list[str]:
        def priority(gate: str, ordered: dict[str, None]) -> tuple[float, int]:
            small = self._leaves[gate] <= 1000  # among larger gates a tie is rare, and costly to break
            below = walk(self._gates, [gate]) if small else []
            return self._leaves[gate], sum(i not in self._gates and component_of(i) not in ordered for i in below)

        return self._explore(priority)

    def _weights(self, deleted: set[str]) -> dict[str, float]:
        """The top's weight of 1, divided evenly at each gate, in the tree without the `deleted` components."""
        present = self._sum_below(lambda name: name not in deleted)
        weight: dict[str, float] = defaultdict(float, {self._top: 1.0})
        for node in reversed(self._nodes):
            inputs = [i for i in self._inputs(node) if present[i]]
            for child in inputs:
                weight[child] += weight[node] / len(inputs)
        return self._per_component(weight)

    def _by_weight(self, names: list[str], deleted: set[str]) -> list[str]:
        weight, (count, depth) = self._weights(deleted), self._paths
        return sorted(names, key=lambda n: (-float(f"{weight[n]:.12g}"), depth[n] / count[n], -count[n]))

    def _weighted(self) -> list[str]:
        return self._by_weight(self._top_down(), set())

    def _dynamic_weighted(self) -> list[str]:
        order: list[str] = []
        rest = self._top_down()
        while rest:
            order.append(self._by_weight(rest, set(order))[0])
            rest.remove(order[-1])
        return order

    def _bottom_up_weighted(self) -> list[str]:
        weight: dict[str, float] = {}
        for node in self._nodes:
            gate = self._gates.get(node)
            inputs = [weight[i] for i in self._inputs(node)]
            if gate is None:
                weight[node] = self._event_weight
            elif gate.kind == "and":
                weight[node] = math.prod(inputs)
            elif gate.kind == "atleast":  # the paper has no such gate: use its probability, as for the other two
                counts = [1.0] + [0.0] * gate.k
                for q in inputs:
                    counts[1:] = [q * fewer + (1 - q) * same for fewer, same in zip(counts, counts[1:], strict=False)]
                weight[node] = counts[-1]
            else:
                weight[node] = 1 - math.prod(1 - q for q in inputs)
        repeated = self._sum_below(lambda name: self._paths[0][name] > 1)
        return self._explore(lambda gate, _: (-round(weight[gate], 12), -repeated[gate] / max(self._leaves[gate], 1)))

    def _event_criticality(self) -> list[str]:
        """Equations 12 and 13: Birnbaum's structural importance, averaged over each component's modes."""
        from .structural import structural_importance

        importance = structural_importance(self._gates, self._top, self._depth_first())
        return sorted(self._top_down(), key=lambda name: -float(f"{importance[name]:.10g}"))
