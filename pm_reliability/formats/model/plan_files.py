"""A platform's plan from a ground station's mission file, and the places that come with it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import takewhile

from ...model.geography import Point, distance
from ...model.mission import Model, Parts, Phase, VehicleType
from ...model.route import HOME, SHORTEST, Places, planned_home
from ..document import Node
from ..missions.mission_file import load_mission
from ..missions.stretches import MISSION, STAGES, FlightPlan
from .linked import linked_path

_NEAR_HOME = 100.0  # metres

Files = Mapping[str, FlightPlan | None]  # by platform; None if its file has been refused


def read_files(plans: Node, platforms: Node, places: Places) -> Files:
    files = {}
    entries = plans.value if isinstance(plans.value, dict) else {}
    for platform, entry in entries.items():
        if entry["file"]:
            name = platforms[platform]["home"].value
            home = places.get(name if isinstance(name, str) else HOME)
            plan = linked_path(entry["file"], partial(load_mission, warnings=plans.source.warnings, home=home))
            if plan and home and (apart := distance(plan.home, home)) > _NEAR_HOME:
                entry["file"].warn(f"the file's home is {apart:,.0f} m from the one that the model gives {platform}")
            files[platform] = plan
    return files


def with_places(model: Model, files: Files) -> Model:
    """A file's places are named after its platform. Its home is used unless the model gives the platform one."""
    places, homes = dict(model.places), dict(model.homes)
    for platform, plan in files.items():
        if platform not in homes and HOME not in model.places:
            homes[platform] = planned_home(platform)
            places[homes[platform]] = plan.home if plan else Point(0.0, 0.0)
        for name, point in plan.rally_places.items() if plan else ():
            places[f"{platform}.{name}"] = point
    return replace(model, places=places, homes=homes)


def file_phases(entry: Node, plan: FlightPlan | None, model: Model, platform: str) -> list[Phase]:
    vehicle, chart = model.platforms[platform], model.charts[platform]
    tasks = _tasks(entry["tasks"], vehicle)
    if plan is None:
        return [Phase(name, tasks[name], 1.0) for name in STAGES]  # so that nothing that names them seems wrong too
    phases: list[Phase] = []
    for name, stretch, length in zip(plan.names, plan.stretches, plan.lengths, strict=True):
        speed = stretch.speed or vehicle.speed or plan.speed
        phase = Phase(name, tasks[stretch.stage], stretch.seconds / model.seconds)
        if stretch.route:
            route = (chart.home_name,) if stretch.goes_home else stretch.route
            phase = replace(phase, route=route, speed=0.0 if speed == vehicle.speed else speed)
        if stretch.route and chart.home is None:  # until the home is reported, it lasts as from the file's
            phase = replace(phase, duration=max(length / (speed or 1.0), SHORTEST) / model.seconds)
        phases.append(replace(phase, later=_later(plan, platform, len(phases))))
    return phases


def _later(plan: FlightPlan, platform: str, place: int) -> Parts | None:
    """The return is each platform's own, and is not handed over with the mission."""
    count = len(list(takewhile(lambda stretch: stretch.stage == MISSION, plan.stretches[place:])))
    return Parts(platform, place + 1, place + count) if count > 1 else None


def _tasks(node: Node, vehicle: VehicleType) -> dict[str, str]:
    """For each stage: as given, or else the vehicle's task of that name, or else that of the mission."""
    if not vehicle.name:
        return dict.fromkeys(STAGES, "")
    what = f"task of {vehicle.name}"
    if isinstance(node.value, str):
        return dict.fromkeys(STAGES, node.choice(what, vehicle.tasks))
    node.fields(optional=STAGES)
    tasks = {stage: stage for stage in STAGES if stage in vehicle.tasks}
    tasks.update({stage: node[stage].choice(what, vehicle.tasks) for stage in STAGES if node[stage]})
    if MISSION not in tasks:
        example = next(iter(vehicle.tasks), "cruise")
        node.refuse(f"say which {what} flies the file's mission, as in 'tasks: {{{MISSION}: {example}}}'")
    return {stage: tasks.get(stage, tasks.get(MISSION, "")) for stage in STAGES}
