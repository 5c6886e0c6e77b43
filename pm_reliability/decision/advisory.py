"""The answer that the library, the command line and the nodes all give."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from ..analysis.breakdown import PhaseRisk, Segment, expected_loss, phases, segments, spans
from ..analysis.contributors import contributors
from ..analysis.figures import Figures
from ..model.progress import Progress, quietly
from ..model.roles import switches_called
from .decide import Verdict, decide
from .wording import faults, reason, warnings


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
    inhibits: list[str] = field(default_factory=list)  # the codes of those that count


def platform_risks(figures: Figures) -> dict[str, PlatformRisk]:
    legs = figures.flight.current_legs
    return {name: PlatformRisk(figures.platforms[name], leg.phase.name if leg else None) for name, leg in legs.items()}


@dataclass(frozen=True)
class Advice:
    """A verdict and the slow figures that go with it. Its words are made once, when they are first asked for."""

    verdict: Verdict
    contributors: dict[str, float] = field(default_factory=dict)
    deadlines: Mapping[str, float] = field(default_factory=dict)  # by alternative; infinity for "to the end"

    @staticmethod
    def on(verdict: Verdict) -> Advice:
        return Advice(verdict, contributors(verdict.figures) if verdict.figures else {})

    @cached_property
    def advisory(self) -> Advisory:
        """Everything but the breakdown by segment and phase."""
        verdict, figures, options = self.verdict, self.verdict.figures, self.verdict.options
        situation, codes = verdict.situation, list(dict.fromkeys(str(inhibit.code) for inhibit in verdict.inhibits))
        if figures is None or options is None:
            return Advisory(
                situation.at, verdict.advice, None, reason(verdict, []), 1.0, warnings=warnings(verdict), inhibits=codes
            )
        alarms, platforms = faults(figures), platform_risks(figures)
        if situation.grounded:
            platforms = {name: replace(platform, phase=None) for name, platform in platforms.items()}
        switches = switches_called(figures.flight.engine.model, verdict.recommended) if verdict.recommended else []
        return Advisory(
            figures.flight.at,
            verdict.advice,
            verdict.recommended,
            reason(verdict, alarms),
            verdict.risk,
            figures.flight.lost,
            platforms,
            [self._alternative(name, plan, name not in options.unacceptable) for name, plan in options.listed.items()],
            figures.causes,
            self.contributors,
            alarms,
            warnings(verdict),
            switches=[switch.name for switch in switches],
            inhibits=codes,
        )

    def _alternative(self, name: str, plan: Figures, is_acceptable: bool) -> AlternativeRisk:
        """Under an inhibit, a time to be gone by is still of use. A promise that there is none is not."""
        risk = AlternativeRisk(name, plan.unreliability, is_acceptable, plan.platforms)
        until = self.deadlines.get(name)
        return risk if until is None or (until == math.inf and self.verdict.inhibits) else with_deadline(risk, until)


def advisory(figures: Figures) -> Advisory:
    """Of figures alone, as `analyze` has them."""
    return Advice.on(decide(figures)).advisory


def with_deadline(risk: AlternativeRisk, until: float) -> AlternativeRisk:
    return replace(risk, to_the_end=True) if until == math.inf else replace(risk, until=until)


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
