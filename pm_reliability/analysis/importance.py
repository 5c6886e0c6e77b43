"""How much each component matters, after Andrews (see docs/method.md)."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..diagram.checks import IN_PHASE_FAILURE, TRANSITION_FAILURE, Form
from ..diagram.table import Floats
from ..diagram.transition_criticality import transition_criticality
from ..model.mission import Subject
from ..model.progress import Progress, quietly
from .answers import Answer, Batch
from .breakdown import chained, joined, span_question, spans
from .extremes import extremes
from .failure_times import Hypothesis
from .figures import Figures
from .fleet import Joint
from .flight import Flight
from .questions import Question
from .what_if import subjects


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
    times, reached = spans(flight), 1.0
    asked = [
        {name: span_question(flight, name, *span, form=Form.WITH_ENTRY) for name in flight.engine.scope}
        for span in times
    ]
    answered = zip(progress(times, "segments"), asked, chained(joined(flight, asked)), strict=True)
    for span, questions, (joint, on_entry, within) in answered:
        entering: dict[str, float] = {}
        inside: dict[str, float] = {}
        critical: dict[str, float] = {}
        if joint.total > 0:
            segment = _Segment(flight, platforms, questions, joint)
            entering = segment.on_entry() if on_entry > 0 else {}
            inside, critical = segment.inside(*span)
        share = reached / joint.total if joint.total > 0 else 0.0
        for name in mission:
            parts = share * entering.get(name, 0.0), share * inside.get(name, 0.0)
            mission[name] += sum(parts)
            transition[name].append(_share(parts[0], on_entry + within))
            in_phase[name].append(_share(parts[1], on_entry + within))
            birnbaum[name].append(share * critical.get(name, 0.0))
        reached = share * joint.success
    result = {}
    for subject, (worst, perfect) in zip(progress(names, "components"), extremes(figures, names), strict=True):
        name = str(subject)
        result[name] = Importance(
            _share(mission[name], risk),
            transition[name],
            in_phase[name],
            birnbaum[name],
            None if worst is None or perfect is None else _difference(worst, perfect),
            None if worst is None else _ratio(worst, risk),
            None if perfect is None else _ratio(risk, perfect),
        )
    return result


def _difference(worst: float, perfect: float) -> float:
    return 0.0 if math.isclose(worst, perfect, rel_tol=1e-12) else worst - perfect


def _share(part: float, whole: float) -> float:
    return min(max(part / whole, 0.0), 1.0) if whole > 0 else 0.0


def _ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom > 0 else math.inf if top > 0 else 1.0


class _Segment:
    """The importance measures of one segment, in the unit of its joint answer."""

    def __init__(self, flight: Flight, platforms: Sequence[str], questions: dict[str, Question], joint: Joint) -> None:
        self._flight, self._platforms, self._questions, self._joint = flight, set(platforms), questions, joint
        self._total = joint.others_total()

    def _having(self, outcome: int) -> list[int]:
        """The places of the platforms that can have this outcome."""
        asked = enumerate(self._questions.values())
        return [place for place, own in asked if any(check.outcome == outcome for check in own.checks)]

    def on_entry(self) -> dict[str, float]:
        """Transition criticality: the mission fails on entry, and would not with that component working."""
        joint, others = self._joint, self._joint.others_surviving(self._total)
        sums = [(others, others, others)]
        found: dict[str, float] = {}
        restored: dict[str, dict[str, Answer]] = defaultdict(dict)  # by shared component
        for batch, places, items, weights in joint.weighed(self._having(TRANSITION_FAILURE), sums):
            for place, item, own in zip(places, items, weights[:, :, 0, ..., 0], strict=True):
                platform, likelihood = joint.platforms[place], batch.likelihood[item]
                if platform in self._platforms or batch.diagram.shared:
                    critical, tables = transition_criticality(batch.diagram, batch.probs[item], own)
                    gains = likelihood.dot(critical)
                    for name, leaf in batch.diagram.leaves.items():
                        found[f"{platform}.{name}"] = float(gains[leaf.column : leaf.never].sum())
                    for name, table in tables.items():
                        restored[name][platform] = _with_transition_failure(batch, item, table)
        answers = dict(zip(joint.platforms, joint.stack.answers, strict=True))
        for name, changed in restored.items():
            after = self._flight.join({**answers, **changed})
            found[name] = joint.transition_failure - after.transition_failure * after.unit_in(joint)
        return found

    def inside(self, start: float, end: float) -> tuple[dict[str, float], dict[str, float]]:
        """In-phase criticality, and Birnbaum's measure (equation 23).

        A failure inside the segment changes nothing before it. So what in-phase failure gains by it, success loses.
        """
        joint, model = self._joint, self._flight.engine.model
        surviving = joint.others_surviving(self._total, in_full=True)
        places = [place for place in self._having(IN_PHASE_FAILURE) if joint.platforms[place] in self._platforms]
        found, critical = {}, {}
        for place, sensitivities in joint.sensitivities(places, [(0 * surviving, 0 * surviving, -surviving)]).items():
            platform, answer = joint.platforms[place], joint.stack.answers[place]
            leaves, components = answer.diagram.leaves, model.platforms[platform].components
            if not leaves:
                continue
            slot = int((answer.times <= start).sum())
            states = np.concatenate([leaf.column + leaf.states[:, slot] for leaf in leaves.values()])
            counts = np.array([len(leaf.states) for leaf in leaves.values()])
            never = np.repeat([leaf.never for leaf in leaves.values()], counts)
            gains = sensitivities[:, 0, states] - sensitivities[:, 0, never]
            modes = np.concatenate([components[name].shares("") for name in leaves])
            both = [(answer.probs[:, states] * gains).sum(0), gains.sum(0) * modes]
            for name, (part, gain) in zip(leaves, np.add.reduceat(both, counts.cumsum() - counts, 1).T, strict=True):
                found[f"{platform}.{name}"], critical[f"{platform}.{name}"] = float(part), max(float(gain), 0.0)
        for name in joint.cases.axes:
            found[name], critical[name] = self._shared_inside(Hypothesis(Subject("", name), start, end))
        return found, critical

    def _shared_inside(self, failing: Hypothesis) -> tuple[float, float]:
        joint = self._joint
        answers = dict(zip(joint.platforms, joint.stack.answers, strict=True))
        failed, spared = (self._flight.join(answers, [one]) for one in (failing, failing._replace(then="perfect")))
        found = failed.in_phase_failure * failed.unit_in(joint) - spared.in_phase_failure * spared.unit_in(joint)
        if spared.total == 0:
            return found, 0.0
        # The total of `spared` is that with a perfect component, times the chance of failing here.
        perfect = joint.if_never(failing.subject.name)[1]
        return found, max(found, 0.0) * perfect / (spared.total * spared.unit_in(joint))


def _with_transition_failure(batch: Batch, item: int, failure: Floats) -> Answer:
    """An answer with that transition failure, as [local scenario, state of each shared component…], or else success."""
    own = slice(item, item + 1)
    table = np.zeros(batch.table[own].shape)
    table[0, ..., 0] = failure * batch.likelihood[item].reshape(-1, *[1] * (failure.ndim - 1))
    table[0, ..., 2] = np.maximum(batch.table[item].sum(-1) - table[0, ..., 0], 0.0)
    changed = replace(
        batch,
        times=batch.times[own],
        probs=batch.probs[own],
        values=None,
        table=table,
        likelihood=batch.likelihood[own],
        scale=batch.scale[own],
    )
    return Answer(changed, 0)
