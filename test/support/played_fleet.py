"""One process that publishes what every vehicle's node of a model would, in mid-flight and with sound parts."""

import itertools
import threading
import time

import rclpy

from pm_reliability import msg
from pm_reliability.decision.decide import CONTINUE, Verdict
from pm_reliability.flight.link.state import SequenceHeader
from pm_reliability.flight.participant import Identity
from pm_reliability.flight.vehicle.vehicle import Vehicle
from pm_reliability.formats.topic_names import topic_name
from pm_reliability.health.rules import Feed, PlatformRules, Rule
from pm_reliability.ros.clock import to_stamp
from pm_reliability.ros.knowledge import Codec
from pm_reliability.ros.qos import LATEST
from support.flights import ERROR, OK, diagnostics

GO_ON = Verdict(CONTINUE, None)  # the vehicles' own analyses are not run


class PlayedFleet:
    """Each vehicle hears all its components, and sends its state, once a period. Their turns are spread evenly."""

    def __init__(self, model, domain, flown, period=1.0):
        """They started `flown` seconds ago."""
        self.model, self._period = model, period
        self._context = rclpy.Context()  # never spun, so a hundred publishers cost no executor anything
        rclpy.init(args=[], context=self._context, domain_id=domain)
        self._node = rclpy.create_node("played_fleet", context=self._context)
        self._codec, self._numbers = Codec(model, to_stamp), itertools.count(1)
        self._vehicles, self._publishers, self._failed = {}, {}, {}
        self.silent = set()
        start = time.time() - flown
        for run, name in enumerate(model.platforms, 1):
            rules = (Rule(part, f"{name}.{part}", Feed(status=part), latch=False) for part in model.components(name))
            self._vehicles[name] = Vehicle(model, name, PlatformRules((name,), tuple(rules)), Identity(run))
            self._vehicles[name].start(start)
            self._publishers[name] = self._node.create_publisher(msg.Knowledge, topic_name(name, "knowledge"), LATEST)
        self._lock, self._closed = threading.RLock(), threading.Event()
        self._thread = threading.Thread(target=self._take_turns)
        self._thread.start()

    def _take_turns(self):
        due = time.monotonic()
        for name in itertools.cycle(self._vehicles):
            due = max(due + self._period / len(self._vehicles), time.monotonic() - self._period)
            if self._closed.wait(due - time.monotonic()):
                return
            with self._lock:
                if name not in self.silent:
                    self.report(name, self._failed.get(name))

    def report(self, name, failed):
        """From now on that component has failed, or none has. Returns the `perf_counter` at which it was sent."""
        with self._lock:
            vehicle, now = self._vehicles[name], round(time.time(), 6)
            self._failed[name] = failed
            levels = {part: ERROR if part == failed else OK for part in self.model.components(name)}
            vehicle.hear(diagnostics(levels, name), now)
            sequence = SequenceHeader(1, vehicle.identity.run, next(self._numbers), now)
            message = self._codec.message(vehicle.state(sequence, GO_ON))
            sent = time.perf_counter()
            self._publishers[name].publish(message)
            return sent

    def close(self):
        self._closed.set()
        self._thread.join()
        self._node.destroy_node()
        rclpy.shutdown(context=self._context)
