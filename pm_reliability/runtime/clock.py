"""What the runtime asks of time. A node has ROS's clock, and a replay has its log's."""

from __future__ import annotations

from ..decision.inhibits import Code, Inhibit
from ..flight.link.state import SequenceHeader
from ..formats.logs.restart import Anchor

_PAUSE = 5.0  # a simulated clock may stand still this long with no message arriving,
_LONG_PAUSE = 30.0  # and this long at all


class Clock:
    """This one moves only when `time` is set. All times are seconds."""

    simulated = False
    run = 1
    _last = _moved_at = _heard_at = 0.0  # the last time that it showed; and when it moved, and a message came

    def __init__(self, time: float = 0.0) -> None:
        self.time = time

    def now(self) -> float:
        """The time of the flight. It is 0 while that is not known."""
        return self.time

    def real(self) -> float:
        """The computer's uptime, which goes on when simulated time stands still."""
        return self.time

    def anchor(self) -> Anchor:
        return Anchor(self.now(), 0, self.real(), self.real())

    def go_on_from(self, at: float, anchor: Anchor) -> None:
        """After a restart: it was `at` when `anchor` was read."""
        self.time += at - anchor.at

    def sequence(self, now: float) -> SequenceHeader:
        """For the next message to the other nodes."""
        return SequenceHeader(self.anchor().boot, self.run, round(self.real() * 1e6), now, self.simulated)

    def heard(self) -> None:
        """A message has arrived, so a simulation is running, however seldom it moves the clock."""
        self._heard_at = self.real()

    def inhibits(self) -> list[Inhibit]:
        if not self.simulated:
            return []
        now, real = self.now(), self.real()
        if now == 0:
            return [Code.NO_CLOCK.inhibit()]
        if now != self._last:
            self._last, self._moved_at = now, real
        paused, quiet = real - self._moved_at, real - self._heard_at
        return [Code.CLOCK_STILL.inhibit()] if min(paused, quiet) > _PAUSE or paused > _LONG_PAUSE else []
