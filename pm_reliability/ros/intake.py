"""Wait for a node's messages, and take them, without its executor.

rclpy's executor gathers all of a node's entities anew, twice for each message. With a hundred subscriptions that takes
most of a core, and on a vehicle it holds up the analysis of the fault that has just come. So its thread waits here,
and the executor is given a round only when there is something else to do.

rclpy's wait sets are not public. Should they change, the executor does it all.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib import import_module
from typing import Any

from rclpy.exceptions import InvalidHandle
from rclpy.executors import Executor, TimeoutException
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.subscription import Subscription

from .never_run import NeverRun

Hear = Callable[[Any, Mapping[str, Any]], None]  # a message, and what the middleware tells of it

_HAS_MESSAGE_INFO = hasattr(Subscription, "CallbackType")  # not on Humble
_BINDINGS = "rclpy.impl.implementation_singleton"


class Intake:
    """Only `wake` may be called from another thread. The node must destroy none of its services and timers."""

    def __init__(self, node: Node) -> None:
        self._node, self._group = node, NeverRun()
        self._guard = node.create_guard_condition(lambda: None, callback_group=self._group)
        self._subscriptions: dict[int, tuple[Any, Any, Hear]] = {}  # each handle, type and callback, by its pointer
        self._wait_set: Any = None
        self._sizes: tuple[int, ...] = ()
        try:
            self._bindings = import_module(_BINDINGS).rclpy_implementation
            self._wait(0.0).get_ready_entities("subscription")
            can_wait = all(hasattr(self._wait_set, f"add_{entity}") for entity in ("subscription", "timer", "service"))
            self.is_direct = can_wait and hasattr(self._bindings.Subscription, "take_message")
        except (ImportError, AttributeError, TypeError):
            self.is_direct = False

    def subscribe(self, kind: Any, topic: str, hear: Hear, qos: QoSProfile) -> None:
        def without_info(message: Any) -> None:
            hear(message, {})

        subscription = self._node.create_subscription(kind, topic, hear if _HAS_MESSAGE_INFO else without_info, qos)
        if self.is_direct:
            subscription.callback_group = self._group
            self._subscriptions[subscription.handle.pointer] = subscription.handle, kind, hear

    def wake(self) -> None:
        """Give the executor a round soon, as one of its tasks can go on."""
        with suppress(InvalidHandle):  # the node has stopped
            self._guard.trigger()

    def spin_once(self, executor: Executor, timeout: float) -> None:
        """As the executor would, it takes one message from each subscription, so that a flood starves nothing."""
        if not self.is_direct:
            executor.spin_once(timeout_sec=timeout)
            return
        wait_set = self._wait(timeout)
        has_other_work = any(map(wait_set.get_ready_entities, ("timer", "service", "guard_condition")))
        if ready := set(wait_set.get_ready_entities("subscription")):
            self._take([pointer for pointer in self._subscriptions if pointer in ready])
        if has_other_work:
            _run_round(executor)

    def _wait(self, timeout: float) -> Any:
        timers, services = list(self._node.timers), list(self._node.services)
        sizes = len(self._subscriptions), 1, len(timers), 0, len(services), 0  # with a guard, and no clients or events
        if sizes != self._sizes:
            self._sizes, self._wait_set = sizes, self._bindings.WaitSet(*sizes, self._node.context.handle)
        wait_set = self._wait_set
        wait_set.clear_entities()
        wait_set.add_guard_condition(self._guard.handle)
        for handle, _, _ in self._subscriptions.values():
            wait_set.add_subscription(handle)
        for timer in timers:
            wait_set.add_timer(timer.handle)
        for service in services:
            wait_set.add_service(service.handle)
        wait_set.wait(round(timeout * 1e9))
        return wait_set

    def _take(self, pointers: list[int]) -> None:
        for pointer in pointers:
            handle, kind, hear = self._subscriptions[pointer]
            if taken := handle.take_message(kind, False):
                hear(taken[0], taken[1] if _HAS_MESSAGE_INFO else {})

    def close(self) -> None:
        self._wait_set = None
        self._subscriptions.clear()


def _run_round(executor: Executor) -> None:
    """All that is ready now."""
    with suppress(TimeoutException):
        while True:
            task, _, _ = executor.wait_for_ready_callbacks(timeout_sec=0)
            task()
            if error := task.exception():
                raise error
