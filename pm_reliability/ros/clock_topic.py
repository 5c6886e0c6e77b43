"""Read /clock when the time is wanted, and not whenever it ticks.

rclpy's executor gathers every subscription, timer and service of a node anew each time that it wakes. Waking for each
of Gazebo's 250 ticks a second costs more than all the node's own work. rclpy's subscription keeps only the latest tick,
so taking that one on demand gives the same time.
"""

from __future__ import annotations

import threading
import time
from contextlib import suppress

from rclpy.exceptions import InvalidHandle
from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from .never_run import NeverRun

_HELD_UP = 0.15  # real seconds; an executor that is keeping up reads more often than this


class ClockTopic:
    """Make it on the executor's thread, before the node's own subscriptions. It is idle without `use_sim_time`."""

    def __init__(self, node: Node) -> None:
        self._lock = threading.Lock()  # or two threads could set their ticks in the wrong order
        self._executor_thread, self._executor_read_at = threading.get_ident(), time.monotonic()
        self._subscription = next((one for one in node.subscriptions if one.msg_type is Clock), None)
        if self._subscription is not None:
            # With Fast DDS, waiting for a subscription's QoS events also wakes for each of its messages.
            for entity in (self._subscription, *self._subscription.event_handlers):
                entity.callback_group = NeverRun()

    def read(self) -> None:
        """Set the node's clock to the latest tick, if there is a new one. Any thread may call it.

        Time waits for an executor that is held up, or the messages in its queue would seem not to have come.
        """
        subscription = self._subscription
        if subscription is None:
            return
        if threading.get_ident() == self._executor_thread:
            self._executor_read_at = time.monotonic()
        elif time.monotonic() - self._executor_read_at > _HELD_UP:
            return
        with self._lock, suppress(InvalidHandle), subscription.handle:  # it is gone once `use_sim_time` is unset
            taken = subscription.handle.take_message(Clock, False)
            if taken is not None:
                subscription.callback(taken[0])
