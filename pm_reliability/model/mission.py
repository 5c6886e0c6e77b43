"""Vehicles, their plans, and the model that holds them. The loader validates; nothing here checks again."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from . import tree
from .digest import digest_of
from .errors import InputError, Problem, unknown_name
from .lifetime import Component

SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}


@dataclass(frozen=True)
class Vehicle:
    """A type of platform."""

    name: str
    components: Mapping[str, Component]
    gates: tree.Gates
    tasks: Mapping[str, str]  # task -> the top of its fault tree

    @cached_property
    def shared(self) -> tuple[str, ...]:
        """The shared components that its trees refer to."""
        used = tree.components(self.gates, [*self.tasks.values(), *self.gates])
        return tuple(name for name in used if name not in self.components)


@dataclass(frozen=True)
class Phase:
    name: str
    task: str
    duration: float
    required: bool = True
    consequence: float = 0.0


@dataclass(frozen=True)
class Plan:
    phases: tuple[Phase, ...]
    start: float = 0.0


@dataclass(frozen=True)
class Alternative:
    name: str
    plans: Mapping[str, Plan]
    when: tuple[tuple[str, str], ...] = ()  # (platform, phase); empty means always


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
    vehicles: Mapping[str, Vehicle]
    platforms: Mapping[str, Vehicle]
    plans: Mapping[str, Plan]
    threshold: float
    platform_threshold: float | None = None
    causes: Mapping[str, Cause] = field(default_factory=dict)  # each after the one it depends on
    alternatives: Mapping[str, Alternative] = field(default_factory=dict)
    warnings: tuple[Problem, ...] = field(default=(), compare=False, repr=False)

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
        return max((p.start + sum(phase.duration for phase in p.phases) for p in self.plans.values()), default=0.0)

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
