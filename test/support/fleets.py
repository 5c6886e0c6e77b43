"""A ground station and its vehicles in one process, joined by a link that can be cut."""

from pm_reliability import load_model
from pm_reliability.analysis.engine import Engine
from pm_reliability.decision.advisor import Advisor
from pm_reliability.flight.ground.station import GroundStation
from pm_reliability.flight.link.state import SequenceHeader
from pm_reliability.flight.participant import Identity
from pm_reliability.flight.vehicle.vehicle import Vehicle
from pm_reliability.health.rules import PlatformRules
from pm_reliability.model.observation import Kind, Observation
from support import SURVEY


class Fleet:
    """None is the ground station. Each node's clock is far from the others'."""

    def __init__(self, model=None, absent=()):
        self.model, self.time, self.cut = model or load_model(SURVEY), 0.0, set()
        self.nodes, self.advice, self._advisors, self._runs = {}, {}, {}, 0
        for name in (None, *self.model.platforms):
            if name not in absent:
                self.launch(name)
        self.wait(2)

    def launch(self, name, model=None, flight_name=""):
        self._runs += 1
        model, identity = model or self.model, Identity(self._runs, flight_name)
        self.nodes[name] = (
            Vehicle(model, name, PlatformRules(("*",), ()), identity) if name else GroundStation(model, identity)
        )
        self._advisors[name] = Advisor(Engine(model, [name] if name else None))

    def now(self, name):
        return self.time + 1e5 * self.nodes[name].identity.run

    def tell(self, name, kind, subject="", value=0.0, label="", **fields):
        observation = Observation(self.now(name), Kind(kind), subject, value, label, **fields)
        return self.nodes[name].tell(observation, self.now(name))

    def start(self, name):
        return self.nodes[name].start(self.now(name))

    def wait(self, seconds, step=1.0):
        for _ in range(round(seconds / step)):
            self.time += step
            for name, node in self.nodes.items():
                self.advise(name)
                sequence = SequenceHeader(1, node.identity.run, round(self.time * 1e6), self.now(name))
                state = node.state(sequence, self.advice[name].verdict)
                for other in [None] if name else list(self.nodes)[1:]:
                    if not self.cut & {name, other}:
                        self.nodes[other].receive(state, self.now(other))

    def advise(self, name):
        self.advice[name] = self._advisors[name].advise(self.nodes[name].situation(self.now(name)))
        return self.advice[name]

    def advisory(self, name=None):
        return self.advice[name].advisory

    def figures(self, name=None):
        return self._advisors[name].assess(self.nodes[name].situation(self.now(name))).figures

    def flying(self):
        return sorted(self.nodes[None].situation(self.now(None)).flying)


def flying(model=None, absent=()):
    fleet = Fleet(model, absent)
    fleet.start(None)
    fleet.wait(3)
    return fleet
