"""The platforms that have been given up. That is the ground station's own fact: a lost vehicle cannot confirm it."""

from __future__ import annotations

import math
from typing import NamedTuple

from ...model.mission import Model
from ..tracking.life_cycle import LifeCycle, Stage


class StandingWriteOff(NamedTuple):
    at: float
    flight: tuple[int, ...] = ()  # the node's memory and the flight's number; none if it was not under way
    is_benched: bool = False  # it was parked and in touch, so it was written off to sit a mission out
    has_ended: bool = False  # the vehicle is back, and only that flight stays given up


class WriteOffs:
    def __init__(self, model: Model) -> None:
        self._model = model
        self.records: dict[str, StandingWriteOff] = {}

    @property
    def standing(self) -> list[str]:
        return [platform for platform, record in self.records.items() if not record.has_ended]

    def add(self, cycle: LifeCycle, at: float, memory: int = 0, is_heard: bool = True) -> None:
        if cycle.platform not in self.standing:
            flight = (memory, cycle.number) if cycle.is_under_way(self._model) else ()
            self.records[cycle.platform] = StandingWriteOff(at, flight, is_benched=is_heard and not flight)

    def withdraw(self, platform: str) -> None:
        if platform in self.standing:
            del self.records[platform]

    def end_mission(self) -> None:
        self.records = {platform: record._replace(is_benched=False) for platform, record in self.records.items()}

    def applied(self, cycle: LifeCycle, memory: int = 0, heard_at: float = -math.inf) -> LifeCycle:
        """As the mission's advice takes it. A platform counts again on another flight, or once heard on the ground."""
        cycle = cycle.reinstated()
        record = self.records.get(cycle.platform)
        if record is None:
            return cycle
        if cycle.is_under_way(self._model):
            if record.flight == (memory, cycle.number) and not record.has_ended:
                return cycle.written_off(record.at)
        elif not record.has_ended and (record.is_benched or heard_at <= record.at):
            return cycle.written_off(record.at)
        elif cycle.stage is Stage.LANDED and record.flight in ((), (memory, cycle.number)):
            self.records[cycle.platform] = record._replace(has_ended=True)
            return cycle.written_off(record.at).recovered()
        del self.records[cycle.platform]
        return cycle

    def warnings(self) -> list[str]:
        return [f"{platform} is written off, and does not count" for platform in self.standing]
