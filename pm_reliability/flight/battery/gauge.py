"""From one pack's noisy readings to the time that it has left.

The level is the median of the last readings, and a sudden fall must last, so a dip does not move it. On the ground the
estimate is that level. In flight it counts down from where the level last fell, and rises only if a deep sag is over.
"""

from __future__ import annotations

import math
from collections import deque
from statistics import median, median_high
from typing import NamedTuple

from ...model.lifetime import Endurance
from .pace import Pace, Sample

_KEPT_EVERY = 0.15  # seconds
_WINDOW, _WINDOW_PARKED = 12.0, 4.0  # seconds of readings in the median
_READINGS, _READINGS_PARKED = 5, 3  # and no fewer than these, of a slow source
_FIRST_SPAN, _FIRST_READINGS = 3.0, 3  # before there is a level in flight; on the ground no "go" may come first
_NO_DIP = 0.5  # of a pack; a first reading this high stands in for the level until then
_SUDDEN, _LASTS = 0.05, 0.8  # a fall of more than this share counts once it fills that much of the window
_GAP, _MISSED = 12.0, 4  # seconds, and readings; after such a silence the readings before it say nothing of the level
_INTERVALS = 6
_LIFT_OFF = 5.0  # seconds of flight before the estimate is held down
_SETTLES = 20.0  # seconds of flight in which a fall is put down to the load
_SLOWEST = 0.3  # of the model's pace; a counter that falls more slowly is stuck
_STUCK = 0.1  # of the endurance; so is one that has not fallen for this long
_DEEP_SAG, _SAG_OVER = 0.1, 60.0  # it is over once the readings have been that much higher for so many seconds
_RESET = 0.97  # of a pack; a counter that jumps to this in flight has been reset
_RESOLUTION = 0.01  # of a full pack
MOVES = 0.015  # of a full pack; more than one step of a counter


def silence_of(interval: float) -> float:
    """After how long a source that speaks so often counts as silent."""
    return max(_GAP, _MISSED * interval)


class GaugeState(NamedTuple):
    """What a gauge has learnt, which outlasts a restart."""

    is_time: bool = False
    share: float | None = None
    anchor: Sample | None = None
    pace: float = 1.0
    pace_error: float = 0.0
    stuck_at: float = 0.0
    uncounted: float = 0.0
    reset_by: float = 0.0


