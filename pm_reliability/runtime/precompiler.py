"""Which diagrams to compile before the next fault needs them. That changes with what lies ahead."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..analysis.engine import Engine
from ..analysis.flight import Flight
from ..analysis.prepare import compile_ahead, compile_each, needed, outlook_of
from ..model.mission import Subject
from ..model.timeline import Timeline


class Precompiler:
    """One other thread may call `compile_spare`."""

    def __init__(self, engine: Engine, gates: Iterable[Subject] = ()) -> None:
        """`gates` are those that rules name. A node without the rules learns of each when it is first reported."""
        self._engine, self._gates = engine, frozenset(gates)
        self._legs: object = None
        self._outlook: object = None
        self._needed = self._needed_for(None)
        self._spare: Iterator[None] = iter(())

    def _needed_for(self, timeline: Timeline | None) -> Iterator[None]:
        yield from compile_each(needed(self._engine, timeline))

    def follow(self, flight: Flight) -> bool:
        """Call it for each advisory; it is quick. Returns whether there may be new spare diagrams to compile."""
        legs = [
            [(leg.phase.name, leg.phase.task, leg.phase.required, leg.in_force) for leg in flight.timeline[platform]]
            for platform in self._engine.scope
        ]
        if legs != self._legs:
            self._legs, self._needed = legs, self._needed_for(flight.timeline)
        outlook = legs, outlook_of(flight)
        if outlook == self._outlook:
            return False
        self._outlook = outlook
        self._gates = self._gates.union(subject for own in flight.evidence.gates.values() for subject, _ in own)
        self._spare = compile_ahead(flight, self._gates)
        return True

    def compile_needed(self) -> bool:
        """One diagram of the plan or an alternative. Returns whether there was one, or raises `InputError`."""
        return next(self._needed, False) is None

    def compile_spare(self) -> bool:
        """One diagram for a fault on a gate, or for flying on after a switch. Returns whether there was one."""
        return next(self._spare, False) is None
