"""Whether the plan in force is acceptable and, if it is not, the best switch. `decide.py` turns that into advice."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ..analysis.figures import Figures
from ..model.roles import in_order, set_name, switch_called
from .choosing import Chooser, LastVerdict
from .last_resort import LastResort, last_resorts
from .sets import Choice
from .situation import BEFORE_FLIGHT, Situation
from .thresholds import is_certain, over_threshold

IN_FORCE = ""  # the plan in force, among the alternatives' names

_RUNNERS_UP = 3


class Options(NamedTuple):
    figures: Figures
    is_plan_acceptable: bool
    best: str | None  # the first acceptable set of switches, or else the least bad that beats the plan in force
    is_best_acceptable: bool
    switching: frozenset[str]  # the platforms that the best set gives a new plan
    handed_work: frozenset[str]  # and those of them that it gives more to do
    unacceptable: frozenset[str]
    listed: Mapping[str, Figures]  # the alternatives and sets to show, the best among them
    last_resorts: Sequence[LastResort]


def options_for(figures: Figures, situation: Situation, last: LastVerdict, is_brief: bool) -> Options:
    """The alternatives that are being flown already are listed, but are never the best."""
    chooser = Chooser(figures, situation, last)
    is_plan_acceptable = chooser.passes(IN_FORCE, figures)
    # A bounded search for the least bad may yet find one that is acceptable.
    best = None if is_plan_acceptable else chooser.first_acceptable() or chooser.least_bad()
    is_best_acceptable = best is not None and chooser.is_acceptable(best)
    resorts = [] if is_plan_acceptable or is_best_acceptable else _last_resorts(figures, chooser, best, situation.taken)
    is_lone_vehicle = situation is not BEFORE_FLIGHT and len(figures.platforms) == 1
    if resorts and is_lone_vehicle and is_certain(_after(figures, chooser, best).unreliability):
        best = chooser.sets.called(resorts[0].name)  # it is the least risky, though no figure can show that
    shown = [best] if best else []
    if is_plan_acceptable and not is_brief:
        shown += chooser.sets.ways_out()
    elif is_best_acceptable and best and not is_brief:
        shown += chooser.runners_up(best, _RUNNERS_UP)
    listed = _listed(figures, chooser, shown)
    unacceptable = {name for name, plan in {IN_FORCE: figures, **listed}.items() if not chooser.passes(name, plan)}
    if not is_plan_acceptable:
        unacceptable.update(chooser.dropped())
    if in_force := _in_force(figures, situation.taken):
        listed[in_force] = figures
        if not is_plan_acceptable:
            unacceptable.add(in_force)
    return Options(
        figures,
        is_plan_acceptable,
        best.name if best else None,
        is_best_acceptable,
        frozenset(best.platforms if best else ()),
        frozenset(chooser.sets.takers(best) if best and situation.inhibits else ()),
        frozenset(unacceptable),
        listed,
        resorts,
    )


def _after(figures: Figures, chooser: Chooser, chosen: Choice | None) -> Figures:
    return chooser.sets.figures(chosen) if chosen else figures


def _last_resorts(
    figures: Figures, chooser: Chooser, chosen: Choice | None, taken: Collection[str]
) -> list[LastResort]:
    after = _after(figures, chooser, chosen)
    if not is_certain(after.unreliability):  # a platform can still be lost in phases that are not required
        lost = [platform for platform, risk in after.platforms.items() if is_certain(risk)]
        resorts = last_resorts(figures, lost, taken)
        return [resort for resort in resorts if not is_certain(resort.figures.platforms[resort.platform])]
    switched = chosen.platforms if chosen else set()
    return last_resorts(figures, [platform for platform in over_threshold(after) if platform not in switched], taken)


def _listed(figures: Figures, chooser: Chooser, shown: Sequence[Choice]) -> dict[str, Figures]:
    """In the order of the policy."""
    if all(choice.name in figures.alternatives for choice in shown):
        return dict(figures.alternatives)
    choices = sorted([*shown, *chooser.sets.always_listed()], key=lambda choice: choice.rank)
    return {choice.name: chooser.sets.figures(choice) for choice in choices}


def _in_force(figures: Figures, taken: Collection[str]) -> str | None:
    """The name of the set that is being flown, unless it is an alternative that is listed whenever on offer.

    A switch that a write-off has ruled out is left out.
    """
    engine, timeline = figures.flight.engine, figures.flight.timeline
    if len(engine.scope) == 1:
        return None
    switches = [switch_called(engine.model, name) for name in taken]
    switches = [one for one in switches if not timeline.is_ruled_out(one)]
    is_listed = len(switches) == 1 and switches[0].name in engine.alternatives
    return None if not switches or is_listed else set_name(in_order(engine.model, switches))
