"""The components that an advisory names: those that the mission's risk would most fall without."""

from __future__ import annotations

from ..model.mission import Subject
from .figures import Figures
from .masses import Supposing

_PLATFORMS = 3  # in a larger fleet only the riskiest are searched, to keep an update quick
_LEAST = 1e-3


def contributors(figures: Figures, count: int = 3) -> dict[str, float]:
    """The share of the mission's unreliability that would go if a component could not fail: 1 - 1 / its RRW."""
    flight, joint, risk = figures.flight, figures.joint, figures.unreliability
    if flight.lost or risk == 0:
        return {}
    without: dict[str, tuple[float, float]] = {}  # failure and total
    riskiest = sorted(joint.answers, key=lambda platform: -joint.own(platform)[0])[:_PLATFORMS]
    for platform, (first, second, clear) in joint.others(riskiest):
        total = first + second + clear
        failure_shift, total_shift = (
            joint.shifts(platform, [(total, first, first), (total, total, total)]).sum(1).tolist()
        )
        for name, leaf in joint.answers[platform].diagram.leaves.items():
            never = leaf.column + leaf.width - 1
            without[f"{platform}.{name}"] = joint.first + failure_shift[never], joint.total + total_shift[never]
    for name in flight.engine.model.shared:
        perfect = flight.ask(figures.questions, [Supposing(Subject("", name), then="perfect")])
        without[name] = perfect.first, perfect.total
    # With no total left, an observed gate needs that component to have failed.
    shares = {
        name: min(1 - failure / total / risk, 1.0)
        for name, (failure, total) in without.items()
        if total > 1e-9 * joint.total
    }
    ranked = sorted(shares, key=lambda name: -round(shares[name], 9))
    return {name: shares[name] for name in ranked[:count] if shares[name] >= _LEAST}
