"""vehicle_node: health messages in, advice on one platform's own plan out."""

from __future__ import annotations

from functools import partial
from importlib import import_module
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy

from ..formats.model.model_file import load_model
from ..formats.rules_file import load_rules
from ..health.messages import stamp_of
from ..health.peers import GROUND
from ..health.watch import Watch
from ..model.errors import InputError, unknown_name
from ..views.text import printable
from .advising import AdvisingNode
from .qos import BACKLOG
from .running import run


class VehicleNode(AdvisingNode):
    def __init__(self) -> None:
        super().__init__("vehicle_node")
        model = load_model(self.text("model", None, "the model file"))
        only = next(iter(model.platforms)) if len(model.platforms) == 1 else None
        platform = self.text("platform", only, "which of the model's platforms this is")
        if platform not in model.platforms:
            raise InputError(unknown_name("platform", platform, model.platforms))
        health = self.text("health", "", "the health-rules file; empty to use the statuses named after components")
        rules = load_rules(health, model) if health else None
        for warning in rules.warnings if rules else ():
            self.get_logger().warning(printable(warning))
        watch = Watch(model, [platform], rules)
        self._types = {topic: kind for topic, name in watch.topics.items() if (kind := self._message_type(name))}
        self.advise_on(watch, platform, [GROUND])
        self._reliable_only = set(self._types)
        for topic in self._types:
            self._listen(topic, ReliabilityPolicy.RELIABLE)
        self.every(0.2, self._match_best_effort)

    def _message_type(self, name: str) -> Any:
        package, _, message = name.split("/")
        try:
            return getattr(import_module(f"{package}.msg"), message)
        except (ImportError, AttributeError):
            self.get_logger().error(f"the message type {name} is not installed, so its rules will never be heard")
            return None

    def _listen(self, topic: str, reliability: ReliabilityPolicy) -> None:
        qos = QoSProfile(depth=BACKLOG, reliability=reliability)
        self.listen(topic, self._types[topic], qos, partial(self._take, topic))

    def _match_best_effort(self) -> None:
        """A reliable subscription loses nothing, but hears no best-effort publisher; those get one of their own."""
        for topic in list(self._reliable_only):
            publishers = self.get_publishers_info_by_topic(self.resolve_topic_name(topic))
            if any(one.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT for one in publishers):
                self._reliable_only.remove(topic)
                self._listen(topic, ReliabilityPolicy.BEST_EFFORT)
                self.get_logger().info(f"{topic} has a best-effort publisher, and now a subscription that matches it")

    def _take(self, topic: str, message: Any, now: float) -> None:
        if self.watch.take(topic, message, self.clock.own(stamp_of(message)), now):
            self.clock.heard()


def main() -> int:
    return run(VehicleNode)
