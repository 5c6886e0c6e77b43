"""Work that one platform has left to another, and that the other is not doing."""

from __future__ import annotations

from collections.abc import Container, Mapping

from ...model.mission import Model
from ...model.roles import switch_called
from ..events import Switch, WriteOff
from ..tracking.life_cycle import LifeCycle, time_since


def work_undone(model: Model, flights: Mapping[str, LifeCycle], but_for: Container[str]) -> list[str]:
    """From the platforms' own states, so it does not matter where or when a switch was committed."""
    found = []
    for giver, cycle in flights.items() if model.has_handovers else ():
        plans = switch_called(model, cycle.alternative).plans if cycle.alternative else {}
        for taker, plan in plans.items():
            if taker == giver or giver not in plan.rests or taker in but_for:
                continue
            keeps_to_it = flights[taker].alternative == cycle.alternative and not flights[taker].is_written_off
            if not keeps_to_it and not _saw_to_it(model, flights[taker], giver):
                found.append(f"{taker} is not flying {cycle.alternative}, so the work that {giver} left is not done")
    return found


def _saw_to_it(model: Model, taker: LifeCycle, giver: str) -> bool:
    """Whether it flew the work to its end before it left that plan, or passed on the rest."""
    legs = [leg for leg in taker.schedule(model).all_legs if leg.phase.work and leg.phase.work.platform == giver]
    if not legs:
        return False
    for event in taker.progress:
        if isinstance(event, Switch | WriteOff) and time_since(model, taker.start, event.at) == legs[-1].end:
            plans = switch_called(model, event.name).plans if isinstance(event, Switch) and event.name else {}
            return any(taker.platform in plan.rests for plan in plans.values())
    return True
