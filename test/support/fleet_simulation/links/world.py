"""One seeded run: a spell in which anything may happen, and then a quiet one."""

import heapq
import itertools
import math
import random
from types import SimpleNamespace

from pm_reliability.health.messages import Message
from pm_reliability.model.observation import Kind
from support.flights import ERROR, OK, WARN, diagnostics

from ..faults import Record
from ..fleet_mission import GRAVE, MILD, MODES, PHASES, RESUME_WITHIN, SCHEDULE, TIMEOUT, setup
from ..hosts import Host
from .judge import Judge
from .sets import is_helper, platforms_in, random_set
from .truth import Alarm, Tag, VehicleTruth

STEP = 0.5
_SIZES = [1] * 24 + [2] * 20 + [3] * 8 + [4, 4, 5, 6]
_BAD = {"cells": ERROR, "heat": WARN, "wear": WARN, "gps": ERROR, "link": ERROR}
_LATEST = 6.0  # seconds by which a message may be late; a reboot takes longer


class Craft:
    def __init__(self, chance, count, name, true_time):
        self.name = name
        self.truth = VehicleTruth(name, chance.random() < 0.35, TIMEOUT, SCHEDULE)
        self.host = Host(setup(count, name, self.truth.has_autopilot), chance, true_time)
        self.sensor_skew = chance.choice([None, 0.0, -0.05, -30.0, 20.0])
        self.until = {}  # each passing trouble, and when it ends
        self.airborne, self.mode = False, MODES["out"]
        self.ground_heard_until, self.ground_heard_flight = -math.inf, ()


