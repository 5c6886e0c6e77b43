"""Read a health-rules file, and validate it against the model."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from graphlib import TopologicalSorter
from pathlib import Path

from ..health.rules import (
    BATTERY_TYPE,
    DIAGNOSTIC_TYPE,
    DIAGNOSTICS,
    LEVELS,
    Alarm,
    Condition,
    PlatformRules,
    Rule,
    Rules,
)
from ..model.errors import InputError, unknown_name
from ..model.mission import Model
from ..model.observation import Kind, Observation, validated
from ..model.tree import find_cycle
from .document import Node
from .yaml_file import read_yaml

SETTINGS = ("timeout", "grace", "debounce", "latch", "silence", "optional")  # a platform's are its rules' defaults
_ALARMS = {  # the first that holds counts
    "failed_if": (Kind.FAILED, ""),
    "suspect_if": (Kind.PROBABILITY, "probability"),
    "degraded_if": (Kind.RATE, "rate"),
    "state_if": (Kind.STATE, "state"),
}
_KEYS = (
    "name",
    "subject",
    "status",
    "key",
    "topic",
    "type",
    "field",
    "where",
    "only_while",
    "working_if",
    "unknown_if",
)
_TOPIC = re.compile(r"(/[A-Za-z_]\w*)+", re.ASCII)
_TYPE = re.compile(r"(\w+)/(?:msg/)?(\w+)", re.ASCII)


def load_rules(path: str | Path, model: Model) -> Rules:
    return read_rules(read_yaml(Path(path)), model)


def read_rules(root: Node, model: Model) -> Rules:
    root.check_format()
    root.fields(("format", "platforms"), ("$schema",))
    root.source.unit = model.seconds
    platforms, types = {}, {DIAGNOSTICS: DIAGNOSTIC_TYPE}
    for name, node in root["platforms"].entries().items():
        if name in model.platforms:
            platforms[name] = _platform(node, name, model, types)
        else:
            node.refuse(unknown_name("platform", name, model.platforms))
    owners: dict[tuple[str, ...], str] = {}
    for name, own in platforms.items():
        sources = ((r.topic, own.hardware_id, r.status) if r.status else (r.topic, str(r.where)) for r in own.rules)
        for other in {owners.setdefault(source, name) for source in sources} - {name}:
            root["platforms"][name].warn(f"{name} and {other} read the same messages; check hardware_id and the topics")
    for name in (name for name in model.platforms if name not in platforms):
        root["platforms"].warn(f"{name} has no rules, so it uses the statuses that are named after its components")
    root.source.finish()
    return Rules(platforms, tuple(root.source.warnings))


def _platform(node: Node, platform: str, model: Model, types: dict[str, str]) -> PlatformRules:
    node.fields(("rules",), ("hardware_id", *SETTINGS))
    defaults = _settings(node, Rule("", ""))
    rules: dict[str, Rule] = {}
    places = {}
    for item in node["rules"].items():
        rule = _rule(item, platform, model, defaults)
        if rule.name in rules and item["name"]:
            item["name"].refuse(f"there is already a rule called {rule.name!r}")
        elif rule.name in rules:
            rule = replace(rule, name=f"{rule.name} #{len(rules) + 1}")
        if types.setdefault(rule.topic, rule.message_type) != rule.message_type:
            item.refuse(f"{rule.topic} has the type {types[rule.topic]} elsewhere")
        rules[rule.name], places[rule.name] = rule, item
    gates = {name: [gate] if (gate := places[name]["only_while"].choice("rule", rules)) else [] for name in rules}
    if cycle := find_cycle(gates):
        places[cycle[0]].refuse(f"the rules wait for each other: {' -> '.join(cycle)}")
        gates = {}
    ordered = tuple(rules[name] for name in TopologicalSorter(gates).static_order())
    return PlatformRules(node["hardware_id"].text("*" if len(model.platforms) == 1 else platform), ordered)


def _settings(node: Node, rule: Rule) -> Rule:
    """Bare times here are seconds, whatever the model's unit."""
    return replace(
        rule,
        timeout=node["timeout"].positive(node["timeout"].time(rule.timeout, unit=1)),
        grace=node["grace"].time(rule.grace, unit=1),
        debounce=node["debounce"].time(rule.debounce, unit=1),
        latch=node["latch"].flag(rule.latch),
        silence=node["silence"].choice("meaning of silence", ("unknown", "failed", "ignore"), rule.silence),
        optional=node["optional"].flag(rule.optional),
    )


