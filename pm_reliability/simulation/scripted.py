"""A mission manager for simulations: it starts the mission, plays scripted faults, reports phases and takes advice."""

from __future__ import annotations

import time
from collections import deque
from dataclasses import dataclass
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from std_srvs.srv import Trigger

from pm_reliability import msg, srv

from ..formats.model.model_file import load_model
from ..formats.script_file import Script, load_script
from ..formats.topic_names import topic_name
from ..health.messages import seconds
from ..health.rules import DIAGNOSTICS
from ..model.mission import Phase, Plan
from ..ros.clock import to_stamp
from ..ros.qos import LATEST
from ..ros.running import StoppableNode
from ..views.text import printable

GROUND = ""  # the `platform` of its advisories
_ADVICE = ("UNKNOWN", "CONTINUE", "RECONFIGURE", "NO SAFE OPTION")
_GIVE_UP = 90.0  # real seconds without an answer from the other nodes


@dataclass
class Progress:
    """One platform on its plan. Times are seconds of the mission."""

    plan: Plan
    since: float  # when the current phase, or the wait for the first, began
    index: int = -1

    @property
    def phase(self) -> Phase | None:
        return self.plan.phases[self.index] if 0 <= self.index < len(self.plan.phases) else None


class ScriptedNode(StoppableNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.model = model = load_model(self.text("model", None, "the model file"))
        script = self.text("script", "", "the file of scripted faults and routes; empty for none")
        self.script = load_script(script, model) if script else Script()
        self._reaction = self.number("reaction", 40.0, "simulated seconds that it takes to act on advice", 0)
        self.progress = {platform: Progress(plan, 0.0) for platform, plan in model.plans.items()}
        self.advisories: dict[str, Any] = {}
        self.start: float | None = None
        self._faults = deque(sorted(self.script.faults))
        self._arrays = {platform: self._healthy(platform) for platform in model.platforms}
        self._calls: deque[tuple[Any, Any]] = deque()
        self._answer: Any = None
        self._told: object = None
        self._advised_since = self._acted = self._ended = 0.0
        self._waiting_since = time.monotonic()

        self._diagnostics = self.create_publisher(DiagnosticArray, DIAGNOSTICS, 100)
        for origin in (GROUND, *model.platforms):
            self.create_subscription(msg.Advisory, topic_name(origin, "advisory"), self._on_advisory, LATEST)
        kinds = {"start": Trigger, "report_phase": srv.ReportPhase, "commit": srv.Commit}
        self._clients_by_name = {
            leaf: self.create_client(kind, topic_name(GROUND, leaf)) for leaf, kind in kinds.items()
        }

    def _on_advisory(self, advisory: Any) -> None:
        self.advisories[advisory.platform] = advisory

    def _healthy(self, platform: str) -> Any:
        vehicle = self.model.platforms[platform]
        parts = (*vehicle.components, *vehicle.shared)
        return DiagnosticArray(
            status=[DiagnosticStatus(name=name, hardware_id=platform, message="OK") for name in parts]
        )

    def say(self, now: float, label: str, text: str) -> None:
        minutes, rest = divmod(round(now - (now if self.start is None else self.start)), 60)
        print(printable(f"{minutes:02}:{rest:02}  {label:<14} {text}"), flush=True)

    def phase_is_done(self, platform: str, elapsed: float) -> bool:
        """Whether the platform has finished the phase that it has been in for `elapsed` seconds."""
        raise NotImplementedError

    def entered(self, platform: str) -> None:
        """Called when a platform begins a phase, or ends its plan."""

    def step(self, now: float) -> None:
        """Do what is due at this simulated time."""
        if self.start is not None:
            self._play_faults(now, now - self.start)
        for array in self._arrays.values():
            array.header.stamp = to_stamp(now)
            self._diagnostics.publish(array)
        advisory = self.advisories.get(GROUND)
        if self.busy() or advisory is None:
            return
        if self.start is None:
            if advisory.started:
                self.start = seconds(advisory.header.stamp) - advisory.mission_time * self.model.seconds
            elif advisory.advice != msg.Advisory.UNKNOWN and len(self.advisories) > len(self.model.platforms):
                self._call("start", Trigger.Request())
            return
        self._waiting_since = time.monotonic()
        if not self._ended:
            self._heed(advisory, now, now - self.start)
        for platform in self.progress:
            self._move_on(platform, now, now - self.start)
        if all(one.index >= len(one.plan.phases) for one in self.progress.values()):
            if self._ended and now - self._ended > self._reaction and not self._calls:
                self.say(self._ended, "END", "Every platform has finished its plan.")
                self.exit_status = 0
            self._ended = self._ended or now

    def busy(self) -> bool:
        """Whether a call is still under way, or not yet acknowledged. They go one at a time, to keep their order."""
        if self._answer is not None and self._answer.done():
            if not self._answer.result().success:
                self.get_logger().error(self._answer.result().message)
            self._answer = None
        if self._answer is None and self._calls and self._calls[0][0].service_is_ready():
            client, request = self._calls.popleft()
            self._answer = client.call_async(request)
        if time.monotonic() - self._waiting_since > _GIVE_UP:
            reason = self.advisories[GROUND].reason if GROUND in self.advisories else "it has not been heard"
            self.get_logger().error(f"giving up on the other nodes. The ground station: {reason}")
            self.exit_status = 1
        pending = GROUND in self.advisories and self.advisories[GROUND].pending
        return self._answer is not None or bool(self._calls) or bool(pending)

    def _call(self, leaf: str, request: Any) -> None:
        self._calls.append((self._clients_by_name[leaf], request))

    def _play_faults(self, now: float, mission: float) -> None:
        while self._faults and self._faults[0].at * self.model.seconds <= mission:
            _, subject, text = self._faults.popleft()
            self.say(now, "FAULT", f"{subject}: {text}")
            for platform, array in self._arrays.items():
                if subject.platform in ("", platform):
                    array.status = [
                        status for status in array.status if status.name not in (subject.name, subject.local)
                    ]
                    failed = DiagnosticStatus(
                        level=DiagnosticStatus.ERROR, name=subject.local, hardware_id=platform, message=text
                    )
                    array.status.append(failed)

    def _heed(self, advisory: Any, now: float, mission: float) -> None:
        told = advisory.advice, advisory.recommended, len(advisory.faults), self._acted
        if advisory.header.stamp.sec <= self._acted:
            return  # it does not know of our last switch yet
        if told != self._told:
            self._told, self._advised_since = told, now
            self.say(now, _ADVICE[advisory.advice], advisory.reason)
            if advisory.advice == msg.Advisory.RECONFIGURE:
                self.say(
                    now, "  options", ", ".join(f"{one.name} {one.unreliability:.1e}" for one in advisory.alternatives)
                )
        if advisory.advice == msg.Advisory.RECONFIGURE and now - self._advised_since >= self._reaction:
            self.say(now, "SWITCH", f"Taking {advisory.recommended}.")
            self._call("commit", srv.Commit.Request(alternative=advisory.recommended))
            self._acted = now + 2
            for platform, plan in self.model.alternatives[advisory.recommended].plans.items():
                own = self.progress.get(platform)
                has_landed = own is not None and own.index >= len(own.plan.phases) and platform in self.model.plans
                if not has_landed:
                    self.progress[platform] = Progress(plan, mission)

    def _move_on(self, platform: str, now: float, mission: float) -> None:
        own = self.progress[platform]
        waited = own.index < 0 and mission - own.since >= own.plan.start * self.model.seconds
        if waited or (own.phase and self.phase_is_done(platform, mission - own.since)):
            own.index, own.since = own.index + 1, mission
            request = srv.ReportPhase.Request(platform=platform, finished=own.phase is None)
            if own.phase:
                count = sum(phase.name == own.phase.name for phase in own.plan.phases[: own.index + 1])
                request.phase = f"{own.phase.name}#{count}"
            self._call("report_phase", request)
            self.say(now, "", f"{platform}: {own.phase.name if own.phase else 'finished'}")
            self.entered(platform)
