"""Compile before flight, so that a clock tick or a component fault changes only numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ..diagram.checks import Checks
from ..diagram.search import search_order
from ..diagram.store import ENTRY_LIMIT, Store
from ..model.timeline import Timeline, timeline
from .engine import Engine
from .foreseen import Foreseen, around
from .questions import structure


def needed(engine: Engine, current: Timeline | None = None) -> list[tuple[Store, Checks]]:
    """The diagrams for each phase of a timeline (by default the planned one), and for each alternative taken in it.

    They depend only on the order of the tasks, so all the instances of an alternative share a few.
    """
    current = current or timeline(engine.model, [], 0.0, {})
    foreseen = Foreseen(engine.model)
    found: dict[tuple[Store, Checks], None] = {}
    for platform in engine.scope:
        store, legs = engine.store(platform), current[platform]
        phases, dropped = tuple(leg.phase for leg in legs), sum(not leg.in_force for leg in legs)
        options = [(other, platform) for other in engine.alternatives.values() if platform in other.plans]
        for entered in range(len(phases) + 1):
            flown, flying = phases[:entered], around(phases, entered)
            for rest in (phases[max(entered - 1, dropped) :], (), *foreseen.plans(platform, options, flying)):
                found[store, structure(store.vehicle, flown, rest)] = None
            for checks in foreseen.with_instances(platform, options, flown, flying):
                found[store, checks] = None
    return list(found)


def compile_each(diagrams: list[tuple[Store, Checks]]) -> Iterator[None]:
    """Compile one diagram per step."""
    for store, checks in diagrams:
        store.diagram(checks)
        if store.entries > ENTRY_LIMIT:
            raise store.too_large(checks, f"more than {ENTRY_LIMIT:,} table entries over all phases and alternatives")
        yield


def improve_order(engine: Engine, store: Store, step: Callable[[], object] = lambda: None) -> None:
    """Search for a better order, judged on the longest diagram that the mission needs."""
    own = [checks for other, checks in needed(engine) if other is store]
    if any(own):
        store.reorder(
            search_order(store, [max(own, key=lambda checks: (len({c.tree for c in checks}), len(checks)))], step)
        )
