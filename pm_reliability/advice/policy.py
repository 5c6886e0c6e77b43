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
    plans = {IN_FORCE: figures, **figures.alternatives}
    bad = frozenset(
        name for name, plan in plans.items() if not acceptable(plan, hysteresis if name in was_unacceptable else 0.0)
    )
    if IN_FORCE not in bad:
        return Decision(CONTINUE, None, bad)
    choices = {name: plan for name, plan in plans.items() if name not in taken}
    for name in choices:
        if name not in bad:
            return Decision(RECONFIGURE, name, bad)
    least = min(plan.unreliability for plan in choices.values())
    best = next(name for name, plan in choices.items() if plan.unreliability <= least * (1 + _ROUNDING))
    return Decision(NO_SAFE_OPTION, best or None, bad)
