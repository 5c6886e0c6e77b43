"""Read a model file."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ...model.mission import SECONDS, Model, VehicleType
from .. import quantities
from ..document import Node, collector_paused, named
from ..unsure_rates import counted_law
from ..yaml_file import read_yaml
from .alternatives import read_alternatives
from .causes import read_causes
from .components import read_component
from .plan_files import read_files, with_places
from .plans import read_plans
from .routes import read_homes, read_places, warn_of_places
from .vehicles import read_vehicle

_UNKNOWN_VEHICLE = VehicleType("", {}, {}, {})
_LIKELY_HAZARD = 1.0  # a rate that gathers more than this over the mission is probably in the wrong unit
_LIKELY_PER_HOUR = 0.03  # likewise a bare rate per second or minute that is more than this per hour
_LIKELY_ENDURANCE = 60.0  # seconds; a bare number that is no more was probably meant as minutes or hours
_LIKELY_SD = 0.01  # likewise, as a share of the mean


def load_model(path: str | Path) -> Model:
    """Read and validate a model file. Raises `InputError` with every mistake in it."""
    with collector_paused():
        return read_model(read_yaml(Path(path)))


def read_model(root: Node) -> Model:
    root.check_format()
    root.fields(("format", "vehicles", "platforms", "mission"), ("time_unit", "shared", "$schema"))
    time_unit = _time_unit(root["time_unit"])
    root.source.unit = SECONDS[time_unit]
    shared = {name: read_component(node, None) for name, node in named(root["shared"], "component").items()}
    types = named(root["vehicles"], "vehicle")
    vehicles = {name: read_vehicle(name, node, shared, types) for name, node in types.items()}
    platforms = {}
    for name, node in named(root["platforms"], "platform").items():
        vehicle = node.fields(("vehicle",), ("home",))["vehicle"].choice("vehicle", vehicles)
        platforms[name] = vehicles.get(vehicle, _UNKNOWN_VEHICLE)
        if name in shared:
            node.refuse(f"the platform {name!r} has the name of a shared component")

    mission = root["mission"].fields(("threshold", "plans"), ("platform_threshold", "places", "causes", "alternatives"))
    places = read_places(mission["places"])
    model = Model(
        time_unit,
        shared,
        vehicles,
        platforms,
        {},
        mission["threshold"].probability(),
        mission["platform_threshold"].probability() if mission["platform_threshold"] else None,
        places=places,
        homes=read_homes(root["platforms"], places),
    )
    files = read_files(mission["plans"], root["platforms"], places)
    model = with_places(model, files)
    model = replace(model, plans=read_plans(mission["plans"], model, files=files))
    model = replace(model, alternatives=read_alternatives(mission["alternatives"], model))
    model = replace(model, causes=read_causes(mission["causes"], model))
    root.source.finish()
    _warn_of_slips(root, model)
    _warn_of_endurances(root, model)
    _warn_of_exposures(root, model)
    warn_of_places(mission["places"], model)
    return replace(model, warnings=tuple(sorted(dict.fromkeys(root.source.warnings), key=lambda p: (p.file, p.line))))


def _time_unit(node: Node) -> str:
    try:
        seconds = quantities.unit_seconds(node.text("s"))
    except ValueError:
        seconds = 0.0
    return next((name for name in SECONDS if SECONDS[name] == seconds), "") or node.choice("time unit", SECONDS, "s")


def _warn_of_slips(root: Node, model: Model) -> None:
    used = {name for vehicle in model.vehicles.values() for name in vehicle.shared}
    for node in root["shared"].entries().values():
        if node.key not in used:
            node.warn(f"the shared component {node.key!r} is in no task or gate")
    flown = {vehicle.name for vehicle in model.platforms.values()}
    for name, node in root["vehicles"].entries().items():
        if name not in flown:
            node.warn(f"no platform is a {name}")
    for node in (law["rate"] for law in _written_laws(root)):
        rate = node.rate()
        bare = _is_bare(node) and "h" not in str(node.value).lower()
        hourly = rate * 3600 / model.seconds
        if rate * model.duration > _LIKELY_HAZARD or (bare and model.time_unit != "h" and hourly > _LIKELY_PER_HOUR):
            hint = f"; a bare number is per {model.time_unit}, so write '{node.value} /h' for per hour" * bare
            node.warn(f"the rate {node.value} means a failure every {1 / hourly:.3g} h; is the unit right?{hint}")


def _warn_of_endurances(root: Node, model: Model) -> None:
    for law in _written_laws(root):
        mean, sd = law["endurance"]["mean"], law["endurance"]["sd"]
        if _is_bare(mean) and mean.time() * model.seconds <= _LIKELY_ENDURANCE:
            mean.warn(f"an endurance of {mean.value} means {mean.value} {model.time_unit}; is the unit right?")
        elif _is_bare(sd) and not _is_bare(mean) and sd.time() < _LIKELY_SD * mean.time():
            sd.warn(f"an sd of {sd.value} means {sd.value} {model.time_unit}, whatever the unit of the mean")
        if mean and law["age"] and not (law["weibull"] or law["cdf"]):
            law["age"].warn("age does not shorten an endurance; give the mean that is left at the start")


def _warn_of_exposures(root: Node, model: Model) -> None:
    for law in _written_laws(root):
        exposure = law["exposure"]
        if _is_bare(exposure) and model.time_unit != "h":
            hourly = counted_law(law["failures"].number(), exposure.time()).rate * 3600 / model.seconds
            if hourly > _LIKELY_PER_HOUR:
                meaning = f"{exposure.value} {model.time_unit}"
                exposure.warn(f"an exposure of {exposure.value} means {meaning}; write '{exposure.value} h' for hours")


def _written_laws(root: Node) -> Iterator[Node]:
    """Every component in the file, and each of its modes."""
    owners = (root["shared"], *(vehicle["components"] for vehicle in root["vehicles"].entries().values()))
    for owner in owners:
        for component in owner.entries().values():
            yield component
            yield from component["modes"].entries().values()


def _is_bare(node: Node) -> bool:
    return isinstance(node.value, str) and node.value.strip()[-1:].isdigit()
