"""One moment of a mission, as a node asks for advice on it. `flight/` makes it, and a journal records it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ..analysis.figures import Staggering
from ..model.observation import Observation
from .inhibits import Inhibit


@dataclass(frozen=True)
class Situation:
    """It no longer changes, so a node can work on it on another thread."""

    now: float  # seconds, on the node's clock
    at: float  # mission time, like all the times below
    started: bool = False
    observations: tuple[Observation, ...] = ()
    delays: Mapping[str, float] = field(default_factory=dict)  # of the platforms that started after the mission
    head_start: float = 0.0  # on a vehicle: how long the mission had run when it started
    flying: frozenset[str] = frozenset()
    landed: frozenset[str] = frozenset()  # those that sit out an alternative that names others too
    idle: frozenset[str] = frozenset()  # in advice on a fleet: those that have nothing to fly
    grounded: bool = False  # the rules say that nothing is in the air, so the question is whether to launch
    taken: frozenset[str] = frozenset()  # the alternatives in force
    plans: tuple[str, ...] = ()  # differs between any two flights, plans in force, or packs fitted
    next_flight: tuple[Observation, ...] | None = None  # once all have finished: what another flight would begin with
    inhibits: tuple[Inhibit, ...] = ()
    warnings: tuple[str, ...] = ()
    pending: tuple[str, ...] = ()
    link_ages: Mapping[str, float] = field(default_factory=dict)  # seconds
    unlocated: frozenset[str] = frozenset()  # their positions came in a stream, which has stopped
    in_force: Mapping[str, str] = field(default_factory=dict)  # the alternative of each platform that flies one
    written_off: frozenset[str] = frozenset()
    committed: str = ""  # at the ground station: the last set of switches,
    acknowledged: Mapping[str, bool] = field(default_factory=dict)  # and whether each of its platforms has switched

    @property
    def staggering(self) -> Staggering:
        return Staggering(self.delays, self.head_start, self.landed, self.unlocated, is_used=True)

    @property
    def inhibited(self) -> frozenset[str]:
        """The platforms that some inhibit is about. Work is handed to others, if that can be done."""
        return frozenset(inhibit.platform for inhibit in self.inhibits if inhibit.platform)

    def warning(self, *warnings: str) -> Situation:
        return replace(self, warnings=tuple(dict.fromkeys([*warnings, *self.warnings]))) if warnings else self

    def inhibiting(self, *inhibits: Inhibit) -> Situation:
        return replace(self, inhibits=(*self.inhibits, *inhibits)) if inhibits else self


BEFORE_FLIGHT = Situation(0.0, 0.0)  # of `analyze` and the library, which have only the figures
