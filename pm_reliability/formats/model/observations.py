"""Read and write observations."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from ...model.errors import InputError
from ...model.mission import Model
from ...model.observation import Kind, Observation, validated
from ..document import Node, Source, from_data

_FORMS = {
    "failed": (),
    "working": (),
    "component": ("rate", "probability", "frozen", "state"),
    "cause": ("occurred",),
    "switch": (),
    "platform": ("phase", "remaining", "finished"),
    "withdraw": (),
}


def observations_from(data: Iterable[Mapping[str, object]], model: Model) -> list[Observation]:
    """Observations given as Python data, in the form that a file has."""
    listed = data if isinstance(data, (Mapping, str)) or not isinstance(data, Iterable) else list(data)
    return [observation for observation, _ in read_observations(from_data(Source("observations"), listed), model)]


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
            except InputError as error:
                node.refuse(str(error))
    root.source.finish()
    return found


def _observation(node: Node) -> Observation | None:
    form = node.first_of(_FORMS)
    node.fields(
        ("at",), (form, *_FORMS[form]) if form else (*_FORMS, *(key for keys in _FORMS.values() for key in keys))
    )
    if not form:
        node.one_of(_FORMS)
        return None
    at, subject = node["at"].time(), node[form].text()
    if form == "cause":
        node.one_of(("occurred",))
        return Observation(at, Kind.CAUSE, subject, float(node["occurred"].flag(True)))
    if form == "platform":
        if node.one_of(("phase", "finished")) == "phase":
            remaining = node["remaining"].positive(node["remaining"].time(1)) if node["remaining"] else 0.0
            return Observation(at, Kind.PHASE, subject, remaining, node["phase"].text())
        if not node["finished"].flag(True) or node["remaining"]:
            node.refuse("finished can only be true, and has nothing remaining")
        return Observation(at, Kind.FINISHED, subject)
    if form != "component":
        return Observation(at, Kind(form), subject)
    said = node.one_of(("rate", "probability", "state"))
    if node["frozen"] and said != "probability":
        node["frozen"].refuse("frozen goes with probability")
    if said == "probability":
        return Observation(
            at, Kind.FROZEN if node["frozen"].flag(False) else Kind.PROBABILITY, subject, node[said].probability()
        )
    return Observation(at, Kind(said), subject, node["rate"].rate(), node["state"].text()) if said else None


def as_data(observation: Observation) -> dict[str, object]:
    """An observation as a file has it."""
    at, kind, subject, value, label, _ = observation
    forms: dict[Kind, dict[str, object]] = {
        Kind.RATE: {"component": subject, "rate": value},
        Kind.PROBABILITY: {"component": subject, "probability": value},
        Kind.FROZEN: {"component": subject, "probability": value, "frozen": True},
        Kind.STATE: {"component": subject, "state": label},
        Kind.CAUSE: {"cause": subject, "occurred": bool(value)},
        Kind.PHASE: {"platform": subject, "phase": label, **({"remaining": value} if value else {})},
        Kind.FINISHED: {"platform": subject, "finished": True},
    }
    return {"at": at, **forms.get(kind, {kind.value: subject})}
