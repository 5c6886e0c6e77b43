"""vehicle_node: health messages in, advice on one platform's own plan out."""

from __future__ import annotations

import math
from functools import partial
from importlib import import_module
from typing import Any

from ..flight.vehicle.vehicle import Vehicle
from ..formats.model.model_file import load_model
from ..formats.rules_file import load_rules
from ..health.history import History
from ..health.messages import Message, stamp_of
from ..health.rules import Feed, PlatformRules
from ..model.errors import InputError, unknown_name
from ..model.mission import Model
from ..views.text import printable
from .advising import AdvisingNode
from .clock import uptime
from .running import run
from .status_text import LOOK_EVERY, TOPIC, StatusTexts

_HISTORY_PAUSE = 0.2  # seconds


class VehicleNode(AdvisingNode):
    def __init__(self) -> None:
        super().__init__("vehicle_node")
        model = load_model(self.text("model", None, "the model file"))
        only = next(iter(model.platforms)) if len(model.platforms) == 1 else None
        platform = self.text("platform", only, "which of the model's platforms this is")
        if platform not in model.platforms:
            raise InputError(unknown_name("platform", platform, model.platforms))
        self._vehicle = Vehicle(model, platform, self._rules(model, platform), self.identity)
        self._histories: dict[str, History] = {}  # of each topic that it listens to
        self._history_ends = math.inf
        self._published: set[str] = set()
        self.advise_on(self._vehicle, texts=self._status_texts(model))
        self.listen_to_node(None, self._on_ground_station)
        for feed in self._vehicle.health.feeds:
            self._listen(feed.topic, feed)
        self.every(0.5, self._look_for_topics)
        self.every(_HISTORY_PAUSE, self._hear_histories)

    def _rules(self, model: Model, platform: str) -> PlatformRules | None:
        path = self.text("health", "", "the health-rules file; empty to use the statuses named after components")
        if not path:
            return None
        rules = load_rules(path, model)
        for warning in rules.warnings:
            self.get_logger().warning(printable(warning))
        return rules.platforms[platform].live() if platform in rules.platforms else None

    def _status_texts(self, model: Model) -> StatusTexts | None:
        is_wanted = self.flag("status_text", "whether to tell the pilot of each change of advice, through MAVROS")
        topic = self.text("status_text_topic", TOPIC, "where this vehicle's MAVROS takes status texts")
        if not is_wanted:
            return None
        texts = StatusTexts(self, topic, self.clock, model.seconds)
        self.every(LOOK_EVERY, texts.look)
        return texts

    def _listen(self, topic: str, feed: Feed) -> None:
        if topic in self._histories:
            return
        self._histories[topic] = History(self._vehicle.health.feeds)
        package, _, name = feed.message_type.split("/")
        try:
            kind = getattr(import_module(f"{package}.msg"), name)
        except (ImportError, AttributeError):
            self.get_logger().error(f"the message type {feed.message_type} is not installed, so {topic} is not heard")
            return
        self.listen(topic, kind, partial(self._on_health, topic))

    def _look_for_topics(self) -> None:
        """For those with a version suffix, and to say what there is if the rules match nothing."""
        topics = (topic for topic, _ in self.get_topic_names_and_types() if "/reliability/" not in topic)
        new = [topic for topic in topics if topic not in self._published and self.count_publishers(topic)]
        for feed in self._vehicle.health.feeds:
            for topic in filter(feed.is_on, new):
                self._listen(topic, feed)
        if new:
            self._published.update(new)
            with self.monitor.lock:
                self._vehicle.health.heard.topics(self._published)

    def _on_health(self, topic: str, content: Any, now: float, age: float | None) -> None:
        message = Message(topic, content, self.clock.own(stamp_of(content)))
        history = self._histories[topic]
        if age is not None and uptime() - age < self.monitor.missed_since:
            history.add(message)
            self._history_ends = uptime() + _HISTORY_PAUSE
            self.monitor.behind_until = max(self.monitor.behind_until, self._history_ends + 2 * _HISTORY_PAUSE)
            return
        for heard in (*history.take_out(), message):
            self._hear(heard, now)

    def _hear(self, message: Message, now: float) -> None:
        if self._vehicle.hear(message, now):
            self.heard()

    def _hear_histories(self) -> None:
        """Once no more of them is coming."""
        if uptime() >= self._history_ends:
            self._history_ends = math.inf
            for topic, history in self._histories.items():
                for message in history.take_out():
                    self.guarded(topic, lambda word, now, _: self._hear(word, now))(message, None)

    def _on_ground_station(self, message: Any, now: float) -> None:
        self._vehicle.receive(self.outlets.codec.ground_state(message), now)


def main() -> int:
    return run(VehicleNode)
