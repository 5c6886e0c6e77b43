"""The multiplatform paper's method: connect the phases' ordinary BDDs, then trace and simplify every path."""

from __future__ import annotations

import math

from ..model.errors import LimitError
from ..model.mission import Subject
from .laws import Distribution
from .phase_bdd import COMPONENT_LIMIT, PlainBdd, deep_recursion
from .world import World

STEP_LIMIT = 300_000


def mission_unreliability(world: World) -> float:
    """The sum over the required phases of "all before it succeed, and it fails" (equations 9 to 12)."""
    if len(world.laws) > COMPONENT_LIMIT:
        raise LimitError(f"it has more than {COMPONENT_LIMIT} components")
    bdd, chain = PlainBdd(), []
    events: dict[Subject, int] = {}
    with deep_recursion():
        for platform, legs in world.legs.items():
            vehicle = world.model.platforms[platform]

            def variables(event: str, platform: str = platform) -> list[tuple[int, int, int]]:
                return [(events.setdefault(world.model.subject(event, platform), len(events)), 0, 0)]

            required = (leg for leg in legs if leg.phase.required)
            chain += [
                (leg.end, bdd.of_tree(vehicle.gates, vehicle.tasks[leg.phase.task], variables)) for leg in required
            ]
        tracer = _Tracer(bdd, list(events), [(0.0, 0), *sorted(chain)])
        return sum(
            weight * tracer.trace(0, 0, {s: laws[setting] for s, laws in world.laws.items()})
            for setting, weight in enumerate(world.weights)
        )


class _Tracer:
    def __init__(self, bdd: PlainBdd, events: list[Subject], chain: list[tuple[float, int]]) -> None:
        self._bdd, self._events, self._chain = bdd, events, chain
        self._steps = 0

    def trace(self, link: int, node: int, left: dict[Subject, Distribution]) -> float:
        """The probability of the failing paths from here. `left` has the intervals that the path still allows."""
        self._steps += 1
        if self._steps > STEP_LIMIT:
            raise LimitError("it has too many paths to trace")
        if node == 1:
            return math.prod(sum(law.values()) for law in left.values())
        if node == 0:  # this phase succeeds, and its 0 terminal is connected to the next phase's root
            return self.trace(link + 1, self._chain[link + 1][1], left) if link + 1 < len(self._chain) else 0.0
        (index, _, _), high, low = self._bdd.nodes[node]
        event, end, total = self._events[index], self._chain[link][0], 0.0
        component = Subject(event.platform, event.name)
        law = left[component]
        for branch, wanted in ((high, True), (low, False)):
            left[component] = {
                key: p for key, p in law.items() if (key[0] <= end and event.part in ("", key[1])) == wanted
            }
            total += self.trace(link, branch, left) if left[component] else 0.0
        left[component] = law
        return total
