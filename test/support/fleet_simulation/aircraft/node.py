"""A vehicle's node, with the messages that it misses, the evidence that it has had, and the judge of its advice."""

from ..hosts import Host
from .evidence import Evidence
from .judge import Judge
from .mission import NAME

STREAMS = ("autopilot", "position", "gauge")


class Node:
    def __init__(self, name, setup, aircraft, has_gauge, chance, true_time):
        self.name, self._true_time = name, true_time
        self.host = Host(setup, chance, true_time)
        self.evidence = Evidence(aircraft, has_gauge)
        self.judge = Judge(aircraft, self.evidence)
        self._deaf_until = dict.fromkeys(STREAMS, 0.0)
        self._back_at = 0.0

    def drop(self, streams, seconds):
        self._deaf_until.update(dict.fromkeys(streams, self._true_time() + seconds))

    def kill(self, seconds):
        if self.host.is_up:
            self.host.kill()
            self.evidence.restart()
            self._back_at = self._true_time() + seconds

    def running(self):
        """Its host. Whoever has something to tell a node that is down starts it first."""
        if not self.host.is_up:
            self.host.launch()
        return self.host

    def step(self, messages, seconds):
        """`messages` has those of each stream. Returns its advisory, or None while it is down."""
        time = self._true_time()
        if self.host.is_up or time >= self._back_at:
            for stream, sent in messages.items():
                if sent and time >= self._deaf_until[stream]:
                    getattr(self.evidence, stream).hear(time, seconds)
                    for message in sent:
                        self.running().hear(message)
            self.running().step(force=True)
        self.evidence.follow(time, seconds)
        return self.host.advisory

    def faults(self):
        if self.host.is_up:
            yield from self.judge.faults(self._true_time(), self.host.advisory, self.host.situation.in_force.get(NAME))
