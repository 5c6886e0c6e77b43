"""How components fail."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from .spread import Spread


class Endurance(NamedTuple):
    """How long a charge lasts: a normally distributed time, given that it is positive."""

    mean: float
    sd: float


@dataclass(frozen=True)
class Law:
    """The lifetime law of one failure mode. The hazards of its parts add."""

    rate: float = 0.0
    rate_in: tuple[tuple[str, float], ...] = ()  # replaces `rate` while that task is flown
    probability: float = 0.0  # failed from the start
    weibull: tuple[float, float] | None = None  # shape, scale
    cdf: tuple[tuple[float, float], ...] = ()  # (age, probability), linear from (0, 0)
    age: float = 0.0  # known good at this age
    endurance: Endurance | None = None  # from the platform's start, whatever the age
    spread: Spread | None = None  # of `rate` and `rate_in` together; advice ignores it, and so does the model's hash

    @property
    def wears(self) -> bool:
        """Whether the hazard changes with age."""
        return bool(self.weibull or self.cdf or self.endurance)


@dataclass(frozen=True)
class Transition:
    source: str
    target: str
    rate: float
    name: str = ""  # several transitions may share one


@dataclass(frozen=True)
class Markov:
    """A continuous-time Markov chain whose failed states are absorbing."""

    start: str
    failed: tuple[str, ...]
    transitions: tuple[Transition, ...]

    @cached_property
    def working(self) -> tuple[str, ...]:
        """The states that are not failed, the start first."""
        ends = (state for t in self.transitions for state in (t.source, t.target))
        return tuple(state for state in dict.fromkeys((self.start, *ends)) if state not in self.failed)

    def reachable(self, state: str) -> set[str]:
        seen, todo = {state}, [state]
        while todo:
            here = todo.pop()
            ahead = {t.target for t in self.transitions if t.source == here} - seen
            seen |= ahead
            todo += ahead
        return seen


@dataclass(frozen=True)
class Component:
    """Competing failure modes: the first to occur excludes the rest. A lone mode has the name ""."""

    modes: tuple[str, ...]
    laws: tuple[Law, ...]  # one per mode; empty laws for a Markov module
    markov: Markov | None = None

    @property
    def transition_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(t.name for t in self.markov.transitions if t.name)) if self.markov else ()

    def endurance(self, part: str) -> Endurance | None:
        """Of a mode, or of the whole component, which has one at most."""
        laws = (law for mode, law in zip(self.modes, self.laws, strict=True) if part in ("", mode))
        return next((law.endurance for law in laws if law.endurance), None)

    def shares(self, part: str) -> tuple[float, ...]:
        """How a hazard given for `part` (a mode, or "" for the whole component) divides among the modes."""
        if part:
            return tuple(float(mode == part) for mode in self.modes)
        total = sum(law.rate for law in self.laws)
        if total > 0 and not any(law.wears for law in self.laws):
            return tuple(law.rate / total for law in self.laws)
        return (1 / len(self.modes),) * len(self.modes)
