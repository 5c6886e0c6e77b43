"""Read the parts that health rules and flight entries share: the source, the settings and conditions."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from difflib import get_close_matches

from ..health.conditions import Condition
from ..health.rules import BATTERY_TYPE, DIAGNOSTIC_TYPE, DIAGNOSTICS, LEVELS, Feed, Rule
from ..model.errors import unknown_name
from .document import Node

# A platform's settings are its rules' defaults.
SETTINGS = ("timeout", "grace", "debounce", "latch", "silence", "optional", "any_version")
SOURCE_KEYS = ("status", "key", "topic", "type", "log", "field", "where", "each", "instance")

_TOPIC = re.compile(r"(/[A-Za-z_]\w*)+", re.ASCII)
_TYPE = re.compile(r"(\w+)/(?:msg/)?(\w+)", re.ASCII)
_LEVELS = {"OK": "OK", "WARN": "WARN", "ERROR": "ERROR", "0": "OK", "1": "WARN", "2": "ERROR", "WARNING": "WARN"}
_TESTS = ("below", "above", "bit", "contains", "not")


def first_of(node: Node) -> list[Node]:
    """The rule itself or, if it has a `first_of`, the rule as each entry of that changes it."""
    if not node["first_of"]:
        return [node]
    common = {key: value for key, value in node.entries().items() if key != "first_of"}
    merged = []
    for entry in node["first_of"].items():
        own = entry.entries()
        for key in ("name", "subject", "first_of"):
            if key in own:
                own[key].refuse(f"{key} belongs to the rule, not to an entry of its first_of")
        kept = {key: value for key, value in common.items() if key not in _replaced_by(own, common)}
        merged.append(Node(node.source, {**kept, **own}, entry.line))
    if not merged:
        node["first_of"].refuse("first_of needs at least one entry")
    return merged


def _replaced_by(entry: dict[str, Node], common: dict[str, Node]) -> tuple[str, ...]:
    """An entry with another kind of source than the rule's does not inherit the rule's."""
    if "log" in entry:
        return "status", "key", "topic", "type"
    if "status" in entry and "status" not in common:
        return tuple(key for key in SOURCE_KEYS if key != "key" and (key != "topic" or "type" in common))
    return ("status", "key", "log") if "type" in entry else ()


def with_settings(node: Node, rule: Rule) -> Rule:
    """Bare times here are seconds, whatever the model's unit. An event does not take its platform's debounce."""
    is_event = node["event"].flag(rule.event)
    return replace(
        rule,
        feed=replace(rule.feed, any_version=node["any_version"].flag(rule.feed.any_version)),
        timeout=node["timeout"].positive(node["timeout"].time(rule.timeout, unit=1)),
        grace=node["grace"].time(rule.grace, unit=1),
        debounce=node["debounce"].time(0.0 if is_event else rule.debounce, unit=1),
        latch=node["latch"].flag(rule.latch),
        silence=node["silence"].choice("meaning of silence", ("unknown", "failed", "ignore"), rule.silence),
        optional=node["optional"].flag(rule.optional),
        event=is_event,
    )


def read_feed(node: Node, feed: Feed) -> Feed:
    if node["status"]:
        _refuse(node, ("type", "field", "where", "log", "each", "instance"), "status")
        return replace(feed, topic=_topic(node), status=node["status"].text(), key=node["key"].text())
    _refuse(node, ("key",), "a topic; use field")
    feed = replace(
        feed,
        key=node["field"].text(),
        where=tuple((path, read_condition(wanted)) for path, wanted in node["where"].entries().items()),
        each=node["each"].text(),
        instance=_whole(node["instance"], 255) if node["instance"] else None,
    )
    if node["log"]:
        _refuse(node, ("topic", "type"), "log")
        if not node["field"]:
            node.refuse("a rule on a log's message needs a field")
        return replace(feed, topic=node["log"].text().lstrip("/"), message_type="")
    match = _TYPE.fullmatch(node["type"].text())
    kind = f"{match[1]}/msg/{match[2]}" if match else ""
    topic = _topic(node)
    if isinstance(node.value, dict) and not (node["topic"] and kind and (node["field"] or kind == BATTERY_TYPE)):
        node.refuse("a rule needs a status, or else a topic, a type such as std_msgs/msg/Bool, and a field")
        return Feed()
    if kind == DIAGNOSTIC_TYPE:
        node["type"].refuse("a rule on diagnostics needs a status, and no type")
    return replace(feed, topic=topic, message_type=kind or feed.message_type)


def _refuse(node: Node, keys: tuple[str, ...], other: str) -> None:
    for key in keys:
        if node[key]:
            node[key].refuse(f"{key} does not go with {other}")


def _topic(node: Node) -> str:
    topic = "/" + node["topic"].text(DIAGNOSTICS).lstrip("/")
    if not _TOPIC.fullmatch(topic):
        node["topic"].refuse(f"{topic!r} is not a ROS topic name")
    return topic


def _whole(node: Node, most: int) -> int:
    number = node.number()
    if not number.is_integer() or number > most:
        node.refuse(f"expected a whole number from 0 to {most}, found {number:g}")
        return 0
    return int(number)


def read_condition(node: Node, by_level: bool = False) -> Condition:
    if not isinstance(node.value, dict):
        return _levels(node) if by_level else Condition(_values(node))
    node.fields(optional=_TESTS)
    if node["not"] or node["bit"] or node["contains"]:
        if len(node.value) > 1:
            node.refuse(f"{node.key}: {' and '.join(node.value)} cannot stand together")
        if node["not"]:
            return Condition(opposite=read_condition(node["not"], by_level))
        if by_level:
            node.refuse(f"{node.key}: bit and contains need a key or field to read")
        if node["contains"]:
            return Condition(contains=_values(node["contains"]))
        _values(node["bit"])
        return Condition(bits=sum({1 << _whole(item, 63) for item in node["bit"].one_or_more()}))
    if by_level or not node.value:
        node.refuse(f"{node.key}: a threshold needs below or above, and a key or field to read")
    below, above = node["below"].number(-math.inf, signed=True), node["above"].number(math.inf, signed=True)
    if below > above:
        node.refuse(f"{node.key}: every value is below {below:g} or above {above:g}")
    return Condition(below=below, above=above)


def _values(node: Node) -> tuple[str, ...]:
    items = node.one_or_more()
    if not node.value:
        node.refuse(f"{node.key}: expected a value, a list of values, or {{below: …}} or {{above: …}}")
    return tuple(item.text() for item in items)


def _levels(node: Node) -> Condition:
    names = _values(node)
    for item, name in zip(node.one_or_more(), names, strict=True):
        if not name or name.upper() in _LEVELS:
            continue
        if get_close_matches(name.upper(), LEVELS):
            item.refuse(unknown_name("level", name, LEVELS[:3]) + "; to test a value, give its key")
        else:
            item.refuse(f"to test for {name!r}, give the key or field to read; a level is OK, WARN or ERROR")
    return Condition(tuple(_LEVELS.get(name.upper(), "") for name in names))
