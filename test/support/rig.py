"""Start real nodes as processes, and talk to them over real DDS."""

import os
import subprocess
import threading
import time
from collections import defaultdict

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.executors import SingleThreadedExecutor
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger

from pm_reliability import msg, srv
from pm_reliability.formats.topic_names import topic_name
from pm_reliability.ros.clock import to_stamp
from pm_reliability.ros.qos import LATEST

UNKNOWN, CONTINUE, RECONFIGURE, NO_SAFE_OPTION = 0, 1, 2, 3
OK, WARN, ERROR, STALE = range(4)
PATIENCE = 60  # seconds; only a failing test waits this long
SERVICES = {
    "start": Trigger,
    "report_phase": srv.ReportPhase,
    "commit": srv.Commit,
    "withdraw": srv.Withdraw,
    "write_off": srv.WriteOff,
    "evaluate_plan": srv.EvaluatePlan,
    "what_if": srv.WhatIf,
}


def status(name, level=OK, hardware_id="uav1", message="", values=None):
    pairs = [KeyValue(key=key, value=value) for key, value in (values or {}).items()]
    return DiagnosticStatus(name=name, level=bytes([level]), hardware_id=hardware_id, message=message, values=pairs)


def command(executable, **parameters):
    settings = (
        f"{name}:={value if isinstance(value, (int, float)) else repr(str(value))}"
        for name, value in parameters.items()
    )
    return [executable, "--ros-args", *(word for setting in settings for word in ("-p", setting))]


def eventually(condition, what=lambda: ""):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out: {what()}"
        time.sleep(0.02)
    return result


class Rig:
    """Publishes `statuses`, and `clock` if it is set, twenty times a second."""

    def __init__(self, domain, folder):
        self.environment = {**os.environ, "ROS_DOMAIN_ID": str(domain), "ROS_LOG_DIR": str(folder)}
        self.domain, self.folder, self.processes = domain, folder, []
        self.statuses, self.clock, self.repeated = [], None, {}
        self.seen = defaultdict(list)
        self._publishers, self._clients = {}, {}
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, domain_id=domain)
        self.node = rclpy.create_node("rig", context=self._context)
        self.publisher("/diagnostics", DiagnosticArray)
        self.publisher("/clock", Clock)
        self.node.create_timer(0.05, self._repeat)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._running = True
        self._thread = threading.Thread(target=self._spin)
        self._thread.start()

    def _spin(self):
        while self._running:
            self._executor.spin_once(timeout_sec=0.05)

    def _repeat(self):
        if self.clock is not None:
            self._publishers["/clock"].publish(Clock(clock=to_stamp(self.clock)))
        if self.statuses:
            self.diagnose(*self.statuses)
        for topic, message in list(self.repeated.items()):
            self._publishers[topic].publish(message)

    def publisher(self, topic, kind, qos=5000):
        if topic not in self._publishers:
            self._publishers[topic] = self.node.create_publisher(kind, topic, qos)
        return self._publishers[topic]

    def listen(self, topic, kind, qos=100):
        if topic not in self.seen:
            messages = self.seen[topic]
            self.node.create_subscription(kind, topic, lambda message: messages.append(message), qos)
        return self.seen[topic]

    def start(self, executable, **parameters):
        return self.run(command(executable, **parameters), os.path.basename(executable))

    def run(self, arguments, name):
        log = self.folder / f"{len(self.processes)}-{name}.log"
        with log.open("w") as output:
            process = subprocess.Popen(arguments, env=self.environment, stdout=output, stderr=output)
        process.log = log
        self.processes.append(process)
        return process

    def vehicle(self, model, platform="uav1", **parameters):
        process = self.start("vehicle_node", model=model, platform=platform, **{"period": 0.2, **parameters})
        self.advisory(platform=platform)
        return process

    def ground(self, model, **parameters):
        process = self.start("ground_station_node", model=model, **{"period": 0.2, **parameters})
        self.advisory(platform="")
        return process

    def advisories(self, platform="uav1"):
        deep = type(LATEST)(depth=500, reliability=LATEST.reliability, durability=LATEST.durability)
        return self.listen(topic_name(platform, "advisory"), msg.Advisory, deep)

    def advisory(self, advice=None, where=lambda _: True, platform="uav1"):
        """The first advisory from now on with this advice, and of which `where` holds."""
        seen = self.advisories(platform)
        first = len(seen)
        return eventually(
            lambda: next((one for one in seen[first:] if advice in (None, one.advice) and where(one)), None),
            lambda: f"{seen[-1:]}\n" + "\n".join(process.log.read_text()[-1500:] for process in self.processes),
        )

    def at(self, now, platform="uav1"):
        """Set the simulated clock, and wait until the node has read it."""
        self.clock = now
        return self.advisory(where=lambda one: one.header.stamp == to_stamp(now), platform=platform)

    def diagnose(self, *statuses, stamp=0.0):
        array = DiagnosticArray(status=list(statuses))
        array.header.stamp = to_stamp(stamp)
        self._publishers["/diagnostics"].publish(array)

    def observe(self, kind, subject, value=0.0, platform="uav1", stamp=0.0, **fields):
        publisher = self.publisher(topic_name(platform, "observations"), msg.Observation)
        if not hasattr(publisher, "matched"):
            eventually(publisher.get_subscription_count)
            time.sleep(0.5)  # for the other side to match too
            publisher.matched = True
        message = msg.Observation(kind=getattr(msg.Observation, kind, 0), subject=subject, value=value, **fields)
        message.header.stamp = to_stamp(stamp)
        publisher.publish(message)

    def ask(self, leaf, to="uav1", **fields):
        """Call a service, and return the future."""
        name = topic_name(to, leaf)
        if name not in self._clients:
            self._clients[name] = self.node.create_client(SERVICES[leaf], name)
            eventually(self._clients[name].service_is_ready)
            time.sleep(0.3)
        return self._clients[name].call_async(SERVICES[leaf].Request(**fields))

    def call(self, leaf, to="uav1", **fields):
        answer = self.ask(leaf, to, **fields)
        eventually(answer.done)
        return answer.result()

    def close(self):
        for process in self.processes:
            process.terminate()
        self._running = False
        self._thread.join()
        self.node.destroy_node()
        rclpy.shutdown(context=self._context)
        for process in self.processes:
            try:
                process.wait(10)
            finally:
                process.kill()
        for process in self.processes:
            assert "Traceback" not in process.log.read_text(), process.log.read_text()
