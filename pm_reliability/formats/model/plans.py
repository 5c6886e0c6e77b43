"""Read plans and alternatives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ...model.errors import unknown_name
from ...model.mission import Alternative, Model, Phase, Plan, Vehicle
from ...model.observation import plans_of
from ..document import Node, Source, from_data

PHASE_LIMIT = 500


def read_plans(node: Node, platforms: Mapping[str, Vehicle], may_be_empty: bool) -> dict[str, Plan]:
    plans = {}
    if node and not node.value:
        node.refuse("plans: expected a plan for at least one platform")
    for platform, entry in node.entries().items():
        if platform not in platforms:
            entry.refuse(unknown_name("platform", platform, platforms))
            continue
        items = entry.fields(("phases",), ("start",))["phases"].items()
        if entry["phases"] and not (0 if may_be_empty else 1) <= len(items) <= PHASE_LIMIT:
            entry["phases"].refuse(f"phases: expected 1 to {PHASE_LIMIT}; a reserve has no plan at all")
        phases = [_phase(item, platforms[platform]) for item in items]
        for before, phase, item in zip(phases, phases[1:], items[1:], strict=False):
            if phase.required and not before.required:
                item.refuse(
                    f"{phase.name} is required but follows an optional phase; only trailing phases may be optional"
                )
        plans[platform] = Plan(tuple(phases), entry["start"].time())
    return plans


def plans_from(data: Mapping[str, object], model: Model) -> dict[str, Plan]:
    """An alternative's plans, given as Python data."""
    node = from_data(Source("", model.seconds), data)
    plans = read_plans(node, model.platforms, may_be_empty=True)
    node.source.finish()
    return plans


def _phase(node: Node, vehicle: Vehicle) -> Phase:
    node.fields(("task", "duration"), ("name", "required", "consequence"))
    task = node["task"].choice(f"task of {vehicle.name}", vehicle.tasks) if vehicle.name else node["task"].text()
    duration = node["duration"].positive(node["duration"].time(1))
    return Phase(node["name"].text(task), task, duration, node["required"].flag(True), node["consequence"].number())


def read_alternatives(node: Node, model: Model) -> dict[str, Alternative]:
    alternatives: dict[str, Alternative] = {}
    items = {}
    for item in node.items():
        name = item.fields(("name", "plans"), ("when",))["name"].text()
        if name and name in alternatives:
            item["name"].refuse(f"there is already an alternative called {name!r}")
        alternatives[name], items[name] = Alternative(name, read_plans(item["plans"], model.platforms, True)), item
    model = replace(model, alternatives=alternatives)
    for item in items.values():
        if item["when"] and not item["when"].value:
            item["when"].refuse("when: expected at least one phase; leave it out to offer the alternative always")
    return {
        name: replace(alternative, when=tuple(read_phase_name(n, model) for n in items[name]["when"].one_or_more()))
        for name, alternative in alternatives.items()
    }


def read_phase_name(node: Node, model: Model) -> tuple[str, str]:
    """`platform.phase`, for a phase of the initial plan or of an alternative."""
    platform, _, name = node.text().partition(".")
    if node.text() and not any(phase.name == name for plan in plans_of(model, platform) for phase in plan.phases):
        known = {
            f"{p}.{phase.name}": None for p in model.platforms for plan in plans_of(model, p) for phase in plan.phases
        }
        node.refuse(unknown_name("phase", node.text(), known))
    return platform, name
