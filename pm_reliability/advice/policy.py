"""From figures to advice."""

from __future__ import annotations

from collections.abc import Container, Mapping
from typing import NamedTuple

from ..analysis.figures import Figures
from ..model.casting import casts, in_order, instance, set_name
from ..model.mission import Alternative

CONTINUE, RECONFIGURE, NO_SAFE_OPTION, UNKNOWN = "continue", "reconfigure", "no_safe_option", "unknown"
IN_FORCE = ""  # the plan in force, among the alternatives' names

_ROUNDING = 1e-12  # figures this close, relatively, are the same figure reached by different sums


class Decision(NamedTuple):
    advice: str
    recommended: str | None
    unacceptable: frozenset[str]
    listed: Mapping[str, Figures]  # the alternatives and sets to show, the recommended one among them


def acceptable(figures: Figures, margin: float = 0.0) -> bool:
    """Whether a plan is within both thresholds, with the share `margin` of each to spare, and of each charge.

    Near the end of a charge the risk is so steep that a margin on the risk alone would be lost in the noise.
    """
    if not _is_within(figures, margin):
        return False
    return not (margin and figures.flight.engine.model.has_endurance) or _is_within(figures.with_reserve(margin), 0.0)


def _is_within(figures: Figures, margin: float) -> bool:
    model = figures.flight.engine.model
    if not figures.unreliability <= model.threshold * (1 - margin):
        return False
    limit = model.platform_threshold
    return limit is None or all(risk <= limit * (1 - margin) for risk in figures.platforms.values())


def decide(
    figures: Figures, was_unacceptable: Container[str] = (), hysteresis: float = 0.0, taken: Container[str] = ()
) -> Decision:
    """A plan becomes unacceptable at the threshold itself, but acceptable again only `hysteresis` below it.

    The alternatives in `taken` are being flown already, and are not recommended.
    """

    def passes(name: str, plan: Figures) -> bool:
        return acceptable(plan, hysteresis if name in was_unacceptable else 0.0)

    listed = dict(figures.alternatives)
    bad = frozenset(name for name, plan in {IN_FORCE: figures, **listed}.items() if not passes(name, plan))
    if IN_FORCE not in bad:
        return Decision(CONTINUE, None, bad, listed)
    plans = _every_set(figures, taken)
    for name, plan in plans.items():
        if passes(name, plan):
            return Decision(RECONFIGURE, name, bad, {**listed, name: plan})
    plans = {IN_FORCE: figures, **plans}
    least = min(plan.unreliability for plan in plans.values())
    best = next(name for name, plan in plans.items() if plan.unreliability <= least * (1 + _ROUNDING))
    if least >= 1 - _ROUNDING:
        model = figures.flight.engine.model
        limit = model.threshold if model.platform_threshold is None else model.platform_threshold
        best = min(plans, key=lambda name: sum(risk > limit for risk in plans[name].platforms.values()))
    if best:
        listed[best] = plans[best]
    return Decision(NO_SAFE_OPTION, best or None, bad | {best}, listed)


def _every_set(figures: Figures, taken: Container[str]) -> dict[str, Figures]:
    engine = figures.flight.engine
    model, positions = engine.model, list(engine.model.alternatives)
    switches = list(engine.alternatives.values())
    switches += [instance(other, cast) for other in engine.templates for cast in casts(model, other, engine.scope)]
    sets: list[list[Alternative]] = [[]]
    for switch in in_order(model, switches):
        if switch.name not in taken and figures.offer(switch):
            free = [members for members in sets[:300] if not any(switch.plans.keys() & m.plans for m in members)]
            sets += [[*members, switch] for members in free]
    ranked = []
    for index, members in enumerate(sets[1:]):
        places = [positions.index(member.instance_of or member.name) for member in members]
        mixed = len(members) > 1 and not all(member.cast for member in members)
        if plan := figures.alternative(set_name(members)):
            risk = float(f"{plan.unreliability:.11e}")
            ranked.append(((mixed, max(places), len(places), sum(places), risk, index), set_name(members), plan))
    return {name: plan for _, name, plan in sorted(ranked)}
