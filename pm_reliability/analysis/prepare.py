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
from .evidence import Evidence
from .flight import Flight
from .foreseen import Foreseen, Part, around, outline
from .gate_faults import for_gates
from .questions import structure


def needed(engine: Engine, current: Timeline | None = None) -> list[tuple[Store, Checks]]:
    """The diagrams for each phase of a timeline (by default the planned one), and for each alternative taken in it.

    They depend only on the order of the tasks, so all the instances of an alternative share a few.
    """
    current = current or timeline(engine.model, [], 0.0, {})
    foreseen, listed = Foreseen(engine.model), _listed(engine)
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
            for rest in (phases[max(entered - 1, dropped) :], (), *foreseen.plans(platform, options, flying)):
                found[store, structure(store.vehicle, flown, rest)] = None
            for checks in foreseen.with_instances(platform, options, flown, flying):
                found[store, checks] = None
    return list(found)


def worth_having(
    engine: Engine, flight: Flight | None = None, gates: Collection[Subject] = ()
) -> Iterator[tuple[Store, Checks]]:
    """Further diagrams, the most urgent first, for `compile_spare`.

    They are for the `gates` that rules name, in the phase that `flight` is in and in the next; and for flying on
    after a switch. So ask again whenever `outlook_of(flight)` changes. Without a flight, it is about to start.
    """
    if flight is None:
        flight = Flight(engine, Evidence(engine.model, (), 0.0), 0.0, timeline(engine.model, [], 0.0, {}), {})
    foreseen, listed = Foreseen(engine.model), _listed(engine)
    for platform in engine.scope:
        named = [gate.name for gate in gates if gate.platform == platform]
        if named or platform in flight.evidence.gates:
            for checks in for_gates(flight, platform, named, foreseen, foreseen.ways_out(platform, listed[platform])):
                yield engine.store(platform), checks
    for platform in engine.scope:
        legs, options = flight.timeline[platform], listed[platform]
        phases = tuple(leg.phase for leg in legs)
        for entered in range(sum(leg.start < flight.at for leg in legs), len(phases) + 1):
            for checks in foreseen.after_switch(platform, options, options, phases[:entered], around(phases, entered)):
                yield engine.store(platform), checks


def outlook_of(flight: Flight) -> object:
    """What `needed` and `worth_having` depend on, beside the times."""
    stages = [(len(legs), sum(leg.start < flight.at for leg in legs)) for legs in flight.timeline.values()]
    reports = {(subject, said.kind) for own in flight.evidence.gates.values() for subject, said in own}
    return stages, reports, len(flight.cut_short)


def _listed(engine: Engine) -> dict[str, list[Part]]:
    found: dict[str, list[Part]] = {platform: [] for platform in engine.scope}
    for alternative in engine.alternatives.values():
        for platform in alternative.plans:
            found[platform].append((alternative, platform))
    return found


def compile_spare(diagrams: Iterable[tuple[Store, Checks]]) -> Iterator[None]:
    """One new diagram per step, while there is room. What is too large is left until it is needed."""
    refused = set()
    for store, checks in diagrams:
        if store not in refused and not store.has(checks) and store.has_room:
            try:
                store.diagram(checks)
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
