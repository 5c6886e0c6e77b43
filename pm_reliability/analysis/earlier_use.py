"""A real vehicle's parts have been used before, so a gate can have failed before the plan starts.

By the model alone only a `probability` could explain that, and would take all the blame. So the parts under such a gate
are each given the chance of having failed in one mission, and the gate's report then shares the blame among them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache

from ..model import tree
from ..model.lifetime import Component
from ..model.mission import Model, Subject
from ..model.observation import Kind, Observation
from .evidence import Evidence, Report
from .failure_times import failure_probability

_LIKELIEST = 0.5  # for one component; a certain failure would contradict its being seen to work


def evidence_of(model: Model, observations: Iterable[Observation], at: float, starts: Mapping[str, float]) -> Evidence:
    evidence = Evidence(model, observations, at)
    allow_for_use(model, evidence, starts)
    return evidence


def allow_for_use(model: Model, evidence: Evidence, starts: Mapping[str, float]) -> None:
    """`starts` is when each platform's plan starts. The chances that this adds are not among the `observations`."""
    evidence.starts = starts
    suspects: dict[Subject, None] = {}
    for platform, start in starts.items():
        reports = evidence.gates.get(platform, ())
        early = [fault for fault in reports if fault.observation.kind is Kind.FAILED and fault.observation.at <= start]
        for fault in early:
            suspects.update(dict.fromkeys(_suspects(model, evidence, fault)))
            reports = tuple(report for report in reports if not _is_overtaken(report, fault))
        if early:
            evidence.gates[platform] = reports
    for whole in suspects:
        known = evidence.components.get(whole.platform, ())
        evidence.components[whole.platform] = (*_chances(model, whole), *known)


def _is_overtaken(report: Report, fault: Report) -> bool:
    """No time passes for the parts before the start, so the gate's working earlier would contradict its fault."""
    return (
        report.subject == fault.subject
        and report.observation.kind is Kind.WORKING
        and report.observation.at <= fault.observation.at
    )


def _suspects(model: Model, evidence: Evidence, fault: Report) -> list[Subject]:
    """The components under the gate of which nothing is known by then. Empty if known failures explain the fault."""
    platform, gate = fault.subject.whole
    gates = model.platforms[platform].gates
    known = [
        (subject, observation)
        for subject, observation in evidence.about(platform)
        if not subject.is_gate
        and observation.at <= fault.observation.at
        and observation.kind not in (Kind.RATE, Kind.REMAINING)
    ]
    failed = {name for subject, o in known if o.kind is Kind.FAILED for name in (subject.name, subject.local)}
    if gate in tree.true_nodes(gates, [gate], failed):
        return []
    reported = {subject.name for subject, _ in known}
    own = model.platforms[platform].components
    names = [name for name in tree.components(gates, [gate]) if name not in reported]
    # Once the mission is under way, a shared component has had time of its own in which to fail.
    return [
        Subject(platform if name in own else "", name) for name in names if name in own or fault.observation.at == 0
    ]


def _chances(model: Model, whole: Subject) -> Iterator[Report]:
    component = model.component(whole)
    for mode, chance in zip(component.modes, _in_one_mission(component, model.duration), strict=True):
        if chance:
            subject = whole._replace(part=mode)
            yield Report(subject, Observation(0.0, Kind.PROBABILITY, str(subject), chance))


@lru_cache(maxsize=1024)
def _in_one_mission(component: Component, duration: float) -> tuple[float, ...]:
    """The probability that each mode occurs in one mission, in its hardest task. A charge starts full."""
    component = replace(component, laws=tuple(replace(law, endurance=None) for law in component.laws))
    tasks = {"", *(task for law in component.laws for task, _ in law.rate_in)}
    chances = [max(failure_probability(component, mode, task, duration) for task in tasks) for mode in component.modes]
    return tuple(chance / max(sum(chances) / _LIKELIEST, 1.0) for chance in chances)
