"""What a simulated platform is really doing: its phase, its place and its charge. Times are in the model's unit."""

from __future__ import annotations

from collections.abc import Mapping

from ..model.handover import with_work, work_left
from ..model.leg import Departure, Leg, laid_out
from ..model.mission import Model, Phase, Plan
from ..model.roles import switches_called
from ..model.route import SHORTEST, Work


class Sortie:
    def __init__(self, model: Model, platform: str) -> None:
        self._model, self.platform, self.chart = model, platform, model.charts[platform]
        self.plan = model.plans.get(platform)  # None for a reserve
        self.index = -1  # of its phase in the plan
        self.leg: Leg | None = None  # that phase, as laid out when it was entered
        self.point = self.chart.home  # None if the model does not say where it starts
        self.waypoint = 0  # from 1, the point of the phase's route that it flies to; 0 if it flies none
        self.charge = {  # how much longer each of its components with an endurance can fly
            name: endurance.mean
            for name, component in model.components(platform).items()
            if (endurance := component.endurance(""))
        }
        self._since = 0.0  # when it was given its plan

    @property
    def phase(self) -> Phase | None:
        return self.leg.phase if self.leg else None

    @property
    def has_finished(self) -> bool:
        return self.plan is not None and self.index >= len(self.plan.phases)

    @property
    def is_in_last_phase(self) -> bool:
        return self.plan is not None and self.index == len(self.plan.phases) - 1

    @property
    def label(self) -> str:
        """Of its phase, for a report: `transit#2` is the second of that name."""
        if self.plan is None or self.phase is None:
            return ""
        count = sum(phase.name == self.phase.name for phase in self.plan.phases[: self.index + 1])
        return f"{self.phase.name}#{count}"

    def is_due_to_begin(self, at: float) -> bool:
        return self.plan is not None and self.index < 0 and at >= self._since + self.plan.start

    def move_on(self, at: float) -> None:
        """To the next phase, or to the end of its plan."""
        self.index, self.leg, self.waypoint = self.index + 1, None, 0
        if self.plan is None or self.has_finished:
            return
        (self.leg,) = laid_out([self.plan.phases[self.index]], self.chart, Departure(self.point), at)
        if self.leg.path and self.leg.path.is_route:
            self.waypoint = 1

    def drain(self, time: float) -> list[str]:
        """Returns the components that this empties. Only flight uses any charge."""
        if self.phase is None:
            return []
        emptied = [name for name, left in self.charge.items() if 0 < left <= time]
        self.charge = {name: max(left - time, 0.0) for name, left in self.charge.items()}
        return emptied

    def keep_to_schedule(self, at: float) -> None:
        if self.leg and self.leg.path and self.leg.path.is_route:
            self.point, self.waypoint = self.leg.path.point(at), self.leg.path.next_waypoint(at)

    def switch(self, plan: Plan, at: float) -> None:
        """One that has flown its mission stays down. A reserve can be sent again."""
        if not (self.has_finished and self.platform in self._model.plans):
            self.plan, self.index, self.leg, self.waypoint, self._since = plan, -1, None, 0, at

    def work(self, at: float) -> Work | None:
        """What is left of its phase, from where it really is. None unless it is flying one."""
        if self.leg is None:
            return None
        if self.waypoint:
            (left,) = laid_out([self.leg.phase], self.chart, Departure(self.point, waypoint=self.waypoint), at)
        else:
            left = self.leg._replace(end=max(self.leg.end, at + SHORTEST / self._model.seconds))
        return work_left(self._model, self.platform, left, at)


def plans_for(model: Model, switches: str, sorties: Mapping[str, Sortie], at: float) -> dict[str, Plan] | None:
    """Those of an alternative or a set, with each `rest_of` filled in. None if there is no such work to hand over."""
    plans = {}
    for switch in switches_called(model, switches):
        for platform, plan in switch.plans.items():
            work = (sorties[name].work(at) for name in plan.rests)
            filled = with_work(model, platform, plan, filter(None, work))
            if filled is None:
                return None
            plans[platform] = filled
    return plans
