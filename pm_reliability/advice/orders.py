"""What a set of switches asks of each platform, in plain words."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import groupby

from ..analysis.flight import Flight
from ..model.casting import own_alternatives
from ..model.mission import Model, Phase, Plan
from ..model.route import HOME, Nearest

_APART = 6  # platforms; of more, those with the same order share a sentence
_ORDERS = 12  # different ones; and as many platforms are named for each


def takers(flight: Flight, plans: Mapping[str, Plan]) -> list[str]:
    """The platforms that are handed work: another's, or a longer flight than they have now."""
    found = []
    for platform, plan in plans.items():
        legs = flight.timeline.tracks[platform].if_switched(plan, flight.at).legs
        ends_now = max((leg.end for leg in flight.timeline[platform]), default=flight.at)
        takes_over = any(phase.work and phase.work.platform != platform for phase in plan.phases)
        is_called_on = len(plans) > 1 or ends_now <= flight.at  # a way home of its own is no work, however long
        if takes_over or (is_called_on and legs and legs[-1].end > ends_now):
            found.append(platform)
    return found


def orders(flight: Flight, plans: Mapping[str, Plan], warnings: Mapping[str, str]) -> str:
    """Such as "b: go home. c: finish your search, then take over b's, then go home.".

    The `warnings` about platforms are given for those that are handed work.
    """
    model, scope = flight.engine.model, flight.engine.scope
    warned = [platform for platform in takers(flight, plans) if platform in warnings] if warnings else []
    told = {}
    for platform in (name for name in scope if name in plans):
        name = f"{platform} ({warnings[platform]}, yet handed work)" if platform in warned else platform
        told[name] = order_in_words(model, platform, plans[platform])
    if len(told) <= _APART:
        return " ".join(f"{name}: {order}." for name, order in told.items())
    alike = defaultdict(list)
    for name, order in told.items():
        alike[order].append(name)
    sentences = [f"{_named(names)}: {order}." for order, names in alike.items()]
    if len(sentences) > _ORDERS:
        sentences[_ORDERS:] = [f"The set has {len(sentences) - _ORDERS} more orders."]
    return " ".join(sentences)


def work_dropped(flight: Flight, plans: Mapping[str, Plan]) -> list[str]:
    """What platforms took over at an earlier switch, and would now leave. A `rest_of` keeps only the phase in hand."""
    handed = [phase.work for plan in plans.values() for phase in plan.phases if phase.work]
    found = []
    for platform in plans:
        ahead = [leg for leg in flight.timeline[platform] if leg.end > flight.at]
        kept = sum(work.platform == platform for work in handed)
        for leg in ahead[kept:]:
            work = leg.phase.work
            if work and work.platform != platform:
                found.append(f"{platform} drops the {leg.phase.name} that it took over from {work.platform}")
    return list(dict.fromkeys(found))


def _named(names: list[str]) -> str:
    more = f" and {len(names) - _ORDERS} more" if len(names) > _ORDERS else ""
    return ", ".join(names[:_ORDERS]) + more


def order_in_words(model: Model, platform: str, plan: Plan) -> str:
    if not plan.phases:
        return "give it up"
    phases = plan.phases
    home_from = _way_home(model, platform, phases)
    steps = [_step(model, platform, phases, index) for index in range(home_from)]
    if home_from < len(phases):
        steps.append("go home")
    if plan.start:
        steps.insert(0, f"wait {plan.start:g} {model.time_unit}")
    return ", then ".join(step for step, _ in groupby(steps))


def _way_home(model: Model, platform: str, phases: tuple[Phase, ...]) -> int:
    """Where it begins, if no route says so: the plan ends as an alternative of its own does that is called "…home"."""
    for name, own in own_alternatives(model, platform).items():
        way = own.plans[platform].phases if platform in own.plans else ()
        is_home = re.split(r"[\W_]+", name.lower())[-1] == HOME
        if is_home and way and phases[-len(way) :] == way and not any(phase.route for phase in way):
            return len(phases) - len(way)
    return len(phases)


def _step(model: Model, platform: str, phases: tuple[Phase, ...], index: int) -> str:
    phase = phases[index]
    if phase.work and phase.work.platform == platform:
        return f"finish your {phase.name}"
    if phase.work:
        follows_the_same = any(
            other.work and other.work.platform == platform and other.name == phase.name for other in phases[:index]
        )
        return f"take over {phase.work.platform}'s" + ("" if follows_the_same else f" {phase.name}")
    if len(phase.route) != 1:
        return f"go home by way of {phase.name}" if phase.route[-1:] == (HOME,) else phase.name
    stop, home = phase.route[-1], model.charts[platform].home_name
    if isinstance(stop, Nearest) and all(isinstance(option, str) for option in stop.options):
        return f"fly to the nearest of {' and '.join(map(str, stop.options))}"
    if not isinstance(stop, str):
        return phase.name
    return "go home" if stop == home or stop not in model.places else f"fly to {stop}"
