"""Holds the advisories of a fleet's nodes to what has happened, and to what each node has been told."""

from ..fleet_mission import TIMEOUT
from .sets import SetTruth
from .truth import dangers_at_ground

_CLOCK_ERROR = 0.05  # seconds
_UNKNOWN_MAY_LAST = 1.0  # seconds; a restarted node waits a moment after its first message from another


class Judge:
    def __init__(self, record, truths):
        self._record, self._truths = record, truths
        self.sets = SetTruth()
        self._reasonable_at = {}  # by host: when it last gave no needless UNKNOWN
        self.link_has_failed = self.link_was_withdrawn = False  # the shared component, and not the radio

    def _check(self, holds, name, complaint):
        if not holds:
            self._record.fault(name, complaint)

    def vehicle(self, host, truth, time):
        dangers = truth.dangers(time) + (() if self.link_was_withdrawn else truth.dangers_of_others())
        is_sound = truth.is_sound(time) and not self.link_has_failed
        self._advice(host, dangers, is_sound, truth.is_doomed)
        self._alarms(host, truth)
        if not (is_sound and truth.is_known_sound(time) and host.advisory.advice == "unknown"):
            self._reasonable_at[host] = time
        is_brief = time - self._reasonable_at[host] <= _UNKNOWN_MAY_LAST
        self._check(is_brief, "needless UNKNOWN", f"{host.name}: {host.advisory.reason}")
        for fault in self.sets.faults_of_vehicle(truth.name, host.node.cycle):
            self._record.fault("wrong set", fault)
        for name, complaint in truth.commits.faults(time, host.situation.in_force.get(truth.name)):
            self._record.fault(name, f"{host.name}: {complaint}")
        if truth.started is not None and host.advised_at > truth.started:
            at, elapsed = host.situation.at, host.advised_at - truth.started
            self._check(abs(at - elapsed) < _CLOCK_ERROR, "wrong mission time", f"{host.name} has {at}, not {elapsed}")

    def ground(self, host, time):
        truths = self._truths
        is_sound = not any(truth.was_ever_troubled for truth in truths)
        is_doomed = any(truth.is_doomed_at_ground() for truth in truths)
        self._advice(host, dangers_at_ground(truths, time, TIMEOUT), is_sound, is_doomed)
        silent = [truth.name for truth in truths if truth.at_ground.latest and truth.at_ground.is_silent(time, TIMEOUT)]
        for fault in self.sets.faults_of_ground(host.advisory, host.situation, silent):
            self._record.fault("wrong set", fault)
        for truth in truths:
            self._alarms(host, truth)
            is_forgotten = truth.must_be_written_off() and truth.name not in host.situation.written_off
            self._check(not is_forgotten, "write-off forgotten", f"{host.name} counts {truth.name} again")

    def _advice(self, host, dangers, is_sound, is_doomed):
        advice, said = host.advisory.advice, f"{host.name}: {host.advisory.reason}"
        self._check(host.advisory.platforms, "no figures", said)
        self._check(not (dangers and advice == "continue"), "wrong CONTINUE", f"{host.name} says so, though {dangers}")
        self._check(not (is_sound and advice in ("reconfigure", "no_safe_option")), "false abort", said)
        self._check(not (is_doomed and advice == "reconfigure"), "unacceptable way out", said)
        self._record.counts["continues" if advice == "continue" else "withheld"] += 1

    def _alarms(self, host, truth):
        is_published = any(fault.startswith(f"{truth.name}.battery failed") for fault in host.advisory.faults)
        for alarm in truth.alarms:
            if not alarm.is_failure or alarm.withdrawn:
                continue
            is_lost = not is_published and host.platform in alarm.published_by
            self._check(not is_lost, "alarm lost", f"{host.name} no longer shows that {alarm.what}")
            if host.platform:
                knows = not alarm.told_ground
            else:
                tag = truth.at_ground.latest
                knows = tag is not None and tag.sent >= alarm.reached_vehicle
                knows = knows or (alarm.told_ground and (tag is not None or not alarm.ground_began_anew))
            if knows:
                self._check(is_published, "alarm lost", f"{host.name} does not show that {alarm.what}")
                if not alarm.told_ground:
                    alarm.published_by.add(host.platform)
