"""Follow what the autopilot's mode says of the plan and the phase."""

from __future__ import annotations

from collections.abc import Iterable

from ...health.findings import AutopilotSays
from ...health.rules import FlightMeaning
from ...model.errors import InputError
from ...model.mission import Model
from ...model.observation import phases_called
from ...model.roles import own_alternatives
from ..tracking.life_cycle import LifeCycle, Stage

_MODE_FOLLOWS = 10.0  # seconds within which the autopilot is expected to take up an alternative that was committed


class Modes:
    def __init__(self, model: Model, platform: str, meanings: Iterable[FlightMeaning]) -> None:
        self._model = model
        # Rules name an alternative as the model does. One with a role stands for this platform's own instance.
        self._own = {name: own.name for name, own in own_alternatives(model, platform).items()}
        self._recognised = {self._own.get(name, name) for meaning in meanings for name, _ in meaning.alternatives}
        self._says = AutopilotSays()
        self._left_over = AutopilotSays()  # the way that the last flight ended, for as long as the mode still says so

    @property
    def alternative(self) -> str | None:
        """The one that the mode names."""
        return self._says.alternative and self._own.get(self._says.alternative, self._says.alternative)

    def followed(self, cycle: LifeCycle, says: AutopilotSays, now: float) -> LifeCycle:
        """Call it when `says` has changed."""
        if says.airborne is False:
            later_phases = [phase.name for phase in cycle.next_flight().plan(self._model).phases[1:]]
            is_last = says.phase in later_phases[-1:]
            self._left_over = AutopilotSays(None, says.alternative, says.phase if is_last else None)
        elif says.airborne:
            alternative = says.alternative if says.alternative == self._left_over.alternative else None
            self._left_over = AutopilotSays(
                None, alternative, says.phase if says.phase == self._left_over.phase else None
            )
        self._says = AutopilotSays(
            says.airborne,
            None if self._left_over.alternative else says.alternative,
            None if self._left_over.phase else says.phase,
        )
        if cycle.stage is not Stage.FLYING:
            return cycle
        try:
            return cycle.following(self._model, now, self.alternative, self._says.phase)
        except InputError:  # the alternative hands over work that there is not
            return cycle

    def phase_outside_the_plan(self, cycle: LifeCycle, now: float, is_seen_on_plan: bool) -> str | None:
        """If a switch was committed, and the mode goes on with the plan that was left.

        An alternative that has no mode of its own may be flown in that mode. A phase report or positions show so.
        """
        says = self._says
        if cycle.alternative is None or says.alternative or not says.phase:
            return None
        if cycle.alternative not in self._recognised and (cycle.phase or is_seen_on_plan):
            return None
        if now <= cycle.progress[-1].at + _MODE_FOLLOWS or phases_called(cycle.plan(self._model).phases, says.phase):
            return None
        return says.phase
