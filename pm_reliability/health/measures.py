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
from .findings import GaugeReading
from .messages import Message, Status
from .positions import PositionFilter, is_fix
from .rules import Feed, Gives, Measure, Rule
from .values import values_for

Statuses = dict[str, list[Status]]

_OVERFULL = 1.05  # a share above this is a code for "unknown", such as 255%
_LONGEST = 10.0  # times the endurance; a longer time is such a code too, or is of a pack with no load


class Measures:
    """They only add what they can, so one that is never heard is a warning, and withholds nothing."""

    def __init__(self, model: Model, platform: str, rules: Sequence[Rule]) -> None:
        self._model = model
        self._entries = [(rule, rule.measure) for rule in rules if rule.measure]
        self._columns = [_columns(rule, measure) for rule, measure in self._entries]
        self._places_on: dict[str, list[int]] = {}
        self._positions = PositionFilter(model, platform)
        self.restart()

    @property
    def feeds(self) -> list[Feed]:
        return [rule.feed for rule, _ in self._entries]

    def restart(self) -> None:
        self._chosen: dict[str, int] = {}  # by name: the entry of its `first_of` that counts
        self._given: list[Observation | GaugeReading] = []
        self._impossible: dict[str, float] = {}  # by what is measured: the first value that was far too large
        self._flying = False
        self.is_parked = False  # by the autopilot's own word, as a node may start in the air
        self._positions.restart()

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
        for place in self._places_on[message.topic]:
            rule, measure = self._entries[place]
            if place <= self._chosen.get(rule.name, place) and may_believe(rule, now):
                for instance, numbers in _numbers(self._columns[place], measure, message, statuses):
                    self._read(place, instance, numbers, message.stamp, now)
        return len(self._given) > before

    def _read(self, place: int, instance: Hashable, numbers: list[float], stamp: float | None, now: float) -> None:
        rule, measure = self._entries[place]
        if measure.subject:
            is_time = measure.gives is Gives.TIME_LEFT
            most = _LONGEST * measure.full.mean * self._model.seconds if is_time and measure.full else _OVERFULL
            if 0 <= numbers[0] <= most:
                replaces, self._chosen[rule.name] = self._chosen.get(rule.name, place) != place, place
                self._given.append(
                    GaugeReading(measure.subject, rule.name, str(instance), numbers[0], is_time, replaces)
                )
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

    def take_out(self) -> list[Observation | GaugeReading]:
        given, self._given = self._given, []
        return given

    def warnings(self) -> list[str]:
        """Of what the model has a use for. Where the vehicle stood can stand in for a home."""
        heard = {self._entries[place][1].what for place in self._chosen.values()}
        measures = [measure for _, measure in self._entries if measure.gives is not Gives.HOME]
        wanted = dict.fromkeys(measure.what for measure in measures if measure.subject or self._model.places)
        missing = [what for what in wanted if what not in heard]
        found = [f"not heard, so taken from the model: {', '.join(missing)}"] if missing else []
        for what, value in self._impossible.items():
            if what not in heard:
                found.append(f"{what} cannot be {value:g}; if that does not mean unknown, give its rule a scale")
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
