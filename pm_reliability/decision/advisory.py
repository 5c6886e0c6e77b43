"""The answer that the library, the command line and the nodes all give."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field, replace

from ..analysis.breakdown import PhaseRisk, Segment, expected_loss, phases, segments, spans
from ..analysis.contributors import contributors
from ..analysis.figures import Figures
from ..model.progress import Progress, quietly
from ..model.roles import switches_called
from .policy import Decision
from .wording import faults, reason


@dataclass(frozen=True)
class PlatformRisk:
    unreliability: float
    phase: str | None  # the one being flown
    phases: list[PhaseRisk] = field(default_factory=list)


@dataclass(frozen=True)
class AlternativeRisk:
    name: str
    unreliability: float
    acceptable: bool
    platforms: dict[str, float]
    until: float | None = None  # when it stops being acceptable or on offer, if the plan in force is flown on
    to_the_end: bool = False  # it has been found never to


@dataclass(frozen=True)
class Advisory:
    """The attributes are the keys of `analyze --json`."""

    at: float
    advice: str
    recommended: str | None
    reason: str
    unreliability: float  # 1 when the analysis failed
    lost: bool = False
    platforms: dict[str, PlatformRisk] = field(default_factory=dict)
    alternatives: list[AlternativeRisk] = field(default_factory=list)
    causes: dict[str, float] = field(default_factory=dict)
    contributors: dict[str, float] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    segments: list[Segment] = field(default_factory=list)
    expected_loss: float | None = None
    switches: list[str] = field(default_factory=list)  # the members of `recommended`


def platform_risks(figures: Figures) -> dict[str, PlatformRisk]:
    legs = figures.flight.current_legs
    return {name: PlatformRisk(figures.platforms[name], leg.phase.name if leg else None) for name, leg in legs.items()}


def advisory(figures: Figures, decision: Decision, doubted: Collection[str] = ()) -> Advisory:
    """Everything but the breakdown by segment and phase."""
    flight = figures.flight
    legs = flight.current_legs
    switches = switches_called(flight.engine.model, decision.recommended) if decision.recommended else []
    return Advisory(
        flight.at,
        decision.advice,
        decision.recommended,
        reason(figures, decision, doubted),
        figures.unreliability,
        flight.lost,
        platform_risks(figures),
        [
            AlternativeRisk(name, plan.unreliability, name not in decision.unacceptable, plan.platforms)
            for name, plan in decision.listed.items()
        ],
        figures.causes,
        contributors(figures),
        faults(figures),
        [f"{name} is past the planned end of {leg.phase.name}" for name, leg in legs.items() if leg and leg.overdue],
        switches=[switch.name for switch in switches],
    )


def with_breakdown(summary: Advisory, figures: Figures, progress: Progress = quietly) -> Advisory:
    flight = figures.flight
    platforms = {
        name: replace(summary.platforms[name], phases=ahead)
        for name, ahead in zip(
            progress(list(summary.platforms), "platforms"), phases(flight, summary.platforms), strict=True
        )
    }
    return replace(
        summary,
        platforms=platforms,
        segments=[segment for _, segment in zip(progress(spans(flight), "segments"), segments(flight), strict=True)],
        expected_loss=expected_loss(flight, [risk for platform in platforms.values() for risk in platform.phases]),
    )
