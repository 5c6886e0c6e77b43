"""One seeded day of an aircraft: a flight or two, with the turnaround after each.

The pilot listens to one node. In half of the seeds that node misses messages and restarts. In the others it hears the
whole flight, and a twin, which is sent the same messages, has those mishaps instead.
"""

import cmath
import math
import random

from pm_reliability.model.observation import Kind

from ..faults import Record
from . import mission, pilots
from .aircraft import Aircraft
from .evidence import CHARGE_SHOWS
from .node import STREAMS, Node
from .site import ENDURANCE, MOTOR_RATE, SITES, SPEED, THRESHOLD, WAYS_OUT, seconds_for

STEP = 2.0
_GAUGES = [(), ("gauge",), ("gauge",), ("gauge", "optimist")]  # with none, the operator reports each pack's charge
_OPTIMISM = 0.2 * ENDURANCE  # by which the second gauge reads high
_NOISE = 1.0  # seconds of charge
_SCATTER = 1.0  # metres
_WRONG_BY = 400.0  # metres at least; a smaller error could be a real move
_LONGEST_FLIGHT = 300  # steps


class AircraftWorld:
    def __init__(self, seed):
        self.chance = chance = random.Random(f"aircraft {seed}")
        self.time = 0.0
        self.record = Record(seed, lambda: self.time)
        self.aircraft = Aircraft(chance.choice(SITES), charge=chance.uniform(175, 300))
        self._pilot = chance.choice([pilots.prompt, pilots.last_moment, pilots.stubborn])
        self._has_autopilot, self._gauges = chance.random() < 0.5, chance.choice(_GAUGES)
        self.node = self._node("the node", has_deadlines=self._pilot is pilots.last_moment)
        self.twin = self._node("its twin", has_deadlines=False) if chance.random() < 0.5 else None
        self.nodes = [self.node, self.twin] if self.twin else [self.node]
        self._mishap_chance = 0.05 if self.twin else chance.choice([0.0, 0.03])  # at each step
        self._weights = [weight * chance.choice([0, 1, 2]) for weight in self._EVENTS.values()]
        self._paused_until = self._wrong_until = self._alarmed_since = 0.0
        self._wrong_point = 0j
        self.record.note(self._pilot.__name__, self.aircraft.site, self._gauges, "autopilot" * self._has_autopilot)

    def _node(self, name, has_deadlines):
        setup = mission.setup(self.aircraft.site, self._has_autopilot, self._gauges, has_deadlines)
        return Node(name, setup, self.aircraft, bool(self._gauges), self.chance, lambda: self.time)

    def fly(self):
        self._report_pack()
        self._step()
        for _ in range(self.chance.choice([1, 1, 1, 2])):
            if not self._is_cleared_for_launch():
                self._swap_pack()
                self._wait(CHARGE_SHOWS)
            self._launch()
            if not self._fly_to_the_ground():
                break
            self._turn_around()
        return self.record.close()

    # The course of a flight.

    def _is_cleared_for_launch(self):
        self._wait(4.0)
        return self.node.host.is_up and self.node.host.advisory.advice == "continue"

    def _launch(self):
        aircraft = self.aircraft
        if self.chance.random() < 0.5:
            self._wind_changes()
        aircraft.is_started = True
        if not self._has_autopilot:
            for node in self.nodes:
                node.running().start()
            self._wait(self.chance.choice([0.0, 0.0, 10.0, 30.0]))
        aircraft.is_airborne = True
        self.record.note(f"takes off with {aircraft.charge:.0f} s")
        self.record.counts["aircraft flights"] += 1
        self._step(has_moved=False)

    def _fly_to_the_ground(self):
        """Returns whether it has landed with charge."""
        aircraft = self.aircraft
        for _ in range(_LONGEST_FLIGHT):
            advisory = self.node.host.advisory
            way_out = advisory and self._pilot(advisory)
            if way_out and way_out != aircraft.way_out:
                self._commit(way_out)
            elif self.chance.random() < 0.05 and any(self._weights):
                (event,) = self.chance.choices(list(self._EVENTS), self._weights)
                self.record.note(event.__name__, event(self) or "")
            if self.chance.random() < self._mishap_chance:
                self._mishap(self.twin or self.node)
            aircraft.is_paused &= self.time < self._paused_until
            aircraft.fly(STEP)
            if not aircraft.legs or aircraft.charge <= 0:
                break
            self._step()
        if aircraft.legs and self._pilot is not pilots.stubborn and aircraft.foreseeable_shortfall > 0:
            lacks = aircraft.foreseeable_shortfall
            self.record.fault("flat pack", f"it has obeyed, and lacks {lacks:.0f} s that could have been foreseen")
        self.record.counts["flat packs" if aircraft.legs else "landings"] += 1
        return not aircraft.legs

    def _turn_around(self):
        self.record.note(f"lands with {self.aircraft.charge:.0f} s")
        self.aircraft.park()
        self._wrong_until = 0.0
        for node in self.nodes:
            node.drop(STREAMS, 0.0)
            node.running().hear(mission.autopilot_message(is_flying=False, is_paused=False))
            node.evidence.forget_flight()
            node.judge.forget_flight()
        if not self._has_autopilot:
            self._tell(Kind.FINISHED, mission.NAME)
        if self.aircraft.motor_rate > MOTOR_RATE:
            self.aircraft.motor_rate = MOTOR_RATE
            self._tell(Kind.WITHDRAW, "motors")
        self._step(is_judged=False)  # a node takes a moment to believe that it has been carried to its pad
        self._wait(6.0)
        if self.chance.random() < 0.4:
            self._swap_pack()
            self._wait(CHARGE_SHOWS + 2 * STEP)

    def _commit(self, way_out):
        self.record.note("takes", way_out)
        self.record.counts["ways out taken"] += 1
        self.aircraft.switch(way_out)
        for node in self.nodes:
            node.evidence.forget_plan()
        self._tell(Kind.SWITCH, way_out)

    def _swap_pack(self):
        gain = self.chance.uniform(0.93, 1.0) * ENDURANCE - self.aircraft.charge
        self.aircraft.charge += gain
        self.record.note(f"gets a pack of {self.aircraft.charge:.0f} s")
        self.record.counts["swaps"] += 1
        for node in self.nodes:
            node.evidence.charge_changed(self.time, gain)
        self._report_pack()

    def _report_pack(self):
        if not self._gauges:
            self._tell(Kind.REMAINING, "battery", self.aircraft.charge)

    def _tell(self, kind, subject, value=0.0):
        for node in self.nodes:
            if not node.running().tell(kind, subject, value):
                self.record.fault("refusal", f"{node.name} refuses {kind.value} {subject}")

    # Time passes.

    def _wait(self, seconds):
        for _ in range(round(seconds / STEP)):
            self._step()

    def _step(self, has_moved=True, is_judged=True):
        self.time += STEP * has_moved
        messages = self._messages()
        for node in self.nodes:
            if advisory := node.step(messages, STEP):
                self.record.counts[advisory.advice] += 1
            for check, complaint in node.faults() if is_judged else ():
                self.record.fault(check, f"{node.name}: {complaint}")
        if self.twin:
            self._compare_twins()

    def _messages(self):
        aircraft, chance = self.aircraft, self.chance
        point = aircraft.point
        if self.time <= self._wrong_until:
            point = self._wrong_point
            for node in self.nodes:
                node.evidence.mislead(self.time)
        readings = {"gauge": aircraft.charge, "optimist": aircraft.charge + _OPTIMISM}
        return {
            "autopilot": [mission.autopilot_message(aircraft.is_airborne, aircraft.is_paused)],
            "position": [mission.position_message(point + cmath.rect(_SCATTER * chance.random(), chance.random() * 7))],
            "gauge": [
                mission.gauge_message(gauge, readings[gauge] + chance.uniform(-_NOISE, _NOISE))
                for gauge in self._gauges
            ],
        }

    def _compare_twins(self):
        """A risk just over the threshold, or one that only hysteresis holds there, is no news that could be missed."""
        whole, twin = self.node.host.advisory, self.twin.host.advisory
        is_alarmed = whole.advice != "continue" and whole.unreliability > 10 * THRESHOLD
        if self.aircraft.is_landing or not (is_alarmed and self.node.evidence.is_complete(self.time)):
            self._alarmed_since = self.time
        is_overdue = self.time - self._alarmed_since > CHARGE_SHOWS
        is_overdue &= not self.twin.evidence.may_not_know_the_wind(self.time)
        if twin and twin.advice == "continue" and is_overdue:
            self.record.fault("better for knowing less", f"the twin says CONTINUE, and the node: {whole.reason}")

    # What may happen in the air.

    def _mishap(self, node):
        if self.chance.random() < 0.5:
            streams = self.chance.choice([["position"], ["gauge"], STREAMS])
            seconds = self.chance.choice([4, 10, 20, 40])
            node.drop(streams, seconds)
            self.record.note(f"{node.name} misses {', '.join(streams)} for {seconds} s")
        else:
            seconds = self.chance.choice([0, 4, 10])
            node.kill(seconds)
            self.record.note(f"{node.name} is down for {seconds} s")
            self.record.counts["restarts"] += 1

    def _wind_changes(self):
        """It mostly blows against one of the lines that are to be flown."""
        aircraft, chance = self.aircraft, self.chance
        ahead = [leg.point - aircraft.point for leg in aircraft.legs if leg.point not in (None, aircraft.point)]
        against = cmath.phase(chance.choice([*ahead, cmath.rect(1, chance.uniform(0, math.tau))]))
        aircraft.wind = -cmath.rect(chance.choice([0.0, 3.0, 5.0, 6.5]), against)
        self.record.note(f"wind {aircraft.wind:.1f}")

    def _pause(self):
        self.aircraft.is_paused, self._paused_until = True, self.time + self.chance.choice([4, 10, 30])
        self.record.counts["pauses"] += 1
        return f"until {self._paused_until}"

    def _pack_sags(self):
        """It does so once a flight at most, since several sags cannot be told from a pack that drains quickly."""
        if not self._gauges or self.aircraft.sagged:
            return None
        seconds = self.chance.uniform(0.1, 0.4) * self.aircraft.charge
        self.aircraft.sag(seconds)
        for node in self.nodes:
            node.evidence.charge_changed(self.time, -seconds)
        return f"to {self.aircraft.charge:.0f} s"

    def _motors_wear(self):
        """The rest of the plan then has a risk within a factor of ten of the threshold."""
        aircraft = self.aircraft
        seconds = max(seconds_for(aircraft.legs, aircraft.point, lambda _: SPEED), 10.0)
        aircraft.motor_rate = THRESHOLD * 10 ** self.chance.uniform(-0.5, 0.8) / seconds
        self._tell(Kind.RATE, "motors", aircraft.motor_rate)
        return f"{aircraft.motor_rate:.2g}"

    def _position_goes_wrong(self):
        """For a few seconds it seems to be at the end of a later line, or anywhere."""
        aircraft = self.aircraft
        anywhere = aircraft.point + cmath.rect(2 * _WRONG_BY, self.chance.uniform(0, math.tau))
        ends = [leg.point for leg in aircraft.legs if leg.point is not None]
        far = [point for point in ends if abs(point - aircraft.point) > _WRONG_BY]
        self._wrong_point, self._wrong_until = self.chance.choice(far or [anywhere]), self.time + 3 * STEP
        return f"{self._wrong_point:.0f}"

    def _operator_withdraws_battery(self):
        self._tell(Kind.WITHDRAW, "battery")

    def _operator_commits_by_mistake(self):
        """The aircraft never leaves its plan, and the commit is taken back at once."""
        if self.aircraft.way_out is None:
            way_out = self.chance.choice(WAYS_OUT)
            self._tell(Kind.SWITCH, way_out)
            self._tell(Kind.WITHDRAW, way_out)
            for node in self.nodes:
                node.evidence.taken_back(self.time)
            self.record.counts["commits taken back"] += 1

    _EVENTS = {  # noqa: RUF012
        _wind_changes: 1,
        _pause: 1,
        _pack_sags: 1,
        _motors_wear: 1,
        _position_goes_wrong: 1,
        _operator_withdraws_battery: 1,
        _operator_commits_by_mistake: 0.5,
    }
