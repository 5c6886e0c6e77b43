"""A simulated computer, with its clocks and its disk. It outlasts the nodes that run on it."""

from pathlib import Path

from pm_reliability.formats.logs.journal_start import Found
from pm_reliability.formats.logs.restart import Anchor
from pm_reliability.runtime.clock import Clock

JOURNAL = Path("journal.jsonl")


class Computer:
    def __init__(self, chance, true_time):
        """`true_time` is a function that gives the time of the simulation, which the product never sees."""
        self._chance, self._true_time = chance, true_time
        self._pace = 1 + chance.uniform(-1e-4, 1e-4)
        self.wall_error = chance.choice([0.0, 0.0, 0.0, -7200.0, 12.0, -1.6e9])
        self.journal = JournalInMemory()
        self.reboot(at=-chance.uniform(30, 1000))

    def reboot(self, at):
        self.boot, self._booted_at = self._chance.getrandbits(32), at

    def uptime(self):
        return (self._true_time() - self._booted_at) * self._pace

    def wall(self):
        return 1.7e9 + self._true_time() + self.wall_error


class NodeClock(Clock):
    """Like a ROS node's clock, it begins at the wall clock's time and then runs on evenly."""

    def __init__(self, computer, run):
        self.run, self._computer = run, computer
        self._offset = computer.wall() - computer.uptime()

    def now(self):
        return round(self._computer.uptime() + self._offset, 6)

    def real(self):
        return self._computer.uptime()

    def anchor(self):
        return Anchor(self.now(), self._computer.boot, self.real(), self._computer.wall())

    def go_on_from(self, at, anchor):
        self._offset = at - anchor.uptime


class JournalInMemory:
    """It has the methods of the product's `JournalFile`."""

    trouble, has_gap = "", False

    def __init__(self):
        self._content, self.touched = bytearray(), 0.0

    def found(self):
        return Found(bytes(self._content), str(JOURNAL), self.touched) if self._content else None

    def begin_anew(self, beginning):
        self._content = bytearray(beginning)
        return JOURNAL.with_suffix(".1.jsonl")

    def write(self, data):
        self._content += data

    def keep_alive(self):
        """The host sets `touched` at each step instead."""

    def close(self):
        """There is nothing to release."""
