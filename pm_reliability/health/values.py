"""Pick out of a message the values that a rule reads."""

from __future__ import annotations

from collections.abc import Hashable
from functools import lru_cache
from typing import Any, NamedTuple

from . import messages
from .messages import Message, Status
from .rules import Alarm, Feed, Reading, Rule

_STALE = object()  # in place of a value: the aggregator says that a status is stale, and keeps its old values
_ABSENT = object()  # in place of a value: the status came without the key


class Value(NamedTuple):
    value: object
    instance: Hashable = None
    words: str = ""  # a status's own

    @property
    def is_stale(self) -> bool:
        return self.value is _STALE


def reading_of(rule: Rule, value: Value) -> Alarm | Reading:
    if value.value is _STALE:
        return Reading.STALE
    if value.value is _ABSENT:
        return Reading.ABSENT
    return rule.read(value.value)


def values_for(rule: Rule, message: Message, statuses: dict[str, list[Status]]) -> list[Value]:
    """What a message has for one rule."""
    feed = rule.feed
    if not feed.status:
        return _field_values(feed, message.content, message.instance)
    found = []
    for name in feed.status_names:
        for status in statuses.get(name, ()):
            if status.level == "STALE":
                found.append(Value(_STALE))
            elif not feed.key:
                found.append(_level(status.level, status.message[:100]))
            elif feed.key in status.values:
                found.append(Value(status.values[feed.key]))
            elif rule.absent_clears:
                found.append(Value(_ABSENT))
    return found


@lru_cache(maxsize=256)
def _level(level: str, words: str) -> Value:
    """Most statuses say the same each time."""
    return Value(level, words=words)


def _field_values(feed: Feed, content: Any, logged_instance: int) -> list[Value]:
    if feed.instance not in (None, logged_instance):
        return []
    try:
        value = messages.value_for(feed, content)
        instance = str(messages.field(content, feed.each)) if feed.each else logged_instance or None
    except LookupError:
        return []
    return [Value(value, instance)]
