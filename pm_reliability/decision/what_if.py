"""The advice that a node would give if each component failed now."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..flight.doubts import Weight
from ..flight.situation import Situation
from ..model.observation import Kind, Observation
from .advisor import Advisor, doubted
from .choosing import InFlight
from .next_failure import NextFailure, next_failures, worst_first
from .policy import CONTINUE, UNKNOWN


def what_if(advisor: Advisor, situation: Situation, platforms: Sequence[str]) -> tuple[list[NextFailure], list[str]]:
    """The worst first; and the doubts that there are already."""
    figures, contradictions, _ = advisor.assess(situation)
    doubts = [doubt.text for doubt in (*contradictions, *situation.doubts) if doubt.weight is not Weight.IDLE]
    failures = next_failures(figures, platforms, taken=situation.taken, node=InFlight(doubted=doubted(situation)))
    if not situation.rests_on_figures_alone:
        failures = [_as_advised(Advisor(advisor.engine), situation, failure) for failure in failures]
    elif doubts:
        failures = [replace(failure, advice=UNKNOWN) if failure.advice == CONTINUE else failure for failure in failures]
    return worst_first(failures), doubts


def _as_advised(advisor: Advisor, situation: Situation, failure: NextFailure) -> NextFailure:
    observation = Observation(situation.at, Kind.FAILED, failure.component)
    next_flight = None if situation.next_flight is None else (*situation.next_flight, observation._replace(at=0.0))
    after = replace(situation, observations=(*situation.observations, observation), next_flight=next_flight)
    result = advisor.advise(after).advisory
    fallback = next((plan.unreliability for plan in result.alternatives if plan.name == result.recommended), None)
    return NextFailure(
        failure.component, result.unreliability, result.lost, result.advice, result.recommended, fallback
    )
