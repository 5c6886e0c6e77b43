"""Decode a bag's messages, but only with a definition that fits their bytes."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np

from .definitions import Definition, Definitions, Origin, Types, field_types
from .spool import Channel, Spool

_CDR_HEADER_SIZE = 4
_CDR_PADDING = 4
_NUMBERS = frozenset({bool, int, float})
_TRIALS = 20  # messages that a definition is tried on
_FOLDER_TRIALS = 500
_OPTION = "name a folder with the .msg files that it was recorded with in --msg-path"


class NoDecoderError(Exception):
    """Says why a topic cannot be read."""


class Decoder:
    def __init__(self, channel: Channel, definition: Definition) -> None:
        self.definition = definition
        self._type = channel.type
        self._is_cdr = channel.encoding == "cdr"
        self._store = _store_of(_frozen(definition.types))
        kinds = field_types(definition.types)
        self._has_bools = "bool" in kinds
        self._has_texts = "string" in kinds

    def decode(self, payload: bytes) -> Any | None:
        """None if the bytes are no message of this type."""
        deserialize = self._store.deserialize_cdr if self._is_cdr else self._store.deserialize_ros1
        try:
            message = deserialize(payload, self._type)
            if (self._has_bools or self._has_texts) and not _is_possible([message]):
                return None
            if (self._has_bools or self.definition.origin is Origin.FOLDER) and not self._matches(message, payload):
                return None
        except Exception:  # what rosbags raises depends on its version
            return None
        return message

    def _matches(self, message: Any, payload: bytes) -> bool:
        """Whether it encodes to the same bytes. rosbags reads any bool but 0 as true, and ignores a few last bytes."""
        if not self._is_cdr:
            return bytes(self._store.serialize_ros1(message, self._type)) == payload
        is_little_endian = bool(payload[1])
        encoded = bytes(self._store.serialize_cdr(message, self._type, little_endian=is_little_endian))
        if encoded == payload:
            return True
        rest = payload[len(encoded) :]
        if rest and self.definition.origin is Origin.FOLDER and (any(rest) or len(payload) % _CDR_PADDING):
            return False
        ours = np.frombuffer(encoded, np.uint8)[_CDR_HEADER_SIZE:]
        theirs = np.frombuffer(payload, np.uint8, len(encoded))[_CDR_HEADER_SIZE:]
        return not ours[ours != theirs].any()  # the padding between fields may hold anything


def _frozen(types: Types) -> tuple[Any, ...]:
    return tuple((name, tuple(constants), tuple(fields)) for name, (constants, fields) in types.items())


@lru_cache(maxsize=64)
def _store_of(types: tuple[Any, ...]) -> Any:
    """rosbags takes a while to make its code, and many topics share a type."""
    from rosbags.typesys import Stores, get_typestore

    store = get_typestore(Stores.EMPTY)
    store.register({name: (list(constants), list(fields)) for name, constants, fields in types})
    return store


def _is_possible(values: Iterable[Any]) -> bool:
    """No text has a NUL, and no array of bools has anything but 0 and 1."""
    for value in values:
        kind = type(value)
        if kind in _NUMBERS:
            continue
        if kind is str:
            is_possible = "\0" not in value
        elif kind is np.ndarray:
            is_possible = value.dtype.kind != "b" or value.view(np.uint8).max(initial=0) <= 1
        else:
            is_possible = _is_possible(value if kind is list else vars(value).values())
        if not is_possible:
            return False
    return True


def decoder_for(spool: Spool, stream: int, definitions: Definitions) -> Decoder:
    """With the first definition that fits. Raises `NoDecoderError`."""
    channel = spool.channels[stream]
    if channel.encoding not in ("cdr", "ros1"):
        raise NoDecoderError(f"{channel.topic} is not read, as it is encoded as {channel.encoding!r}")
    misfits = []
    fitting: list[Decoder] = []
    for definition in definitions.candidates(channel):
        if fitting and definition.origin is not Origin.FOLDER:
            break
        decoder = _if_it_fits(spool, stream, definition)
        if decoder is None:
            if definition.origin is not Origin.BLANK:
                misfits.append(definition)
        elif definition.origin is Origin.FOLDER:
            fitting.append(decoder)
        else:
            return decoder

    rivals = [other for other in fitting if _fields(other.definition) != _fields(fitting[0].definition)]
    if fitting and not rivals:
        return fitting[0]
    if rivals:
        files = f"{fitting[0].definition.file} and {rivals[0].definition.file}"
        cause = f"{files} define {channel.type} differently, and both fit"
    elif channel.type in definitions.obstacles:
        cause = f"its type is {channel.type} and {definitions.obstacles[channel.type]}"
    elif not misfits:
        cause = f"the bag has no definition of {channel.type}"
    elif misfits[0].origin is Origin.BAG:
        cause = f"its messages or the bag's definition of {channel.type} are damaged"
    else:
        cause = f"its bytes do not fit {channel.type} as {misfits[0].file or 'this program'} defines it"
    raise NoDecoderError(f"{channel.topic} is not read, as {cause}; {_OPTION}")


def _fields(definition: Definition) -> dict[str, Any]:
    return {name: fields for name, (_, fields) in definition.types.items()}


def _if_it_fits(spool: Spool, stream: int, definition: Definition) -> Decoder | None:
    channel = spool.channels[stream]
    if definition.origin is Origin.FOLDER and _is_other_version(channel, definition):
        return None
    try:
        decoder = Decoder(channel, definition)
    except Exception:  # rosbags makes code of it, which can fail in many ways
        return None
    places = spool.spread_of(stream, _FOLDER_TRIALS if definition.origin is Origin.FOLDER else _TRIALS)
    if definition.origin is Origin.BLANK:  # it fits any message of a few bytes, so these must say nothing
        return None if any(any(spool.payload(place)[_CDR_HEADER_SIZE:]) for place in places) else decoder
    fits = (decoder.decode(spool.payload(place)) is not None for place in places)
    if definition.origin is Origin.BAG:  # what does not fit the bag's own definition is damaged
        return decoder if any(fits) else None
    misfits = len(places) - sum(fits)
    # Another release's definition can fit most messages by chance, and then gives false values.
    allowed = (len(places) + 90) // 100 if definition.origin is Origin.FOLDER else len(places) // 3
    return decoder if misfits <= allowed else None


def _is_other_version(channel: Channel, definition: Definition) -> bool:
    """PX4 puts a message's version in its definition, and at the end of its topic's name."""
    suffix = re.search(r"_v(\d+)$", channel.topic)
    constants, _ = definition.types[channel.type]
    versions = [value for name, _, value in constants if name == "MESSAGE_VERSION"]
    return bool(suffix and versions and versions != [int(suffix[1])])
