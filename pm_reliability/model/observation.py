"""What is learnt in flight."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from enum import Enum
from operator import attrgetter
from typing import NamedTuple

from .errors import InputError, unknown_name
from .geography import Point
from .mission import Model, Phase, Plan
from .roles import eligible, set_name, switches_called
from .route import Work


class Kind(str, Enum):
    FAILED = "failed"
    WORKING = "working"
    RATE = "rate"  # value: the new hazard
    PROBABILITY = "probability"  # value: the chance that it has failed
    FROZEN = "frozen"  # the same, with no later failure
    STATE = "state"  # label: the state of a Markov module
    CAUSE = "cause"  # value: 1 if on, 0 if off
    SWITCH = "switch"  # subject: an alternative, or a set of them
    PHASE = "phase"  # subject: a platform; label: its phase; value: the time remaining, 0 if as planned
    FINISHED = "finished"  # subject: a platform
    WITHDRAW = "withdraw"  # voids the earlier alarms about the subject, a platform's write-off, or a switch
    POSITION = "position"  # subject: a platform; point; value: the waypoint that it flies to, 0 if by its track
    HOME = "home"  # subject: a platform; point: where its home really is
    REMAINING = "remaining"  # value and sd: how long its charge lasts from now; an sd of 0 is as in the model
    WRITTEN_OFF = "written_off"  # subject: a platform
    # Only a node makes these two, about a platform. flight/events.py says what their fields mean.
    PAUSE = "pause"
    SPEED = "speed"

    __hash__ = str.__hash__  # Enum's own is written in Python, and observations are hashed in every update


ALARMS = frozenset({Kind.FAILED, Kind.RATE, Kind.PROBABILITY, Kind.FROZEN, Kind.STATE})
SUSPICIONS = frozenset({Kind.PROBABILITY, Kind.FROZEN})
PROGRESS = frozenset({Kind.SWITCH, Kind.PHASE, Kind.FINISHED})
STREAM = "stream"  # the source of a position that is one of a stream, and so is missed when that stops
POSITION_AND_HOME = frozenset({Kind.POSITION, Kind.HOME})
PARKED = "parked"  # the label of a charge that is not being drawn on, and so holds until its platform starts
TRACKING = frozenset({Kind.PAUSE, Kind.SPEED})
OF_PLATFORMS = PROGRESS | POSITION_AND_HOME | TRACKING | {Kind.WRITTEN_OFF}  # these shape the timeline
GOOD_REPORTS = frozenset({Kind.WORKING, Kind.REMAINING})  # both say that the subject works


_WITHDRAWN = {Kind.WRITTEN_OFF.value: "write-off of", Kind.SWITCH.value: "switch to"}  # by a withdrawal's label


class Observation(NamedTuple):
    at: float
    kind: Kind
    subject: str
    value: float = 0.0
    label: str = ""
    source: str = ""  # who said so
    point: tuple[float, ...] = ()  # latitude and longitude
    sd: float = 0.0
    work: tuple[Work, ...] = ()  # what a switch of one platform hands it
    delay: float = 0.0  # of a position or a pause: how much longer a node expects the platform to stand still

    def __str__(self) -> str:
        return f"{self.words} at {self.at:g}"

    @property
    def words(self) -> str:
        """What it says, without the time."""
        return {
            Kind.FAILED: "{0} failed",
            Kind.WORKING: "{0} working",
            Kind.RATE: "{0} degraded to rate {1:.3g}",
            Kind.PROBABILITY: "{0} suspect with probability {1:.3g}",
            Kind.FROZEN: "{0} suspect with probability {1:.3g}",
            Kind.STATE: "{0} in state {2}",
            Kind.CAUSE: "{0} present" if self.value else "{0} ruled out",
            Kind.SWITCH: "switch to {0}" if self.subject else "back to the plan",
            Kind.PHASE: "{0} in phase {2}",
            Kind.FINISHED: "{0} finished",
            Kind.WITHDRAW: _WITHDRAWN.get(self.label, "alarm on") + " {0} withdrawn",
            Kind.POSITION: "position of {0}",
            Kind.HOME: "home of {0}",
            Kind.REMAINING: "{0} with {1:.4g} remaining",
            Kind.WRITTEN_OFF: "{0} written off",
            Kind.PAUSE: "{0} paused in {2}",
            Kind.SPEED: "speed of {0}",
        }[self.kind].format(self.subject, self.value, self.label)

    @property
    def withdraws(self) -> Kind | None:
        """WRITTEN_OFF or SWITCH, for a withdrawal that `validated` has marked as not being about alarms."""
        return Kind(self.label) if self.kind is Kind.WITHDRAW and self.label in _WITHDRAWN else None

    def voids(self, other: Observation) -> bool:
        """Whether this withdrawal covers `other`. One with a source covers only what that source said."""
        if self.withdraws:
            return other.kind is self.withdraws and other.subject == self.subject and other.at <= self.at
        return (
            (other.kind in ALARMS or other.kind is Kind.CAUSE)
            and other.at <= self.at
            and is_within(other.subject, self.subject)
            and self.source in ("", other.source)
        )


def is_within(name: str, subject: str) -> bool:
    """Whether `name` is that subject, or one of its modes."""
    return f"{name}.".startswith(f"{subject}.")


def standing(observations: Iterable[Observation], at: float) -> list[Observation]:
    """Those made by `at` and not withdrawn by then, in order of time."""
    kept: list[Observation] = []
    withdraw = Kind.WITHDRAW
    for observation in sorted(observations, key=attrgetter("at")):
        if observation.at > at:
            break
        if observation.kind is withdraw:
            kept = [earlier for earlier in kept if not observation.voids(earlier)]
        else:
            kept.append(observation)
    return kept


class Contradiction(InputError):
    """Observations that cannot all be true."""

    def __init__(self, observations: Iterable[Observation], why: str = "these cannot all be true") -> None:
        self.observations = tuple(dict.fromkeys(observations))
        self.why = why
        super().__init__(f"{why}: {'; '.join(map(str, self.observations))}")


def phases_called(phases: tuple[Phase, ...], label: str) -> list[int]:
    """The positions that `label` can mean. `transit#2` is the second phase of that name."""
    exact = [i for i, phase in enumerate(phases) if phase.name == label]
    name, _, number = label.rpartition("#")
    if exact or not number.isdecimal() or len(number) > 6 or not int(number):
        return exact
    return [i for i, phase in enumerate(phases) if phase.name == name][int(number) - 1 : int(number)]


def plans_of(model: Model, platform: str) -> list[Plan]:
    """Every plan that the model has for a platform: the initial one and those of the alternatives."""
    found = [model.plans[platform]] if platform in model.plans else []
    for alternative in model.alternatives.values():
        roles = [role for role, _ in alternative.roles if eligible(model, alternative, role, [platform])]
        found += [alternative.plans[name] for name in (platform, *roles) if name in alternative.plans]
    return found


def phase_names(model: Model, platform: str) -> list[str]:
    """Of the phases that a platform can come to fly: its own, and any that it may be handed."""
    if platform not in model.platforms:
        return []
    plans = plans_of(model, platform)
    phases = [phase for plan in plans for phase in plan.phases if not phase.rest_of]
    if any(plan.rests for plan in plans):
        phases += [phase for phase in model.phases if phase.task in model.platforms[platform].tasks]
    return list(dict.fromkeys(phase.name for phase in phases))


def validated(model: Model, observation: Observation, platform: str = "") -> Observation:
    """`observation` with its subject's full name, if it makes sense for the model. `platform` allows local names."""
    at, kind, name, value = observation.at, observation.kind, observation.subject, observation.value
    if not math.isfinite(at) or at < 0:
        raise InputError(f"the time must be a finite number that is not negative, not {at}")
    if not math.isfinite(value) or value < 0:
        raise InputError(f"the value for {name} must be a finite number that is not negative, not {value}")
    if kind is Kind.CAUSE or (kind is Kind.WITHDRAW and name in model.causes):
        _require("cause", name, model.causes)
        if value not in (0, 1):
            raise InputError(f"the value for the cause {name} must be 1 (on) or 0 (off), not {value}")
        return observation._replace(label="")
    if kind in TRACKING:
        raise InputError(f"a {kind.value} is worked out by the nodes, and cannot be reported")
    if kind is Kind.SWITCH:
        return observation._replace(subject=set_name(switches_called(model, name, platform)), label="")
    if kind in OF_PLATFORMS:
        return _validated_of_platform(model, observation._replace(subject=name or platform))
    if kind is Kind.WITHDRAW and f"{platform}.{name}" not in model.subjects:
        if name in model.platforms:
            return observation._replace(label=Kind.WRITTEN_OFF.value)
        if name not in model.subjects and {name, re.split(r"[(+]", name)[0].strip()} & model.alternatives.keys():
            return observation._replace(
                subject=set_name(switches_called(model, name, platform)), label=Kind.SWITCH.value
            )
    return _validated_report(model, observation._replace(label="") if observation.withdraws else observation, platform)


