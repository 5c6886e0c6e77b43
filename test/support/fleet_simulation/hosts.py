"""The product on a simulated computer: its clocks, its disk, and what a node's edges do around `flight/`."""

from pm_reliability.decision.advisor import Advisor
from pm_reliability.flight.ground.station import GroundStation
from pm_reliability.flight.link.pacing import VEHICLE_BUDGET, Pacer, ground_budget
from pm_reliability.flight.link.state import SequenceHeader
from pm_reliability.flight.participant import Identity
from pm_reliability.flight.vehicle.vehicle import Vehicle
from pm_reliability.formats.logs.journal import Header, header_line
from pm_reliability.formats.logs.journal_start import Comeback, Found, come_back
from pm_reliability.formats.logs.journal_writer import JournalWriter
from pm_reliability.formats.logs.restart import Anchor

from .mission import TIMEOUT, engine, mission, rules

RESUME_WITHIN = 20.0
_MESSAGE_SIZE = 300
_ANALYSIS_PERIOD = 10.0  # seconds; longer than a node's, as the figures are not what is being tested


class Host:
    """`time` is always the true time, which the product never sees."""

    def __init__(self, chance, count, platform, has_autopilot=False):
        self.platform, self.node, self.advice = platform, None, None
        self._chance, self._count, self._has_autopilot = chance, count, has_autopilot
        self._pace = 1 + chance.uniform(-1e-4, 1e-4)
        self._disk, self._touched = b"", 0.0
        self.wall_error = chance.choice([0.0, 0.0, 0.0, -7200.0, 12.0, -1.6e9])
        self.boot(-chance.uniform(30, 1000))

    def boot(self, time):
        self._boot, self._booted = self._chance.getrandbits(32), time

    def _uptime(self, time):
        return (time - self._booted) * self._pace

    def wall(self, time):
        return 1.7e9 + time + self.wall_error

    def now(self, time):
        return round(self._uptime(time) + self._offset, 6)

    def _anchor(self, time):
        return Anchor(self.now(time), self._boot, self._uptime(time), self.wall(time))

    def launch(self, time):
        model, identity = mission(self._count), Identity(1 + self._chance.getrandbits(31))
        if self.platform:
            self.node = Vehicle(model, self.platform, rules(self._count, self.platform, self._has_autopilot), identity)
        else:
            self.node = GroundStation(model, identity, TIMEOUT)
        self._offset = self.wall(time) - self._uptime(time)
        header, comeback = Header(model.digest, self.platform or "", "", 0.1, False), Comeback(self.now(time))
        if self._disk:
            found = Found(self._disk, "journal", self._touched)
            comeback = come_back(self.node, header, found, self._anchor(time), RESUME_WITHIN)
        self._offset, self.resumed = comeback.now - self._uptime(time), comeback.resumed
        self._writer = JournalWriter(self.node, self._anchor(time), comeback.unacceptable)
        self._disk = self._disk + b"\n" if comeback.resumed else header_line(header)
        self._disk += self._writer.snapshot(self.now(time))
        self._advisor = Advisor(engine(self._count, self.platform))
        self._advisor.unacceptable = comeback.unacceptable
        self._pacer = Pacer(1.0, VEHICLE_BUDGET if self.platform else ground_budget(self._count))
        self._advised_on, self._advised_at = None, time

    def kill(self):
        """Sometimes in the middle of a line."""
        self.node = None
        if self._chance.random() < 0.3:
            self._disk += b'{"record":"changed","at":1'

    def record(self, time):
        """A node does this as soon as it has been told anything."""
        concerns = self.node.concerns(self.now(time))
        if not self._writer.anchor.holds_at(self._anchor(time)):
            self._writer.anchor = self._anchor(time)
        self._disk += self._writer.changes(self.now(time), concerns)
        self._touched = self.wall(time)
        return concerns

    def step(self, time):
        """Record, advise and send, as a node's worker does. Returns the state to send, if one is due."""
        node, now, concerns = self.node, self.now(time), self.record(time)
        if (concerns, node.revision) != self._advised_on or time - self._advised_at >= _ANALYSIS_PERIOD:
            self._advised_on, self._advised_at = (concerns, node.revision), time
            self.advise(time)
        change_key = node.change_key(self.advice, concerns)
        if not self._pacer.is_due(change_key, now, time):
            return None
        self._pacer.sent(change_key, _MESSAGE_SIZE, now, time)
        return node.state(
            SequenceHeader(self._boot, node.identity.run, round(self._uptime(time) * 1e6), now), self.advice
        )

    def advise(self, time):
        self.situation, self.situation_time = self.node.situation(self.now(time)), time
        self.advice = self._advisor.advise(self.situation)
        self._disk += self._writer.advised(
            self.situation, self.advice.advisory, self._advisor.unacceptable, self.now(time)
        )
