"""Decide what goes into a journal, and when. It gives out bytes, and does no I/O."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from ...decision.advisory import Advisory
from ...decision.situation import Situation
from ...flight.link.state import alarm_keys
from ...flight.participant import Participant
from ...model.observation import Kind
from .journal import Tables, line
from .restart import Anchor

_STEPS = 100  # advisories recorded over the planned flight; after twice as many, each waits twice as long as the last
_SNAPSHOT_EVERY = 1 << 20  # bytes


class _Allowance:
    """Bytes that may be written. What has to be written is, even if that overdraws it."""

    def __init__(self, per_second: float, at_most: float) -> None:
        self._per_second, self._at_most = per_second, at_most
        self._left, self._at = at_most, math.inf

    def is_left(self, now: float) -> bool:
        self._left = min(self._left + self._per_second * max(now - self._at, 0.0), self._at_most)
        self._at = now
        return self._left > 0

    def spend(self, data: bytes) -> bytes:
        self._left -= len(data)
        return data


class JournalWriter:
    def __init__(self, node: Participant, anchor: Anchor, unacceptable: frozenset[str] = frozenset()) -> None:
        self._node = node
        self.anchor, self._unacceptable = anchor, unacceptable
        self._written = Tables()
        self._concerns: frozenset[object] | None = None
        self._revision = self._alarm_revision = -1
        self._since_snapshot = 0
        self._streams = _Allowance(per_second=120, at_most=20_000)
        self._alarms = _Allowance(per_second=120, at_most=20_000)  # so that positions do not hold up a worse rate
        self._advisories = _Allowance(per_second=100, at_most=1_000_000)
        self._change_key: object = None
        self._decision: object = None
        self._plans: object = None
        self._due, self._steps = -math.inf, 0

    def _tables(self) -> Tables:
        unacceptable = dict.fromkeys(sorted(self._unacceptable), True)
        return Tables(**vars(self._node.memory()), clock={"anchor": self.anchor}, unacceptable=unacceptable)

    def snapshot(self, now: float) -> bytes:
        """All that a restart needs, so that it need not read what came before."""
        self._written, self._since_snapshot = self._tables(), 0
        return line("snapshot", now, tables={name: table for name, table in vars(self._written).items() if table})

    def changes(self, now: float, concerns: frozenset[object]) -> bytes:
        """A new concern is recorded at once. What streams in is recorded as its allowance lets."""
        if concerns != self._concerns or self.anchor != self._written.clock.get("anchor"):
            self._concerns = concerns
            return self._differences(now, with_working=False)
        allowance = self._streams if self._node.book.revision == self._alarm_revision else self._alarms
        if self._node.revision != self._revision and allowance.is_left(now):
            return allowance.spend(self._differences(now, with_working=False))
        return b""

    def _differences(self, now: float, with_working: bool) -> bytes:
        if self._since_snapshot > _SNAPSHOT_EVERY:
            return self.snapshot(now)
        tables, self._revision, self._alarm_revision = self._tables(), self._node.revision, self._node.book.revision
        if not with_working:
            tables.working = self._written.working
        changed: dict[str, dict[str, Any]] = {}
        for name, table in vars(tables).items():
            old = getattr(self._written, name)
            if table != old:
                changed[name] = dict.fromkeys(key for key in old if key not in table)
                changed[name].update({key: row for key, row in table.items() if old.get(key) != row})
        self._written = tables
        return self._counted(line("changed", now, tables=changed)) if changed else b""

    def _counted(self, data: bytes) -> bytes:
        self._since_snapshot += len(data)
        return data

    def advised(
        self, situation: Situation, result: Advisory, unacceptable: frozenset[str], now: float, last: bool = False
    ) -> bytes:
        """An advisory is recorded if anything about it but the figures is new, and otherwise only now and then."""
        decision = result.advice, result.recommended, unacceptable
        is_new_decision = decision != self._decision
        self._decision, self._unacceptable = decision, unacceptable
        working = sum(observation.kind is Kind.WORKING for observation in situation.observations)
        change_key = (
            decision,
            situation.inhibits,
            situation.plans,
            situation.started,
            alarm_keys(situation.observations),
            working,
        )
        is_news = change_key != self._change_key and self._advisories.is_left(now)
        is_due = self._is_due(situation)
        if not (is_news or is_due or last):
            return self._differences(now, with_working=False) if is_new_decision else b""
        self._change_key = change_key
        record = line(
            "advised",
            situation.now,
            advice=result.advice,
            recommended=result.recommended,
            unreliability=result.unreliability,
            situation=replace(situation, link_ages={}),
        )
        data = self._differences(now, with_working=True) + self._counted(record)
        return data if is_due else self._advisories.spend(data)

    def _is_due(self, situation: Situation) -> bool:
        plans = situation.started, situation.plans
        if plans != self._plans:
            self._plans, self._steps = plans, 0
            self._due = min(self._due, situation.now + self._step())
        if situation.now < self._due:
            return False
        self._steps += 1
        self._due = situation.now + self._step() * 2.0 ** min(max(self._steps - 2 * _STEPS, 0), 60)
        return True

    def _step(self) -> float:
        model = self._node.model
        return max(model.duration * model.seconds / _STEPS, 1.0)
