"""Read what an entry under `measures` gives."""

from __future__ import annotations

from ..health.rules import Gives, Measure
from ..model.errors import InputError
from ..model.mission import Model
from .document import Node
from .rule_parts import SOURCE_KEYS, read_condition

_GIVES = tuple(gives.value for gives in Gives)
_POINTS = (Gives.POSITION, Gives.HOME)
_KEYS = (
    *(key for key in SOURCE_KEYS if key not in ("key", "field")),
    *_GIVES,
    *("name", "subject", "scale", "valid_if", "unknown_if", "only_while", "any_version", "first_of"),
)


def read_measure(node: Node, model: Model, platform: str) -> tuple[Measure, Node]:
    """Also the entry as a rule on its first value would be written."""
    node.fields(optional=_KEYS)
    key = node.one_of(_GIVES)
    gives = Gives(key or Gives.HOME.value)
    paths = [node[key]]
    if key and gives in _POINTS:
        paths = node[key].one_or_more()
        if len(paths) != 2:
            node[key].refuse(f"{key}: expected the fields of the latitude and the longitude, as in [lat, lon]")
        for other in ("subject", "each"):
            if node[other]:
                node[other].refuse(f"{other} does not go with {key}")
    if node["valid_if"] and node["status"]:
        node["valid_if"].refuse("valid_if does not go with status; use only_while")
    measure = Measure(
        gives,
        longitude=paths[1].text() if len(paths) == 2 else "",
        scale=node["scale"].positive(node["scale"].number(1.0)),
        valid=tuple((path, read_condition(wanted)) for path, wanted in node["valid_if"].entries().items()),
    )
    if gives not in _POINTS:
        measure = _with_subject(measure, node, model, platform)
    first = paths[0] if key and paths else Node(node.source, "refused", node.line)
    entries = node.value if isinstance(node.value, dict) else {}
    return measure, Node(node.source, {**entries, "key" if node["status"] else "field": first}, node.line)


def _with_subject(measure: Measure, node: Node, model: Model, platform: str) -> Measure:
    if not node["subject"]:
        node.refuse(f"{measure.gives.value} needs a subject: the component that has the endurance")
    name = node["subject"].text()
    if not name:
        return measure
    try:
        subject = model.subject(name, platform)
        if subject.is_gate or subject.platform not in ("", platform):
            raise InputError(f"{subject} is not a component of {platform}")
    except InputError as error:
        node["subject"].refuse(str(error))
        return measure
    full = model.component(subject).endurance(subject.part)
    return measure._replace(subject=str(subject), full=full)
