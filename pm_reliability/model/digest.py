"""A model's hash, by which journals and other nodes recognise it.

The text that is hashed is fixed here, and not by the classes, which are free to change. A field that is added later
must leave the text as it is for every model that does not use it.
"""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from typing import Any

# For each class: the name that it has in the text, and its fields in their order there.
_WRITTEN_AS = {
    "Law": ("Law", "rate rate_in probability weibull cdf age"),
    "Transition": ("Transition", "source target rate name"),
    "Markov": ("Markov", "start failed transitions"),
    "Component": ("Component", "modes laws markov"),
    "Gate": ("Gate", "kind inputs k"),
    "VehicleType": ("Vehicle", "name components gates tasks"),
    "Phase": ("Phase", "name task duration required consequence"),
    "Plan": ("Plan", "phases start"),
    "Alternative": ("Alternative", "name plans when"),
    "Subject": ("Subject", "platform name part is_gate"),
    "Cause": ("Cause", "probability rates window phase given otherwise exclusive"),
    "Endurance": ("Endurance", "mean sd"),
    "Point": ("Point", "latitude longitude"),
    "Parts": ("Parts", "platform start stop"),
    "Nearest": ("Nearest", "options"),
}
# The fields that follow those, but only where they are used.
_IF_USED = {"Law": "endurance", "VehicleType": "speed", "Phase": "route speed rest_of later", "Alternative": "roles"}


def digest_of(model: Any) -> str:
    types = [(name, vehicle.name) for name, vehicle in model.platforms.items()]
    parts = (model.time_unit, model.shared, model.vehicles, types, model.plans, model.causes, model.alternatives)
    geography = (model.places, model.homes) if model.places else ()
    return hashlib.sha256(_text((parts, model.threshold, model.platform_threshold, *geography)).encode()).hexdigest()


def _text(value: Any) -> str:
    if value is None or isinstance(value, (str, int, float)):
        return repr(value)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_text(key)}: {_text(item)}" for key, item in value.items()) + "}"
    if type(value) is list:
        return "[" + ", ".join(map(_text, value)) + "]"
    if type(value) is tuple:
        closing = ",)" if len(value) == 1 else ")"
        return "(" + ", ".join(map(_text, value)) + closing
    name, always = _WRITTEN_AS[type(value).__name__]
    used = [field for field in _IF_USED.get(type(value).__name__, "").split() if getattr(value, field)]
    return name + "(" + ", ".join(f"{field}={_text(getattr(value, field))}" for field in (*always.split(), *used)) + ")"
