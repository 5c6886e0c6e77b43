"""Named tuples and data classes to JSON's plain data and back, by their type annotations.

A field at its default is left out. So a field can be added to a class, but renaming one changes the journal's format.
"""

from __future__ import annotations

import dataclasses
import math
import types
from collections.abc import Callable, Mapping
from enum import Enum
from functools import cache
from typing import Any, Union, get_args, get_origin, get_type_hints

from ...decision.inhibits import Inhibit, inhibit_called
from ...flight.events import Event, event_of
from ...model.geography import Point
from ...model.observation import Kind, Observation

Reader = Callable[[Any], Any]
_BLANK = Observation(0.0, Kind.WORKING, "")


def to_plain(value: Any) -> Any:
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, Event):
        return to_plain(value.observation)
    if isinstance(value, Inhibit):
        return [str(value.code), value.platform, *value.arguments]
    if isinstance(value, Observation):  # these are many, so they are lists
        items = list(value)
        while len(items) > 3 and items[-1] == _BLANK[len(items) - 1]:
            items.pop()
        return [to_plain(item) for item in items]
    if isinstance(value, Point):
        return list(value)
    if hasattr(value, "_fields") or dataclasses.is_dataclass(value):
        kind: Any = type(value)
        fields = {name: getattr(value, name) for name in _hints(kind)}
        defaults = _defaults(kind)
        return {name: to_plain(item) for name, item in fields.items() if name not in defaults or item != defaults[name]}
    if isinstance(value, Mapping):
        return {key: to_plain(item) for key, item in value.items()}
    if isinstance(value, (tuple, frozenset)):
        return [to_plain(item) for item in (sorted(value) if isinstance(value, frozenset) else value)]
    return value


@cache
def _hints(kind: Any) -> dict[str, Any]:
    return get_type_hints(kind)


@cache
def _defaults(kind: Any) -> dict[str, Any]:
    if not dataclasses.is_dataclass(kind):
        return dict(kind._field_defaults)
    defaults = {}
    for field in dataclasses.fields(kind):
        if field.default_factory is not dataclasses.MISSING:
            defaults[field.name] = field.default_factory()
        elif field.default is not dataclasses.MISSING:
            defaults[field.name] = field.default
    return defaults


@cache
def reader_of(kind: Any) -> Reader:
    """It raises `ValueError`, `TypeError`, `LookupError` or `AttributeError` on data that is not of that kind."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, types.UnionType) and type(None) in arguments:
        read = reader_of(arguments[0])
        return lambda data: None if data is None else read(data)
    if origin in (Union, types.UnionType) or (origin is None and issubclass(kind, Event)):  # one or more kinds of event
        return lambda data: _event(kind, data)
    if kind is Inhibit:
        return lambda data: inhibit_called(
            data[0], reader_of(str | None)(data[1]), reader_of(tuple[str, ...])(data[2:])
        )
    if origin in (tuple, frozenset):
        read = reader_of(arguments[0])
        return lambda data: origin(map(read, _exactly(list, data)))
    if origin is not None:  # a mapping with text for keys
        read = reader_of(arguments[1])
        return lambda data: {key: read(item) for key, item in data.items()}
    if kind is float:
        return _number
    if kind in (str, int, bool):
        return lambda data: _exactly(kind, data)
    if issubclass(kind, Enum):
        return kind
    fields = {name: reader_of(hint) for name, hint in _hints(kind).items()}
    if kind in (Observation, Point):
        return lambda data: kind(*(read(item) for read, item in zip(fields.values(), data, strict=False)))
    return lambda data: kind(**{name: fields[name](item) for name, item in data.items()})


def _event(kind: Any, data: Any) -> Any:
    event = event_of(reader_of(Observation)(data))
    if not isinstance(event, kind):
        raise TypeError(data)
    return event


def _exactly(kind: type, data: Any) -> Any:
    if type(data) is not kind:
        raise TypeError(data)
    return data


def _number(data: Any) -> float:
    if not math.isfinite(data):
        raise ValueError(data)
    return float(data)
