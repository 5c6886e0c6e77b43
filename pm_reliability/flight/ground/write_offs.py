"""The platforms that have been given up. That is the ground station's own fact: a lost vehicle cannot confirm it."""

from __future__ import annotations

from typing import NamedTuple

from ...model.mission import Model
from ..tracking.life_cycle import LifeCycle


class WriteOff(NamedTuple):
    at: float
    flight: tuple[int, ...] = ()  # the node's memory and the flight's number; none if it was not under way


class WriteOffs:
    def __init__(self, model: Model) -> None:
        self._model = model
        self.standing: dict[str, WriteOff] = {}

    def add(self, cycle: LifeCycle, at: float, memory: int = 0) -> None:
        flight = (memory, cycle.number) if cycle.is_under_way(self._model) else ()
        self.standing.setdefault(cycle.platform, WriteOff(at, flight))

    def applied(self, cycle: LifeCycle, memory: int = 0) -> LifeCycle:
        """As the mission's advice takes it. A platform that is under way on another flight counts again."""
        cycle = cycle.reinstated()
        write_off = self.standing.get(cycle.platform)
        if write_off is None:
            return cycle
        if cycle.is_under_way(self._model) and write_off.flight != (memory, cycle.number):
            del self.standing[cycle.platform]
            return cycle
        return cycle.written_off(write_off.at)

    def warnings(self) -> list[str]:
        return [f"{platform} is written off, and does not count" for platform in self.standing]
