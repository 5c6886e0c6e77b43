"""Read the common causes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from graphlib import TopologicalSorter
from itertools import product

from ...model.errors import InputError
from ...model.mission import Cause, Model, Subject
from ...model.tree import find_cycle
from ..document import Node, named
from .alternatives import read_phase_name

CAUSE_LIMIT = 12


def read_causes(node: Node, model: Model) -> dict[str, Cause]:
    entries = named(node, "cause")
    if len(entries) > CAUSE_LIMIT:
        node.refuse(
            f"{len(entries)} causes, and the limit is {CAUSE_LIMIT}, because each one doubles the work; "
            "join causes that act together, or add a rare one to its components' own rates"
        )
        return {}
    causes = {name: _cause(entry, entries, model) for name, entry in entries.items()}
    for name in causes.keys() & model.shared.keys():
        entries[name].refuse(f"the cause {name!r} has the name of a shared component")
    groups = defaultdict(list)
    for name, cause in causes.items():
        groups[cause.exclusive or f".{name}"].append(name)
    group_of = {name: group for group, names in groups.items() for name in names}
    needs = {group: [group_of[causes[n].given] for n in names if causes[n].given] for group, names in groups.items()}
    if cycle := find_cycle(needs):
        path = " -> ".join(group.lstrip(".") for group in cycle)
        entries[groups[cycle[0]][0]].refuse(f"causes (or their exclusive groups) depend on each other: {path}")
        return {}
    for group, names in groups.items():
        if _highest_total([causes[name] for name in names]) > 1 + 1e-12:
            entries[names[-1]].refuse(f"the probabilities of the exclusive group {group!r} add up to more than 1")
    return {name: causes[name] for group in TopologicalSorter(needs).static_order() for name in groups[group]}


def _highest_total(members: list[Cause]) -> float:
    parents = list({cause.given for cause in members} - {""})
    settings = (dict(zip(parents, on, strict=True)) for on in product((False, True), repeat=len(parents)))
    return max(sum(c.probability if on.get(c.given, True) else c.otherwise for c in members) for on in settings)


def _cause(node: Node, names: Mapping[str, Node], model: Model) -> Cause:
    node.fields(("probability",), ("rates", "during", "given", "otherwise", "exclusive"))
    if node["otherwise"] and not node["given"]:
        node["otherwise"].refuse("otherwise needs given: the cause that this one depends on")
    rates = [(_target(name, rate, model), rate.rate()) for name, rate in node["rates"].entries().items()]
    cause = Cause(
        node["probability"].probability(),
        tuple((subject, rate) for subject, rate in rates if subject),
        given=node["given"].choice("cause", names),
        otherwise=node["otherwise"].probability(),
        exclusive=node["exclusive"].text(),
    )
    during = node["during"]
    if isinstance(during.value, str):
        return replace(cause, phase=read_phase_name(during, model))
    times = [item.time() for item in during.items()]
    if during and (len(times) != 2 or times[0] >= times[1]):
        during.refuse("during: expected [start, end] with the start first, or platform.phase")
    return replace(cause, window=(times[0], times[1])) if len(times) == 2 else cause


def _target(name: str, node: Node, model: Model) -> Subject | None:
    try:
        subject = model.subject(name)
    except InputError as error:
        node.refuse(str(error))
        return None
    if subject.is_gate:
        node.refuse(f"{name} is a gate; a cause acts on components, modes and named transitions")
    return subject
