"""The node's time, in seconds: simulated time, or else a clock that cannot be set."""

from __future__ import annotations

import secrets
import time
import zlib
from contextlib import suppress
from pathlib import Path

from builtin_interfaces.msg import Time
from rclpy.node import Node

from ..flight.link.state import SequenceHeader
from ..formats.logs.restart import Anchor
from ..runtime.clock import Clock

_STEP = 0.002  # a wall clock that has moved this much against ours has been set


def to_stamp(value: float) -> Time:
    return _stamp(round(max(value, 0.0) * 1e6))


def _stamp(microseconds: int) -> Time:
    whole, micro = divmod(microseconds, 1_000_000)
    return Time(sec=max(min(whole, 2**31 - 1), -(2**31)), nanosec=micro * 1000)


def uptime() -> float:
    """It goes on while the computer sleeps, so that a closed laptop finds its vehicles silent."""
    return time.clock_gettime(time.CLOCK_BOOTTIME) if hasattr(time, "CLOCK_BOOTTIME") else time.monotonic()


def boot() -> int:
    with suppress(OSError):
        return zlib.crc32(Path("/proc/sys/kernel/random/boot_id").read_bytes())
    return secrets.randbits(32)


class FlightClock(Clock):
    """A new node's clock begins at the ROS time, and then runs on evenly. Stamps are converted to match."""

    def __init__(self, node: Node) -> None:
        super().__init__()
        self.simulated = bool(node.get_parameter("use_sim_time").value)
        self.run = 1 + secrets.randbelow(2**32 - 1)
        self._node, self._boot = node, boot()
        self._ros_less_uptime = self._own_less_uptime = min(self._compare() for _ in range(5))[1]
        self._number = 0

    def _ros_time(self) -> float:
        return float(self._node.get_clock().now().nanoseconds * 1e-9)

    def _compare(self) -> tuple[float, float]:
        """How long the reading took, and ROS time less uptime."""
        before = uptime()
        ros = self._ros_time()
        took = uptime() - before
        return took, ros - (before + took / 2)

    def now(self) -> float:
        """0 until the first /clock."""
        if self.simulated:
            return round(self._ros_time(), 6)
        took, difference = self._compare()
        if abs(difference - self._ros_less_uptime) > _STEP + took:
            self._ros_less_uptime = min(self._compare() for _ in range(5))[1]
        return round(uptime() + self._own_less_uptime, 6)

    def real(self) -> float:
        return uptime()

    def anchor(self) -> Anchor:
        up = uptime()
        return Anchor(self.now() if self.simulated else up + self._own_less_uptime, self._boot, up, time.time())

    def go_on_from(self, at: float, anchor: Anchor) -> None:
        """It was `at` when `anchor` was read."""
        self._own_less_uptime = at - anchor.uptime

    def sequence(self, now: float) -> SequenceHeader:
        self._number = max(self._number + 1, round(uptime() * 1e6))
        return SequenceHeader(self._boot, self.run, self._number, now, self.simulated)

    @property
    def _ros_less_own(self) -> float:
        return 0.0 if self.simulated else self._ros_less_uptime - self._own_less_uptime

    def own(self, stamp: float | None) -> float | None:
        """A stamp's time on this clock."""
        return None if stamp is None else round(stamp - self._ros_less_own, 6)

    def stamp(self, own: float) -> Time:
        """In whole microseconds, so that the difference of two stamps is the same in every message."""
        return _stamp(round(own * 1e6) + round(self._ros_less_own * 1e6))
