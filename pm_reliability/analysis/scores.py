"""Score each platform's options once, so that the risk of any set of switches is a sum.

Given a case the platforms are independent, so their hazards, -log(1 - risk), add up. The risk of a set is the mean over
the cases of 1 - exp(-sum). A platform's own risk does not depend on the others' plans at all.

Two things do tie one platform's figures to another's plan: a cause that acts during a phase, and the moment at which a
shared component is first used.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from ..diagram.table import Floats
from ..model.leg import first_start
from ..model.mission import Alternative, Plan
from ..model.timeline import Timeline
from .answers import Answer
from .cases import Read, Stack
from .figures import Figures, whole_plan
from .fleet import Joint
from .flight import Flight, phase_windows
from .hazards import Window

_CASES = 4096  # with more, the shared components' future is told apart at fewer times
_SETTINGS = 64  # combinations of causes' windows that are each scored
_CERTAIN = 50.0  # a hazard

Option = tuple[str, Plan | None]  # a platform, and its new plan; None for the one in force
WindowsByCause = Mapping[str, tuple[Window, ...]]  # by cause


class Offer(NamedTuple):
    """A plain alternative or an instance, with the plans that it gives now."""

    switch: Alternative
    plans: Mapping[str, Plan]

    @property
    def options(self) -> list[Option]:
        """Each platform's option. A platform that has landed keeps its plan."""
        return [(platform, self.plans.get(platform)) for platform in self.switch.plans]


class Score(NamedTuple):
    hazards: Floats  # to the mission, per case
    own: float  # the platform's risk


class Scores(NamedTuple):
    chances: Floats  # of the cases
    options: Mapping[Option, Score]
    is_exact: bool


