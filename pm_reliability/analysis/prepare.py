"""Compile before flight, so that a clock tick or a component fault changes only numbers."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator

from ..diagram.checks import Checks
from ..diagram.search import search_order
from ..diagram.store import ENTRY_LIMIT, Store
from ..model.errors import LimitError
from ..model.mission import Subject
from ..model.timeline import Timeline, timeline
from .engine import Engine
from .flight import Flight
from .gate_faults import for_gates
from .questions import structure
from .reachable import PlanRef, ReachablePlans, around, outline


def needed(engine: Engine, current: Timeline | None = None) -> list[tuple[Store, Checks]]:
    """The diagrams for each phase of a timeline (by default the planned one), and for each alternative taken in it.

    They depend only on the order of the tasks, so all the instances of an alternative share a few.
    """
    current = current or timeline(engine.model, [], 0.0, {})
    reachable, listed = ReachablePlans(engine.model), _listed(engine)
    seen = set()
    found: dict[tuple[Store, Checks], None] = {}
    for platform in engine.scope:
        store, legs = engine.store(platform), current[platform]
        phases, dropped = tuple(leg.phase for leg in legs), sum(not leg.in_force for leg in legs)
        options = listed[platform]
        outlook = store, outline(phases), dropped, tuple(outline(owner.plans[platform].phases) for owner, _ in options)
        if outlook in seen and not engine.templates:
            continue
        seen.add(outlook)
        for entered in range(len(phases) + 1):
            flown, flying = phases[:entered], around(phases, entered)
            for rest in (phases[max(entered - 1, dropped) :], (), *reachable.plans(platform, options, flying)):
                found[store, structure(store.vehicle, flown, rest)] = None
            for checks in reachable.with_instances(platform, options, flown, flying):
                found[store, checks] = None
    return list(found)


def after_switches(engine: Engine, flight: Flight | None = None) -> Iterator[tuple[Store, Checks]]:
    """The diagrams for flying each plain alternative, if it is taken from now on. By default, from the start."""
    legs_of, at = (flight.timeline, flight.at) if flight else (timeline(engine.model, [], 0.0, {}), 0.0)
    reachable, listed = ReachablePlans(engine.model), _listed(engine)
    for platform in engine.scope:
        legs, options = legs_of[platform], listed[platform]
        phases = tuple(leg.phase for leg in legs)
        for entered in range(sum(leg.start < at for leg in legs), len(phases) + 1):
            for checks in reachable.after_switch(platform, options, options, phases[:entered], around(phases, entered)):
                yield engine.store(platform), checks


def compile_ahead(flight: Flight, gates: Collection[Subject]) -> Iterator[None]:
    """Compile one diagram per step: for the `gates` that rules name, in this phase and the next; then `after_switches`.

    Begin again whenever `outlook_of(flight)` changes. What was built for gates at an earlier outlook is then dropped.
    """
    engine = flight.engine
    reachable, listed = ReachablePlans(engine.model), _listed(engine)
    wanted: dict[Store, dict[Checks, None]] = {store: {} for store in engine.stores.values()}
    for platform in engine.scope:
        named = sorted(gate.name for gate in gates if gate.platform == platform)
        if named or platform in flight.evidence.gates:
            options = reachable.ways_out(platform, listed[platform])
            wanted[engine.store(platform)].update(dict.fromkeys(for_gates(flight, platform, named, reachable, options)))
            yield
    for store, own in wanted.items():
        store.drop_unused(but=own)
    yield from compile_spare(((store, checks) for store, own in wanted.items() for checks in own), Store.build_for_now)
    yield from compile_spare(after_switches(engine, flight))


def outlook_of(flight: Flight) -> object:
    """What `needed` and `compile_ahead` depend on, beside the times."""
    stages = [(len(legs), sum(leg.start < flight.at for leg in legs)) for legs in flight.timeline.values()]
    reports = {(subject, observation.kind) for own in flight.evidence.gates.values() for subject, observation in own}
    return stages, reports, len(flight.cut_short)


def _listed(engine: Engine) -> dict[str, list[PlanRef]]:
    found: dict[str, list[PlanRef]] = {platform: [] for platform in engine.scope}
    for alternative in engine.alternatives.values():
        for platform in alternative.plans:
            found[platform].append((alternative, platform))
    return found


def compile_spare(
    diagrams: Iterable[tuple[Store, Checks]], build: Callable[[Store, Checks], object] = Store.diagram
) -> Iterator[None]:
    """Compile one new diagram per step, while there is room. One that is too large is left until it is needed."""
    refused = set()
    for store, checks in diagrams:
        if store not in refused and not store.has(checks) and store.has_room:
            try:
                build(store, checks)
            except LimitError:
                refused.add(store)
            yield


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