def _validated_of_platform(model: Model, observation: Observation) -> Observation:
    platform = observation.subject
    _require("platform", platform, model.platforms)
    if observation.kind is Kind.PHASE and not _may_fly(model, platform, observation.label):
        raise InputError(unknown_name(f"phase of {platform}", observation.label, phase_names(model, platform)))
    if observation.kind not in POSITION_AND_HOME:
        return observation
    if len(observation.point) != 2 or not Point(*observation.point).is_on_earth:
        raise InputError(f"the {observation.words} needs a latitude within 90 degrees and a longitude within 180")
    if observation.value != int(observation.value):
        raise InputError(f"the waypoint of {platform} must be a whole number, not {observation.value:g}")
    return observation._replace(label="")


def _may_fly(model: Model, platform: str, label: str) -> bool:
    plans = plans_of(model, platform)
    if label and any(phases_called(plan.phases, label) for plan in plans):
        return True
    may_be_handed = any(plan.rests for plan in plans)
    return may_be_handed and not {label, label.rpartition("#")[0]}.isdisjoint(phase_names(model, platform))


def _require(what: str, name: str, known: Iterable[str]) -> None:
    if name not in known:
        raise InputError(unknown_name(what, name, known))


def _validated_report(model: Model, observation: Observation, platform: str) -> Observation:
    kind, subject = observation.kind, model.subject(observation.subject, platform)
    if subject.is_gate:
        if kind not in (Kind.FAILED, Kind.WORKING, Kind.WITHDRAW):
            raise InputError(f"{subject} is a gate: it can be failed or working, but has no {kind.value} of its own")
        return observation._replace(subject=str(subject))
    component = model.component(subject)
    if subject.part in component.transition_names and kind not in (Kind.RATE, Kind.WITHDRAW):
        raise InputError(f"{subject} is a transition: it can only be given a rate")
    if kind in (Kind.PROBABILITY, Kind.FROZEN) and observation.value > 1:
        raise InputError(f"the probability of {subject} is {observation.value:g}, which is over 1")
    if kind is Kind.REMAINING and not component.endurance(subject.part):
        raise InputError(f"{subject} has no endurance in the model, so no time can remain of it")
    if not math.isfinite(observation.sd) or observation.sd < 0:
        raise InputError(f"the sd for {subject} must be a finite number that is not negative, not {observation.sd}")
    if kind is Kind.STATE:
        if component.markov is None or subject.part:
            raise InputError(f"{subject} is not a Markov module, so it has no state")
        _require(f"state of {subject}", observation.label, (*component.markov.working, *component.modes))
        if observation.label in component.modes:
            return observation._replace(kind=Kind.FAILED, subject=f"{subject}.{observation.label}", label="")
    return observation._replace(subject=str(subject))
