"""Work out from a journal when each part was watched.

A journal has no readings. With each advisory it has the time at which each part was last seen working, and it has an
advisory whenever a source goes stale or comes back. So a part that is fresh at one advisory is watched from there until
its latest sign of life at the next.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

from ..decision.inhibits import Code, Inhibit
from ..health.rules import PlatformRules, Rule
from .listening import can_fail, watched_by
from .logbook import Logbook

# Seconds for which a sign of life is fresh, if the rules are not given. The node says when some source is stale.
_FRESH, _FRESH_IN_DOUBT = 60.0, 3.0
_ROUNDING = 0.05  # seconds by which one report may seem to move, as the ground station dates it


_MISSED = {Code.NEVER_HEARD, Code.STALE, Code.GATING, Code.FAULT, Code.STARTING, Code.FLAPPING}
_OUT_OF_TOUCH = {Code.NO_DATA, Code.UNHEARD, Code.SILENT, Code.OTHER_FLIGHT, Code.STOPPED}


class SignsOfLife:
    def __init__(self, logbook: Logbook, rules: PlatformRules | None) -> None:
        self._logbook = logbook
        live = rules.live().rules if rules else ()
        self._subjects = watched_by(live) if rules else None
        slowest_first = sorted(live, key=lambda rule: -rule.timeout)
        self._timeouts = {rule.subject: rule.timeout for rule in slowest_first if rule.vouches}
        self._flagged = _only_flagged(live)
        self._latest: dict[str, float] = {}  # by subject: its last sign of life
        self._fresh: set[str] = set()  # at the last advisory
        self._advised_at = self._began = math.inf
        self._is_quiet = True  # at the last advisory, no source was missed
        self._has_lacked_data = False  # which only a node without rules says

    def begin(self, now: float) -> None:
        """The node runs from now."""
        self._advised_at = self._began = now
        self._fresh, self._is_quiet = set(), True

    def advised(
        self, now: float, seen: Mapping[str, float], alarmed: set[str], inhibits: list[Inhibit], has_no_statuses: bool
    ) -> None:
        """`seen` is when each subject was last said to work. One that is `alarmed` is not, though it may be heard."""
        is_only_told = self._has_lacked_data and has_no_statuses
        heard = set(self._fresh)
        for subject, at in seen.items():
            is_new = at >= self._began and at > self._latest.get(subject, -math.inf) + _ROUNDING
            if is_new and self._logbook.is_ours(subject):
                self._sign_of_life(subject, min(at, now), is_only_told)
                heard.add(subject)
        self._credit_flags(now)
        missed = [inhibit for inhibit in inhibits if inhibit.code in _MISSED]
        is_deaf = any(inhibit.code in _OUT_OF_TOUCH for inhibit in inhibits)
        self._has_lacked_data |= any(inhibit.code is Code.NO_DATA for inhibit in inhibits)
        self._is_quiet = not (missed or is_deaf)
        if self._is_quiet and not is_only_told:
            for subject in alarmed & self._fresh:
                self._sign_of_life(subject, now)
        recent = (name for name in heard if now - self._latest[name] <= self._timeout(name, missed))
        self._fresh = set() if is_deaf else set(recent)
        self._advised_at = now

    def _sign_of_life(self, subject: str, at: float, is_only_told: bool = False) -> None:
        is_first = subject not in self._latest
        if subject in self._fresh:
            self._credit(subject, self._latest[subject], at)
        elif is_first and is_only_told:
            self._credit(subject, self._began, at)  # nothing is repaired, so a part that is found sound has been
        elif is_first and self._is_quiet:
            self._credit(subject, self._advised_at, at)
        self._latest[subject] = max(at, self._latest.get(subject, at))
        self._logbook.vouched.add(subject)

    def _timeout(self, subject: str, missed: list[Inhibit]) -> float:
        if subject in self._timeouts:
            return self._timeouts[subject]
        if any(one.code is Code.STALE and one.arguments[0].endswith(subject.rpartition(".")[2]) for one in missed):
            return -math.inf
        return _FRESH_IN_DOUBT if missed else _FRESH

    def failed(self, subject: str, since: float) -> None:
        """A rule has reported that, so it was listening."""
        if subject in self._fresh:
            self._credit(subject, self._latest[subject], since)
        elif self._is_quiet and subject not in self._latest:
            self._credit(subject, self._advised_at, since)

    def end(self, now: float) -> None:
        """The node ran until now, and would have recorded it if a source had gone stale."""
        for subject in self._fresh:
            self._credit(subject, self._latest[subject], now)
        self._credit_flags(now)
        self._latest, self._fresh = {}, set()

    def _credit_flags(self, now: float) -> None:
        if self._is_quiet and self._advised_at > self._began:
            for subject in self._flagged:
                self._credit(subject, self._advised_at, now)

    def _credit(self, subject: str, begin: float, end: float) -> None:
        if begin < end and (self._subjects is None or subject in self._subjects):
            self._logbook.watched(subject, begin, end)


def _only_flagged(rules: Iterable[Rule]) -> set[str]:
    """The subjects of rules that vouch for nothing, but read a source that the node would miss."""
    rules = list(rules)
    needed = {
        (rule.feed.topic, rule.feed.status)
        for rule in rules
        if not (rule.optional or rule.may_be_silent or rule.measure)
    }
    flags = (rule for rule in rules if can_fail(rule) and (rule.event or not rule.vouches))
    return {rule.subject for rule in flags if (rule.feed.topic, rule.feed.status) in needed}
