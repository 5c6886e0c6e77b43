"""What a set of switches asks of each platform, in plain words."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import groupby

from ..analysis.flight import Flight
from ..model.mission import Model, Phase, Plan
from ..model.roles import own_alternatives
from ..model.route import HOME, Nearest, Work

_APART = 6  # platforms; of more, those with the same order share a sentence
_ORDERS = 12  # different ones; and as many platforms are named for each


def takers(flight: Flight, plans: Mapping[str, Plan]) -> list[str]:
    """The platforms that are handed work: another's, or a longer flight than they have now."""
    found = []
    for platform, plan in plans.items():
        legs = flight.timeline.tracks[platform].if_switched(plan, flight.at).legs
        ends_now = max((leg.end for leg in flight.timeline[platform]), default=flight.at)
        takes_over = any(_is_taken_over(platform, phase) for phase in plan.phases)
        is_called_on = len(plans) > 1 or ends_now <= flight.at  # a way home of its own is no work, however long
        if takes_over or (is_called_on and legs and legs[-1].end > ends_now):
            found.append(platform)
    return found


def orders(flight: Flight, plans: Mapping[str, Plan], warnings: Mapping[str, str]) -> str:
    """Such as "b: go home. c: finish your search, then take over b's, then go home.".

    The `warnings` are about platforms that are handed work.
    """
    model, scope = flight.engine.model, flight.engine.scope
    told = {}
    for platform in (name for name in scope if name in plans):
        name = f"{platform} ({warnings[platform]}, yet handed work)" if platform in warnings else platform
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


def with_work_waiting(flight: Flight) -> list[str]:
    """The platforms that have yet to begin work that another has left to them. A further `rest_of` would drop it."""

    def is_left(work: Work) -> bool:
        in_hand = flight.timeline.tracks[work.platform].work(flight.at)
        return in_hand is None or in_hand.phase != work.phase

    return [
        platform
        for platform in flight.engine.scope
        for leg in flight.timeline[platform]
        if leg.start > flight.at and leg.phase.work and leg.phase.work.platform != platform and is_left(leg.phase.work)
    ]


def _is_taken_over(platform: str, phase: Phase) -> bool:
    return phase.work is not None and phase.work.platform != platform


def work_dropped(flight: Flight, plans: Mapping[str, Plan]) -> list[str]:
    """A `rest_of` keeps only the phase in hand, so a helper may leave what it took over before, or its own work."""
    handed = [phase.work for plan in plans.values() for phase in plan.phases if phase.work]
    passed_on = {(work.platform, work.phase) for work in handed}
    found = []
    for platform, plan in plans.items():
        ahead = [leg.phase for leg in flight.timeline[platform] if leg.end > flight.at]
        kept = sum(work.platform == platform for work in handed)
        helps_with = {phase.task for phase in plan.phases if _is_taken_over(platform, phase)}
        for phase in ahead[kept:]:
            if phase.work and phase.work.platform != platform:
                if (phase.work.platform, phase.work.phase) not in passed_on:
                    found.append(f"{platform} drops the {phase.name} that it took over from {phase.work.platform}")
            elif phase.task in helps_with and phase not in plan.phases:
                found.append(f"{platform} drops its own {phase.name}")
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
