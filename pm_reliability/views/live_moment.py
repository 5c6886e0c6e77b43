"""What the live page is told of one advisory. All of it is worked out when a browser first asks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ..analysis.charge_left import ChargeLeft, charge_left
from ..analysis.evidence import Evidence
from ..decision.advisory import Advisory
from ..decision.inhibits import Code
from ..decision.review import Point
from ..decision.situation import Situation
from ..model.mission import Model, Plan
from ..model.observation import ALARMS, Contradiction, Kind, Observation
from ..model.timeline import Timeline, timeline
from .map_drawing import hue
from .orders import orders_of, plans_of, short_reason
from .scene import Scene, has_map, scene_of, silent_platforms
from .text import as_json, odds, with_clock_times
from .trails import Trails

_MARKS = 40


@dataclass(frozen=True)
class Moment:
    model: Model
    result: Advisory
    situation: Situation
    valid_for: float
    shown_at: float  # real time
    pace: float  # seconds of mission time in a real one
    history: Sequence[Point]

    def json_at(self, now: float, is_brief: bool) -> str:
        """With its age at that real time. The rest is encoded once, as a fleet's takes long."""
        encoded = self._brief_json if is_brief else self._json
        return f'{encoded.removesuffix("}")}, "age": {now - self.shown_at}}}'

    @cached_property
    def _json(self) -> str:
        return as_json(self.state, indent=None)

    @cached_property
    def _brief_json(self) -> str:
        """The page does not show each platform's risk in each alternative, and a fleet has thousands of those."""
        alternatives = [replace(other, platforms={}) for other in self.result.alternatives]
        return as_json({**self.state, "advisory": replace(self.result, alternatives=alternatives)}, indent=None)

    @cached_property
    def state(self) -> dict[str, Any]:
        model, result, situation = self.model, self.result, self.situation
        doubted = {inhibit.platform for inhibit in situation.inhibits if inhibit.code is not Code.DISSENT}
        orders = orders_of(model, self._plans)
        return {
            "advisory": result,
            "valid_for": self.valid_for,
            "now": max(situation.at, result.at),  # an advisory is repeated while the next is slow to come
            "pace": self.pace,
            "started": situation.started,
            "flying": sorted(situation.flying),
            "pending": situation.pending,
            "link_ages": dict(situation.link_ages),
            "doubted": sorted(filter(None, doubted)),
            "silent": sorted(self._silent),
            "unlocated": sorted(situation.unlocated),
            "written_off": sorted(situation.written_off),
            "in_force": dict(situation.in_force),
            "committed": situation.committed,
            "acknowledged": dict(situation.acknowledged),
            "orders": orders,
            "charges": self._charges(),
            "threshold": model.threshold,
            "platform_threshold": model.platform_threshold,
            "seconds": model.seconds,
            "duration": model.duration,
            "history": self.history,
            "marks": [
                {"at": observation.at, "text": observation.words, "fault": observation.kind is not Kind.SWITCH}
                for observation in self._marks()
            ],
            "has_map": has_map(model, situation.observations),
            "hues": {name: hue(place, len(model.platforms)) for place, name in enumerate(model.platforms)},
            "reason": with_clock_times(short_reason(result, orders), model.time_unit),
            "odds": {
                "mission": odds(result.unreliability),
                "threshold": odds(model.threshold),
                "platforms": {name: odds(platform.unreliability) for name, platform in result.platforms.items()},
                "alternatives": [odds(alternative.unreliability) for alternative in result.alternatives],
            },
        }

    def scene(self, trails: Trails) -> Scene:
        model, situation = self.model, self.situation
        _, legs = self._known
        troubled = self._silent, situation.unlocated
        return scene_of(model, legs, situation.at, self._plans, trails, model.platforms, *troubled)

    @cached_property
    def _plans(self) -> dict[str, Plan]:
        if self.result.recommended is None:
            return {}
        _, legs = self._known
        return plans_of(self.model, self.result.recommended, legs, self.situation.at, self.situation.staggering)

    @cached_property
    def _silent(self) -> set[str]:
        return silent_platforms(self.situation.inhibits)

    @cached_property
    def _known(self) -> tuple[Evidence, Timeline]:
        """A report that contradicts the rest is left out, as the advisor leaves it out."""
        situation = self.situation
        evidence = Evidence(self.model, situation.observations, situation.at)
        events = evidence.progress
        while True:
            try:
                return evidence, timeline(self.model, events, situation.at, situation.delays, situation.unlocated)
            except Contradiction as error:
                kept = [observation for observation in events if observation not in error.observations[-1:]]
                events = kept if len(kept) < len(events) else []

    def _charges(self) -> dict[str, ChargeLeft]:
        if not self.model.has_endurance:
            return {}
        evidence, legs = self._known
        charges = {name: charge_left(self.model, evidence, name, legs[name], self.situation.at) for name in legs}
        return {name: charge for name, charge in charges.items() if charge}

    def _marks(self) -> list[Observation]:
        """One for a switch of several platforms, and one for a stream of rates."""
        kinds = ALARMS | {Kind.SWITCH, Kind.WRITTEN_OFF}
        latest = {
            (observation.kind, observation.subject): observation
            for observation in self.situation.observations
            if observation.kind in kinds
        }
        return list(latest.values())[-_MARKS:]
