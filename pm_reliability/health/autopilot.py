"""What the entries under `flight` say: on the ground or flying, the alternative taken, and the phase."""

from __future__ import annotations

import math
from collections.abc import Sequence

from .conditions import Condition, is_no_value
from .findings import AutopilotSays, SourceReport, SourceStatus
from .rules import FlightMeaning, Rule


class FlightWatcher:
    """One entry. Its messages say how things are, so they count when they arrive, whatever their stamps."""

    def __init__(self, entries: Sequence[Rule]) -> None:
        self.entries, self.name = tuple(entries), entries[0].name
        self.restart()

    def restart(self) -> None:
        self.matched = False
        self._chosen: int | None = None
        self._heard = -math.inf
        self._says = AutopilotSays()
        self._was_flying = False  # by the last of its values that told
        self._lands_at = -math.inf  # when a report of being on the ground will have lasted its debounce

    @property
    def rule(self) -> Rule:
        return self.entries[self._chosen or 0]

    @property
    def may_be_missing(self) -> bool:
        return all(rule.optional or rule.may_be_silent for rule in self.entries)

    @property
    def tells_if_airborne(self) -> bool:
        return self.rule.flight is not None and self.rule.flight.tells_if_airborne

    def read(self, entry: int, value: object, now: float) -> None:
        rule = self.entries[entry]
        meaning = rule.flight or FlightMeaning()
        if is_no_value(value) or rule.unknown.holds(value):
            return
        if self._chosen is not None and entry > self._chosen:
            return
        self.matched, self._chosen, self._heard = True, entry, now
        airborne = meaning.is_airborne(value)
        if airborne is None:
            # An event of another kind takes nothing back. A state that tells nothing must not veto the other entries.
            airborne = self._says.airborne if rule.event else None
        elif airborne:
            self._was_flying = True
        elif self._was_flying:
            self._was_flying, self._lands_at = False, now + rule.debounce
        paused = meaning.paused.holds(value) if meaning.paused else None
        self._says = AutopilotSays(airborne, _named(meaning.alternatives, value), _named(meaning.phases, value), paused)

    def is_fresh(self, now: float) -> bool:
        return self.matched and (self.rule.may_be_silent or now - self._heard <= self.rule.timeout)

    def is_touching_down(self, now: float) -> bool:
        """It reports being on the ground, but has not done so for its debounce."""
        return self.is_fresh(now) and self._says.airborne is False and now < self._lands_at

    def on_the_ground(self) -> None:
        """The vehicle is known to be there, so a report of that has nothing to wait for."""
        self._lands_at = -math.inf
        if not self._says.airborne:
            self._was_flying = False

    def says(self, now: float) -> AutopilotSays:
        if not self.is_fresh(now):
            return AutopilotSays()
        if self.is_touching_down(now):
            return self._says._replace(airborne=True)
        return self._says

    def source_reports(self, now: float) -> list[SourceReport]:
        if self.matched:
            return [] if self.is_fresh(now) else [SourceReport(SourceStatus.STALE, self.name)]
        return [] if self.may_be_missing else [SourceReport(SourceStatus.NEVER_HEARD, self.name)]


def _named(meanings: tuple[tuple[str, Condition], ...], value: object) -> str | None:
    return next((name for name, condition in meanings if condition.holds(value)), None)


def together(each: Sequence[AutopilotSays]) -> AutopilotSays:
    """Any entry can say that the vehicle is on the ground: armed is not yet flying. For the rest, the first counts."""
    verdicts = [says.airborne for says in each if says.airborne is not None]
    return AutopilotSays(
        all(verdicts) if verdicts else None,
        next((says.alternative for says in each if says.alternative), None),
        next((says.phase for says in each if says.phase), None),
        max((says.paused for says in each if says.paused is not None), default=None),
    )
