"""Some of what a node is told lowers the risk. That holds for one flight only."""

from __future__ import annotations

import math

from ..analysis.masses import failure_probability
from ..model.mission import Model
from ..model.observation import GOOD_REPORTS, Kind, Observation


def is_good_news(model: Model, said: Observation) -> bool:
    if said.kind is Kind.CAUSE:
        return not said.value
    if said.kind in GOOD_REPORTS:
        return True
    if said.kind is Kind.FAILED:
        return False
    subject = model.subjects[said.subject]
    component = model.component(subject)
    if said.kind is Kind.STATE:
        return component.markov is not None and said.label == component.markov.start
    if component.markov and subject.part in component.transition_names:
        return said.value <= max(move.rate for move in component.markov.transitions if move.name == subject.part)
    tasks = {"", *(task for law in component.laws for task, _ in law.rate_in)}
    by_its_law = max(failure_probability(component, subject.part, task, model.duration) for task in tasks)
    as_told = -math.expm1(-said.value * model.duration) if said.kind is Kind.RATE else said.value
    return as_told <= by_its_law
