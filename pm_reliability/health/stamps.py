"""Date the messages of one source, whose clock need not agree with ours."""

from __future__ import annotations

import math

_OTHER_CLOCK = 3600.0  # a stamp older than this many seconds is taken to be from another clock
_LATENCY = 0.5  # a steady lag of more than this is the clocks' difference, and not the time that messages take


def seen_at(stamp: float | None, now: float) -> float:
    """When a message was made: its stamp, unless it has none, or that is in the future or from another clock."""
    if stamp is not None and now - _OTHER_CLOCK <= stamp <= now:
        return stamp
    return now


class Stamps:
    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self._stamp = self._arrived = -math.inf  # of the message before

    def date(self, stamp: float | None, now: float) -> tuple[float, float]:
        """When the reading was made, and when its source is known to have been alive.

        Silence is timed by arrival. Only a stamp that stands still, or an old one on its own, shows no life.
        """
        at = seen_at(stamp, now)
        advance, wait = at - self._stamp, now - self._arrived
        self._stamp, self._arrived = at, now
        lag = now - at
        keeps_pace = 0 < advance < math.inf and wait >= advance / 2
        if keeps_pace and lag > _LATENCY and wait <= advance + self._timeout:
            return now, now
        if advance > 0 and lag <= self._timeout:
            return at, now
        return at, at
