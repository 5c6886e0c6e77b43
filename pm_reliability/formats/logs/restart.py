"""The node's clock across a restart. Setting the wall clock changes nothing, for as long as the computer stays up."""

from __future__ import annotations

from typing import NamedTuple

_STEP = 0.5  # seconds by which the wall clock must move to count as having been set


class Anchor(NamedTuple):
    """One instant on three clocks."""

    at: float  # the node's
    boot: int  # which start of the computer `uptime` counts from
    uptime: float
    wall: float

    def holds_at(self, later: Anchor) -> bool:
        return abs((later.wall - self.wall) - (later.uptime - self.uptime)) < _STEP


class Gap(NamedTuple):
    downtime: float
    now: float  # where the node's clock goes on from


def gap(last: Anchor, alive_until: float, now: Anchor) -> Gap:
    """`alive_until` is when the node was last known to run, on the wall clock as it was at the `last` anchor."""
    ran_on = max(alive_until - last.wall, 0.0)
    if now.boot == last.boot and now.uptime >= last.uptime:
        passed = now.uptime - last.uptime
        return Gap(max(passed - ran_on, 0.0), last.at + passed)
    # Only the wall clock spans a reboot. If it has been put back, the computer's time since then is all that is known.
    downtime = max(now.wall - alive_until, now.uptime)
    return Gap(downtime, last.at + ran_on + downtime)
