"""The least bad thing for a platform that the advice does not save."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from ..analysis.figures import Figures
from ..analysis.flight import Flight
from ..model import tree
from ..model.leg import Leg
from ..model.roles import own_alternatives
from .goal import rounded
from .thresholds import ROUNDING, is_certain

_PLATFORMS = 4


class LastResort(NamedTuple):
    platform: str
    name: str
    figures: Figures  # with that switch alone


def last_resorts(figures: Figures, platforms: Collection[str], taken: Collection[str]) -> list[LastResort]:
    found = (_last_resort(figures, platform, taken) for platform in list(platforms)[:_PLATFORMS])
    return list(filter(None, found))


def _last_resort(figures: Figures, platform: str, taken: Collection[str]) -> LastResort | None:
    """Its own alternative that is the least risky to it. When a charge is so low that every risk is 1 to all its
    digits, that is the one that ends soonest, among those that no known failure rules out."""
    model, resorts = figures.flight.engine.model, []
    for switch in own_alternatives(model, platform).values():
        plans = figures.offer(switch) if switch.name not in taken else None
        if plans and plans[platform].phases:
            after = figures.alternatives.get(switch.name) or figures.after_switch(plans)
            if not ruled_out(after.flight, platform):
                resorts.append(LastResort(platform, switch.name, after))

    def badness(plan: Figures) -> tuple[float, float]:
        return rounded(plan.platforms[platform]), max((leg.end for leg in plan.flight.timeline[platform]), default=0.0)

    best = min(resorts, key=lambda resort: badness(resort.figures), default=None)
    if best is None:
        return None
    risk = best.figures.platforms[platform]
    if not is_certain(risk):
        return best if risk < figures.platforms[platform] / (1 + ROUNDING) else None
    has_charge = any(component.endurance("") for component in model.components(platform).values())
    is_sooner = is_certain(figures.platforms[platform]) and badness(best.figures)[1] < badness(figures)[1]
    return best if has_charge and is_sooner else None


def ruled_out(flight: Flight, platform: str) -> list[Leg]:
    """The legs ahead that its known failures leave it unable to fly."""
    vehicle = flight.engine.model.platforms[platform]
    true = tree.true_nodes(vehicle.gates, vehicle.tasks.values(), flight.evidence.failed(platform))
    return [leg for leg in flight.timeline[platform] if leg.end > flight.at and vehicle.tasks[leg.phase.task] in true]
