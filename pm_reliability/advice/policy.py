"""From figures to advice."""

from __future__ import annotations

from collections.abc import Container
from typing import NamedTuple

from ..analysis.figures import Figures

CONTINUE, RECONFIGURE, NO_SAFE_OPTION, UNKNOWN = "continue", "reconfigure", "no_safe_option", "unknown"
IN_FORCE = ""  # the plan in force, among the alternatives' names

_ROUNDING = 1e-12  # figures this close, relatively, are the same figure reached by different sums


class Decision(NamedTuple):
    advice: str
    recommended: str | None
    unacceptable: frozenset[str]


def acceptable(figures: Figures, margin: float = 0.0) -> bool:
    """Whether a plan is within both thresholds, with the share `margin` of each to spare."""
    model = figures.flight.engine.model
    if not figures.unreliability <= model.threshold * (1 - margin):
        return False
    limit = model.platform_threshold
    return limit is None or all(risk <= limit * (1 - margin) for risk in figures.platforms.values())


def decide(figures: Figures, was_unacceptable: Container[str] = (), hysteresis: float = 0.0) -> Decision:
    """A plan becomes unacceptable at the threshold itself, but acceptable again only `hysteresis` below it."""
    plans = {IN_FORCE: figures, **figures.alternatives}
    good = [name for name, plan in plans.items() if acceptable(plan, hysteresis if name in was_unacceptable else 0.0)]
    bad = frozenset(plans.keys() - good)
    if good:
        return Decision(CONTINUE, None, bad) if good[0] == IN_FORCE else Decision(RECONFIGURE, good[0], bad)
    least = min(plan.unreliability for plan in plans.values())
    best = next(name for name, plan in plans.items() if plan.unreliability <= least * (1 + _ROUNDING))
    return Decision(NO_SAFE_OPTION, best or None, bad)
