"""A mission manager for simulations: it starts the mission, plays scripted faults, reports phases and takes advice."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from std_srvs.srv import Trigger

from pm_reliability import msg, srv

from ..decision.inhibits import Code
from ..formats.model.model_file import load_model
from ..formats.script_file import Fault, Script, load_script
from ..formats.topic_names import topic_name
from ..health.messages import seconds
from ..model.mission import Plan, Subject
from ..ros.qos import LATEST
from ..ros.running import StoppableNode
from ..views.text import clock, printable
from .sortie import Sortie, plans_for
from .telemetry import Telemetry

GROUND = ""  # the `platform` of its advisories
PROVISIONAL = {str(Code.STILL_WORKING), str(Code.OUT_OF_DATE)}  # inhibits of advice that is about to be replaced
_ADVICE = ("UNKNOWN", "CONTINUE", "RECONFIGURE", "NO SAFE OPTION")
_GIVE_UP = 90.0  # seconds without an answer from the other nodes


class _Call(NamedTuple):
    leaf: str
    request: Any
    on_success: Callable[[], None] | None = None


class ScriptedNode(StoppableNode):
    """`now` is simulated time, in seconds. `at` is the mission's time, in the model's unit."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.model = model = load_model(self.text("model", None, "the model file"))
        script = self.text("script", "", "the file of scripted faults, heights and routes; empty for none")
        self.script = load_script(script, model) if script else Script()
        self._reaction = self.number("reaction", 40.0, "simulated seconds that it takes to act on advice", 0)
        self.sorties = {platform: Sortie(model, platform) for platform in model.platforms}
        self.advisories: dict[str, Any] = {}
        self.start: float | None = None
        self._telemetry = Telemetry(self, model)
        self._faults = deque(sorted(self.script.faults))
        self._calls: deque[_Call] = deque()  # the first is under way if there is an `_answer`
        self._answer: Any = None
        self._told: object = None
        self.deadline_awaited_since: float | None = None  # in real time
        self._advised_since = self._acted = self._ended = self._drained_at = 0.0
        self._waited, self._looked_at = 0.0, time.monotonic()

        for origin in (GROUND, *model.platforms):
            self.create_subscription(msg.Advisory, topic_name(origin, "advisory"), self._on_advisory, LATEST)
        kinds = {"start": Trigger, "report_phase": srv.ReportPhase, "commit": srv.Commit}
        self._clients_by_name = {
            leaf: self.create_client(kind, topic_name(GROUND, leaf)) for leaf, kind in kinds.items()
        }

    def _on_advisory(self, advisory: Any) -> None:
        self.advisories[advisory.platform] = advisory

    def say(self, now: float, label: str, text: str) -> None:
        minutes, rest = divmod(round(now - (now if self.start is None else self.start)), 60)
        print(printable(f"{minutes:02}:{rest:02}  {label:<14} {text}"), flush=True)

    # What a simulator has to say, or may add.

    def phase_is_done(self, platform: str, at: float) -> bool:
        raise NotImplementedError

    def fly(self, at: float) -> None:
        """Bring the sorties' positions up to date."""

    def entered(self, platform: str) -> None:
        """Called when a platform begins a phase, or ends its plan."""

    def switching(self, switches: str, plans: Mapping[str, Plan]) -> None:
        """Called before the sorties take these plans."""

    def struck(self, fault: Fault) -> None:
        """Called when a scripted fault happens."""

    def waited(self, real_seconds: float) -> float:
        """How much of the time since it was last asked counts against the other nodes."""
        return real_seconds

    # The mission.

    def step(self, now: float) -> None:
        """Do what is due at this simulated time."""
        at = 0.0 if self.start is None else (now - self.start) / self.model.seconds
        if self.start is not None:
            self.fly(at)
            self._drain(now, at)
            self._play_faults(now, at)
        self._telemetry.publish(self.sorties.values(), now)
        advisory = self.advisories.get(GROUND)
        if self.busy() or advisory is None:
            return
        if self.start is None:
            self._begin(advisory)
            return
        self._waited = 0.0
        if not self._ended:
            self._heed(advisory, now, at)
        if self._calls:  # a commit, whose answer says which plans go on
            return
        for sortie in self.sorties.values():
            self._move_on(sortie, now, at)
        if all(sortie.has_finished or sortie.plan is None for sortie in self.sorties.values()):
            if self._ended and now - self._ended > self._reaction and not self._calls:
                self.say(self._ended, "END", "Every platform has finished its plan.")
                self.exit_status = 0
            self._ended = self._ended or now

    def _begin(self, advisory: Any) -> None:
        if advisory.started:
            self.start = seconds(advisory.header.stamp) - advisory.mission_time * self.model.seconds
        elif advisory.advice != msg.Advisory.UNKNOWN and len(self.advisories) > len(self.model.platforms):
            self._calls.append(_Call("start", Trigger.Request()))

    def busy(self) -> bool:
        """Whether a call is still under way, or not yet acknowledged. They go one at a time, to keep their order."""
        if self._answer is not None and self._answer.done():
            call, answer, self._answer = self._calls.popleft(), self._answer.result(), None
            if not answer.success:
                self.get_logger().error(answer.message)
            elif call.on_success:
                call.on_success()
        if self._answer is None and self._calls:
            client = self._clients_by_name[self._calls[0].leaf]
            if client.service_is_ready():
                self._answer = client.call_async(self._calls[0].request)
        self._check_patience()
        pending = GROUND in self.advisories and self.advisories[GROUND].pending
        return bool(self._calls or pending)

    def _check_patience(self) -> None:
        before, self._looked_at = self._looked_at, time.monotonic()
        self._waited += self.waited(self._looked_at - before)
        if self._waited > _GIVE_UP:
            reason = self.advisories[GROUND].reason if GROUND in self.advisories else "it has not been heard"
            self.get_logger().error(f"giving up on the other nodes. The ground station: {reason}")
            self.exit_status = 1

    def _play_faults(self, now: float, at: float) -> None:
        while self._faults and self._faults[0].at <= at:
            fault = self._faults.popleft()
            if fault.remaining:
                left = clock(fault.remaining * self.model.seconds)
                self.say(now, "FAULT", f"{fault.subject}: {fault.message}, {left} left")
                self.sorties[fault.subject.platform].charge[fault.subject.name] = fault.remaining
            else:
                self._fail(fault.subject, fault.message, now)
            self.struck(fault)

    def _drain(self, now: float, at: float) -> None:
        flown, self._drained_at = max(at - self._drained_at, 0.0), at
        for platform, sortie in self.sorties.items():
            for name in sortie.drain(flown):
                self._fail(Subject(platform, name), "empty", now)

    def _fail(self, subject: Subject, message: str, now: float) -> None:
        self.say(now, "FAULT", f"{subject}: {message}")
        self._telemetry.fail(subject, message)

    def _heed(self, advisory: Any, now: float, at: float) -> None:
        if advisory.header.stamp.sec <= self._acted:
            return  # it does not know of our last switch yet
        if PROVISIONAL.intersection(advisory.inhibits):
            return
        told = advisory.advice, advisory.recommended, len(advisory.faults), self._acted
        if told != self._told:
            self._told, self._advised_since = told, now
            self.deadline_awaited_since = time.monotonic() if advisory.advice == msg.Advisory.RECONFIGURE else None
            self.say(now, _ADVICE[advisory.advice], advisory.reason)
        if advisory.advice != msg.Advisory.RECONFIGURE:
            return
        self.tell_deadline(now)
        if now - self._advised_since >= self._reaction:
            plans = plans_for(self.model, advisory.recommended, self.sorties, at)
            if plans is not None:  # or else the work has just been finished, and other advice will follow
                self.say(now, "SWITCH", f"Taking {advisory.recommended}.")
                request = srv.Commit.Request(alternative=advisory.recommended)
                self._calls.append(_Call("commit", request, partial(self._switch, advisory.recommended, plans, at)))
                self._acted = now + 2

    def tell_deadline(self, now: float) -> None:
        """That of the recommendation follows the advice, once it has been worked out."""
        if self.deadline_awaited_since is None:
            return
        advisory = self.advisories[GROUND]
        for option in advisory.alternatives:
            left = (option.until - advisory.mission_time) * self.model.seconds
            if option.name == advisory.recommended and left >= 0:
                self.deadline_awaited_since = None
                if left < math.inf:
                    self.say(now, "DEADLINE", f"{option.name}: possible for another {clock(left)}")

    def _switch(self, switches: str, plans: Mapping[str, Plan], at: float) -> None:
        self.switching(switches, plans)
        for platform, plan in plans.items():
            self.sorties[platform].switch(plan, at)

    def _move_on(self, sortie: Sortie, now: float, at: float) -> None:
        if not (sortie.is_due_to_begin(at) or (sortie.phase and self.phase_is_done(sortie.platform, at))):
            return
        sortie.move_on(at)
        request = srv.ReportPhase.Request(platform=sortie.platform, phase=sortie.label, finished=sortie.phase is None)
        self._calls.append(_Call("report_phase", request))
        self.say(now, "", f"{sortie.platform}: {_doing(sortie)}")
        self.entered(sortie.platform)


def _doing(sortie: Sortie) -> str:
    phase = sortie.phase
    if phase is None:
        return "finished"
    if phase.work is None:
        return phase.name
    whose = "its own" if phase.work.platform == sortie.platform else f"{phase.work.platform}'s"
    return f"the rest of {whose} {phase.name}"
