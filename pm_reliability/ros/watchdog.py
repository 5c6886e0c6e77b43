"""A process of its own, which tells the pilot when the vehicle's node has died or hangs, as the node then cannot.

The node holds one end of a pipe, and writes to it as a sign of life. However the node ends, the pipe is closed.
"""

from __future__ import annotations

import os
import select
import signal
import subprocess
import sys
import time

import rclpy
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

PATIENCE = 5.0  # seconds without a sign of life
_DIED, _HANGS = "No advice: the node has died", "No advice: the node does not respond"
_ALIVE, _GOODBYE = b".", b"!"
_LINGER = 0.5  # seconds for the last text to leave


class Watchdog:
    """The node's end."""

    def __init__(self, node: Node, topic: str) -> None:
        self._logger, self._is_lost = node.get_logger(), False
        names = f"{node.get_name()}_watchdog", node.get_namespace(), topic
        reading, self._pipe = os.pipe()
        os.set_blocking(self._pipe, False)
        # In a session of its own, it outlives a signal to the node's group. The node's arguments name its enclave.
        command = [sys.executable, "-m", __name__, *names, *sys.argv[1:]]
        self._process = subprocess.Popen(command, stdin=reading, start_new_session=True)
        os.close(reading)

    def feed(self) -> None:
        self._write(_ALIVE)

    def dismiss(self) -> None:
        self._write(_GOODBYE)

    def _write(self, sign: bytes) -> None:
        try:
            os.write(self._pipe, sign)
        except OSError:
            if not self._is_lost:
                self._logger.error("the watchdog has gone, so the pilot will not be told if this node dies")
            self._is_lost = True
            self._process.poll()


def _watch(name: str, namespace: str, topic: str, *arguments: str) -> None:
    from mavros_msgs.msg import StatusText

    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a service manager sends it to all that a dead node leaves behind
    rclpy.init(args=[name, *arguments], signal_handler_options=SignalHandlerOptions.NO)
    node = Node(name, namespace=namespace, use_global_arguments=False, start_parameter_services=False)
    publisher = node.create_publisher(StatusText, topic, 10)
    pipe = sys.stdin.fileno()
    patience = None  # until the first sign of life, and again after a hang
    while True:
        if not select.select([pipe], [], [], patience)[0]:
            publisher.publish(StatusText(severity=StatusText.WARNING, text=_HANGS))
            patience = None
            continue
        signs = os.read(pipe, 4096)
        if _GOODBYE in signs:
            break
        if not signs:
            publisher.publish(StatusText(severity=StatusText.WARNING, text=_DIED))
            time.sleep(_LINGER)
            break
        patience = PATIENCE
    node.destroy_node()
    rclpy.shutdown()


if __name__ == "__main__":
    _watch(*sys.argv[1:])