class Scorer:
    def __init__(self, figures: Figures) -> None:
        self._figures, self._flight = figures, figures.flight
        self._timelines: dict[Option, Timeline] = {}
        self._answers: dict[object, tuple[Answer, Flight]] = {}
        causes = self._flight.engine.model.causes
        self._tying = {
            name: cause.phase
            for name, cause in causes.items()
            if cause.phase and any(subject.platform != cause.phase[0] for subject, _ in cause.rates)
        }

    def timeline(self, option: Option) -> Timeline:
        """The timeline with that platform alone switched."""
        platform, plan = option
        if plan is None:
            return self._flight.timeline
        if option not in self._timelines:
            self._timelines[option] = self._flight.timeline.switched({platform: plan}, self._flight.at)
        return self._timelines[option]

    def estimates(self, options: Sequence[Option]) -> Scores:
        """Score each option as if no other platform switched. That is exact unless something ties the platforms."""
        scores = self._scores(options, {}, {})
        is_tied = bool(self._windows_by_platform(options) or self._latest_starts(options))
        return scores._replace(is_exact=scores.is_exact and not is_tied)

    def bounds(self, offers: Sequence[Offer]) -> Iterator[Scores]:
        """Each set of offers has all its options in just one of the results. Inexact scores are lower bounds."""
        staying: list[Option] = [(platform, None) for platform in self._flight.engine.scope]
        options = list(dict.fromkeys([*staying, *(option for offer in offers for option in offer.options)]))
        starts, variants = self._latest_starts(options), self._windows_by_platform(options)
        if math.prod(map(len, variants.values())) > _SETTINGS:
            yield self._scores(options, self._past_windows(), starts)._replace(is_exact=False)
            return
        for setting in product(*variants.values()):
            windows = {name: spans for own in setting for name, spans in own.items()}
            fitting = [option for option in options if self._windows(option).items() <= windows.items()]
            scores = self._scores(fitting, windows, starts)
            yield scores._replace(is_exact=scores.is_exact and not starts)

    def _windows(self, option: Option) -> WindowsByCause:
        """The windows of the causes that act on others during a phase of this platform."""
        return {
            name: phase_windows(self.timeline(option)[platform], phase)
            for name, (platform, phase) in self._tying.items()
            if platform == option[0]
        }

    def _windows_by_platform(self, options: Sequence[Option]) -> dict[str, list[WindowsByCause]]:
        found: dict[str, list[WindowsByCause]] = defaultdict(list)
        for option in options:
            windows = self._windows(option)
            if windows and windows not in found[option[0]]:
                found[option[0]].append(windows)
        return found

    def _past_windows(self) -> WindowsByCause:
        at = self._flight.at
        planned = {name: phase_windows(self._flight.timeline[who], phase) for name, (who, phase) in self._tying.items()}
        return {
            name: tuple((start, min(end, at)) for start, end in spans if start < at) for name, spans in planned.items()
        }

    def _latest_starts(self, options: Sequence[Option]) -> dict[str, float]:
        """The latest first use of each shared component whose first use is yet to come, and depends on the options."""
        flight, found = self._flight, {}
        model = flight.engine.model
        for name in model.shared:
            starts = {
                platform: [first_start(legs)]
                for platform, legs in flight.timeline.items()
                if name in model.platforms[platform].shared
            }
            if not starts or min(starts.values())[0] < flight.at:
                continue
            for option in options:
                if option[0] in starts:
                    starts[option[0]].append(first_start(self.timeline(option)[option[0]]))
            latest = min(map(max, starts.values()))
            if latest > min(map(min, starts.values())):
                found[name] = latest
        return found

    def _answered(self, options: Sequence[Option], setting: Flight) -> list[tuple[Answer, Flight]]:
        windows = tuple(setting.windows.items())
        flights = {}
        for option in options:
            platform, plan = option
            if plan is None and not windows:
                self._answers[option, windows] = self._figures.answers[platform], self._flight
            elif (option, windows) not in self._answers:
                flights[option] = replace(setting, timeline=self.timeline(option))
        queries = [flight.query(name, whole_plan(flight, name)) for (name, _), flight in flights.items()]
        for (option, flight), answer in zip(flights.items(), setting.work_out(queries), strict=True):
            self._answers[option, windows] = answer, flight
        return [self._answers[option, windows] for option in options]

    def _scores(self, options: Sequence[Option], windows: WindowsByCause, starts: Mapping[str, float]) -> Scores:
        setting = replace(self._flight, windows=windows, shared_starts=starts)
        scope = setting.engine.scope
        answered = self._answered([*((platform, None) for platform in scope), *options], setting)
        staying = {platform: answer for platform, (answer, _) in zip(scope, answered, strict=False)}
        read = Stack([answer for answer, _ in answered]).read
        kept = _thinned(read, setting.at, len(setting.scenarios.prior))
        joint = setting.join(staying, read=kept)
        chances, own = joint.chances, zip(options, answered[len(scope) :], strict=True)
        scores = {option: _score(joint, chances, option[0], *answer) for option, answer in own}
        return Scores(chances, scores, all(len(kept[name]) == len(times) for name, times in read.items()))


def _score(joint: Joint, chances: Floats, platform: str, answer: Answer, flight: Flight) -> Score:
    rows, (mission, alone, success) = joint.rows(answer), answer.batch.shares[answer.item].reshape(-1, 3).T
    broken = [leg for name, leg in flight.broken if name == platform]
    if any(leg.phase.required for leg in broken):
        return Score(np.full(len(rows), _CERTAIN), 1.0)
    with np.errstate(divide="ignore"):
        hazards = np.where(mission < 0.5, -np.log1p(-np.minimum(mission, 0.5)), -np.log(alone + success))
    own = 1.0 if broken else float(chances.dot((mission + alone).take(rows)))
    return Score(np.minimum(hazards, _CERTAIN).take(rows), own)


def _thinned(read: Read, at: float, scenarios: int) -> Read:
    """Keep fewer times. A failure between two kept times counts as at the second, so no risk is overstated."""
    if not read or scenarios * math.prod(len(times) + 1 for times in read.values()) <= _CASES:
        return read
    room = max(int((_CASES / scenarios) ** (1 / len(read))), 8)
    kept = {}
    for name, times in read.items():
        past, future = times[times <= at], times[times > at]
        kept[name] = np.append(past, future[:: max(math.ceil(len(future) / room), 1)])
    return kept
