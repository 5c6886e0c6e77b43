"""What lasts from one analysis of a model to the next: its diagrams, and the platforms' recent answers."""

from __future__ import annotations

import threading
from collections import OrderedDict, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, lru_cache

from ..diagram.flatten import check_cases
from ..diagram.store import Store
from ..diagram.table import Diagram
from ..model.mission import Alternative, Model, Subject
from ..model.roles import own_alternatives
from ..model.timeline import KeptTracks
from .answers import Answer, Query, answered
from .failure_times import FailureTimes, Lifetimes, Setting
from .questions import InPhase
from .scenarios import Scenarios

_FEW = 16  # scenarios; the probabilities of more are too large to keep
_INSTANCES = 300  # answers; about as many as one search for a set of switches asks for

Also = Mapping[str, frozenset[float]]  # by platform: the times that its plan and its alternatives ask about


def _always_listed(model: Model, scope: tuple[str, ...]) -> dict[str, Alternative]:
    """The plain alternatives that name no other platform; and for one platform alone, its own instances."""
    if len(scope) == 1:
        return {own.name: own for own in own_alternatives(model, scope[0]).values()}
    plain = (other for other in model.alternatives.values() if not other.roles)
    return {other.name: other for other in plain if other.platforms.issubset(scope)}


class Engine:
    """The diagrams and the cached answers of one model. It is safe to use from several threads."""

    def __init__(self, model: Model, scope: Sequence[str] | None = None) -> None:
        """`scope` names the platforms to advise on; by default, all."""
        self.model = model
        self.scope = tuple(model.platforms if scope is None else scope)
        self.stores: Mapping[str, Store] = {name: Store(model, vehicle) for name, vehicle in model.vehicles.items()}
        self.alternatives = _always_listed(model, self.scope)
        self.templates = [other for other in model.alternatives.values() if other.roles and len(self.scope) > 1]
        self.scenarios = lru_cache(maxsize=8)(lambda known: Scenarios(model.causes, known))
        self.tracks: KeptTracks = {}
        self.questions: dict[str, InPhase] = {}
        self.worked_out = 0  # answers, so far
        # Room for every platform and its alternatives, so that a change on one leaves the others' answers standing.
        self._room = 2 * len(self.scope) + sum(len(other.plans) for other in self.alternatives.values()) + 16
        if self.templates:
            self._room += _INSTANCES
        self._kept: OrderedDict[object, tuple[Query, Answer]] = OrderedDict()
        self._lock = threading.Lock()
        self._cached_failure_times = lru_cache(maxsize=16)(self._failure_times)

    def store(self, platform: str) -> Store:
        return self.stores[self.model.platforms[platform].name]

    @cached_property
    def lifetimes(self) -> Mapping[str, Lifetimes]:
        """The lifetimes of each platform, and of "" for the shared components. One type and set of causes has one."""
        model = self.model
        stresses: dict[str, dict[str, list[tuple[Subject, float]]]] = {name: {} for name in ("", *model.platforms)}
        for name, cause in model.causes.items():
            for subject, rate in cause.rates:
                stresses[subject.platform].setdefault(name, []).append((subject, rate))
        alike = defaultdict(list)
        for platform, own in stresses.items():
            alike[model.platforms[platform].name if platform else "", tuple(own)].append(platform)
        found = {}
        for (vehicle, _), platforms in alike.items():
            lifetimes = Lifetimes(vehicle, model.components(platforms[0]), {name: stresses[name] for name in platforms})
            found.update(dict.fromkeys(platforms, lifetimes))
        return found

    @cached_property
    def tying(self) -> frozenset[str]:
        """The platforms during one of whose phases a cause acts on another, or on a shared component."""
        return frozenset(
            cause.phase[0]
            for cause in self.model.causes.values()
            if cause.phase and any(subject.platform != cause.phase[0] for subject, _ in cause.rates)
        )

    def answers(self, queries: Sequence[Query], scenarios: Scenarios, also: Also) -> list[Answer]:
        """Answer the queries. Those that are not cached are evaluated in batches.

        A platform's questions share their failure times if `also` has their times, as for a plan and its alternatives.
        """
        keys = [(query.key, scenarios) for query in queries]
        found: dict[int, Answer] = {}
        missing: dict[object, list[int]] = defaultdict(list)
        with self._lock:
            for place, (key, query) in enumerate(zip(keys, queries, strict=True)):
                kept = self._kept.get(key)
                if kept and kept[0] == query:
                    self._kept.move_to_end(key)
                    found[place] = kept[1]
                else:
                    missing[self.lifetimes[query.platform], query.question.checks, query.question.form].append(place)
        for places in missing.values():
            own = [queries[place] for place in places]
            found.update(zip(places, self._work_out(own, scenarios, also), strict=True))
        with self._lock:
            for places in missing.values():
                self.worked_out += len(places)
                self._kept.update({keys[place]: (queries[place], found[place]) for place in places})
            while len(self._kept) > self._room:
                self._kept.popitem(last=False)
        return [found[place] for place in range(len(queries))]

    def _work_out(self, queries: Sequence[Query], scenarios: Scenarios, also: Also) -> Iterator[Answer]:
        """Evaluate queries that ask the same checks of like platforms."""
        first = queries[0]
        lifetimes = self.lifetimes[first.platform]
        local = scenarios.local(lifetimes.vehicle, lifetimes.hazards.causes)
        diagram: Diagram = self.store(first.platform).diagram(first.question.checks, first.question.form)
        check_cases(diagram.shared, len(local.on) * diagram.cases, len(self.scope))
        if len(local.on) <= _FEW and all(query.platform in also for query in queries):
            for platform, asked, setting in queries:
                failure_times = self._cached_failure_times(setting, also[platform].union(asked.times), scenarios)
                yield from answered(diagram, [asked.times], failure_times, local)
            return
        for part in lifetimes.in_parts(queries, local):
            times = [query.question.times for query in part]
            failure_times = lifetimes.failure_times([query.setting for query in part], times, local)
            yield from answered(diagram, times, failure_times, local)

    def _failure_times(self, setting: Setting, times: frozenset[float], scenarios: Scenarios) -> FailureTimes:
        lifetimes = self.lifetimes[setting.platform]
        return lifetimes.failure_times([setting], [times], scenarios.local(lifetimes.vehicle, lifetimes.hazards.causes))
