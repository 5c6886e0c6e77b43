"""Whether a plan is acceptable."""

from __future__ import annotations

from ..analysis.figures import Figures
from ..model.mission import Model

ROUNDING = 1e-12  # figures this close, relatively, are the same figure reached by different sums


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


def own_threshold(model: Model) -> float:
    """Of a platform: the mission's, if it has none."""
    return model.threshold if model.platform_threshold is None else model.platform_threshold


def over_threshold(figures: Figures) -> list[str]:
    limit = own_threshold(figures.flight.engine.model)
    return [platform for platform, risk in figures.platforms.items() if risk > limit]


def is_certain(risk: float) -> bool:
    return risk >= 1 - ROUNDING
