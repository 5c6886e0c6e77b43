"""A situation in, an advisory out. This is the slow part; all that it remembers is the hysteresis."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from operator import mul
from typing import NamedTuple

from ..analysis.engine import Engine
from ..analysis.figures import Figures, assess
from ..flight.doubts import Doubt, Reason, Weight
from ..flight.situation import Situation
from ..model.errors import explained
from ..model.mission import Plan
from ..model.observation import SUSPICIONS, Contradiction, Kind, Observation
from ..model.roles import switch_called
from .advisory import Advisory, advisory
from .choosing import InFlight
from .orders import takers, with_work_waiting
from .policy import CONTINUE, IN_FORCE, NO_SAFE_OPTION, RECONFIGURE, UNKNOWN, Decision, acceptable, decide
from .sets import load_solver
from .wording import listed, reason_after_landing, reason_not_to_launch

HYSTERESIS = 0.1


class Assessment(NamedTuple):
    figures: Figures
    doubts: list[Doubt]  # from contradictions
    warnings: list[str]


class Suspected(NamedTuple):
    figures: Figures  # with those subjects failed
    chance: float
    subjects: list[str]

    @property
    def words(self) -> str:
        return f"flying on does not clear the suspicion of {listed(self.subjects)}"


class Advice(NamedTuple):
    advisory: Advisory
    doubts: tuple[str, ...] = ()  # those that count


class Advisor:
    def __init__(self, engine: Engine, hysteresis: float = HYSTERESIS) -> None:
        load_solver(engine)
        self.engine = engine
        self.unacceptable: frozenset[str] = frozenset()
        self.latest: Figures | None = None
        self.basis: Figures | None = None  # of the latest advisory's alternatives: `latest`, or with a suspect failed
        self._hysteresis = hysteresis
        self._plans: int | None = None
        self._last = InFlight()
        self._written_off: frozenset[str] = frozenset()

    def assess(self, situation: Situation, failed: Iterable[str] = ()) -> Assessment:
        """With the subjects in `failed` failing now. In a contradiction, the faults are believed."""
        observations = [*situation.observations, *(Observation(situation.at, Kind.FAILED, name) for name in failed)]
        doubts: list[Doubt] = []
        warnings: list[str] = []
        while True:
            try:
                return Assessment(
                    assess(self.engine, situation.at, observations, situation.staggering), doubts, warnings
                )
            except Contradiction as error:
                if not error.observations:
                    raise
                good_news = [observation for observation in error.observations if observation.kind is Kind.WORKING]
                dropped = good_news or [error.observations[-1]]
                doubt = Reason.CONTRADICTION.doubt(error.why, _words(error.observations), _words(dropped))
                if good_news:
                    warnings.append(doubt.text)
                else:
                    doubts.append(doubt)
                observations = [observation for observation in observations if observation not in dropped]

    def advise(self, situation: Situation) -> Advice:
        """Never raises: whatever goes wrong, the advice is UNKNOWN."""
        try:
            return self._advise(situation)
        except Exception as error:
            self.latest = self.basis = None
            return no_advice(situation.at, f"the analysis failed: {explained(error)}")

    def _advise(self, situation: Situation) -> Advice:
        if self._plans not in (None, situation.plans):
            self.unacceptable, self._last = frozenset(), InFlight()
        if self._written_off != situation.written_off:
            self._last = self._last._replace(had_no_option=False)
        self._plans, self._written_off = situation.plans, situation.written_off
        figures, contradictions, warnings = self.assess(situation)
        decision = self._decide(figures, situation)
        result = self._advisory(figures, decision, situation)
        self.basis = figures
        if suspected := self.suspected(situation, figures):
            graver = self._decide(suspected.figures, situation)
            if (graver.advice, graver.recommended) != (decision.advice, decision.recommended):
                decision, self.basis = graver, suspected.figures
                result = _as_if_failed(result, self._advisory(suspected.figures, graver, situation), suspected)
        self.unacceptable, self.latest = decision.unacceptable, figures
        self._last = InFlight(decision.recommended, decision.advice == NO_SAFE_OPTION and not situation.grounded)
        if self._sends_up_the_landed(result, situation):
            result = _without_switch(result, figures)
        doubts = [*contradictions, *situation.doubts]
        if result.advice == CONTINUE:
            doubts += self._doubts_of_next_flight(situation)
        handed_work = self._takers(result, self.basis) if doubts else []
        counting = [doubt.text for doubt in doubts if doubt.platform in handed_work]
        counting += [doubt.text for doubt in doubts if self._counts(doubt, result, situation)]
        idle = [doubt.text for doubt in doubts if doubt.weight is Weight.IDLE and doubt.text not in counting]
        warnings += [
            f"{name} has landed, and takes no part in {result.recommended}"
            for name in self._left_out(result, situation)
        ]
        result = replace(result, warnings=[*result.warnings, *warnings, *idle, *situation.warnings])
        return with_doubts(Advice(result), counting)

    def _decide(self, figures: Figures, situation: Situation) -> Decision:
        busy = with_work_waiting(figures.flight) if self.engine.model.has_handovers else []
        node = self._last._replace(doubted=doubted(situation), busy=busy)
        decision = decide(figures, self.unacceptable, self._hysteresis, situation.taken, node)
        if situation.grounded and decision.advice != CONTINUE:
            return decision._replace(advice=NO_SAFE_OPTION, recommended=None)
        return decision

    def _advisory(self, figures: Figures, decision: Decision, situation: Situation) -> Advisory:
        result = advisory(figures, decision, doubted(situation))
        if not situation.grounded:
            return result
        platforms = {name: replace(risk, phase=None) for name, risk in result.platforms.items()}
        reason = result.reason if decision.advice == CONTINUE else reason_not_to_launch(figures)
        return replace(result, platforms=platforms, reason=reason)

    def suspected(
        self, situation: Situation, figures: Figures, plans: Mapping[str, Plan] | None = None
    ) -> Suspected | None:
        """Flying on does not explain a suspicion away, as it would for the engine.

        Those count whose probability, times the risk with them failed, is over a threshold. That is the risk of the
        plan in force, or of a switch to `plans`.
        """
        model = self.engine.model
        margin = self._hysteresis if IN_FORCE in self.unacceptable else 0.0
        limit = model.threshold * (1 - margin)
        platform_limit = (model.platform_threshold or 1.0) * (1 - margin)
        suspicions = [
            observation
            for observation in figures.flight.evidence.observations
            if observation.kind in SUSPICIONS
            and model.subjects[observation.subject].platform in ("", *self.engine.scope)
        ]
        counting: dict[str, float] = {}
        supposed = None
        for chance, subjects in _combinations(suspicions):
            if chance <= min(limit, platform_limit) or (len(subjects) > 1 and counting):
                continue
            trial = self.assess(situation, subjects).figures
            risks = trial.after_switch(plans) if plans else trial
            if chance * risks.unreliability > limit or chance * max(risks.platforms.values()) > platform_limit:
                counting.update(dict.fromkeys(subjects, chance))
                supposed = trial if len(counting) == len(subjects) else None
        if not counting:
            return None
        return Suspected(supposed or self.assess(situation, counting).figures, max(counting.values()), list(counting))

    def _doubts_of_next_flight(self, situation: Situation) -> list[Doubt]:
        """On the ground, CONTINUE would be taken for "go"."""
        if situation.next_flight is None:
            return []
        figures, doubts, _ = self.assess(Situation(situation.now, 0.0, observations=situation.next_flight))
        return doubts if acceptable(figures) else [Reason.NEXT_FLIGHT.doubt(figures.unreliability)]

    def _sends_up_the_landed(self, result: Advisory, situation: Situation) -> bool:
        """Once all have finished. While others fly on, such a switch is how the fleet gives up lost work."""
        if situation.next_flight is None or not result.switches:
            return False
        return self._switching(result, situation) <= situation.landed

    def _left_out(self, result: Advisory, situation: Situation) -> list[str]:
        named = [platform for name in result.switches for platform in switch_called(self.engine.model, name).plans]
        switching = self._switching(result, situation)
        return [platform for platform in named if platform not in switching]

    def _switching(self, result: Advisory, situation: Situation) -> set[str]:
        switches = [switch_called(self.engine.model, name) for name in result.switches]
        return {platform for switch in switches for platform in situation.staggering.switching(switch.plans)}

    def _takers(self, result: Advisory, figures: Figures) -> list[str]:
        offers = (figures.offer(switch_called(self.engine.model, name)) for name in result.switches)
        return [platform for plans in offers for platform in takers(figures.flight, plans or {})]

    def _counts(self, doubt: Doubt, result: Advisory, situation: Situation) -> bool:
        if doubt.weight is Weight.DISSENT:
            return result.advice == CONTINUE
        if doubt.weight is Weight.IDLE:
            return doubt.platform in self._switching(result, situation)
        return True


def doubted(situation: Situation) -> frozenset[str]:
    """The platforms that are silent or in doubt, or that do not themselves advise to continue."""
    return frozenset(doubt.platform for doubt in situation.doubts if doubt.platform)


def _combinations(suspicions: Sequence[Observation]) -> Iterator[tuple[float, list[str]]]:
    """Each suspicion alone; then the likeliest two, three and so on, since they may back each other up."""
    ranked = sorted(suspicions, key=lambda observation: -observation.value)
    for observation in ranked:
        yield observation.value, [observation.subject]
    for count, chance in enumerate(accumulate((observation.value for observation in ranked), mul), 1):
        if count > 1:
            yield chance, [observation.subject for observation in ranked[:count]]


def _as_if_failed(plain: Advisory, supposed: Advisory, suspected: Suspected) -> Advisory:
    why = f"This is the advice for a failure, as {suspected.words}."
    reason = supposed.reason.partition(" Known: ")[0]
    return replace(
        plain,
        advice=supposed.advice,
        recommended=supposed.recommended,
        switches=supposed.switches,
        alternatives=supposed.alternatives,
        unreliability=max(plain.unreliability, suspected.chance * supposed.unreliability),
        reason=f"{reason} {why} Known: {listed(plain.faults)}.",
    )


def _without_switch(result: Advisory, figures: Figures) -> Advisory:
    advice = UNKNOWN if result.advice == RECONFIGURE else result.advice
    return replace(result, advice=advice, recommended=None, switches=[], reason=reason_after_landing(figures))


def _words(observations: Iterable[Observation]) -> str:
    return ", ".join(observation.words for observation in observations)


def no_advice(at: float, why: str) -> Advice:
    return Advice(Advisory(at, UNKNOWN, None, f"No advice: {why}.", 1.0), (why,))


def with_doubts(advice: Advice, doubts: Sequence[str]) -> Advice:
    """Doubt takes away a CONTINUE. Advice to leave the plan stands, with a caution."""
    texts = list(dict.fromkeys(doubts))
    if not texts:
        return advice
    result = replace(advice.advisory, warnings=[*texts, *advice.advisory.warnings])
    if result.advice != CONTINUE:
        result = replace(result, reason=f"{result.reason} Caution: {listed(texts)}.")
    else:
        reason = f"Cannot advise to continue: {listed(texts)}. On what is known the risk is {result.unreliability:.2e}."
        known = f" Known: {listed(result.faults)}." if result.faults else ""
        result = replace(result, advice=UNKNOWN, reason=reason + known)
    return Advice(result, (*texts, *advice.doubts))
