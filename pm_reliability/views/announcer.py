"""When a pilot is told of the advice: worse news at once, and better news once it has lasted."""

from __future__ import annotations

from collections import deque

from .status_text import Status

# In real seconds.
_SETTLE = 2.0  # for which news that is no worse has to last
_LONGEST_SETTLE = 30.0  # for better news, while the advice keeps changing
_MEMORY = 60.0  # for which a change counts towards that
_CALM = 3  # changes in that time that do not yet lengthen the wait
_CORRECT_AFTER = 10.0  # between corrections of a deadline
_REPEAT_AFTER, _REPEATS = 15.0, 2  # nothing acknowledges a text, and a lost one would leave "continue" standing

# A deadline is corrected if it is this many of the node's seconds out, and by this share of the time left.
_SLIP, _SLIP_SHARE = 10.0, 0.2


class Announcer:
    """`real` is a time in real seconds, and `now` one on the node's clock, which may be simulated."""

    def __init__(self) -> None:
        self.latest: Status | None = None
        self._latest_since = 0.0  # its change key has stood since then
        self._told: Status | None = None
        self._told_at = 0.0
        self._wrong_since = 0.0  # what was told has not been the advice since then
        self._repeats = 0  # still to come
        self._changes: deque[float] = deque(maxlen=8)  # when each was told

    def hear(self, status: Status, real: float) -> None:
        before, self.latest = self.latest, status
        if before is None or before.change_key != status.change_key:
            self._latest_since = real
            if before is not None and self._told is not None and before.change_key == self._told.change_key:
                self._wrong_since = real

    def forget(self) -> None:
        """Someone is listening who has not been told."""
        self._told = None

    def take_due(self, now: float, real: float) -> Status | None:
        """What to tell now, if anything. It then counts as told."""
        latest, told = self.latest, self._told
        if latest is None:
            return None
        if told is None or told.change_key != latest.change_key:
            if not self._change_is_due(latest, real):
                return None
            self._changes.append(real)
            self._repeats = 0 if latest.is_go else _REPEATS
        elif self._repeats and latest.flying and real - self._told_at >= _REPEAT_AFTER:
            self._repeats -= 1
        elif not self._deadline_is_due(told, latest, now, real):
            return None
        self._told, self._told_at = latest, real
        return latest

    def _change_is_due(self, latest: Status, real: float) -> bool:
        if latest.is_go and self._told is not None and self._told.is_go and latest.name != self._told.name:
            return True  # a switch has been committed, so the last text is for a plan that has been left
        if latest.is_go:
            return real - self._latest_since >= self._patience(real)
        if self._told is None or latest.severity < self._told.severity:
            return True
        is_better = latest.severity > self._told.severity
        return real - self._wrong_since >= (self._patience(real) if is_better else _SETTLE)

    def _patience(self, real: float) -> float:
        recent = sum(real - at < _MEMORY for at in self._changes)
        return min(_SETTLE * 2.0 ** max(recent - _CALM, 0), _LONGEST_SETTLE)

    def _deadline_is_due(self, told: Status, latest: Status, now: float, real: float) -> bool:
        """A deadline is worked out after its advice, and is missing whenever it is being worked out again."""
        if told.deadline is None:
            return latest.deadline is not None and real - self._told_at >= _SETTLE
        if real - self._told_at < _CORRECT_AFTER:
            return False
        if latest.way_out != told.way_out:
            return True
        if latest.deadline is None:
            return False
        is_sooner = told.deadline - latest.deadline > max(_SLIP, _SLIP_SHARE * (told.deadline - now))
        was_too_soon = told.deadline <= now < latest.deadline - _SLIP
        return is_sooner or was_too_soon
