"""Observations and a time in, an advisory out. The nodes and the replay command drive the same two classes.

`Monitor` is quick, and gathers what is known. `Advisor` may be slow, and works on a `Situation` that no longer
changes, so a node can run it on another thread.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..analysis.engine import Engine
from ..analysis.figures import Figures, assess
from ..model.errors import explained
from ..model.mission import Model
from ..model.observation import PROGRESS, Contradiction, Kind, Observation
from ..model.timeline import timeline
from .advisory import Advisory, advisory
from .ledger import Ledger
from .policy import CONTINUE, UNKNOWN, decide
from .reason import listed

HYSTERESIS = 0.1
SKEW = 1.0  # seconds by which two clocks may differ without remark


class Doubt(NamedTuple):
    """A reason not to say "continue"."""

    text: str
    platform: str = ""  # at the ground station: it does not count while this platform has nothing to fly


@dataclass(frozen=True)
class Situation:
    now: float  # seconds, on the node's clock
    start: float | None
    at: float  # mission time
    observations: tuple[Observation, ...]  # at mission times
    believed: tuple[Observation, ...]  # the same, at the clock's times
    revision: int
    doubts: tuple[Doubt, ...] = ()
    warnings: tuple[str, ...] = ()
    delays: Mapping[str, float] = field(default_factory=dict)
    link_ages: Mapping[str, float] = field(default_factory=dict)

    def doubting(self, text: str) -> Situation:
        return replace(self, doubts=(*self.doubts, Doubt(text)))


class Monitor:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.ledger = Ledger(model)
        self.start: float | None = None
        self.revision = 0  # counts the observations that were news

    def observe(self, observation: Observation) -> bool:
        """File a validated observation, timed by the clock. Returns whether it is news."""
        news = self.ledger.add(observation)
        self.revision += news
        return news

    def situation(self, now: float, doubts: Iterable[Doubt] = (), warnings: Iterable[str] = ()) -> Situation:
        believed, disputed = self.ledger.effective()
        doubts, start, unit = list(doubts), self.start, self.model.seconds
        if any(one.at > now + SKEW and one.kind is not Kind.WORKING for one in (*believed, *self.ledger.withdrawals())):
            doubts.append(
                Doubt("some records are later than the clock, which has jumped back or differs between nodes")
            )

        def mission_time(time: float) -> float:
            return 0.0 if start is None or time <= start else round(time - start, 6) / unit

        # A fault from the future still counts, as of now. Good news from the future does not.
        believed = [one for one in believed if one.at <= now + SKEW or one.kind is not Kind.WORKING]
        observations = tuple(Observation(mission_time(min(one.at, now)), *one[1:]) for one in believed)
        notes = (f"{subject} is reported working again; its fault stands until it is withdrawn" for subject in disputed)
        return Situation(
            now,
            start,
            mission_time(now),
            observations,
            tuple(believed),
            self.revision,
            tuple(doubts),
            (*warnings, *notes),
        )

    def is_over(self, now: float) -> bool:
        """Whether the mission has started, and no platform has a phase left."""
        situation = self.situation(now)
        try:
            legs = timeline(self.model, [o for o in situation.observations if o.kind in PROGRESS], situation.at, {})
        except Contradiction:
            return False
        return self.start is not None and all(leg.end <= situation.at for own in legs.values() for leg in own)


class Advisor:
    def __init__(self, engine: Engine, hysteresis: float = HYSTERESIS) -> None:
        self.engine = engine
        self.unacceptable: frozenset[str] = frozenset()
        self.latest: Figures | None = None
        self._hysteresis = hysteresis
        self._switches: int | None = None

    def figures(self, situation: Situation) -> tuple[Figures, list[str], list[str]]:
        """The figures, doubts and warnings. Of observations that contradict each other, the faults are believed."""
        observations, warnings = list(situation.observations), list(situation.warnings)
        doubts: list[str] = []
        while True:
            try:
                figures = assess(self.engine, situation.at, observations, situation.delays)
                break
            except Contradiction as error:
                if not error.observations:
                    raise
                good_news = [one for one in error.observations if one.kind is Kind.WORKING]
                dropped = good_news or [error.observations[-1]]
                said, ignored = (", ".join(one.words for one in some) for some in (error.observations, dropped))
                (warnings if good_news else doubts).append(f"{error.why}: {said} (ignoring {ignored})")
                observations = [one for one in observations if one not in dropped]
        flight = figures.flight
        last = {one.subject: one.kind for one in flight.evidence.progress}
        for text, platform in situation.doubts:
            legs = flight.timeline.get(platform, ())
            finished = last.get(platform) is Kind.FINISHED and all(leg.end <= flight.at for leg in legs)
            (warnings if platform and (finished or not legs) else doubts).append(text)
        return figures, doubts, warnings

    def advise(self, situation: Situation) -> Advisory:
        """Never raises: whatever goes wrong, the advice is "unknown"."""
        try:
            figures, doubts, warnings = self.figures(situation)
            switches = sum(one.kind is Kind.SWITCH for one in figures.flight.evidence.progress)
            same_plan, self._switches = self._switches in (None, switches), switches
            decision = decide(figures, self.unacceptable if same_plan else (), self._hysteresis)
            result = advisory(figures, decision)
        except Exception as error:
            self.latest = None
            return no_advice(situation.at, f"the analysis failed: {explained(error)}")
        self.unacceptable, self.latest = decision.unacceptable, figures
        return with_doubts(replace(result, warnings=[*result.warnings, *warnings]), doubts)


def no_advice(at: float, why: str) -> Advisory:
    return Advisory(at, UNKNOWN, None, f"No advice: {why}.", 1.0)


def with_doubts(result: Advisory, doubts: list[str]) -> Advisory:
    """Doubt takes away a "continue". Advice to leave the plan stands, with a caution."""
    if not doubts:
        return result
    result = replace(result, warnings=[*doubts, *result.warnings])
    if result.advice != CONTINUE:
        return replace(result, reason=f"{result.reason} Caution: {listed(doubts)}.")
    reason = f"Cannot advise to continue: {listed(doubts)}. On what is known the risk is {result.unreliability:.2e}."
    return replace(
        result, advice=UNKNOWN, reason=reason + (f" Known: {listed(result.faults)}." if result.faults else "")
    )