class LinksWorld:
    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.time = 0.0
        count = chance.randint(7, 15) if seed % 50 == 7 else chance.choice(_SIZES)
        self.crafts = [Craft(chance, count, f"uav{number}", lambda: self.time) for number in range(1, count + 1)]
        self.ground = Host(setup(count, None, False), chance, lambda: self.time)
        self.hosts = [*(craft.host for craft in self.crafts), self.ground]
        self.record = Record(seed, lambda: self.time)
        self.counts = self.record.counts
        self.judge = Judge(self.record, [craft.truth for craft in self.crafts])
        self._must_resume = set()
        self._back_at = {host: chance.choice([0.0, 0.0, 0.0, 3.0]) for host in self.hosts}
        self._loss, self._lateness = chance.choice([0, 0.2, 0.5]), chance.choice([0, 0.1, 0.3])
        self._in_the_air, self._order = [], itertools.count()
        # Each run dwells on some kinds of event, so that they meet each other.
        self._weights = [weight * chance.choice([0, 1, 1, 3]) for weight in self._EVENTS.values()]
        self._weights[0] += 1

    def fly(self):
        for _ in range(self.chance.choice([30, 50, 90])):
            while self.chance.random() < 0.4:
                (event,) = self.chance.choices(list(self._EVENTS), self._weights)
                craft = self.chance.choice(self.crafts)
                self.record.note(craft.name, event.__name__, event(self, craft) or "")
            self.step()
        self.calm_down()
        return self.record.close()

    # Time passes.

    def step(self):
        self.time += STEP
        for host, back_at in list(self._back_at.items()):
            if self.time >= back_at:
                self.relaunch(host)
        while self._in_the_air and self._in_the_air[0][0] <= self.time:
            self.deliver(*heapq.heappop(self._in_the_air)[2:])
        for craft in self.crafts:
            if craft.host.is_up:
                self.sense(craft)
                self.step_vehicle(craft)
        if self.ground.is_up:
            self.step_ground()

    def relaunch(self, host):
        del self._back_at[host]
        resumed = host.launch()
        if host in self._must_resume and not resumed:
            self.record.fault("flight forgotten", f"{host.name} begins anew")
        self._must_resume.discard(host)
        for craft in self.crafts:
            if host is craft.host:
                craft.truth.restart()
                if not resumed:
                    craft.truth.flight_forgotten()
                    craft.truth.commits.may_have(None)
            elif host is self.ground:
                craft.truth.ground_restarted(resumed)

    def suffers(self, craft, trouble):
        return self.time < craft.until.get(trouble, 0)

    def sense(self, craft):
        node, now, truth = craft.host, craft.host.clock.now(), craft.truth
        if self.suffers(craft, "silence"):
            return
        if truth.has_autopilot:
            node.hear(Message("/autopilot", SimpleNamespace(flying=craft.airborne, mode=craft.mode)))
            truth.in_flight = craft.airborne
            if not craft.airborne or craft.mode in (MODES["out"], MODES["work"]):
                truth.commits.may_resume()
            if craft.mode == MODES["return"]:
                truth.commits.may_have("return")
        bad = {source for source in _BAD if self.suffers(craft, source)}
        flapping = self.suffers(craft, "flapping")
        if flapping and round(self.time / STEP) % 4:
            bad.add("gps")
        self.judge.link_has_failed |= "link" in bad
        stamp = None if craft.sensor_skew is None else now + craft.sensor_skew
        node.hear(diagnostics({source: _BAD[source] if source in bad else OK for source in _BAD}, stamp=stamp))
        truth.diagnosed(self.time, bad, flapping and "gps" not in craft.until)

    def step_vehicle(self, craft):
        host, truth = craft.host, craft.truth
        state = host.step()
        self.judge.vehicle(host, truth, self.time)
        if state:
            link_down = frozenset([craft.name] if "link" in truth.bad else [])
            dissent = () if host.advisory.advice == "continue" else ("it does not say CONTINUE itself",)
            dangers, flight = truth.dangers(self.time) + dissent, (state.memory, state.cycle.number)
            tag = Tag(self.time, state.sequence.run, dangers, truth.in_flight, link_down, flight, truth.is_doomed)
            self.send(craft, state, tag)

    def step_ground(self):
        state = self.ground.step()
        self.judge.ground(self.ground, self.time)
        self.counts["sets advised"] += len(self.ground.advisory.switches) > 1
        self.counts["covers flown"] += any(name.startswith("cover") for name in self.ground.situation.in_force.values())
        if state:
            tags = [craft.truth.at_ground.latest for craft in self.crafts]
            link_down = frozenset().union(*(tag.link_down for tag in tags if tag))
            for craft in self.crafts:
                self.send(craft, state, Tag(self.time, state.sequence.run, link_down=link_down), up=True)

    # The link.

    def send(self, craft, state, tag, up=False):
        if self.suffers(craft, "up" if up else "down"):
            return
        for _ in range(2 if self._lateness and self.chance.random() < 0.1 else 1):
            if self.chance.random() >= self._loss:
                delay = self.chance.uniform(0, _LATEST) if self.chance.random() < self._lateness else 0.0
                heapq.heappush(self._in_the_air, (self.time + delay, next(self._order), craft, state, tag, up))

    def deliver(self, craft, state, tag, up):
        host = craft.host if up else self.ground
        if host.is_up and up:
            host.receive(state, self.ground)
            craft.truth.from_ground.add(tag, self.time)
        elif host.is_up:
            host.receive(state, craft.host)
            craft.truth.at_ground.add(tag, self.time)
            craft.truth.known_parked &= tag.sent <= craft.ground_heard_until
            if tag.sent > craft.ground_heard_until:
                craft.ground_heard_until, craft.ground_heard_flight = tag.sent, tag.flight

    # What may happen.

    def tell(self, host, kind, subject, value=0.0, label="", source=""):
        """Whether the node is up, and takes it."""
        return bool(host.tell(kind, subject, value, label, source))

    def either_node(self, craft):
        return self.ground if self.chance.random() < 0.5 else craft.host

    def off_schedule(self, crafts):
        for craft in crafts:
            craft.truth.by_schedule = False

    def launch_or_land(self, craft):
        truth, host = craft.truth, craft.host
        if truth.has_autopilot:
            craft.airborne, craft.mode = not craft.airborne, MODES["out"]
            self.counts["flights"] += craft.airborne
            return "up" if craft.airborne else "down"
        if host.is_up and truth.in_flight:
            self.tell(host, Kind.FINISHED, craft.name)
            truth.in_flight, truth.started, truth.by_schedule = False, None, False
            truth.commits.landed(self.time)
            return "finished"
        if host.is_up and host.start() == "the mission has started":
            truth.in_flight, truth.started = True, self.time
            truth.by_schedule = not self._commits
            self.counts["flights"] += 1
            return "started"

    def start_on_ground(self, _):
        if self.ground.is_up:
            return self.ground.start()

    def report_phase(self, craft):
        phase = self.chance.choice([*PHASES, "home"])
        if craft.truth.has_autopilot:
            craft.mode = self.chance.choice(list(MODES.values()))
            return craft.mode
        host = self.either_node(craft)
        if craft.truth.in_flight:
            self.off_schedule([craft])
            return host.platform, phase, self.tell(host, Kind.PHASE, craft.name, self.chance.choice([0, 0, 5.2]), phase)

    def commit(self, craft):
        return self.commit_at(self.either_node(craft), "return", dict.fromkeys(self.crafts, "return"))

    def commit_at(self, host, name, switches):
        """`switches` has each craft's own part of it."""
        self.off_schedule(self.crafts)
        self._commits += 1
        is_taken = self.tell(host, Kind.SWITCH, name)
        for craft, switch in switches.items() if is_taken else ():
            commits = craft.truth.commits
            if host is craft.host and switch != commits.in_force and not is_helper(craft.name, switch):
                commits.overtaken(self.time)
                commits.may_have(switch)
            else:
                is_kept, is_relayed = craft.truth.at_ground.latest is None, host not in (self.ground, craft.host)
                commits.committed_elsewhere(self.time, switch, is_kept, is_relayed)
        return host.platform, name, is_taken

    def take_back(self, craft):
        switch = craft.truth.commits.in_force
        host = self.either_node(craft)
        if switch and self.tell(host, Kind.WITHDRAW, switch):
            for other in self.crafts:
                other.truth.commits.taken_back(switch)
            self.counts["commits taken back"] += 1
            return host.platform, switch

    def commit_set(self, craft):
        """What the ground station advises, or whatever comes to mind."""
        advised = self.ground.is_up and self.ground.advisory and self.ground.advisory.recommended
        name = (
            advised
            if advised and platforms_in(advised)
            else random_set(self.chance, [craft.name for craft in self.crafts])
        )
        self.judge.sets.commit(name)
        members = platforms_in(name).items()
        switches = {other: switch for switch, cast in members for other in self.crafts if other.name in cast}
        return self.commit_at(self.either_node(craft), name, switches)

    def cameras_fail(self, craft):
        failing = self.chance.sample(self.crafts, self.chance.randint(1, min(len(self.crafts), 3)))
        for other in failing:
            other.truth.suspect("camera")
        return [craft.name for craft in failing if self.tell(craft.host, Kind.FAILED, "camera")]

    def write_off(self, craft):
        if self.chance.random() < 0.3:
            craft.truth.write_off_withdrawn()
            return "withdrawn", self.tell(self.either_node(craft), Kind.WITHDRAW, craft.name)
        if self.tell(self.ground, Kind.WRITTEN_OFF, craft.name):
            craft.truth.write_off(craft.ground_heard_flight)
            self.counts["write-offs"] += 1
            return "told"

    def sensor_trouble(self, craft):
        trouble = self.chance.choice([*_BAD, "cells", "wear", "silence", "flapping"])
        craft.until[trouble] = self.time + self.chance.choice([12] if trouble == "flapping" else [0.6, 2, 6])
        return trouble, craft.until[trouble]

    def diagnosis(self, craft):
        host = self.either_node(craft)
        if self.tell(host, Kind.FAILED, f"{craft.name}.battery", source="diagnosis"):
            told_ground = host is self.ground
            craft.truth.suspect("battery", told_ground)
            reached = math.inf if told_ground else self.time + STEP / 2  # after this step's messages
            what = f"the battery of {craft.name} was found failed"
            craft.truth.alarms.append(Alarm(what, told_ground, reached, is_failure=craft.truth.in_flight))
            return host.platform, "told"

    def prognosis(self, craft):
        source, grave = self.chance.choice(["capacity", "voltage"]), self.chance.random() < 0.3
        rate = (GRAVE if grave else MILD) * self.chance.uniform(1, 2)
        if self.tell(craft.host, Kind.RATE, "battery", rate, source=source):
            craft.truth.rate(self.time, source, grave)
            return source, grave

    def withdraw(self, craft):
        host = self.either_node(craft)
        if self.chance.random() < 0.1:
            self.judge.link_was_withdrawn = True
            return host.platform, "link", self.tell(host, Kind.WITHDRAW, "link")
        if self.tell(host, Kind.WITHDRAW, f"{craft.name}.battery"):
            if host is self.ground:
                craft.truth.withdrawn_on_ground(craft.ground_heard_until)
            else:
                craft.truth.withdrawn_on_vehicle(self.time)
            return host.platform, "battery"

    def cut_link(self, craft):
        ways, until = self.chance.choice([["up"], ["down"], ["up", "down"]]), self.time + self.chance.choice([2, 5, 34])
        craft.until.update(dict.fromkeys(ways, until))
        return ways, until

    def kill(self, craft):
        host, reboots = self.either_node(craft), self.chance.random() < 0.25
        if not host.is_up:
            return None
        host.kill()
        self.counts["restarts"] += 1
        self._back_at[host] = self.time + self.chance.choice([8, RESUME_WITHIN + 3] if reboots else [0.5, 2, 4])
        if not reboots and host is craft.host and craft.truth.in_flight:
            self._must_resume.add(host)
        if reboots:
            host.computer.reboot(self.time + 1)
            host.computer.wall_error += self.chance.choice([0, 0, -5000, 5000])
            if host is craft.host:  # nothing but the wall clock spans a reboot
                craft.truth.started, craft.truth.by_schedule = None, False
        return host.platform, self._back_at[host], "reboots" if reboots else ""

    def set_clock(self, craft):
        host = self.either_node(craft)
        host.computer.wall_error = self.chance.choice([0.0, 7200.0, -7200.0, 3.0])
        return host.platform, host.computer.wall_error

    _commits = 0
    _EVENTS = {  # noqa: RUF012
        launch_or_land: 3,
        start_on_ground: 0.5,
        report_phase: 2,
        commit: 0.4,
        commit_set: 0.8,
        take_back: 0.6,
        cameras_fail: 0.6,
        write_off: 0.4,
        sensor_trouble: 2.5,
        diagnosis: 0.5,
        prognosis: 1.5,
        withdraw: 2.5,
        cut_link: 1,
        kill: 1,
        set_clock: 1,
    }

    # The quiet spell.

    def wait_until(self, holds, what):
        """Within 40 s, which is longer than any request or restart takes."""
        for _ in range(80):
            self.step()
            if not self._back_at and holds():
                return
        reasons = [f"{host.platform}: {host.advisory.reason} {host.situation.pending}" for host in self.hosts]
        self.record.fault(what, str(reasons))
        self.record.close()

    def agree(self):
        if self.ground.situation.pending or any(craft.host.situation.pending for craft in self.crafts):
            return False
        for host in self.hosts:
            host.runtime.monitor.update_again()

        def picture(host, name):
            advisory, flying = host.advisory, name in host.situation.flying
            faults = {fault.partition(" at ")[0] for fault in advisory.faults if fault.startswith((f"{name}.", "link"))}
            progress = advisory.platforms[name].phase, host.situation.in_force.get(name)
            return faults, flying, progress if flying else None

        return all(picture(craft.host, craft.name) == picture(self.ground, craft.name) for craft in self.crafts)

    def calm_down(self):
        """Only what may really stand is withdrawn, so that a false alarm keeps its node from CONTINUE."""
        self.record.note("quiet")
        self._loss = self._lateness = 0
        for craft in self.crafts:
            craft.until, craft.mode = {}, MODES["return"]
        quiet_from = self.time + 2 * STEP
        self.wait_until(lambda: all(entry[4].sent > quiet_from for entry in self._in_the_air), "late messages linger")
        for craft in self.crafts:
            if craft.truth.written_off:
                self.tell(self.ground, Kind.WITHDRAW, craft.name)
                craft.truth.write_off_withdrawn()
                craft.truth.written_off.clear()
        self.wait_until(self.agree, "the nodes do not agree")
        for craft in self.crafts:
            if "camera" in craft.truth.suspects:
                self.tell(craft.host, Kind.WITHDRAW, "camera")
            if "battery" in craft.truth.suspects:
                host = self.either_node(craft)
                if not self.tell(host, Kind.WITHDRAW, f"{craft.name}.battery"):
                    self.record.fault("refusal", f"{host.name} refuses a withdrawal")
                craft.truth.withdrawn_on_vehicle(self.time, is_sure=host is craft.host)
        self.wait_until(self.all_continue, "some node never comes back to CONTINUE")

    def all_continue(self):
        for craft in self.crafts:
            if any("an alarm has been raised since" in warning for warning in craft.host.situation.warnings):
                self.tell(craft.host, Kind.WITHDRAW, "battery")  # an alarm came that the ground had not heard of yet
            if craft.name in craft.host.situation.flying and not craft.truth.has_autopilot:
                self.off_schedule([craft])
                self.tell(craft.host, Kind.PHASE, craft.name, label="land")
        return all(host.advisory.advice == "continue" for host in self.hosts) and self.agree()
