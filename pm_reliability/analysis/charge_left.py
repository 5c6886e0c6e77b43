"""How long each platform's charge is expected to last."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ..model.leg import Legs, first_start
from ..model.mission import Model
from ..model.observation import Kind, Observation
from .endurance import estimates
from .evidence import Evidence

DEVIATIONS = 3.0  # below its mean is about where a charge meets a threshold


@dataclass(frozen=True)
class ChargeLeft:
    left: float  # in the model's time unit, like the next three
    sd: float
    full: float
    needed: float  # for the rest of the plan in force
    reported: bool  # or else it is the model's endurance, less the time flown


def sd_of(model: Model, report: Observation) -> float:
    """Of a report of the charge that remains."""
    subject = model.subjects[report.subject]
    law = model.component(subject).endurance(subject.part)
    return report.sd or (report.value * law.sd / law.mean if law else 0.0)


def runs_out_at(model: Model, report: Observation) -> float:
    """When that charge may be gone, in the model's unit like the report's own time. Reports are ranked by this."""
    return report.at + report.value - DEVIATIONS * sd_of(model, report)


def charge_left(model: Model, evidence: Evidence, platform: str, legs: Legs, at: float) -> ChargeLeft | None:
    """Of its own charges that have not failed, the one that ends first."""
    return min(_charges(model, evidence, platform, legs, at), key=lambda charge: charge.left, default=None)


def _charges(model: Model, evidence: Evidence, platform: str, legs: Legs, at: float) -> Iterator[ChargeLeft]:
    start, end = first_start(legs), max((leg.end for leg in legs), default=0.0)
    needed = max(end - max(at, start), 0.0)
    for name, component in model.components(platform).items():
        law = component.endurance("")
        if law is None:
            continue
        reports = [report for subject, report in evidence.components.get(platform, ()) if subject.name == name]
        if any(report.kind is Kind.FAILED for report in reports):
            continue
        readings = [report for report in reports if report.kind is Kind.REMAINING]
        found = estimates(law, start, readings, 0.0)
        left, sd = law.mean, law.sd
        if found:
            drawn_until = max(min(at, end), found[-1].at)  # nothing is drawn before the start, or after the landing
            left, sd = max(found[-1].empty_at - drawn_until, 0.0), found[-1].sd
        if math.isfinite(left):
            yield ChargeLeft(left, sd, law.mean, needed, bool(readings))
