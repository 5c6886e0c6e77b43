"""Give a recorded flight to the same monitor as the nodes use."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from ..advice.advisory import Advisory
from ..advice.monitor import Advisor
from ..model.observation import Observation
from .messages import stamp_of
from .watch import Watch

_PERIOD = 1.0  # seconds between advisories when nothing changes, as in a node
_LONG_GAP = 100  # periods; a longer gap in the log is crossed in growing steps


class Recorded(NamedTuple):
    """A message, or what a node was told directly."""

    time: float  # seconds
    topic: str
    message: Any
    platform: str = ""  # for an `Observation`: whose local names it may use


def replay(
    watch: Watch, advisor: Advisor, log: Iterable[Recorded], begins: float, start: float
) -> Iterator[tuple[float, Advisory]]:
    """Seconds since the log `begins`, and an advisory: on every change, and at a steady rate."""
    monitor, now, advised = watch.monitor, begins, begins
    state: object = None

    def advise(due: bool) -> Iterator[tuple[float, Advisory]]:
        nonlocal state, advised
        monitor.start = start if now >= start else None
        before, state = state, (watch.tick(now), monitor.revision, monitor.start)
        if due or state != before:
            advised = now
            yield now - begins, advisor.advise(watch.situation(now))

    for time, topic, message, platform in log:
        if time > now:  # all that came at one instant is read before the advice is given
            yield from advise(False)
            heard = now
            while (now := advised + max(_PERIOD, (advised - heard) / _LONG_GAP)) < time:
                yield from advise(True)
            now = time
        try:
            if isinstance(message, Observation):
                watch.tell(message, now, platform)
            else:
                watch.take(topic, message, stamp_of(message), now)
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            watch.notice(f"a message on {topic} was ignored: {error}", now, doubt=True)
    yield from advise(True)
