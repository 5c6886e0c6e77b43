"""Where in the mission the risk lies: per segment, and per phase of each platform."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice, pairwise, tee

from ..diagram.checks import IN_PHASE_FAILURE, RULED_OUT, TRANSITION_FAILURE, Form
from ..model.leg import Leg
from .fleet import Joint
from .flight import Flight
from .questions import Question, check_of, question

_AT_ONCE = 4000  # questions


@dataclass(frozen=True)
class Segment:
    """A span between boundaries of required phases, and the probability that the mission first fails in it."""

    start: float
    end: float
    failure: float
    transition: float  # the trees are already true on entry
    in_phase: float


@dataclass(frozen=True)
class PhaseRisk:
    """A phase still ahead, and the probability that its platform first fails in it."""

    name: str
    task: str
    required: bool
    start: float
    end: float
    failure: float
    transition: float
    in_phase: float
    expected_loss: float  # `failure` times the phase's consequence


def spans(flight: Flight) -> list[tuple[float, float]]:
    """The start and end of each segment."""
    legs = [leg for name in flight.engine.scope for leg in flight.timeline[name] if _required_ahead(flight, leg)]
    times = sorted({max(time, flight.at) for leg in legs for time in (leg.start, leg.end)})
    found = [(start, end) for start, end in pairwise(times) if any(leg.start <= start < leg.end for leg in legs)]
    return [] if flight.lost else found


def _required_ahead(flight: Flight, leg: Leg) -> bool:
    return leg.phase.required and leg.end > flight.at


def span_question(
    flight: Flight,
    platform: str,
    start: float,
    end: float | None,
    *,
    optional: bool = False,
    form: Form = Form.STAGED,
) -> Question:
    """Rule out failure before `start`. Ask for transition failure there, and in-phase failure by `end`, if given."""
    checks, tasks = flight.past(platform), flight.engine.model.platforms[platform].tasks
    for leg in flight.timeline[platform]:
        if leg.start > start:
            break
        if leg.end > flight.at and (optional or leg.phase.required):
            top = tasks[leg.phase.task]
            checks.append((min(leg.end, start), check_of(top, TRANSITION_FAILURE if leg.start == start else RULED_OUT)))
            if end is not None and start < leg.end:
                checks.append((end, check_of(top, IN_PHASE_FAILURE)))
    if form is not Form.STAGED and not any(check.outcome == TRANSITION_FAILURE for _, check in checks):
        form = Form.STAGED
    return question(checks, form)


def joined(flight: Flight, asked: Iterable[Mapping[str, Question]]) -> Iterator[Joint]:
    """The joint answer to each set of questions. Many sets are put to the diagrams at once."""
    asked, count = iter(asked), max(_AT_ONCE // len(flight.engine.scope), 1)
    while part := list(islice(asked, count)):
        distinct = dict.fromkeys(pair for questions in part for pair in questions.items())
        answers = dict(zip(distinct, flight.work_out([flight.query(*pair) for pair in distinct]), strict=True))
        for questions in part:
            yield flight.join({platform: answers[platform, own] for platform, own in questions.items()})


def chained(joints: Iterable[Joint]) -> Iterator[tuple[Joint, float, float]]:
    """For spans in order of time: each one's joint answer, and its transition and in-phase failure."""
    reached = 1.0
    for joint in joints:
        share = reached / joint.total if joint.total > 0 else 0.0
        yield joint, share * joint.transition_failure, share * joint.in_phase_failure
        reached = share * joint.success


def segments(flight: Flight) -> Iterator[Segment]:
    times = spans(flight)
    asked = ({name: span_question(flight, name, *span) for name in flight.engine.scope} for span in times)
    for span, (_, transition, in_phase) in zip(times, chained(joined(flight, asked)), strict=True):
        yield Segment(*span, transition + in_phase, transition, in_phase)


def legs_ahead(flight: Flight, platform: str) -> list[tuple[Leg, dict[str, Question]]]:
    """A platform's remaining legs, each with the questions about it. None remain once its plan has failed."""
    if any(name == platform for name, _ in flight.broken):
        return []
    return [
        (
            leg,
            {
                **flight.known,
                platform: span_question(flight, platform, max(leg.start, flight.at), leg.end, optional=True),
            },
        )
        for leg in flight.timeline[platform]
        if leg.end > flight.at
    ]


def phases(flight: Flight, platforms: Iterable[str]) -> Iterator[list[PhaseRisk]]:
    """The risks of the phases ahead, for each platform in turn."""
    for_joints, for_risks = tee(legs_ahead(flight, platform) for platform in platforms)
    joints = joined(flight, (asked for legs in for_joints for _, asked in legs))
    for legs in for_risks:
        found = []
        for (leg, _), (_, transition, in_phase) in zip(legs, chained(islice(joints, len(legs))), strict=True):
            phase, failure = leg.phase, transition + in_phase
            times = (max(leg.start, flight.at), leg.end)
            figures = (failure, transition, in_phase, failure * phase.consequence)
            found.append(PhaseRisk(phase.name, phase.task, phase.required, *times, *figures))
        yield found


def expected_loss(flight: Flight, ahead: list[PhaseRisk]) -> float:
    """The loss of all the platforms. One whose plan has failed already counts with the first phase that failed."""
    failed = {platform: leg.phase.consequence for platform, leg in reversed(flight.broken)}
    return sum(failed.values()) + sum((phase.expected_loss for phase in ahead), 0.0)
