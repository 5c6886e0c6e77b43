"""When rules match nothing, say what was heard that comes nearest."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from .messages import Status
from .rules import Feed

_KEPT = 300  # names of each kind
_LISTED = 8
_OURS = "pm_reliability"  # the hardware_id of the nodes' own statuses


class Heard:
    def __init__(self) -> None:
        self._topics: set[str] = set()
        self._statuses: set[str] = set()
        self._hardware_ids: set[str] = set()
        self._asked: object = None
        self._answer = ""
        self._namespaced: list[str] | None = None

    def topics(self, names: Iterable[str]) -> None:
        self._topics = set(names)
        self._namespaced = None

    def namespaced(self, feeds: Sequence[Feed]) -> list[str]:
        """The topics that would stand in for absent ones, but for a namespace. `feeds` are the same each time."""
        if self._namespaced is None:
            absent = [feed for feed in feeds if feed.is_live and not any(map(feed.is_on, self._topics))]
            unread = (topic for topic in sorted(self._topics) if not any(feed.is_on(topic) for feed in feeds))
            self._namespaced = [topic for topic in unread if any(_ends_as(topic, feed) for feed in absent)][:_LISTED]
        return self._namespaced

    def statuses(self, statuses: Iterable[Status]) -> None:
        for status in statuses:
            is_known = status.name in self._statuses and status.hardware_id in self._hardware_ids
            if not is_known and status.hardware_id != _OURS:
                _keep(self._statuses, status.name)
                _keep(self._hardware_ids, status.hardware_id)

    def nearest(self, missed: Sequence[Feed], hardware_id: str) -> str:
        """A sentence, or nothing if nothing else was heard."""
        asked = tuple(missed), len(self._topics), len(self._statuses), len(self._hardware_ids)
        if asked != self._asked:
            self._asked, self._answer = asked, self._compare(missed, hardware_id)
        return self._answer

    def _compare(self, missed: Sequence[Feed], hardware_id: str) -> str:
        absent = [feed.topic for feed in missed if not any(map(feed.is_on, self._topics))]
        statuses = [feed.status for feed in missed if feed.status]
        lists = {
            "topics": nearest_of(absent, self._topics),
            "statuses": nearest_of(statuses, self._statuses),
            "hardware ids": nearest_of([hardware_id] if statuses else [], self._hardware_ids),
        }
        parts = [f"{what} {', '.join(map(repr, names))}" for what, names in lists.items() if names]
        return f"the nearest that were heard are the {'; the '.join(parts)}" if parts else ""


def _ends_as(topic: str, feed: Feed) -> bool:
    return any(feed.is_on(topic[place:]) for place, letter in enumerate(topic) if letter == "/")


def _keep(names: set[str], name: str) -> None:
    if len(names) < _KEPT:
        names.add(name[:100])


def nearest_of(wanted: Iterable[str], heard: set[str]) -> list[str]:
    """The nearest to each of `wanted`, and then the next nearest."""
    ranked = [get_close_matches(name, sorted(heard), _LISTED, cutoff=0) for name in dict.fromkeys(wanted)]
    by_rank = (name for names in zip(*ranked, strict=True) for name in names)
    return list(dict.fromkeys(by_rank))[:_LISTED]
