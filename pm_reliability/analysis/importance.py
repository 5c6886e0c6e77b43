"""How much each component matters, after Andrews (see docs/method.md)."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..diagram.checks import FIRST, SECOND, Form
from ..model.mission import Subject
from ..model.progress import Progress, quietly
from .breakdown import segments, span_question, spans
from .figures import Figures
from .fleet import Joint
from .flight import Flight
from .masses import Supposing
from .questions import Question
from .what_if import subjects, with_failure


@dataclass(frozen=True)
class Importance:
    """One component's measures. The lists have an entry per segment."""

    mission: float  # criticality, as a share of the mission's unreliability
    transition: list[float]  # criticality, as a share of the segment's failure
    in_phase: list[float]
    in_phase_birnbaum: list[float]  # the probability that its failure in the segment would fail the mission there
    birnbaum: float | None  # the unreliability if it is failed now, less that if it cannot fail
    achievement_worth: float | None  # None where the observations rule out what the measure supposes
    reduction_worth: float | None


def importance(figures: Figures, platforms: Sequence[str] = (), progress: Progress = quietly) -> dict[str, Importance]:
    flight, risk = figures.flight, figures.unreliability
    names = [subject for subject in subjects(flight.engine, platforms) if not subject.part]
    platforms = platforms or flight.engine.scope
    mission = dict.fromkeys(map(str, names), 0.0)
    transition, in_phase, birnbaum = (defaultdict[str, list[float]](list) for _ in range(3))
    reached = 1.0
    for _, segment in zip(progress(spans(flight), "segments"), segments(flight), strict=True):
        entering = _on_entry(flight, platforms, segment.start) if segment.transition > 0 else {}
        inside, critical, passing = _inside(flight, platforms, segment.start, segment.end)
        for name in mission:
            shares = reached * entering.get(name, 0.0), reached * inside.get(name, 0.0)
            mission[name] += sum(shares)
            transition[name].append(_share(shares[0], segment.failure))
            in_phase[name].append(_share(shares[1], segment.failure))
            birnbaum[name].append(reached * critical.get(name, 0.0))
        reached *= passing
    result = {}
    for subject in progress(names, "components"):
        name, failed, perfect = str(subject), with_failure(figures, subject), _if_perfect(figures, subject)
        worst = failed.unreliability if failed else None
        result[name] = Importance(
            _share(mission[name], risk),
            transition[name],
            in_phase[name],
            birnbaum[name],
            None
            if worst is None or perfect is None
            else 0.0
            if math.isclose(worst, perfect, rel_tol=1e-12)
            else worst - perfect,
            None if worst is None else _ratio(worst, risk),
            None if perfect is None else _ratio(risk, perfect),
        )
    return result


def _share(part: float, whole: float) -> float:
    return min(max(part / whole, 0.0), 1.0) if whole > 0 else 0.0


def _ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom > 0 else math.inf if top > 0 else 1.0


def _if_perfect(figures: Figures, subject: Subject) -> float | None:
    if figures.flight.lost:
        return None
    joint = figures.flight.ask(figures.questions, [Supposing(subject, then="perfect")])
    return joint.first / joint.total if joint.total > 0 else None


def _asked(
    flight: Flight, platforms: Sequence[str], start: float, end: float | None, form: Form, outcome: int
) -> tuple[Joint, list[str], dict[str, Question]]:
    """The joint answer, those of `platforms` that can have `outcome`, and the questions."""
    questions = {name: span_question(flight, name, start, end, form=form) for name in flight.engine.scope}
    active = [name for name in platforms if any(check.outcome == outcome for check in questions[name].checks)]
    return flight.ask(questions), active, questions


def _on_entry(flight: Flight, platforms: Sequence[str], start: float) -> dict[str, float]:
    """Given that `start` is reached: the mission fails on entry, and would not with that component working."""
    joint, active, questions = _asked(flight, platforms, start, None, Form.HEALING, FIRST)
    found = {}
    for platform, (_, _, clear) in joint.others(active):
        answer, (shifts,) = joint.answers[platform], joint.shifts(platform, [(clear, 0 * clear, 0 * clear)])
        for name, (column, width, _, healing) in answer.diagram.leaves.items():
            if healing:
                failed, healed = slice(column, column + width - 1), slice(column + width, column + 2 * width - 1)
                found[f"{platform}.{name}"] = float(
                    (answer.masses[:, failed] * (shifts[:, failed] - shifts[:, healed])).sum()
                )
    for name in flight.engine.model.shared:
        down = Supposing(Subject("", name), by=start)
        found[name] = flight.ask(questions, [down]).first - flight.ask(questions, [down._replace(then="healed")]).first
    return _divided(found, joint.total)


def _inside(
    flight: Flight, platforms: Sequence[str], start: float, end: float
) -> tuple[dict[str, float], dict[str, float], float]:
    """Given that `start` is reached: in-phase criticality, Birnbaum's measure (equation 23), and the chance to pass."""
    joint, active, questions = _asked(flight, platforms, start, end, Form.JOINED, SECOND)
    if joint.total == 0:
        return {}, {}, 0.0
    found, critical = {}, {}
    for platform, (_, _, clear) in joint.others(active):
        answer, (shifts,) = joint.answers[platform], joint.shifts(platform, [(0 * clear, clear, 0 * clear)])
        slot = int((answer.times <= start).sum())
        for name, leaf in answer.diagram.leaves.items():
            states = leaf.column + leaf.states[:, slot]
            never = leaf.column + leaf.width - 1
            gain = (shifts[:, states] - shifts[:, [never]]) * (states != never)
            modes = flight.engine.model.platforms[platform].components[name].shares("")
            found[f"{platform}.{name}"] = float((answer.masses[:, states] * gain).sum())
            critical[f"{platform}.{name}"] = max(float(gain.sum(0) @ np.array(modes)), 0.0)
    for name in flight.engine.model.shared:
        failing = Supposing(Subject("", name), start, end)
        spared = flight.ask(questions, [failing._replace(then="perfect")])
        found[name] = flight.ask(questions, [failing]).second - spared.second
        if spared.total > 0:  # its total is that with a perfect component, times the chance of failing here
            critical[name] = (
                max(found[name], 0.0)
                * flight.ask(questions, [Supposing(failing.subject, then="perfect")]).total
                / spared.total
            )
    return _divided(found, joint.total), _divided(critical, joint.total), joint.clear / joint.total


def _divided(values: dict[str, float], total: float) -> dict[str, float]:
    return {name: value / total for name, value in values.items()}