def _rule(node: Node, platform: str, model: Model, defaults: Rule) -> Rule:
    node.fields(optional=(*_KEYS, *_ALARMS, *filter(None, (needs for _, needs in _ALARMS.values())), *SETTINGS))
    rule = _source(node, _settings(node, defaults))
    by_level = not rule.key
    alarms = []
    for key, (kind, needs) in _ALARMS.items():
        if needs and bool(node[key]) != bool(node[needs]):
            node.refuse(f"{key} and {needs} go together")
        elif node[key]:
            value = (
                node["rate"].rate()
                if kind is Kind.RATE
                else node["probability"].probability()
                if needs == "probability"
                else 0.0
            )
            alarms.append(
                (_condition(node[key], by_level), Alarm(kind, value, node["state"].text() * (kind is Kind.STATE)))
            )
    if by_level and not node["failed_if"] and not any(condition.holds("ERROR") for condition, _ in alarms):
        alarms += rule.alarms
    if not alarms and not node["working_if"] and not any(node[key] for key in _ALARMS):
        node.refuse("a rule on a key or a field needs a condition, such as failed_if")
    subject = ""
    try:
        for alarm in [*(alarm for _, alarm in alarms), Alarm(Kind.WORKING)] if node["subject"].text() else ():
            subject = validated(
                model, Observation(0.0, alarm.kind, node["subject"].text(), *alarm[1:]), platform
            ).subject
            if alarm.kind is Kind.STATE and alarm.label in model.component(model.subjects[subject]).modes:
                raise InputError(f"{alarm.label} is a failed state: use failed_if, with that mode as the subject")
        if subject and model.subjects[subject].platform not in ("", platform):
            raise InputError(f"{subject} is not part of {platform}")
    except InputError as error:
        node["subject"].refuse(str(error))
    if isinstance(node.value, dict) and not node["subject"] and not node["name"]:
        node.refuse("a rule needs a subject, or a name if it only watches a source or gates other rules")
    return replace(
        rule,
        name=node["name"].text(" ".join(filter(None, (rule.status or rule.topic, rule.key and f"[{rule.key}]")))),
        subject=subject,
        alarms=tuple(alarms),
        working=_condition(node["working_if"], by_level) if node["working_if"] else rule.working if by_level else None,
        unknown=_condition(node["unknown_if"], by_level) if node["unknown_if"] else Condition(),
        only_while=node["only_while"].text(),
    )


def _source(node: Node, rule: Rule) -> Rule:
    topic = "/" + node["topic"].text(DIAGNOSTICS).lstrip("/")
    if not _TOPIC.fullmatch(topic):
        node["topic"].refuse(f"{topic!r} is not a ROS topic name")
    for key in ("type", "field", "where") if node["status"] else ("key",):
        if node[key]:
            node[key].refuse(f"{key} does not go with {'status' if node['status'] else 'a topic; use field'}")
    if node["status"]:
        return replace(rule, topic=topic, status=node["status"].text(), key=node["key"].text())
    match = _TYPE.fullmatch(node["type"].text())
    kind = f"{match[1]}/msg/{match[2]}" if match else ""
    if isinstance(node.value, dict) and not (node["topic"] and match and (node["field"] or kind == BATTERY_TYPE)):
        node.refuse("a rule needs a status, or else a topic, a type such as std_msgs/msg/Bool, and a field")
        return rule
    if kind == DIAGNOSTIC_TYPE:
        node["type"].refuse("a rule on diagnostics needs a status, and no type")
    where = tuple((path, value.text()) for path, value in node["where"].entries().items())
    return replace(rule, topic=topic, message_type=kind or rule.message_type, key=node["field"].text(), where=where)


def _condition(node: Node, by_level: bool) -> Condition:
    if not isinstance(node.value, dict):
        items = node.one_or_more()
        if not node.value:
            node.refuse(f"{node.key}: expected a value, a list of values, or {{below: …}} or {{above: …}}")
        levels = {**{name: name for name in LEVELS[:3]}, "0": "OK", "1": "WARN", "2": "ERROR", "WARNING": "WARN"}
        for item in items if by_level else ():
            if item.text() and item.text().upper() not in levels:
                item.refuse(unknown_name("level", item.text(), LEVELS[:3]) + "; to test a value, give its key")
        return Condition(tuple(levels.get(item.text().upper(), "") if by_level else item.text() for item in items))
    node.fields(optional=("below", "above"))
    if by_level or not node.value:
        node.refuse(f"{node.key}: a threshold needs below or above, and a key or field to read")
    condition = Condition((), node["below"].number(-math.inf, signed=True), node["above"].number(math.inf, signed=True))
    if condition.below > condition.above:
        node.refuse(f"{node.key}: every value is below {condition.below:g} or above {condition.above:g}")
    return condition
