"""The advice that each single further fault would bring."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..analysis.figures import Figures
from ..analysis.what_if import subjects, with_failure
from ..model.observation import Kind
from ..model.progress import Progress, quietly
from .decide import Verdict, decide
from .situation import BEFORE_FLIGHT, Situation


@dataclass(frozen=True)
class NextFailure:
    component: str
    unreliability: float
    lost: bool
    advice: str
    recommended: str | None
    fallback_unreliability: float | None  # of the recommended alternative


def next_failures(
    figures: Figures,
    platforms: Sequence[str] = (),
    progress: Progress = quietly,
    situation: Situation = BEFORE_FLIGHT,
) -> list[NextFailure]:
    """For each component and mode not known to have failed, the worst first."""
    engine = figures.flight.engine
    failed = [engine.model.subjects[o.subject] for o in figures.flight.evidence.observations if o.kind is Kind.FAILED]
    down = {subject.whole for subject in failed}
    asked = [subject for subject in subjects(engine, platforms) if subject.whole not in down]
    found = []
    for subject in progress(asked, "components"):
        if after := with_failure(figures, subject):
            found.append(next_failure(str(subject), decide(after, situation, is_brief=True)))
    return worst_first(found)


def next_failure(component: str, verdict: Verdict) -> NextFailure:
    assert verdict.figures and verdict.options
    recommended = verdict.recommended
    fallback = verdict.options.listed[recommended].unreliability if recommended else None
    return NextFailure(component, verdict.risk, verdict.figures.flight.lost, verdict.advice, recommended, fallback)


def worst_first(failures: list[NextFailure]) -> list[NextFailure]:
    return sorted(failures, key=lambda failure: -float(f"{failure.unreliability:.10g}"))
