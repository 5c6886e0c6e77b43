"""The countdown of both real nodes, with positions and charges streaming at 10 Hz."""

import random
import time

from support import CASES
from support.rig import eventually, status

from pm_reliability import Analyzer, load_model

CORRIDOR = CASES / "corridor.yaml"
NODES = ("uav1", "")
FAR = (47.430, 8.585)


def way_home(advisory):
    return next((other.until for other in advisory.alternatives if other.name == "return_home"), -1)


class Stream:
    """It hovers at the far end, with a little noise, while its charge runs down."""

    def __init__(self, rig):
        self._rig, self._chance, self.left = rig, random.Random(0), 700.0
        self._began = time.time()

    def send(self):
        now, latitude = time.time(), FAR[0] + self._chance.gauss(0, 1e-5)
        self._rig.observe("POSITION", "", stamp=now, latitude=latitude, longitude=FAR[1])
        self._rig.observe("REMAINING", "charge", self.left - (now - self._began), stamp=now, sd=30.0)
        time.sleep(0.08)

    def until(self, condition):
        return eventually(lambda: self.send() or condition())

    def true_deadline(self, advisory):
        """What `analyze` says, given the same."""
        stamp, at = advisory.header.stamp.sec + advisory.header.stamp.nanosec / 1e9, advisory.mission_time
        said = [
            {"at": at, "platform": "uav1", "phase": "inspect"},
            {"at": at, "component": "uav1.charge", "remaining": self.left - (stamp - self._began), "sd": 30},
        ]
        return Analyzer(load_model(CORRIDOR)).analyze(at, said).alternatives[0].until


def test_the_countdown_is_steady_and_news_voids_it(rig):
    rig.statuses = [status("motors")]
    rig.start("ground_station_node", model=CORRIDOR, period=0.2)
    rig.vehicle(CORRIDOR, start="now")
    rig.observe("PHASE", "uav1", label="inspect")
    stream, seen = Stream(rig), {node: rig.advisories(node) for node in NODES}
    stream.until(lambda: all(own and 0 < way_home(own[-1]) < 400 for own in seen.values()))

    first = {node: len(seen[node]) for node in NODES}
    stream.until(lambda: all(len(seen[node]) >= first[node] + 20 for node in NODES))
    for node in NODES:
        shown = [advisory for advisory in seen[node][first[node] :] if way_home(advisory) > 0]
        true = stream.true_deadline(shown[-1])
        assert len(shown) >= 15
        assert all(true - 10 < way_home(advisory) < true + 1 for advisory in shown)

    stream.left -= 100
    stream.until(lambda: all(0 < way_home(own[-1]) < true - 90 for own in seen.values()))
    rig.observe("FAILED", "vision")
    stream.until(lambda: all(own[-1].faults and own[-1].alternatives[-1].until > 0 for own in seen.values()))
    for own in seen.values():
        with_fault = next(advisory for advisory in own if advisory.faults)
        assert {other.until for other in with_fault.alternatives} == {-1}
