"""The node's time, in seconds, with what can go wrong with it."""

from __future__ import annotations

import time

from builtin_interfaces.msg import Time
from rclpy.node import Node

from ..health.messages import seconds

_STEP = 1.0  # a wall clock that moves this much more or less than real time has been set
_PAUSE = 5.0  # a simulated clock may stand still this long with no message arriving,
_LONG_PAUSE = 30.0  # and this long at all


def to_stamp(value: float) -> Time:
    whole, micro = divmod(max(round(value * 1e6), 0), 1_000_000)
    return Time(sec=min(whole, 2**31 - 1), nanosec=micro * 1000)


class FlightClock:
    """ROS time. If the wall clock is set in flight, this one runs on evenly, and converts stamps to match."""

    def __init__(self, node: Node) -> None:
        self._clock = node.get_clock()
        self._simulated = bool(node.get_parameter("use_sim_time").value)
        self._offset = 0.0
        self._last = self._clock.now().nanoseconds * 1e-9
        self._read_at = self._moved_at = self._heard_at = time.monotonic()

    def now(self) -> float:
        """0 until the first /clock."""
        before = time.monotonic()
        raw, steady = self._clock.now().nanoseconds * 1e-9, time.monotonic()
        step = (raw - self._last) - (steady - self._read_at)
        if not self._simulated and abs(step) > _STEP + (steady - before):
            self._offset += step
        if raw != self._last:
            self._moved_at = steady
        self._last, self._read_at = raw, steady
        return round(raw - self._offset, 6)

    def heard(self) -> None:
        self._heard_at = time.monotonic()

    def doubt(self) -> str:
        if self.now() == 0:
            return "no /clock has been heard"
        paused, quiet = self._read_at - self._moved_at, self._read_at - self._heard_at
        return "the clock stands still" if min(paused, quiet) > _PAUSE or paused > _LONG_PAUSE else ""

    def own(self, stamp: float) -> float:
        """A stamp's time on this clock. 0 stays 0."""
        return round(stamp - self._offset, 6) if stamp else 0.0

    def read(self, stamp: Time) -> float:
        return self.own(seconds(stamp))

    def stamp(self, own: float) -> Time:
        return to_stamp(own + self._offset)
