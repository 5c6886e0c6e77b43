"""simulator_node: a fleet with no physics. It publishes /clock, and flies the model's routes on schedule."""

from __future__ import annotations

import time
from typing import Any

from rosgraph_msgs.msg import Clock

from ..ros.clock import to_stamp
from ..ros.running import run
from .roll_call import RollCall
from .scripted import PROVISIONAL, ScriptedNode

_STEPS_A_SECOND = 15  # each brings every vehicle a position, and so an analysis
_LONGEST_STEP = 2.0  # simulated seconds; a position that overtakes its /clock must not seem lost two steps later
_LEAD = 20.0  # simulated seconds by which the clock may run ahead of the slowest node's advice
_FOR_DEADLINE = 2.0  # real seconds that it waits for the deadline of a recommendation


class SimulatorNode(ScriptedNode):
    def __init__(self) -> None:
        super().__init__("simulator_node")
        speed = self.number("speed", 60.0, "simulated seconds per real second, if the nodes keep up", 0.1, 1000)
        self._step = min(speed / _STEPS_A_SECOND, _LONGEST_STEP)
        self._now = 1.0
        self._roll_call: RollCall | None = None  # once the mission has started
        self._clock_out = self.create_publisher(Clock, "/clock", 10)
        self.create_timer(self._step / speed, self._tick)

    def _tick(self) -> None:
        if self.busy() or self._is_waiting():
            self._clock_out.publish(Clock(clock=to_stamp(self._now)))
            return
        self._now += self._step if self.start is not None else min(self._step, 1 / _STEPS_A_SECOND)
        self._clock_out.publish(Clock(clock=to_stamp(self._now)))
        self.step(self._now)
        if self.start is not None:
            self._roll_call = self._roll_call or RollCall(self, self.model.platforms)
            self._roll_call.call()

    def _is_waiting(self) -> bool:
        """The clock waits for slow nodes, so that a busy computer tells the same story."""
        if self._roll_call is None:
            return False
        self.tell_deadline(self._now)
        if self.deadline_awaited_since is not None and time.monotonic() - self.deadline_awaited_since < _FOR_DEADLINE:
            return True
        return not self._roll_call.is_answered() or any(map(self._is_behind, self.advisories.values()))

    def _is_behind(self, advisory: Any) -> bool:
        return not PROVISIONAL.isdisjoint(advisory.inhibits) or self._now - advisory.header.stamp.sec > _LEAD

    def fly(self, at: float) -> None:
        for sortie in self.sorties.values():
            sortie.keep_to_schedule(at)

    def phase_is_done(self, platform: str, at: float) -> bool:
        """In the last step before its end, so that it is never overdue."""
        sortie = self.sorties[platform]
        if sortie.leg is None or at + self._step / self.model.seconds <= sortie.leg.end:
            return False
        sortie.keep_to_schedule(sortie.leg.end)
        return True


def main() -> int:
    return run(SimulatorNode)
