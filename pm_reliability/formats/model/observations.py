"""Read and write observations."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from ...model.errors import InputError
from ...model.geography import Point
from ...model.mission import Model
from ...model.observation import Kind, Observation, validated
from ..document import Node, Source, from_data
from .routes import read_point, warn_if_mistyped

_LATEST = 1e100
_FORMS = {
    "failed": (),
    "working": (),
    "component": ("rate", "probability", "frozen", "state", "remaining", "sd"),
    "cause": ("occurred",),
    "switch": (),
    "platform": ("phase", "remaining", "finished", "position", "waypoint", "home", "written_off"),
    "withdraw": (),
}


def observations_from(data: Iterable[Mapping[str, object]], model: Model) -> list[Observation]:
    """Observations given as Python data, in the form that a file has."""
    if isinstance(data, (Mapping, str)) or not isinstance(data, Iterable):
        return _read(data, model)
    listed = list(data)
    plain = _plain_reports(listed, model)
    others = iter(_read([item for item, found in zip(listed, plain, strict=True) if found is None], model))
    return [found or next(others) for found in plain]


def _read(data: object, model: Model) -> list[Observation]:
    return [observation for observation, _ in read_observations(from_data(Source("observations"), data), model)]


def _plain_reports(listed: list[Mapping[str, object]], model: Model) -> list[Observation | None]:
    """Nearly all of a fleet's observations say that a component works. Those that are beyond doubt need no parsing."""
    subjects, found = model.subjects, []
    working, failed, new = Kind.WORKING, Kind.FAILED, tuple.__new__  # a named tuple's own takes three times as long
    defaults = Observation(0.0, working, "")[3:]
    for item in listed:
        observation = None
        if type(item) is dict and len(item) == 2:
            kind = working if "working" in item else failed
            at, name = item.get("at"), item.get(kind)
            if (type(at) is float or type(at) is int) and 0 <= at < _LATEST and type(name) is str:
                subject = subjects.get(name)
                if subject and not subject.part:
                    observation = new(Observation, (at + 0.0, kind, name) + defaults)  # noqa: RUF005
        found.append(observation)
    return found


def read_observations(root: Node, model: Model) -> list[tuple[Observation, int]]:
    """Each observation with its line. A bare list is format 1."""
    root.source.unit, listed = model.seconds, root
    if root.value is None:  # what a failed export leaves must not read as "nothing has gone wrong"
        root.refuse("the file is empty; for no observations, write []")
    if root["format"] or root["observations"]:
        root.check_format()
        listed = root.fields(("format", "observations"), ("$schema",))["observations"]
    found = []
    for node in listed.items():
        mistakes = len(root.source.problems)
        observation = _observation(node)
        if observation and len(root.source.problems) == mistakes:
            try:
                found.append((validated(model, observation), node.line))
                _warn_of_point(node, observation, model)
            except InputError as error:
                node.refuse(str(error))
    root.source.finish()
    return found


def _warn_of_point(node: Node, observation: Observation, model: Model) -> None:
    if observation.point:
        home = model.charts[observation.subject].home
        warn_if_mistyped(node, f"the {observation.words}", Point(*observation.point), home)


def _observation(node: Node) -> Observation | None:
    form = node.first_of(_FORMS) or _implied_form(node)
    if not form:
        node.fields(("at",), (*_FORMS, *(key for keys in _FORMS.values() for key in keys))).one_of(_FORMS)
        return None
    if not node.fields(("at", form), _FORMS[form])[form]:
        return None
    at, subject = node["at"].time(), node[form].text()
    if form == "cause":
        node.one_of(("occurred",))
        return Observation(at, Kind.CAUSE, subject, float(node["occurred"].flag(True)))
    if form == "platform":
        return _of_platform(node, at, subject)
    if form == "component":
        return _of_component(node, at, subject)
    return Observation(at, Kind(form), subject)


def _implied_form(node: Node) -> str:
    """Where the subject has been left out, the only form that has such keys."""
    forms = [form for form, keys in _FORMS.items() if node.first_of(keys)]
    return forms[0] if len(forms) == 1 else ""


def _goes_with(node: Node, key: str, main: str, given: str) -> None:
    if node[key] and given != main:
        node[key].refuse(f"{key} goes with {main}")


def _positive_time(node: Node) -> float:
    return node.positive(node.time(1)) if node else 0.0


def _of_platform(node: Node, at: float, platform: str) -> Observation | None:
    key = node.one_of(("phase", "finished", "position", "home", "written_off"))
    _goes_with(node, "remaining", "phase", key)
    _goes_with(node, "waypoint", "position", key)
    if key == "phase":
        return Observation(at, Kind.PHASE, platform, _positive_time(node["remaining"]), node["phase"].text())
    if key in ("position", "home"):
        waypoint = node["waypoint"].positive(node["waypoint"].number(1)) if node["waypoint"] else 0.0
        return Observation(at, Kind(key), platform, waypoint, point=read_point(node[key]))
    if key and not node[key].flag(True):
        node.refuse(f"{key} can only be true")
    return Observation(at, Kind(key), platform) if key else None


def _of_component(node: Node, at: float, subject: str) -> Observation | None:
    key = node.one_of(("rate", "probability", "state", "remaining"))
    _goes_with(node, "frozen", "probability", key)
    _goes_with(node, "sd", "remaining", key)
    if key == "probability":
        kind = Kind.FROZEN if node["frozen"].flag(False) else Kind.PROBABILITY
        return Observation(at, kind, subject, node[key].probability())
    if key == "remaining":
        return Observation(at, Kind.REMAINING, subject, node[key].time(), sd=_positive_time(node["sd"]))
    return Observation(at, Kind(key), subject, node["rate"].rate(), node["state"].text()) if key else None


def as_data(observation: Observation) -> dict[str, object]:
    """An observation as a file has it."""
    subject, value, label, point = observation.subject, observation.value, observation.label, list(observation.point)
    forms: dict[Kind, dict[str, object]] = {
        Kind.RATE: {"component": subject, "rate": value},
        Kind.PROBABILITY: {"component": subject, "probability": value},
        Kind.FROZEN: {"component": subject, "probability": value, "frozen": True},
        Kind.STATE: {"component": subject, "state": label},
        Kind.CAUSE: {"cause": subject, "occurred": bool(value)},
        Kind.PHASE: {"platform": subject, "phase": label, **({"remaining": value} if value else {})},
        Kind.FINISHED: {"platform": subject, "finished": True},
        Kind.POSITION: {"platform": subject, "position": point, **({"waypoint": int(value)} if value else {})},
        Kind.HOME: {"platform": subject, "home": point},
        Kind.REMAINING: {
            "component": subject,
            "remaining": value,
            **({"sd": observation.sd} if observation.sd else {}),
        },
        Kind.WRITTEN_OFF: {"platform": subject, "written_off": True},
    }
    return {"at": observation.at, **forms.get(observation.kind, {observation.kind.value: subject})}
