"""What the runtime asks of time. A node has ROS's clock, and a replay has its log's."""

from __future__ import annotations

from ..decision.inhibits import Inhibit
from ..flight.link.state import SequenceHeader
from ..formats.logs.restart import Anchor


class Clock:
    """This one moves only when `time` is set. All times are seconds."""

    simulated = False
    run = 1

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

    def inhibits(self) -> list[Inhibit]:
        return []
