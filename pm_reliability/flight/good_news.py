"""Some of what a node is told lowers the risk. That holds for one flight only."""

from __future__ import annotations

import math

from ..analysis.failure_times import failure_probability
from ..model.mission import Model
from ..model.observation import GOOD_REPORTS, Kind, Observation


def is_good_news(model: Model, report: Observation) -> bool:
    if report.kind is Kind.CAUSE:
        return not report.value
    if report.kind in GOOD_REPORTS:
        return True
    if report.kind is Kind.FAILED:
        return False
    subject = model.subjects[report.subject]
    component = model.component(subject)
    if report.kind is Kind.STATE:
        return component.markov is not None and report.label == component.markov.start
    if component.markov and subject.part in component.transition_names:
        return report.value <= max(move.rate for move in component.markov.transitions if move.name == subject.part)
    tasks = {"", *(task for law in component.laws for task, _ in law.rate_in)}
    by_its_law = max(failure_probability(component, subject.part, task, model.duration) for task in tasks)
    as_told = -math.expm1(-report.value * model.duration) if report.kind is Kind.RATE else report.value
    return as_told <= by_its_law
