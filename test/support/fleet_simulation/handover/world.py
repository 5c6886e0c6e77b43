"""One seeded mission in which cameras fail, work is handed over, and commits and write-offs are made and undone."""

import random

from pm_reliability.model.observation import Kind
from support.flights import OK, diagnostics

from ..faults import Record
from ..fleet_mission import SOURCES, Durations, setup
from ..hosts import Host
from . import judge
from .truth import Phase, TrueFleet

STEP = 1.0
_SETTLES = 4  # steps
_EVENTS_FLOWN = 5
_DURATIONS = Durations(out=1.5, work=300.3, land=10.2, home=250.2, work_added=40.0)  # no phase ends but the first


class HandoverWorld:
    def __init__(self, seed):
        self.chance = chance = random.Random(f"handover {seed}")
        self.time = 0.0
        self.record = Record(seed, lambda: self.time)
        count = chance.choice([2, 2, 3])
        names = [f"uav{number}" for number in range(1, count + 1)]
        self.hosts = {name: Host(setup(count, name, False, _DURATIONS), chance, lambda: self.time) for name in names}
        self.ground = Host(setup(count, None, False, _DURATIONS), chance, lambda: self.time)
        plans = {name: [Phase(*phase) for phase in _DURATIONS.plan(place)] for place, name in enumerate(names)}
        self.fleet = TrueFleet(plans, [Phase(*phase) for phase in _DURATIONS.way_home])
        self._out_of_reach = set()

    def fly(self):
        for host in (*self.hosts.values(), self.ground):
            host.computer.wall_error = 0.0  # or else the ground station would doubt it for a while
            host.launch()
        self._exchange()
        for host in self.hosts.values():
            host.start()
        self._settle()
        for event in self.chance.choices(list(self._EVENTS), self._EVENTS.values(), k=_EVENTS_FLOWN):
            vehicle = self.chance.choice(self.fleet.counted)
            self.record.note(vehicle.name, event.__name__)
            event(self, vehicle)
            self._settle()
        return self.record.close()

    # Time passes.

    def _exchange(self):
        for name, host in self.hosts.items():
            host.hear(diagnostics(dict.fromkeys(SOURCES, OK)))
            state = host.step()
            if state and name not in self._out_of_reach:
                self.ground.receive(state, host)
        if state := self.ground.step():
            for name, host in self.hosts.items():
                if name not in self._out_of_reach:
                    host.receive(state, self.ground)

    def _wait(self, steps):
        for _ in range(steps):
            self.time += STEP
            for vehicle in self.fleet.vehicles.values():
                vehicle.fly(STEP)
            self._exchange()

    def _settle(self):
        self._wait(_SETTLES)
        self._judge(self.ground, self.fleet.counted)
        self._note(self.ground, judge.faults_of_write_offs(self.ground, self.fleet))
        for name, vehicle in self.fleet.vehicles.items():
            if vehicle.phases:
                self._judge(self.hosts[name], [vehicle])

    def _judge(self, host, vehicles):
        self._note(host, judge.faults_of_advice(host, self.fleet, vehicles))
        self._note(host, judge.faults_of_plans(host, vehicles))

    def _note(self, host, faults):
        for check, complaint in faults:
            self.record.fault(check, f"{host.name}: {complaint}")

    # What may happen.

    def _either_node(self, vehicle):
        return self.chance.choice([self.ground, self.hosts[vehicle.name]])

    def _tell(self, host, kind, subject):
        self.record.note(host.name, "is told", kind.value, subject)
        if not host.tell(kind, subject):
            self.record.fault("refusal", f"{host.name} refuses {kind.value} {subject}")

    def _commit(self, host, switches):
        self._tell(host, Kind.SWITCH, switches)
        self.fleet.commit(switches)

    def _camera_fails(self, vehicle):
        """The operator mostly follows the advice."""
        self._tell(self.hosts[vehicle.name], Kind.FAILED, "camera")
        vehicle.has_camera = False
        self._settle()
        advised = self.ground.advisory.recommended
        if advised and self.chance.random() < 0.8:
            self._commit(self._either_node(vehicle), advised)
            self.record.counts["handovers"] += "cover" in advised

    def _commit_is_taken_back(self, vehicle):
        switch = self.chance.choice([f"alone({vehicle.name})", "return"])
        moved = list(self.fleet.orders(switch))
        if any(other.switch == switch for other in moved):
            return
        self._commit(self._either_node(vehicle), switch)
        self._settle()
        self._tell(self._either_node(vehicle), Kind.WITHDRAW, switch)
        for other in moved:
            other.take_back()
        self.record.counts["commits taken back"] += 1

    def _commit_is_overtaken(self, vehicle):
        """While the ground station's commit waits for the link, the vehicle's own operator tries it and undoes it."""
        switch, host = f"alone({vehicle.name})", self.hosts[vehicle.name]
        if vehicle.switch == switch:
            return
        self._out_of_reach.add(vehicle.name)
        self._tell(self.ground, Kind.SWITCH, switch)
        self._wait(1)
        self._commit(host, switch)
        self._tell(host, Kind.WITHDRAW, switch)
        vehicle.take_back()
        self._out_of_reach.clear()
        self.record.counts["stale commits"] += 1

    def _is_written_off(self, vehicle):
        """It flies on, or its write-off is withdrawn, or it lands after all."""
        if len(self.fleet.counted) == 1:
            return
        self._tell(self._either_node(vehicle), Kind.WRITTEN_OFF, vehicle.name)
        vehicle.is_written_off = True
        self.record.counts["write-offs"] += 1
        if sequel := self.chance.choice([None, None, self._write_off_is_withdrawn, self._finish]):
            self._settle()
            sequel(vehicle)

    def _write_off_is_withdrawn(self, vehicle):
        self._tell(self._either_node(vehicle), Kind.WITHDRAW, vehicle.name)
        vehicle.is_written_off = False

    def _finish(self, vehicle):
        self._tell(self.hosts[vehicle.name], Kind.FINISHED, vehicle.name)
        self.record.counts["write-offs ended by a landing"] += vehicle.is_written_off
        vehicle.phases, vehicle.is_written_off = [], False

    def _commit_comes_after_landing(self, vehicle):
        if len(self.fleet.counted) == 1 or vehicle.is_troubled:
            return
        self._finish(vehicle)
        self._settle()
        host = self._either_node(vehicle)
        if answer := host.tell(Kind.SWITCH, f"alone({vehicle.name})"):
            self.record.fault("commit after finished", f"{host.name} answers: {answer}")

    def _all_return(self, vehicle):
        self._commit(self._either_node(vehicle), "return")

    def _node_restarts(self, vehicle):
        host = self._either_node(vehicle)
        self.record.note(host.name, "restarts")
        self.record.counts["restarts"] += 1
        host.kill()
        host.launch()

    _EVENTS = {  # noqa: RUF012
        _camera_fails: 3,
        _commit_is_taken_back: 1,
        _commit_is_overtaken: 1,
        _is_written_off: 1.5,
        _commit_comes_after_landing: 0.5,
        _all_return: 0.5,
        _node_restarts: 3,
    }
