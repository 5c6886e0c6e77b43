"""Work out the figures of a situation, and put them to `decide`. This is the slow part of an update."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from operator import mul
from typing import NamedTuple

from ..analysis.engine import Engine
from ..analysis.figures import Figures, assess
from ..model.errors import explained
from ..model.mission import Plan
from ..model.observation import SUSPICIONS, Contradiction, Kind, Observation
from .advisory import Advice
from .choosing import LastVerdict
from .decide import Suspicion, Verdict, counting, decide
from .inhibits import Code, Inhibit
from .next_failure import NextFailure, next_failure, next_failures, worst_first
from .options import IN_FORCE
from .sets import load_solver
from .situation import Situation
from .thresholds import acceptable
from .wording import suspect

HYSTERESIS = 0.1


class Assessment(NamedTuple):
    figures: Figures
    situation: Situation  # with an inhibit or a warning for each contradiction in it


class Advisor:
    def __init__(self, engine: Engine, hysteresis: float = HYSTERESIS) -> None:
        load_solver(engine)
        self.engine, self.last = engine, LastVerdict(hysteresis)

    def advise(self, situation: Situation) -> Advice:
        """If the analysis fails, the advice is UNKNOWN."""
        try:
            advice = Advice.on(self._verdict(situation, self.last))
        except Exception as error:
            return no_advice(situation, Code.ANALYSIS_FAILED.inhibit(explained(error)))
        self.last = advice.verdict.memory
        return advice

    def _verdict(self, situation: Situation, last: LastVerdict) -> Verdict:
        figures, situation = self.assess(situation)
        margin = last.hysteresis if IN_FORCE in last.carried_into(situation).unacceptable else 0.0
        situation = situation.inhibiting(*self._inhibits_of_next_flight(situation))
        return decide(figures, situation, last, self._suspicion(situation, figures, margin))

    def assess(self, situation: Situation, failed: Iterable[str] = ()) -> Assessment:
        """With the subjects in `failed` failing now. In a contradiction, the faults are believed."""
        observations = [*situation.observations, *(Observation(situation.at, Kind.FAILED, name) for name in failed)]
        while True:
            try:
                return Assessment(assess(self.engine, situation.at, observations, situation.staggering), situation)
            except Contradiction as error:
                if not error.observations:
                    raise
                good_news = [report for report in error.observations if report.kind is Kind.WORKING]
                dropped = good_news or [error.observations[-1]]
                inhibit = Code.CONTRADICTION.inhibit(error.why, _words(error.observations), _words(dropped))
                situation = situation.warning(inhibit.words) if good_news else situation.inhibiting(inhibit)
                observations = [report for report in observations if report not in dropped]

    def _suspicion(
        self, situation: Situation, figures: Figures, margin: float, plans: Mapping[str, Plan] | None = None
    ) -> Suspicion | None:
        """A suspected fault keeps counting, even though the vehicle is still flying.

        Those count whose probability, times the risk with them failed, is over a threshold. That is the risk of the
        plan in force, or of a switch to `plans`.
        """
        model, scope = self.engine.model, ("", *self.engine.scope)
        limit = model.threshold * (1 - margin)
        platform_limit = (model.platform_threshold or 1.0) * (1 - margin)
        reports = [report for report in figures.flight.evidence.observations if report.kind in SUSPICIONS]
        own = [report for report in reports if model.subjects[report.subject].platform in scope]
        chances: dict[str, float] = {}
        supposed = None
        for chance, subjects in _combinations(own):
            if chance <= min(limit, platform_limit) or (len(subjects) > 1 and chances):
                continue
            trial = self.assess(situation, subjects).figures
            risks = trial.after_switch(plans) if plans else trial
            if chance * risks.unreliability > limit or chance * max(risks.platforms.values()) > platform_limit:
                chances.update(dict.fromkeys(subjects, chance))
                supposed = trial if len(chances) == len(subjects) else None
        if not chances:
            return None
        return Suspicion(supposed or self.assess(situation, chances).figures, max(chances.values()), list(chances))

    def _inhibits_of_next_flight(self, situation: Situation) -> Sequence[Inhibit]:
        """On the ground, CONTINUE would be taken for "go"."""
        if situation.next_flight is None:
            return []
        figures, ahead = self.assess(Situation(situation.now, 0.0, observations=situation.next_flight))
        return ahead.inhibits if acceptable(figures) else [Code.NEXT_FLIGHT.inhibit(f"{figures.unreliability:.2e}")]

    # Questions that a user asks. They leave the advice as it is, so any thread may ask them.

    def evaluate(self, situation: Situation, plans: Mapping[str, Plan]) -> tuple[Figures, list[str]]:
        """The figures after a switch to `plans`, and why they could not be relied on."""
        figures, situation = self.assess(situation)
        objections = [inhibit.words for inhibit in counting(situation.inhibits, situation, plans, would_continue=False)]
        margin = self.last.hysteresis if IN_FORCE in self.last.unacceptable else 0.0
        if suspicion := self._suspicion(situation, figures, margin, plans):
            objections.append(suspect(suspicion))
        return figures.after_switch(plans), objections

    def what_if(self, situation: Situation, platforms: Sequence[str]) -> tuple[list[NextFailure], list[Inhibit]]:
        """The advice if each component failed now, the worst first; and the inhibits that there are already."""
        figures, assessed = self.assess(situation)
        failures = next_failures(figures, platforms, situation=assessed)
        if situation.next_flight is not None or any(report.kind in SUSPICIONS for report in situation.observations):
            failures = worst_first([self._if_failed(situation, failure.component) for failure in failures])
        return failures, counting(assessed.inhibits, assessed, (), would_continue=True)

    def _if_failed(self, situation: Situation, subject: str) -> NextFailure:
        """Slower than `next_failures`, but it allows for suspicions and for the next flight."""
        failure = Observation(situation.at, Kind.FAILED, subject)
        next_flight = None if situation.next_flight is None else (*situation.next_flight, failure._replace(at=0.0))
        after = replace(situation, observations=(*situation.observations, failure), next_flight=next_flight)
        return next_failure(subject, self._verdict(after, LastVerdict()))


def no_advice(situation: Situation, why: Inhibit) -> Advice:
    return Advice(decide(None, replace(situation, inhibits=(why,))))


def _combinations(suspicions: Sequence[Observation]) -> Iterator[tuple[float, list[str]]]:
    """Each suspicion alone; then the likeliest two, three and so on, since they may back each other up."""
    ranked = sorted(suspicions, key=lambda report: -report.value)
    for report in ranked:
        yield report.value, [report.subject]
    for count, chance in enumerate(accumulate((report.value for report in ranked), mul), 1):
        if count > 1:
            yield chance, [report.subject for report in ranked[:count]]


def _words(observations: Iterable[Observation]) -> str:
    return ", ".join(observation.words for observation in observations)
