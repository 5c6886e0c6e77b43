"""The diagrams that reports on gates will call for.

Such a report is a check of its own, so each order in which reports and the ends of phases can come has a diagram. Those
are too many to build them all. These are the ones that the next few moments of one flight can bring.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..diagram.checks import Check, Checks
from ..model.mission import Phase, VehicleType
from .flight import Flight
from .questions import Timed, ahead, question
from .reachable import PlanRef, ReachablePlans, around

FRESH = 5.0  # seconds; a report of working that is older is no longer being renewed

Phases = Sequence[Phase]


def for_gates(
    flight: Flight, platform: str, named: Sequence[str], reachable: ReachablePlans, options: Sequence[PlanRef]
) -> Iterator[Checks]:
    """The checks for this phase and the next: with the `named` gates working, and with each of them failing."""
    model, legs = flight.engine.model, flight.timeline[platform]
    vehicle, observed = model.platforms[platform], flight.observed(platform)
    failed = {check.tree for _, check in observed if not check.trips_if}
    fresh = {check.tree for time, check in observed if (flight.at - time) * model.seconds <= FRESH} - failed
    phases, dropped = tuple(leg.phase for leg in legs), sum(not leg.in_force for leg in legs)
    now = max(sum(leg.start < flight.at for leg in legs) - 1, 0)
    is_flying = now < len(legs) and legs[now].start < flight.at and (platform, now) not in flight.cut_short
    settled = flight.past(platform)[: -1 if is_flying else None]
    settled = [(time, check) for time, check in settled if check.tree not in fresh or check.tree not in named]
    heard = [fresh.intersection(named)]
    if not observed:  # they may be about to be reported working, or the rules may only ever report their faults
        heard.insert(0, set(named))
    first = now + ((platform, now) in flight.cut_short)
    for renewed in heard:
        faults = _Reports(vehicle, settled, sorted(renewed))
        for entered in range(first if not legs or legs[0].start >= flight.at else now + 1, min(now + 2, len(legs)) + 1):
            begun = phases[first:entered]
            rests = [
                phases[max(entered - 1, dropped) :],
                (),
                *reachable.plans(platform, options, around(phases, entered)),
            ]
            yield from faults.while_sound(begun[:-1], begun[-1:], rests)
            for gate in (gate for gate in named if gate not in failed):
                yield from faults.once_failed(gate, begun[:-1], begun[-1:], rests)


class _Reports:
    def __init__(self, vehicle: VehicleType, settled: Sequence[Timed], renewed: Sequence[str]) -> None:
        """`settled` are the checks whose times will not change. The gates in `renewed` are reported again and again."""
        self._vehicle = vehicle
        self._settled = [check for _, check in sorted(settled, key=lambda timed: timed[0])]
        self._renewed = sorted(renewed)

    def while_sound(self, ended: Phases, flying: Phases, rests: Sequence[Phases]) -> Iterator[Checks]:
        """`ended` are the phases since the settled checks, and `flying` has the one being flown, if any."""
        working = [Check(gate) for gate in self._renewed]
        for last in range(max(len(ended) - 1, 0), len(ended) + 1):  # the latest reports may be from the phase before
            past = [*self._settled, *self._checks(ended[:last]), *working, *self._checks([*ended[last:], *flying])]
            yield from self._with_each(past, rests)

    def once_failed(self, gate: str, ended: Phases, flying: Phases, rests: Sequence[Phases]) -> Iterator[Checks]:
        before, now = [*self._settled, *self._checks(ended)], self._checks(flying)
        for reports in self._orders(gate):
            yield from self._with_each([*before, *reports, *now], rests)
            # The fault may have ended the phase, and then it is worked out how much of the flight was survived.
            failure = reports.index(Check(gate, trips_if=False))
            last_working = reports.index(Check(gate)) + 1 if gate in self._renewed else 0
            for place in range(len(reports) + 1):
                past = [*before, *reports[:place], *now, *reports[place:]]
                yield from self._with_each(past, rests if place in (last_working, failure) else [()])
            for kept in range(len(before) + 1):
                observed = [check for check in before[kept:] if check.tree not in self._vehicle.tasks.values()]
                yield from self._with_each(
                    [*before[:kept], *observed, *reports], rests if kept == len(before) else [()]
                )

    def _orders(self, gate: str) -> Iterator[list[Check]]:
        """The other gates' latest reports come before its last report of working, or after it, or after the fault."""
        others = [Check(other) for other in self._renewed if other != gate]
        own = [Check(gate, trips_if=False)]
        if gate in self._renewed:
            own.insert(0, Check(gate))
        for place in range(len(own) + 1 if others else 1):
            yield [*own[:place], *others, *own[place:]]

    def _checks(self, phases: Phases) -> list[Check]:
        return [Check(self._vehicle.tasks[phase.task]) for phase in phases]

    def _with_each(self, past: list[Check], rests: Sequence[Phases]) -> Iterator[Checks]:
        for rest in rests:
            yield question(enumerate([*past, *(ahead(self._vehicle, phase) for phase in rest)])).checks
