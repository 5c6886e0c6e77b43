"""Read plans."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from ...model.errors import unknown_name
from ...model.mission import Model, Phase, Plan
from ..document import Node, Source, from_data
from ..missions.mission_file import ENDS_IN_THE_AIR
from .limits import PHASE_LIMIT
from .plan_files import Files, file_phases
from .routes import check_flyable, check_speed, read_route

Roles = Mapping[str, Sequence[str]]  # the platforms that can take each role


def read_plans(node: Node, model: Model, roles: Roles | None = None, files: Files | None = None) -> dict[str, Plan]:
    """Those of an alternative have `roles`, if only none. They may be empty, and may take over work.

    Those of the mission may begin with one of `files`.
    """
    flown_by = {**{platform: [platform] for platform in model.platforms}, **(roles or {})}
    plans = {}
    if node and not node.value:
        node.refuse("plans: expected a plan for at least one platform")
    for name, entry in node.entries().items():
        if name not in flown_by:
            entry.refuse(unknown_name("platform or role" if roles else "platform", name, flown_by))
            continue
        entry.fields(() if entry["file"] else ("phases",), ("start", "phases", "file", "tasks"))
        phases = _of_file(entry, model, name, files)
        items = entry["phases"].items()
        if len(phases) + len(items) > PHASE_LIMIT:
            entry["phases"].refuse(f"phases: {len(phases) + len(items)} in all, and the limit is {PHASE_LIMIT}")
        elif entry["phases"] and not items and not entry["file"] and roles is None:
            entry["phases"].refuse(f"phases: expected 1 to {PHASE_LIMIT}; a reserve has no plan at all")
        elif entry["phases"] and entry["phases"].value is None:
            entry["phases"].refuse("phases: expected a list; to give the platform up, write []")
        for item in items:
            is_rest = bool(item["rest_of"])
            phase = _rest(item, None if roles is None else flown_by) if is_rest else _phase(item, model, flown_by[name])
            if phases and phase.required and not phases[-1].required:
                item.refuse(
                    f"{phase.name or 'this phase'} is required but follows an optional phase; "
                    "only trailing phases may be optional"
                )
            phases.append(phase)
        plans[name] = Plan(tuple(phases), entry["start"].time())
    return plans


def _of_file(entry: Node, model: Model, platform: str, files: Files | None) -> list[Phase]:
    if not entry["file"]:
        if entry["tasks"]:
            entry["tasks"].refuse("tasks goes with a file; a phase names its own task")
        return []
    if files is None:
        entry["file"].refuse("a mission file begins on the ground, so an alternative cannot have one; give phases")
        return []
    plan = files[platform]
    if plan and not plan.lands and not entry["phases"]:
        entry["file"].warn(f"{ENDS_IN_THE_AIR}; give them as 'phases', which follow the file's")
    phases = file_phases(entry, plan, model, platform)
    for phase in phases:
        if phase.route:
            check_speed(entry["file"], phase, model.platforms[platform])
    return phases


def plans_from(data: Mapping[str, object], model: Model) -> dict[str, Plan]:
    """An alternative's plans, given as Python data."""
    node = from_data(Source("", model.seconds), data)
    plans = read_plans(node, model, roles={})
    node.source.finish()
    return plans


def _phase(node: Node, model: Model, platforms: Sequence[str]) -> Phase:
    """`platforms` may fly it, and are all of one vehicle."""
    mistakes = len(node.source.problems)
    node.fields(("task",), ("name", "required", "consequence", "duration", "route", "speed", "otherwise", "rest_of"))
    if len(node.source.problems) == mistakes and not node.first_of(("duration", "route")):
        node.refuse("the key 'duration' is missing, or a 'route' in its place")
    vehicle = model.platforms[platforms[0]] if platforms else None
    if vehicle and vehicle.name:
        task = node["task"].choice(f"task of {vehicle.name}", vehicle.tasks)
    else:
        task = node["task"].text()
    if node["route"] and node["duration"]:
        node["duration"].refuse("a route takes the place of a duration; to wait at its end, add a phase")
    for key in ("speed", "otherwise"):
        if node[key] and not node["route"]:
            node[key].refuse(f"{key} goes with a route")
    duration = node["otherwise" if node["route"] else "duration"]
    phase = Phase(
        node["name"].text(task),
        task,
        duration.positive(duration.time(1)) if duration else 0.0,
        node["required"].flag(True),
        node["consequence"].number(),
        read_route(node["route"], model, platforms) if node["route"] else (),
        node["speed"].speed(),
    )
    for platform in platforms if phase.route else ():
        mistakes = len(node.source.problems)
        check_flyable(node["route"], phase, model, platform)
        if len(node.source.problems) > mistakes:  # the others of a role most likely have the same
            break
    return phase


def _rest(node: Node, known: Collection[str] | None) -> Phase:
    node.fields(("rest_of",), ("required",))
    if known is None:
        node.refuse("rest_of belongs in an alternative: before a switch there is no work to take over")
        return Phase("", "", 1.0)
    name = node["rest_of"].choice("platform or role", known)
    return Phase("", "", 0.0, node["required"].flag(True), rest_of=name)
