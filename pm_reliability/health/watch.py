"""All that one node or one replay knows of a flight, from health messages, from its users and from other nodes.

It has no clock and does no I/O: every call is told the time, in seconds.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ..advice.monitor import SKEW, Doubt, Monitor, Situation
from ..model.errors import InputError
from ..model.mission import Model
from ..model.observation import ALARMS, PROGRESS, Kind, Observation, validated
from ..model.timeline import timeline
from . import messages
from .platform import PlatformHealth
from .rules import DIAGNOSTIC_TYPE, Rules

_NOTICE_LASTS = 60.0
_NOTICES = 8


class Watch:
    def __init__(self, model: Model, platforms: Sequence[str], rules: Rules | None = None) -> None:
        """`platforms` are those whose health messages are read here."""
        self.model, self.monitor = model, Monitor(model)
        self.health = {
            name: PlatformHealth(model, name, rules.platforms.get(name) if rules else None, self.monitor.ledger)
            for name in platforms
        }
        self.topics = {topic: kind for health in self.health.values() for topic, kind in health.topics.items()}
        self.on_news: Callable[[Observation], None] = lambda _: None
        self._now = -math.inf
        self._notices: dict[str, tuple[float, bool]] = {}  # text -> until when, and whether it is a doubt

    def notice(self, text: str, now: float, doubt: bool = False) -> bool:
        """Show a warning for a while. Returns whether it is new."""
        new = self._notices.pop(text, None) is None
        self._notices[text] = now + _NOTICE_LASTS, doubt
        if len(self._notices) > _NOTICES:
            del self._notices[min(self._notices, key=lambda other: self._notices[other][::-1])]
        return new

    def file(self, observations: Iterable[Observation]) -> None:
        for observation in observations:
            if self.monitor.observe(observation):
                self.on_news(observation)

    def _advance(self, now: float) -> None:
        if now < self._now - SKEW:  # health must be heard anew; the faults stay
            self.monitor.ledger.forget_good_news_after(now)
            self._notices = {text: (now + _NOTICE_LASTS, doubt) for text, (_, doubt) in self._notices.items()}
            self.notice("the clock jumped back", now)
            for health in self.health.values():
                health.restart(now)
            self._now = now
        self._now = max(self._now, now)

    def take(self, topic: str, message: Any, stamp: float, now: float) -> bool:
        """A message from one of `topics`. Returns whether any rule read it."""
        readings = sum(health.readings for health in self.health.values())
        self._advance(now)
        at = messages.seen_at(stamp, now)
        if self.topics[topic] == DIAGNOSTIC_TYPE:
            statuses = messages.statuses(message)
            for health in self.health.values():
                self.file(health.take_statuses(topic, statuses, at, now))
        else:
            for health in self.health.values():
                self.file(health.take_message(topic, message, at, now))
        return readings != sum(health.readings for health in self.health.values())

    def tell(self, observation: Observation, now: float, platform: str = "") -> Observation:
        """An observation from a user, timed by its stamp. Raises `InputError`, and files nothing, if it is no good."""
        self._advance(now)
        observation = validated(self.model, observation._replace(at=messages.seen_at(observation.at, now)), platform)
        if observation.kind in (Kind.PHASE, Kind.FINISHED):
            if self.monitor.start is None:
                raise InputError("the mission has not started")
            situation = self.monitor.situation(now)
            progress = [one for one in situation.observations if one.kind in PROGRESS]
            after = timeline(self.model, [*progress, observation._replace(at=situation.at)], situation.at, {})
            reported = any(one.subject == observation.subject for one in progress)
            if reported and after == timeline(self.model, progress, situation.at, {}):
                return observation  # a mission manager may repeat itself
        elif observation.kind in ALARMS or observation.kind is Kind.WORKING:
            for health in self.health.values():
                health.told_at = now
        self.file([observation])
        return observation

    def tick(self, now: float) -> list[Doubt]:
        """Let time pass, and return the doubts that there are now."""
        self._advance(now)
        self._notices = {text: notice for text, notice in self._notices.items() if notice[0] > now}
        doubts = [Doubt(text) for text, (_, doubt) in self._notices.items() if doubt]
        for name, health in self.health.items():
            self.file(health.tick(now))
            several = len(self.health) > 1
            doubts += [Doubt(f"{name}: {text}", name) if several else Doubt(text) for text in health.doubts(now)]
        return doubts

    def situation(self, now: float, doubts: Iterable[Doubt] = (), warnings: Iterable[str] = ()) -> Situation:
        doubts = [*self.tick(now), *doubts]
        notes = [text for text, (_, doubt) in self._notices.items() if not doubt]
        notes += [text for health in self.health.values() for text in health.warnings(now)]
        return self.monitor.situation(now, doubts, [*warnings, *notes])
