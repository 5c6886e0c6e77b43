"""What the vehicles and the ground station tell each other."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import NamedTuple

from ..advice.monitor import SKEW, Doubt, Monitor, Situation
from ..model.errors import InputError
from ..model.observation import Kind, Observation, validated
from .watch import Watch

GROUND = ""  # the ground station, among the platforms' names


def token(platform: str) -> str:
    """A platform's name as ROS allows it."""
    text = re.sub(r"[^A-Za-z0-9]+", "_", platform).rstrip("_")
    return text if text[:1].isalpha() else f"p{text}"


def topic_name(platform: str, leaf: str) -> str:
    """A topic or service of a vehicle, or of the ground station."""
    return f"/{token(platform)}/reliability/{leaf}" if platform else f"/reliability/{leaf}"


class Knowledge(NamedTuple):
    sent: float
    model_hash: str
    flight: str
    start: float | None
    observations: tuple[Observation, ...]
    doubts: tuple[str, ...] = ()


class Peers:
    def __init__(self, watch: Watch, own: str, flight: str = "", link_timeout: float = 5.0) -> None:
        self._watch, self._own, self._flight, self._timeout = watch, own, flight, link_timeout
        self._model = model = watch.model
        self._latest: dict[str, Knowledge] = {}
        self._refused: dict[str, str] = {}
        self._stressed = {subject[:2] for cause in model.causes.values() for subject, _ in cause.rates}

    def knowledge(self, situation: Situation) -> Knowledge:
        """A vehicle sends all that it knows of itself. The ground station sends what may matter to any vehicle."""
        passed = [one for one in (*self._watch.monitor.ledger.withdrawals(), *situation.believed) if self._passes(one)]
        doubts = () if self._own == GROUND else tuple(doubt.text for doubt in situation.doubts)
        return Knowledge(situation.now, self._model.digest, self._flight, situation.start, tuple(passed), doubts)

    def _passes(self, observation: Observation) -> bool:
        subject = self._model.subjects.get(observation.subject)
        if subject is None or subject.platform in ("", self._own):
            return True
        return self._own == GROUND and (observation.kind is not Kind.WORKING or subject[:2] in self._stressed)

    def hear(self, origin: str, knowledge: Knowledge, now: float) -> None:
        monitor = self._watch.monitor
        previous = self._latest.get(origin)
        self._refused.pop(origin, None)
        usable, unknown = [], 0
        for observation in knowledge.observations:
            try:
                usable.append(validated(self._model, observation))
            except InputError:
                unknown += 1
        if self._is_another_flight(knowledge, usable, now):
            self._refused[origin] = "is on another flight, so what it says is ignored"
            return
        if unknown:
            knowledge = knowledge._replace(
                doubts=(*knowledge.doubts, "it reports things that this model does not have")
            )
        if previous is None or knowledge.sent >= previous.sent or previous.sent > now + SKEW:
            self._latest[origin] = knowledge
        # A vehicle keeps the start that it has. The ground station follows the vehicle that started first.
        if knowledge.start is not None and (
            monitor.start is None or (origin != GROUND and knowledge.start < monitor.start)
        ):
            monitor.start = knowledge.start
        self._watch.file(one for one in usable if one.kind is not Kind.WORKING or one.at <= now + SKEW)

    def _is_another_flight(self, knowledge: Knowledge, observations: list[Observation], now: float) -> bool:
        """By name if both sides have one. Otherwise: its mission was over before ours began."""
        if self._flight and knowledge.flight:
            return self._flight != knowledge.flight
        ours = self._watch.monitor.start
        if knowledge.start is None or (ours is not None and abs(ours - knowledge.start) <= SKEW):
            return False

        def over(start: float, known: list[Observation], when: float) -> bool:
            theirs = Monitor(self._model)
            theirs.start = start
            for observation in known:
                if observation.at <= when:
                    theirs.observe(observation)
            return theirs.is_over(when)

        if ours is not None and ours < knowledge.start:
            return over(ours, self._watch.monitor.ledger.effective()[0], knowledge.start)
        return over(knowledge.start, observations, now if ours is None else ours)

    def ages(self, now: float) -> dict[str, float]:
        """Seconds since each vehicle sent its latest message."""
        return {name: now - knowledge.sent for name, knowledge in self._latest.items() if name != GROUND}

    def doubts(self, now: float) -> list[Doubt]:
        """A vehicle needs nothing from the ground station, so only the ground station has these."""
        ages, found = self.ages(now), []
        for name in self._model.platforms if self._own == GROUND else ():
            age = ages.get(name, math.inf)
            if name in self._refused:
                texts = [f"{name} {self._refused[name]}"]
            elif age > self._timeout:
                texts = [f"{name} is silent" + " and has never been heard" * (name not in ages)]
            elif age < -self._timeout:
                texts = [f"the clock of {name} is ahead of ours"]
            else:
                texts = [f"{name}: {text}" for text in self._latest[name].doubts]
            found += [Doubt(text, name) for text in texts]
        return found

    def warnings(self) -> list[str]:
        found = [f"the ground station {self._refused[GROUND]}"] if GROUND in self._refused else []
        other = (name for name, knowledge in self._latest.items() if knowledge.model_hash != self._model.digest)
        return found + [f"{name or 'the ground station'} has a different model" for name in other]

    def completed(self, situation: Situation) -> Situation:
        """Add the links' ages, and how much later than the mission's each vehicle's own clock started."""
        start = situation.start
        starts = {
            name: known.start for name, known in self._latest.items() if name != GROUND and known.start is not None
        }
        delays = {
            n: (own - start) / self._model.seconds for n, own in starts.items() if start is not None and own > start
        }
        return replace(situation, delays=delays, link_ages=self.ages(situation.now))