class Gauge:
    def __init__(self, full: Endurance, state: GaugeState) -> None:
        """Times are seconds. Readings are shares of `full.mean`; one made from a time has the real pace in it."""
        self.is_time = state.is_time
        self.heard = -math.inf
        self._intervals: deque[float] = deque(maxlen=_INTERVALS)
        self.level = 0.0  # as it reads, whether it is stuck or not
        self.is_falling = False  # about as fast as in flight, or faster
        self._full = full
        self._readings: deque[Sample] = deque()
        self._share = state.share
        self._pace = Pace(full.mean, state.pace, state.pace_error)
        self._anchor = state.anchor  # in flight: where the level last fell
        self._flying_since = -math.inf if state.anchor else math.inf
        self._stuck_at, self._uncounted = state.stuck_at, state.uncounted  # a level, and the flying that it has missed
        self._reset_by = state.reset_by  # the share that a counter forgot when it was reset in flight
        self._recovery: Sample | None = None  # since when the readings have been far above the anchor, and their least
        self._sag_over = _SAG_OVER
        self._mark: Sample | None = None  # to tell a fall from

    @property
    def state(self) -> GaugeState:
        pace = self._pace
        return GaugeState(
            self.is_time,
            self._share,
            self._anchor,
            pace.value,
            pace.error,
            self._stuck_at,
            self._uncounted,
            self._reset_by,
        )

    def land(self, now: float | None) -> None:
        """What was flown since the level last fell stays used until it moves. None if it has not flown after all."""
        if self._anchor and now is not None:
            self._stuck_at = self._anchor.share + self._uncounted + self._reset_by
            self._uncounted += self._pace.value * max(now - self._anchor.at, 0.0) / self._full.mean
        self._pace = Pace(self._full.mean, self._pace.value, self._pace.error)
        self._anchor, self._flying_since, self._recovery, self._sag_over = None, math.inf, None, _SAG_OVER

    def renew(self) -> None:
        """The pack has been swapped or charged."""
        self._pace, self._share = Pace(self._full.mean), self.level
        self._uncounted = self._reset_by = 0.0

    def is_stuck(self, now: float) -> bool:
        flown = (now - self._anchor.at) / self._full.mean if self._anchor else 0.0
        return flown + self._uncounted > _STUCK

    @property
    def interval(self) -> float:
        """The usual time between its readings, which one gap does not change."""
        return median_high(self._intervals) if self._intervals else math.inf

    @property
    def pace(self) -> float:
        return self._pace.value

    def read(self, share: float, now: float, flying: bool) -> bool:
        """Returns whether it has a new level. In flight, the first few readings cannot tell a dip from that."""
        if now - self.heard > silence_of(self.interval):
            self._readings.clear()
        if self.heard > -math.inf:
            self._intervals.append(now - self.heard)
        self.heard = now
        if self._readings and now - self._readings[-1].at < _KEPT_EVERY:
            return False
        self._readings.append(Sample(now, share))
        level = self._level(now, flying)
        self._flying_since = min(self._flying_since, now) if flying else math.inf
        flown = now - self._flying_since
        if level is None:
            is_believed = self._share is None and share >= _NO_DIP
            if is_believed:
                self._share = self.level = share
            return is_believed
        self._note_reset(level, flown)
        self._note(level)
        level = Sample(level.at, max(level.share - self._uncounted - self._reset_by, 0.0))
        if level.at - self._flying_since >= _SETTLES and not self.is_time:
            self._pace.add(level)
        if self._anchor is not None and flown >= _LIFT_OFF:
            self._follow(level, self._anchor)
        else:
            self._share = level.share
            self._anchor = Sample(max(level.at, self._flying_since), level.share) if flying else None
        return True

    def _note_reset(self, level: Sample, flown: float) -> None:
        """No pack is refilled in flight. A level that falls back again was only a spike."""
        expected = self._share_at(level.at)
        if expected is None:
            return
        if level.share - expected < self._reset_by / 2:
            self._reset_by = 0.0
        elif self._anchor and flown >= _SAG_OVER and level.share >= _RESET:
            rise = level.share - self._uncounted - self._reset_by - self._anchor.share
            self._reset_by = level.share - expected if rise > _DEEP_SAG else self._reset_by

    def _note(self, level: Sample) -> None:
        self.level, mark = level.share, self._mark or level
        if abs(level.share - self._stuck_at) > MOVES:
            self._uncounted = 0.0
        fall, if_flown = mark.share - level.share, (level.at - mark.at) / self._full.mean
        if self._mark is None or abs(fall) > MOVES or if_flown > 3 * MOVES:
            self._mark, self.is_falling = level, fall > max(MOVES, if_flown / 2)

    def _level(self, now: float, flying: bool) -> Sample | None:
        """It is of the middle of its readings' time, so that its lag is counted as flown."""
        readings = self._readings
        window, fewest = (_WINDOW, _READINGS) if flying else (_WINDOW_PARKED, _READINGS_PARKED)
        while len(readings) > fewest and now - readings[0].at > window:
            readings.popleft()
        if flying and (len(readings) < _FIRST_READINGS or now - readings[0].at < _FIRST_SPAN):
            return None
        shares = sorted(reading.share for reading in readings)
        share = median_high(shares)
        if flying:
            share = max(share, shares[int(_LASTS * len(shares))] - _SUDDEN)
        return Sample(median(reading.at for reading in readings), share)

    def _follow(self, level: Sample, anchor: Sample) -> None:
        if anchor.share - level.share > _SLOWEST * max(level.at - anchor.at, 0.0) / self._full.mean:
            self._share = self._share_at(level.at)
            self._anchor = level
        self._recover(level.at, anchor)

    def _recover(self, at: float, anchor: Sample) -> None:
        """It goes by the low readings, so that a swing between high and low is no recovery."""
        shares = sorted(reading.share for reading in self._readings)
        low = shares[int((1 - _LASTS) * len(shares))] - self._uncounted - self._reset_by
        if low < anchor.share + _DEEP_SAG:
            self._recovery = None
            return
        since, least = self._recovery or (at, low)
        self._recovery = Sample(since, min(least, low))
        if at - since >= self._sag_over:
            self._share = self._recovery.share
            self._anchor, self._recovery = Sample(at, self._share), None
            self._sag_over *= 4  # a load that comes and goes must not take the advice with it

    def _share_at(self, now: float) -> float | None:
        if self._anchor is None or self._share is None:
            return self._share
        used = self._pace.value * max(now - self._anchor.at, 0.0) / self._full.mean
        return max(min(self._share, self._anchor.share - used), 0.0)

    def left(self, now: float) -> Endurance | None:
        """None until it has had enough readings to tell a dip from the level."""
        self._share = share = self._share_at(now)
        if share is None:
            return None
        lasts = self._full.mean / self._pace.value
        spread = math.hypot(self._full.sd / self._full.mean, self._pace.error / self._pace.value)
        return Endurance(share * lasts, math.hypot(share * spread, _RESOLUTION) * lasts)
