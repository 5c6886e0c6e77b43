"""What is learnt in flight."""

from __future__ import annotations

import math
from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

from .errors import InputError, unknown_name
from .mission import Model, Phase, Plan


class Kind(str, Enum):
    FAILED = "failed"
    WORKING = "working"
    RATE = "rate"  # value: the new hazard
    PROBABILITY = "probability"  # value: the chance that it has failed
    FROZEN = "frozen"  # the same, with no later failure
    STATE = "state"  # label: the state of a Markov module
    CAUSE = "cause"  # value: 1 if on, 0 if off
    SWITCH = "switch"  # subject: an alternative
    PHASE = "phase"  # subject: a platform; label: its phase; value: the time remaining, 0 if as planned
    FINISHED = "finished"  # subject: a platform
    WITHDRAW = "withdraw"  # voids the earlier alarms about the subject

    __hash__ = str.__hash__  # Enum's own is written in Python, and observations are hashed in every update


ALARMS = frozenset({Kind.FAILED, Kind.RATE, Kind.PROBABILITY, Kind.FROZEN, Kind.STATE})
SUSPICIONS = frozenset({Kind.PROBABILITY, Kind.FROZEN})
PROGRESS = frozenset({Kind.SWITCH, Kind.PHASE, Kind.FINISHED})


class Observation(NamedTuple):
    at: float
    kind: Kind
    subject: str
    value: float = 0.0
    label: str = ""
    source: str = ""  # who said so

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
            Kind.WITHDRAW: "alarm on {0} withdrawn",
        }[self.kind].format(self.subject, self.value, self.label)

    def voids(self, other: Observation) -> bool:
        """Whether this withdrawal covers `other`. One with a source covers only what that source said."""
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
    for observation in sorted((o for o in observations if o.at <= at), key=lambda o: o.at):
        if observation.kind is Kind.WITHDRAW:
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
    options = [model.plans, *(alternative.plans for alternative in model.alternatives.values())]
    return [plans[platform] for plans in options if platform in plans]


def validated(model: Model, observation: Observation, platform: str = "") -> Observation:
    """`observation` with its subject's full name, if it makes sense for the model. `platform` allows local names."""
    at, kind, name, value, label, _ = observation
    if not math.isfinite(at) or at < 0:
        raise InputError(f"the time must be a finite number that is not negative, not {at}")
    if not math.isfinite(value) or value < 0:
        raise InputError(f"the value for {name} must be a finite number that is not negative, not {value}")
    if kind is Kind.CAUSE or (kind is Kind.WITHDRAW and name in model.causes):
        _require("cause", name, model.causes)
        if value not in (0, 1):
            raise InputError(f"the value for the cause {name} must be 1 (on) or 0 (off), not {value}")
    elif kind is Kind.SWITCH:
        _require("alternative", name, model.alternatives)
        return observation._replace(label="")
    elif kind in PROGRESS:
        name = name or platform
        _require("platform", name, model.platforms)
        plans = plans_of(model, name)
        if kind is Kind.PHASE and not any(phases_called(plan.phases, label) for plan in plans):
            names = dict.fromkeys(phase.name for plan in plans for phase in plan.phases)
            raise InputError(unknown_name(f"phase of {name}", label, names))
    else:
        return _validated_report(model, observation, platform)
    return observation._replace(subject=name)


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
    if kind is Kind.STATE:
        if component.markov is None or subject.part:
            raise InputError(f"{subject} is not a Markov module, so it has no state")
        _require(f"state of {subject}", observation.label, (*component.markov.working, *component.modes))
        if observation.label in component.modes:
            return observation._replace(kind=Kind.FAILED, subject=f"{subject}.{observation.label}", label="")
    return observation._replace(subject=str(subject))
