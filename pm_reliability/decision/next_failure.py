"""The advice that each single further fault would bring."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ..analysis.figures import Figures
from ..analysis.what_if import subjects, with_failure
from ..model.observation import Kind
from ..model.progress import Progress, quietly
from .choosing import InFlight
from .policy import decide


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
    taken: Collection[str] = (),
    node: InFlight | None = None,
) -> list[NextFailure]:
    """For each component and mode not known to have failed, the worst first."""
    engine = figures.flight.engine
    failed = [engine.model.subjects[o.subject] for o in figures.flight.evidence.observations if o.kind is Kind.FAILED]
    down = {subject.whole for subject in failed}
    asked = [subject for subject in subjects(engine, platforms) if subject.whole not in down]
    found = []
    for subject in progress(asked, "components"):
        if after := with_failure(figures, subject):
            decision = decide(after, taken=taken, node=node, is_brief=True)
            advice, recommended = decision.advice, decision.recommended
            fallback = decision.listed[recommended].unreliability if recommended else None
            found.append(
                NextFailure(str(subject), after.unreliability, after.flight.lost, advice, recommended, fallback)
            )
    return worst_first(found)


def worst_first(failures: list[NextFailure]) -> list[NextFailure]:
    return sorted(failures, key=lambda failure: -float(f"{failure.unreliability:.10g}"))
