"""From figures to advice."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ..analysis.figures import Figures
from ..model.roles import in_order, set_name, switch_called
from .choosing import Chooser, InFlight
from .last_resort import LastResort, last_resorts
from .sets import Choice
from .thresholds import acceptable as acceptable
from .thresholds import is_certain, over_threshold

CONTINUE, RECONFIGURE, NO_SAFE_OPTION, UNKNOWN = "continue", "reconfigure", "no_safe_option", "unknown"
IN_FORCE = ""  # the plan in force, among the alternatives' names

_RUNNERS_UP = 3


class Decision(NamedTuple):
    advice: str
    recommended: str | None
    unacceptable: frozenset[str]
    listed: Mapping[str, Figures]  # the alternatives and sets to show, the recommended one among them
    last_resorts: Sequence[LastResort] = ()


def decide(
    figures: Figures,
    was_unacceptable: Collection[str] = (),
    hysteresis: float = 0.0,
    taken: Collection[str] = (),
    node: InFlight | None = None,
    *,
    is_brief: bool = False,
) -> Decision:
    """A plan becomes unacceptable at the threshold itself, but acceptable again only `hysteresis` below it.

    The alternatives in `taken` are being flown already, and are not recommended. A brief decision lists no set but the
    recommended one.
    """
    chooser = Chooser(figures, was_unacceptable, hysteresis, taken, node or InFlight())
    advice, chosen = _advice(figures, chooser)
    resorts = _last_resorts(figures, chooser, chosen, taken) if advice == NO_SAFE_OPTION else []
    if node and resorts and len(figures.platforms) == 1 and is_certain(_after(figures, chooser, chosen).unreliability):
        chosen = chooser.sets.called(resorts[0].name)  # it is the least risky, though no figure can show that
    shown = [chosen] if chosen else []
    if advice == CONTINUE and not is_brief:
        shown += chooser.sets.ways_out()
    elif advice == RECONFIGURE and chosen and not is_brief:
        shown += chooser.runners_up(chosen, _RUNNERS_UP)
    listed = _listed(figures, chooser, shown)
    unacceptable = {name for name, plan in {IN_FORCE: figures, **listed}.items() if not chooser.passes(name, plan)}
    if advice != CONTINUE:
        unacceptable.update(chooser.dropped())
    if in_force := _in_force(figures, taken):
        listed[in_force] = figures
        if IN_FORCE in unacceptable:
            unacceptable.add(in_force)
    return Decision(advice, chosen.name if chosen else None, frozenset(unacceptable), listed, resorts)


def _advice(figures: Figures, chooser: Chooser) -> tuple[str, Choice | None]:
    if chooser.passes(IN_FORCE, figures):
        return CONTINUE, None
    chosen = chooser.first_acceptable() or chooser.least_bad()  # which a bounded search may yet find acceptable
    return RECONFIGURE if chosen and chooser.is_acceptable(chosen) else NO_SAFE_OPTION, chosen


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
    switched = {platform for offer in chosen.offers for platform in offer.plans} if chosen else set()
    return last_resorts(figures, [platform for platform in over_threshold(after) if platform not in switched], taken)


def _listed(figures: Figures, chooser: Chooser, shown: Sequence[Choice]) -> dict[str, Figures]:
    """In the order of the policy."""
    if all(choice.name in figures.alternatives for choice in shown):
        return dict(figures.alternatives)
    choices = sorted([*shown, *chooser.sets.always_listed()], key=lambda choice: choice.rank)
    return {choice.name: chooser.sets.figures(choice) for choice in choices}


def _in_force(figures: Figures, taken: Collection[str]) -> str | None:
    """The name of the set that is being flown, unless it is an alternative that is listed whenever on offer.

    A switch that names a platform which has been written off is left out.
    """
    engine, timeline = figures.flight.engine, figures.flight.timeline
    if len(engine.scope) == 1:
        return None
    switches = [switch_called(engine.model, name) for name in taken]
    switches = [one for one in switches if not timeline.names_one_written_off(one)]
    is_listed = len(switches) == 1 and switches[0].name in engine.alternatives
    return None if not switches or is_listed else set_name(in_order(engine.model, switches))
