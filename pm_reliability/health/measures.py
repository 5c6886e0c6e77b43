"""What the entries under `measures` give: the position, the home and the charge left."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace

from ..model.geography import Point
from ..model.mission import Model
from ..model.observation import Observation
from . import messages
from .conditions import as_number
from .messages import Message, Status
from .packs import Packs
from .positions import PositionFilter, is_fix
from .rules import Feed, Gives, Measure, Rule
from .values import values_for

Statuses = dict[str, list[Status]]


class Measures:
    """They only add what they can, so one that is never heard is a warning, and withholds nothing."""

    def __init__(self, model: Model, platform: str, rules: Sequence[Rule]) -> None:
        self._model = model
        self._entries = [(rule, rule.measure) for rule in rules if rule.measure]
        self._columns = [_columns(rule, measure) for rule, measure in self._entries]
        self._places_on: dict[str, list[int]] = {}
        self._positions = PositionFilter(model, platform)
        self._packs = {m.subject: Packs(model, platform, m.subject, m.full) for _, m in self._entries if m.full}
        self.restart()

    @property
    def feeds(self) -> list[Feed]:
        return [rule.feed for rule, _ in self._entries]

    def restart(self) -> None:
        self._chosen: dict[str, int] = {}  # by name: the entry of its `first_of` that counts
        self._given: list[Observation] = []
        self._impossible: dict[str, float] = {}  # by what is measured: the first value that was far too large
        self._flying = False
        self.is_parked = False  # by the autopilot's own word, as a node may start in the air
        self._positions.restart()
        for packs in self._packs.values():
            packs.restart()

    def resume(self, report: Observation) -> None:
        for packs in self._packs.values():
            packs.resume(report)

    def take(
        self, message: Message, statuses: Statuses, now: float, flying: bool, may_believe: Callable[[Rule, float], bool]
    ) -> bool:
        """Returns whether it gave anything."""
        before = len(self._given)
        if flying and not self._flying:
            self._positions.took_off()
        self._flying = flying
        if message.topic not in self._places_on:
            self._places_on[message.topic] = [n for n, feed in enumerate(self.feeds) if feed.is_on(message.topic)]
        touched = set()
        for place in self._places_on[message.topic]:
            rule, measure = self._entries[place]
            if place <= self._chosen.get(rule.name, place) and may_believe(rule, now):
                touched.add(measure.subject)
                for instance, numbers in _numbers(self._columns[place], measure, message, statuses):
                    self._read(place, instance, numbers, message.stamp, now)
        for subject, packs in self._packs.items():
            if subject in touched and (report := packs.report(now, flying)):
                self._given.append(report)
        return len(self._given) > before

    def _read(self, place: int, instance: Hashable, numbers: list[float], stamp: float | None, now: float) -> None:
        rule, measure = self._entries[place]
        if measure.subject:
            packs = self._packs[measure.subject]
            if packs.can_be(measure, numbers[0]):
                if self._chosen.get(rule.name, place) != place:
                    packs.forget(rule.name)
                self._chosen[rule.name] = place
                packs.read(rule.name, instance, measure, numbers[0], now, self._flying)
            elif numbers[0] > 0:
                self._impossible.setdefault(measure.what, numbers[0])
        elif is_fix(point := Point(*numbers)):
            self._chosen[rule.name] = place
            if measure.gives is Gives.HOME:
                self._given += self._positions.home(point, stamp, now)
            else:
                self._given += self._positions.position(point, stamp, now, self.is_parked)
        elif not point.is_on_earth:
            self._impossible.setdefault(measure.what, max(numbers, key=abs))

    def take_out(self) -> list[Observation]:
        given, self._given = self._given, []
        return given

    def warnings(self, now: float) -> list[str]:
        """Of what the model has a use for. Where the vehicle stood can stand in for a home."""
        heard = {self._entries[place][1].what for place in self._chosen.values()}
        measures = [measure for _, measure in self._entries if measure.gives is not Gives.HOME]
        wanted = dict.fromkeys(measure.what for measure in measures if measure.subject or self._model.places)
        missing = [what for what in wanted if what not in heard]
        found = [f"not heard, so taken from the model: {', '.join(missing)}"] if missing else []
        for what, value in self._impossible.items():
            if what not in heard:
                found.append(f"{what} cannot be {value:g}; if that does not mean unknown, give its rule a scale")
        for packs in self._packs.values():
            found += packs.warnings(now)
        return found + (self._positions.warnings(self.is_parked) if self._model.places else [])


def _columns(rule: Rule, measure: Measure) -> list[Rule]:
    """A rule for each value that it reads."""
    if not measure.longitude:
        return [rule]
    return [rule, replace(rule, feed=replace(rule.feed, key=measure.longitude))]


def _numbers(
    rules: list[Rule], measure: Measure, message: Message, statuses: Statuses
) -> Iterator[tuple[Hashable, list[float]]]:
    """Each instance's values, scaled, if all of them are valid."""
    if not _is_valid(measure, message):
        return
    columns = [values_for(rule, message, statuses) for rule in rules]
    for values in zip(*columns, strict=False):
        numbers = [as_number(value.value) for value in values if not rules[0].unknown.holds(value.value)]
        scaled = [number * measure.scale for number in numbers if number is not None and math.isfinite(number)]
        if len(scaled) == len(values):
            yield values[0].instance, scaled


def _is_valid(measure: Measure, message: Message) -> bool:
    """Flags come and go between releases, so one that the message does not have is passed over."""
    for path, wanted in measure.valid:
        try:
            if not wanted.holds(messages.field(message.content, path)):
                return False
        except LookupError:
            continue
    return True
