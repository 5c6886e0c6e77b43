"""Compile what the next fault may need while nothing is happening, and again whenever what lies ahead changes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..analysis.engine import Engine
from ..analysis.figures import Figures
from ..analysis.prepare import compile_each, needed
from ..model.mission import Subject
from ..model.timeline import Timeline


class Foresight:
    def __init__(self, engine: Engine, gates: Iterable[Subject] = ()) -> None:
        """`gates` are those that rules name. A node without the rules learns of each when it is first reported."""
        self._engine, self._gates = engine, frozenset(gates)
        self._ahead: object = None
        self._steps = self._compiling(None, self._gates)

    def _compiling(self, current: Timeline | None, gates: frozenset[Subject]) -> Iterator[None]:
        yield from compile_each(needed(self._engine, current))

    def follow(self, figures: Figures) -> None:
        """Call it with each advisory's figures. It is quick."""
        flight = figures.flight
        self._gates = self._gates.union(subject for own in flight.evidence.gates.values() for subject, _ in own)
        legs = [
            [(leg.phase.name, leg.phase.task, leg.phase.required, leg.in_force) for leg in flight.timeline[platform]]
            for platform in self._engine.scope
        ]
        if (legs, self._gates) != self._ahead:
            self._ahead = legs, self._gates
            self._steps = self._compiling(flight.timeline, self._gates)

    def step(self) -> bool:
        """Compile one diagram, and return whether there was one. Raises `InputError`, once, if it is too large."""
        return next(self._steps, False) is None
