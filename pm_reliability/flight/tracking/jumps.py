"""A position that jumps may be wrong. If it jumps back, the progress that it seemed to show is undone."""

from __future__ import annotations

import math

from ...model.geography import Point, distance
from ...model.mission import Model
from ..events import Position
from .life_cycle import LOST_AFTER, LifeCycle, time_since

_SCATTER = 50.0  # metres between two fixes of a vehicle that stands still, at most
_FASTEST, _TIMES_PLANNED = 40.0, 3.0  # metres a second, or so many times the model's speed
_HOLDS = 30.0  # seconds after which even the longest jump is believed
_REMEMBERED = 120.0  # seconds for which a further jump does not replace what was known before the first


class Jumps:
    def __init__(self, model: Model, platform: str) -> None:
        self._model, self._fastest = model, max(_FASTEST, _TIMES_PLANNED * model.platforms[platform].speed)
        self._before: LifeCycle | None = None  # the last jump, or the last gap in the positions
        self._jumped_at = self._believed_from = self._seen_at = self._gap_ended_at = -math.inf

    def is_doubtful(self, now: float) -> bool:
        """A jump is believed only once further positions have borne it out."""
        return self._jumped_at <= now and self._seen_at < self._believed_from

    def trusted(self, cycle: LifeCycle, now: float) -> LifeCycle:
        """Without the positions that are still in doubt."""
        return self._undone(cycle) if self.is_doubtful(now) else cycle

    def before(self, cycle: LifeCycle, position: Position) -> LifeCycle:
        """The life cycle that this position goes on from."""
        self._seen_at = position.at
        if not cycle.positions:
            return cycle
        if self._before and self._before.switches != cycle.switches:  # a switch is made from the trusted positions
            self._before = cycle
        last, is_recent = cycle.positions[-1], position.at - self._jumped_at <= _REMEMBERED
        seconds_short = self._seconds_short(last, position)
        if seconds_short <= 0 and not is_recent:
            if position.at - last.at > LOST_AFTER:
                self._before, self._gap_ended_at = cycle, position.at
            return cycle
        if not is_recent and position.at - self._gap_ended_at > _HOLDS:  # the positions since that gap have held
            self._before = cycle
        earlier = self._undone(cycle)
        now_off, last_off = (self._off_course(earlier, one.point, position.at) for one in (position, last))
        if now_off < last_off / 2 or (is_recent and now_off <= _SCATTER):  # it may come back in a gap, or by steps
            cycle, seconds_short = earlier, self._seconds_short(earlier.positions[-1], position)
        elif not is_recent:
            self._before = cycle
        if seconds_short > 0:
            self._jumped_at, self._believed_from = position.at, position.at + min(seconds_short, _HOLDS)
        elif cycle is earlier:
            self._before, self._jumped_at, self._believed_from = None, -math.inf, -math.inf
        return cycle

    def _seconds_short(self, earlier: Position, later: Position) -> float:
        """How much longer the move must have taken than it did."""
        return (distance(earlier.point, later.point) - _SCATTER) / self._fastest - (later.at - earlier.at)

    def _undone(self, cycle: LifeCycle) -> LifeCycle:
        before = self._before
        if before is None or (before.number, before.switches) != (cycle.number, cycle.switches):
            return cycle
        return cycle._replace(positions=before.positions, pauses=before.pauses, has_left_pad=before.has_left_pad)

    def _off_course(self, cycle: LifeCycle, point: Point, at: float) -> float:
        """From where it was last seen, or from where it would have flown to since."""
        reckoned = cycle.track(self._model).point(time_since(self._model, cycle.start, at))
        return min(distance(point, other) for other in (cycle.positions[-1].point, reckoned) if other)
