"""Keep a node's entity from its executor."""

from __future__ import annotations

from typing import Any

from rclpy.callback_groups import CallbackGroup


class NeverRun(CallbackGroup):
    """An executor does not wait for what it may not run."""

    def can_execute(self, entity: Any) -> bool:
        return False

    def beginning_execution(self, entity: Any) -> bool:
        return False

    def ending_execution(self, entity: Any) -> None:
        pass
