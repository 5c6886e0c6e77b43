"""The product's runtime on a simulated computer. A host does what the ROS edge of a node does, and no more."""

from typing import NamedTuple

from pm_reliability import InputError
from pm_reliability.analysis.engine import Engine
from pm_reliability.flight.ground.station import GroundStation
from pm_reliability.flight.participant import Identity
from pm_reliability.flight.vehicle.vehicle import Vehicle
from pm_reliability.model.observation import Observation
from pm_reliability.runtime.monitor import Settings
from pm_reliability.runtime.runtime import Outlet, Runtime

from .computer import JOURNAL, Computer, NodeClock

_STATE_SIZE = 300  # bytes
_engines = {}


class Setup(NamedTuple):
    """What a node is launched with. Times are seconds."""

    model: object
    platform: str | None  # None for the ground station
    rules: object
    period: float  # between the states that it sends
    analysis_period: float  # between its advisories, while it has no news
    link_timeout: float
    resume_within: float
    has_deadlines: bool = False


def _engine(model, platform):
    """The runs share their engines, so that each diagram is compiled once."""
    key = model.digest, platform
    if key not in _engines:
        _engines[key] = Engine(model, [platform] if platform else None)
    return _engines[key]


class Host(Outlet):
    def __init__(self, setup, chance, true_time):
        self.platform, self.name = setup.platform, setup.platform or "the ground station"
        self.computer = Computer(chance, true_time)
        self.runtime = self.advisory = self.situation = self.advised_at = None
        self._setup, self._chance, self._true_time = setup, chance, true_time
        self._unsent = None

    @property
    def is_up(self):
        return self.runtime is not None

    def launch(self):
        """Returns whether the node has resumed a flight from its journal."""
        setup, identity = self._setup, Identity(1 + self._chance.getrandbits(31))
        if self.platform:
            self.node = Vehicle(setup.model, self.platform, setup.rules, identity)
        else:
            self.node = GroundStation(setup.model, identity, setup.link_timeout)
        settings = Settings(
            setup.period,
            journal=JOURNAL,
            resume_within=setup.resume_within,
            open_journal=lambda _: self.computer.journal,
        )
        self.clock = NodeClock(self.computer, identity.run)
        self.runtime = Runtime(self.node, _engine(setup.model, self.platform), self.clock, settings, self)
        self.runtime.monitor.period = setup.analysis_period
        if not setup.has_deadlines:
            self.runtime.deadlines = lambda _: {}
        self.runtime.monitor.now()
        self.computer.journal.touched = self.computer.wall()
        return self.runtime.monitor.journal.comeback.resumed

    def kill(self):
        """The node gets no chance to say anything, and sometimes dies in the middle of a line of its journal."""
        self.runtime.monitor.snapshot()
        self.computer.journal.touched = self.computer.wall()
        self.runtime = self.advisory = None
        if self._chance.random() < 0.3:
            self.computer.journal.write(b'{"record":"changed","at":1')

    def step(self, force=False):
        """Returns the state that the node has sent, if it has sent one."""
        self.runtime.monitor.looked_at = self.clock.real()
        self.computer.journal.touched = self.computer.wall()
        self.runtime.step(force)
        if self.runtime.monitor.advised_on is None:  # it has dropped a stale CONTINUE, and a worker would go on at once
            self.runtime.step()
        sent, self._unsent = self._unsent, None
        return sent

    # What goes in.

    def _file(self, work):
        answers = []
        self.runtime.monitor.file(lambda now: answers.append(work(now)))
        return answers[0]

    def hear(self, message):
        self._file(lambda now: self.node.hear(message, now))

    def receive(self, state, sender):
        skew = () if self.platform else (sender.computer.wall_error - self.computer.wall_error,)
        self._file(lambda now: self.node.receive(state, now, *skew))
        self.runtime.monitor.heard()

    def start(self):
        return self._file(self.node.start) if self.is_up else None

    def tell(self, kind, subject, value=0.0, label="", source=""):
        """Returns the node's answer, or None if it is down or refuses."""
        if not self.is_up:
            return None
        try:
            return self._file(lambda now: self.node.tell(Observation(now, kind, subject, value, label, source), now))
        except InputError:
            return None

    # What comes out.

    def publish(self, advice, situation):
        self.advisory, self.situation, self.advised_at = advice.advisory, situation, self._true_time()

    def seconds_planned(self, platform):
        """What is left of that platform's plan, by the latest advisory."""
        flight = self.runtime.latest.verdict.figures.flight
        return flight.timeline[platform][-1].end - flight.at - (self._true_time() - self.advised_at)

    def send(self, state):
        self._unsent = state
        return _STATE_SIZE

    def log_error(self, text):
        raise AssertionError(f"{self.name} logs an error: {text}")
