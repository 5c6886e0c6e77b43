"""Vehicles, their plans, and the model that holds them. The loader validates; nothing here checks again."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

from . import tree
from .digest import digest_of
from .errors import InputError, Problem, unknown_name
from .lifetime import Component
from .route import HOME, Chart, Places, Route, Work

SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}


@dataclass(frozen=True)
class VehicleType:
    """A type of platform."""

    name: str
    components: Mapping[str, Component]
    gates: tree.Gates
    tasks: Mapping[str, str]  # task -> the top of its fault tree
    speed: float = 0.0  # metres a second, over the ground

    @cached_property
    def shared(self) -> tuple[str, ...]:
        """The shared components that its trees refer to."""
        used = tree.components(self.gates, [*self.tasks.values(), *self.gates])
        return tuple(name for name in used if name not in self.components)


class Parts(NamedTuple):
    """Some phases of a platform's own plan, from one place up to another."""

    platform: str
    start: int
    stop: int


@dataclass(frozen=True)
class Phase:
    name: str
    task: str
    duration: float  # with a route: how long that lasts while it is not known where it leads, or from where
    required: bool = True
    consequence: float = 0.0
    route: Route = ()
    speed: float = 0.0  # in place of the vehicle's
    rest_of: str = ""  # a role or a platform; all the rest is filled in at the switch
    work: Work | None = None  # what it was filled in with
    later: Parts | None = None  # where a mission file's holds and speeds cut one job up: the parts that follow


@dataclass(frozen=True)
class Plan:
    phases: tuple[Phase, ...]
    start: float = 0.0

    @cached_property
    def rests(self) -> tuple[str, ...]:
        """The roles or platforms whose work it takes."""
        return tuple(phase.rest_of for phase in self.phases if phase.rest_of)

    def parts(self, index: int) -> int:
        """How many phases from `index` on are parts of one, so that no report is needed to pass between them.

        Those are neighbours of one name, if some of them have a route or were handed over.
        """
        name = self.phases[index].name
        after = list(takewhile(lambda phase: phase.name == name, self.phases[index:]))
        before = takewhile(lambda phase: phase.name == name, reversed(self.phases[:index]))
        return len(after) if any(phase.route or phase.work for phase in (*before, *after)) else 1


@dataclass(frozen=True)
class Alternative:
    name: str
    plans: Mapping[str, Plan]
    when: tuple[tuple[str, str], ...] = ()  # (platform, phase); empty means always
    roles: tuple[tuple[str, str], ...] = ()  # (role, vehicle); `plans` and `when` may name them in place of platforms
    instance_of: str = ""  # of an instance: the alternative with roles,
    assignment: tuple[str, ...] = ()  # and the platforms in them

    @cached_property
    def platforms(self) -> frozenset[str]:
        """Those that a plain alternative or an instance names, other than in its `when`."""
        return frozenset(
            [*self.assignment, *self.plans, *(name for plan in self.plans.values() for name in plan.rests)]
        )


class Subject(NamedTuple):
    """Something that can be observed or stressed."""

    platform: str  # "" for a shared component
    name: str  # a component or a gate
    part: str = ""  # a mode, or a named transition of a Markov module
    is_gate: bool = False

    @property
    def whole(self) -> tuple[str, str]:
        """The component or gate that it is, or is a part of."""
        return self.platform, self.name

    @property
    def local(self) -> str:
        """Its name inside the vehicle."""
        return f"{self.name}.{self.part}" if self.part else self.name

    def __str__(self) -> str:
        return f"{self.platform}.{self.local}" if self.platform else self.local


@dataclass(frozen=True)
class Cause:
    """A probabilistic common cause: extra hazards while it is on."""

    probability: float
    rates: tuple[tuple[Subject, float], ...]
    window: tuple[float, float] = (0.0, float("inf"))
    phase: tuple[str, str] | None = None  # (platform, phase), in place of the window
    given: str = ""
    otherwise: float = 0.0  # the probability when `given` is off
    exclusive: str = ""  # at most one cause of a group is on


