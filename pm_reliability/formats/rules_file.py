"""Read a health-rules file, and validate it against the model."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace
from graphlib import TopologicalSorter
from pathlib import Path

from ..health.conditions import NEVER, Condition
from ..health.rules import (
    BATTERY_TYPE,
    DIAGNOSTIC_TYPE,
    DIAGNOSTICS,
    Alarm,
    Feed,
    FlightMeaning,
    PlatformRules,
    Rule,
    Rules,
)
from ..model.errors import InputError, unknown_name
from ..model.mission import Model
from ..model.observation import Kind, Observation, plans_of, validated
from ..model.roles import own_alternatives
from ..model.tree import find_cycle
from .document import Node
from .measure_rules import read_measure
from .rule_parts import SETTINGS, SOURCE_KEYS, first_of, read_condition, read_feed, with_settings
from .yaml_file import read_yaml

_ALARMS = {  # the first that holds counts
    "failed_if": (Kind.FAILED, ""),
    "suspect_if": (Kind.PROBABILITY, "probability"),
    "degraded_if": (Kind.RATE, "rate"),
    "state_if": (Kind.STATE, "state"),
}
_COMMON_KEYS = ("name", "only_while", "unknown_if", "event", "first_of", *SOURCE_KEYS)
_RULE_KEYS = (
    *_COMMON_KEYS,
    *SETTINGS,
    *_ALARMS,
    *("probability", "rate", "state", "subject", "working_if", "unmeasured_if", "vouches", "swapped"),
    *("withhold_after", "absent_clears"),
)
_MEANINGS = ("flying_if", "ground_if", "phases", "alternatives", "paused_if")
_FLIGHT_KEYS = (*_COMMON_KEYS, *_MEANINGS, "timeout", "debounce", "silence", "optional", "any_version")


def load_rules(path: str | Path, model: Model) -> Rules:
    return read_rules(read_yaml(Path(path)), model)


def read_rules(root: Node, model: Model) -> Rules:
    root.check_format()
    root.fields(("format", "platforms"), ("$schema",))
    root.source.unit = model.seconds
    platforms, types = {}, {DIAGNOSTICS: DIAGNOSTIC_TYPE}
    for name, node in root["platforms"].entries().items():
        if name in model.platforms:
            platforms[name] = _PlatformReader(model, name, types).read(node)
        else:
            node.refuse(unknown_name("platform", name, model.platforms))
    _warn_of_shared_messages(root["platforms"], platforms)
    for name in model.platforms:
        if name not in platforms:
            root["platforms"].warn(f"{name} has no rules, so it uses the statuses that are named after its components")
    root.source.finish()
    return Rules(platforms, tuple(root.source.warnings))


def _warn_of_shared_messages(node: Node, platforms: dict[str, PlatformRules]) -> None:
    owners: dict[object, str] = {}
    for name, own in platforms.items():
        feeds = [rule.feed for rule in own.rules if rule.feed.is_live]
        sources = [(f.topic, own.hardware_ids, f.status) if f.status else (f.topic, f.where) for f in feeds]
        for other in {owners.setdefault(source, name) for source in sources} - {name}:
            node[name].warn(f"{name} and {other} read the same messages; check hardware_id and the topics")


class _PlatformReader:
    def __init__(self, model: Model, platform: str, types: dict[str, str]) -> None:
        self._model, self._platform, self._types = model, platform, types
        self._defaults = Rule("")
        self._entries: dict[str, list[Rule]] = {}
        self._places: dict[str, list[Node]] = {}

    def read(self, node: Node) -> PlatformRules:
        node.fields(("rules",), ("hardware_id", "flight", "measures", *SETTINGS))
        self._defaults = with_settings(node, self._defaults)
        for item in node["rules"].items():
            self._add(item, self._rule)
        health = list(self._entries)
        for item in node["flight"].items():
            self._add(item, self._flight_entry)
        for item in node["measures"].items():
            self._add(item, self._measure)
        others = list(self._entries)[len(health) :]
        gates = {name: self._gates(name, health) for name in self._entries}
        if cycle := find_cycle(gates):
            self._places[cycle[0]][0].refuse(f"the rules wait for each other: {' -> '.join(cycle)}")
            gates = {name: [] for name in gates}
        ordered = [*TopologicalSorter({name: gates[name] for name in health}).static_order(), *others]
        rules = tuple(rule for name in ordered for rule in self._entries[name])
        return PlatformRules(self._hardware_ids(node["hardware_id"]), _usable(rules, node["measures"]))

    def _hardware_ids(self, node: Node) -> tuple[str, ...]:
        default = "*" if len(self._model.platforms) == 1 else self._platform
        if not isinstance(node.value, list):
            return (node.text(default),)
        if not node.value:
            node.refuse("hardware_id needs at least one name")
        return tuple(item.text() for item in node.items()) or (default,)

    def _gates(self, name: str, known: Collection[str]) -> list[str]:
        chosen = (place["only_while"].choice("rule", known) for place in self._places[name])
        return [gate for gate in chosen if gate]

    def _add(self, item: Node, read: Callable[[Node], Rule]) -> None:
        places = first_of(item)
        entries = [read(place) for place in places]
        if not entries:
            return
        name = entries[0].name
        if name in self._entries and item["name"]:
            item["name"].refuse(f"there is already a rule called {name!r}")
        elif name in self._entries:
            name = f"{name} #{len(self._entries) + 1}"
        for place, rule in zip(places, entries, strict=True):
            feed = rule.feed
            if self._types.setdefault(feed.topic, feed.message_type) != feed.message_type:
                place.refuse(f"{feed.topic} has the type {self._types[feed.topic]} elsewhere")
        self._entries[name] = [replace(rule, name=name) for rule in entries]
        self._places[name] = places

    def _common(self, node: Node) -> Rule:
        rule = with_settings(node, self._defaults)
        feed = read_feed(node, rule.feed)
        called = feed.status or feed.topic
        return replace(
            rule,
            name=node["name"].text(f"{called} [{feed.key}]" if feed.key else called),
            feed=feed,
            unknown=_optional(node["unknown_if"], _reads_level(node, feed)) or NEVER,
            only_while=node["only_while"].text(),
        )

    def _rule(self, node: Node) -> Rule:
        node.fields(optional=_RULE_KEYS)
        rule = self._common(node)
        by_level = _reads_level(node, rule.feed)
        alarms = _alarms(node, by_level)
        if by_level and not node["failed_if"] and not any(condition.holds("ERROR") for condition, _ in alarms):
            alarms += rule.alarms
        if rule.feed.key and not alarms and not any(node[key] for key in (*_ALARMS, "working_if", "unmeasured_if")):
            node.refuse("a rule on a key or a field needs a condition, such as failed_if")
        if isinstance(node.value, dict) and not node["subject"] and not node["name"]:
            node.refuse("a rule needs a subject, or a name if it only watches a source or gates other rules")
        if node["absent_clears"] and not (rule.feed.status and rule.feed.key):
            node["absent_clears"].refuse("absent_clears needs a status and a key")
        return replace(
            rule,
            subject=self._subject(node["subject"], [alarm for _, alarm in alarms]),
            alarms=tuple(alarms),
            working=_optional(node["working_if"], by_level) or (rule.working if by_level else None),
            unmeasured=_optional(node["unmeasured_if"], by_level) or NEVER,
            vouches=node["vouches"].flag(not rule.event),
            swapped=node["swapped"].flag(False),
            absent_clears=node["absent_clears"].flag(False),
            withhold_after=node["withhold_after"].time(rule.withhold_after, unit=1),
        )

    def _subject(self, node: Node, alarms: list[Alarm]) -> str:
        """Its full name, if each of the alarms makes sense of it."""
        model, name = self._model, node.text()
        if not name:
            return ""
        try:
            subject = model.subject(name, self._platform)
            for alarm in (*alarms, Alarm(Kind.WORKING)):
                validated(model, Observation(0.0, alarm.kind, name, alarm.value, alarm.label), self._platform)
                if alarm.kind is Kind.STATE and alarm.label in model.component(subject).modes:
                    raise InputError(f"{alarm.label} is a failed state: use failed_if, with that mode as the subject")
            if subject.platform not in ("", self._platform):
                raise InputError(f"{subject} is not part of {self._platform}")
        except InputError as error:
            node.refuse(str(error))
            return ""
        return str(subject)

    def _flight_entry(self, node: Node) -> Rule:
        node.fields(optional=_FLIGHT_KEYS)
        rule = self._common(node)
        by_level = _reads_level(node, rule.feed)
        if isinstance(node.value, dict) and not any(node[key] for key in _MEANINGS):
            node.refuse(f"an entry under flight needs one of the keys {', '.join(_MEANINGS)}")
        if node["silence"] and rule.silence == "failed":
            node["silence"].refuse("an entry under flight has no subject that silence could fail")
        phases = [phase.name for plan in plans_of(self._model, self._platform) for phase in plan.phases]
        alternatives = [name for name, other in self._model.alternatives.items() if self._platform in other.plans]
        alternatives += [name for name in own_alternatives(self._model, self._platform) if name not in alternatives]
        meaning = FlightMeaning(
            _optional(node["flying_if"], by_level),
            _optional(node["ground_if"], by_level),
            _named(node["phases"], f"phase of {self._platform}", phases, by_level),
            _named(node["alternatives"], f"alternative of {self._platform}", alternatives, by_level),
            _optional(node["paused_if"], by_level),
        )
        return replace(rule, flight=meaning)

    def _measure(self, node: Node) -> Rule:
        measure, as_rule = read_measure(node, self._model, self._platform)
        return replace(self._common(as_rule), measure=measure)


def _usable(rules: tuple[Rule, ...], measures: Node) -> tuple[Rule, ...]:
    """Rules for an autopilot also serve a model that has no endurance."""
    unused = {rule: rule.measure.subject for rule in rules if rule.measure and rule.measure.is_of_no_use}
    for subject in dict.fromkeys(unused.values()):
        measures.warn(
            f"{subject} has no endurance in the model, so its charge left is not read; to use it, give it one"
        )
    return tuple(rule for rule in rules if rule not in unused)


def _reads_level(node: Node, feed: Feed) -> bool:
    """Not if its source was refused, as its conditions would then be blamed too."""
    return not feed.key and (bool(node["status"]) or feed.message_type == BATTERY_TYPE)


def _optional(node: Node, by_level: bool) -> Condition | None:
    return read_condition(node, by_level) if node else None


def _named(node: Node, what: str, known: list[str], by_level: bool) -> tuple[tuple[str, Condition], ...]:
    for name, condition in node.entries().items():
        if name not in known:
            condition.refuse(unknown_name(what, name, dict.fromkeys(known)))
    return tuple((name, read_condition(condition, by_level)) for name, condition in node.entries().items())


def _alarms(node: Node, by_level: bool) -> list[tuple[Condition, Alarm]]:
    found = []
    for key, (kind, needs) in _ALARMS.items():
        if needs and bool(node[key]) != bool(node[needs]):
            node.refuse(f"{key} and {needs} go together")
        elif node[key]:
            found.append((read_condition(node[key], by_level), _alarm(node, kind)))
    return found


def _alarm(node: Node, kind: Kind) -> Alarm:
    if kind is Kind.RATE:
        return Alarm(kind, node["rate"].rate())
    if kind is Kind.PROBABILITY:
        return Alarm(kind, node["probability"].probability())
    if kind is Kind.STATE:
        return Alarm(kind, label=node["state"].text())
    return Alarm(kind)