@dataclass(frozen=True)
class Model:
    """A validated mission model. Get one from `load_model`; its fields are not public."""

    time_unit: str
    shared: Mapping[str, Component]
    vehicles: Mapping[str, VehicleType]
    platforms: Mapping[str, VehicleType]
    plans: Mapping[str, Plan]
    threshold: float
    platform_threshold: float | None = None
    causes: Mapping[str, Cause] = field(default_factory=dict)  # each after the one it depends on
    alternatives: Mapping[str, Alternative] = field(default_factory=dict)
    warnings: tuple[Problem, ...] = field(default=(), compare=False, repr=False)
    places: Places = field(default_factory=dict)
    homes: Mapping[str, str] = field(default_factory=dict)  # of the platforms that name one

    @property
    def seconds(self) -> float:
        """The length of the time unit."""
        return SECONDS[self.time_unit]

    @cached_property
    def digest(self) -> str:
        """A hash of what the model says, whatever the layout of its file."""
        return digest_of(self)

    @cached_property
    def duration(self) -> float:
        """When the last planned phase is scheduled to end."""
        return max(map(self._planned_end, self.plans), default=0.0)

    def _planned_end(self, platform: str) -> float:
        plan, chart = self.plans[platform], self.charts[platform]
        point, flying = chart.home, 0.0
        for phase in plan.phases:
            path = chart.path(phase.route, point)
            flying += chart.duration(path, phase.speed) if path and path.is_route else phase.duration
            point = path.points[-1] if path else None
        return plan.start + flying

    @cached_property
    def charts(self) -> Mapping[str, Chart]:
        homes = {platform: self.homes.get(platform, HOME) for platform in self.platforms}
        return {
            platform: Chart(self.places, home, self.places.get(home), self.platforms[platform].speed, self.seconds)
            for platform, home in homes.items()
        }

    @cached_property
    def phase_places(self) -> Mapping[Phase, int]:
        plans = (*self.plans.values(), *(plan for other in self.alternatives.values() for plan in other.plans.values()))
        phases = dict.fromkeys(phase for plan in plans for phase in plan.phases if not phase.rest_of)
        return {phase: place for place, phase in enumerate(phases)}

    @cached_property
    def phases(self) -> tuple[Phase, ...]:
        """All that are written in the model, each once. Work that is handed over names its phase by its place here."""
        return tuple(self.phase_places)

    def later_parts(self, phase: Phase) -> tuple[Phase, ...]:
        """Those that a `rest_of` hands over along with it."""
        return self.plans[phase.later.platform].phases[phase.later.start : phase.later.stop] if phase.later else ()

    @cached_property
    def instances(self) -> dict[str, Alternative]:
        """Those that have been looked up by name."""
        return {}

    @cached_property
    def has_endurance(self) -> bool:
        owners = (self.shared, *(vehicle.components for vehicle in self.vehicles.values()))
        return any(component.endurance("") for components in owners for component in components.values())

    @cached_property
    def has_handovers(self) -> bool:
        return any(plan.rests for alternative in self.alternatives.values() for plan in alternative.plans.values())

    def components(self, platform: str) -> Mapping[str, Component]:
        """A platform's own components, or for "" the shared ones."""
        return self.platforms[platform].components if platform else self.shared

    def component(self, subject: Subject) -> Component:
        return self.components(subject.platform)[subject.name]

    @cached_property
    def subjects(self) -> Mapping[str, Subject]:
        """Every component, mode, named transition and named gate, by its full name."""
        found = [
            Subject(platform, name, part)
            for platform in ("", *self.platforms)
            for name, component in self.components(platform).items()
            for part in ("", *component.modes, *component.transition_names)
        ]
        for platform, vehicle in self.platforms.items():
            found += [Subject(platform, gate, is_gate=True) for gate in vehicle.gates if tree.is_named(gate)]
        return {str(subject): subject for subject in found}

    def subject(self, name: str, platform: str = "") -> Subject:
        """Look up a full name or, given `platform`, also a name inside that platform's vehicle."""
        found = self.subjects.get(f"{platform}.{name}") if platform else None
        found = found or self.subjects.get(name)
        if found is None:
            local = [s.local for s in self.subjects.values() if platform and s.platform == platform]
            raise InputError(unknown_name("component, mode or gate", name, [*local, *self.subjects]))
        return found
