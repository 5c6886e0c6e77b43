"""The journal's format: JSON lines, of which the first is a header. Times are seconds of the node's clock."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, get_args, get_type_hints

from ...decision.inhibits import Code
from ...decision.situation import Situation
from ...flight.checks import known_part, makes_sense
from ...flight.events import ChargeReport, event_of
from ...flight.ground.station import GroundStation
from ...flight.memory import Memory, sound_part
from ...flight.participant import Identity, Participant
from ...flight.vehicle.vehicle import Vehicle
from ...model.errors import InputError, Problem
from ...model.mission import Model
from ...model.observation import Observation
from .journal_v2 import upgraded
from .plain_data import reader_of, to_plain
from .restart import Anchor

FORMAT = 3
MAGIC = b'{"journal": "pm_reliability"'
_SNAPSHOT = b'\n{"record":"snapshot"'
_UNREADABLE = (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError)

Warn = Callable[[Problem], object]


class Header(NamedTuple):
    model: str  # its hash
    platform: str  # "" for the ground station
    flight: str
    hysteresis: float
    simulated: bool | None = None  # format 1 does not say
    format: int = FORMAT


@dataclass
class Tables(Memory):
    """All that a journal keeps for a restart."""

    clock: dict[str, Anchor] = field(default_factory=dict)  # under "anchor"
    unacceptable: dict[str, bool] = field(default_factory=dict)  # the plans that were, for the hysteresis
    charges: dict[str, Observation] = field(default_factory=dict)  # format 2 has these in place of `packs`


_ROW_TYPES = {name: get_args(hint)[1] for name, hint in get_type_hints(Tables).items()}


def header_line(header: Header) -> bytes:
    fields = header._asdict()
    return json.dumps({"journal": "pm_reliability", "format": fields.pop("format"), **fields}).encode() + b"\n"


def line(record: str, at: float, **fields: Any) -> bytes:
    return json.dumps({"record": record, "at": at, **to_plain(fields)}, separators=(",", ":")).encode() + b"\n"


def is_journal(start: bytes) -> bool:
    """By the file's first bytes. It may have been through an editor or a JSON tool."""
    return re.search(rb'"journal": ?"pm_reliability"', start) is not None


def holds_journal(path: Path) -> bool:
    """Raises `InputError` if it cannot be read."""
    if path.is_dir():
        return False
    try:
        with path.open("rb") as file:
            return is_journal(file.read(1024))
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror}", error.filename)) from None


def read_header(first_line: bytes, name: str) -> Header:
    try:
        data = json.loads(first_line)
        if data["journal"] == "pm_reliability" and data["format"] in (1, 2, FORMAT):
            texts = str(data["model"]), str(data["platform"]), str(data["flight"])
            return Header(*texts, reader_of(float)(data["hysteresis"]), data.get("simulated"), data["format"])
        why = f"this journal has format {data['format']!r}, and this pm_reliability reads up to {FORMAT}; upgrade it"
    except _UNREADABLE:
        why = "this is not the first line of a journal"
    raise InputError(Problem(why, name, 1))


def records(lines: Iterable[bytes], name: str, warn: Warn, read: Callable[[Any], Any], first: int = 2) -> Iterator[Any]:
    """A line that cannot be read is reported and passed over."""
    for number, text in enumerate(lines, first):
        try:
            record = read(json.loads(text)) if text.strip() else None
        except _UNREADABLE:
            how = "is damaged" if text.endswith(b"\n") else "was cut off while it was being written"
            warn(Problem(f"this line of the journal {how}, and is ignored", name, number))
            continue
        if record is not None:
            yield record


class _Change(NamedTuple):
    at: float
    rows: dict[str, dict[str, Any]]  # by table and key; None deletes a row
    is_snapshot: bool

    def applied_to(self, tables: Tables) -> Tables:
        tables = Tables() if self.is_snapshot else tables
        for name, rows in self.rows.items():
            table = getattr(tables, name)
            table.update(rows)
            for key in [key for key, row in rows.items() if row is None]:
                del table[key]
        return tables


def _change(data: dict[str, Any]) -> _Change | None:
    if data["record"] == "advised":
        return None
    rows = {
        name: {key: None if row is None else reader_of(_ROW_TYPES[name])(row) for key, row in table.items()}
        for name, table in data["tables"].items()
    }
    return _Change(reader_of(float)(data["at"]), rows, {"snapshot": True, "changed": False}[data["record"]])


def _reader(header: Header, read: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return read if header.format == FORMAT else lambda data: read(upgraded(data))


def read_tables(content: bytes, name: str, header: Header, warn: Warn) -> tuple[Tables, float]:
    """What a whole journal comes to, and the time of its last change. It is read from its last sound snapshot."""
    begin, read = content.rfind(_SNAPSHOT) + 1, _reader(header, _change)
    while begin and not any(records([content[begin : content.find(b"\n", begin)]], name, lambda _: None, read)):
        begin = content.rfind(_SNAPSHOT, 0, begin - 1) + 1
    begin = begin or content.find(b"\n") + 1 or len(content)
    tables, last = Tables(), 0.0
    lines = content[begin:].splitlines(keepends=True)
    for change in records(lines, name, warn, read, first=content.count(b"\n", 0, begin) + 1):
        tables, last = change.applied_to(tables), change.at
    return tables, last


def _change_or_situation(data: dict[str, Any]) -> _Change | Situation:
    return _change(data) or reader_of(Situation)(data["situation"])


class Step(NamedTuple):
    """What a node knew at one line of its journal."""

    at: float
    tables: Tables  # the next step may change them in place
    advised: Situation | None = None  # as recorded, so in the names and the time unit of the model that flew
    has_restarted: bool = False


def steps(lines: Iterable[bytes], name: str, header: Header, warn: Warn) -> Iterator[Step]:
    tables = Tables()
    for record in records(lines, name, warn, _reader(header, _change_or_situation)):
        if isinstance(record, Situation):
            yield Step(record.now, tables, record)
            continue
        before = tables.clock.get("anchor")
        tables = record.applied_to(tables)
        has_restarted = record.is_snapshot and before not in (None, tables.clock.get("anchor"))
        yield Step(record.at, tables, has_restarted=has_restarted)


def restore_charges(node: Participant, tables: Tables, now: float) -> None:
    """Those of a journal of format 2, as if they had just been reported."""
    for report in known_part(node.model, tuple(tables.charges.values())):
        if isinstance(event := event_of(report), ChargeReport):
            node.batteries.take(event, now)


def situations(lines: Iterable[bytes], name: str, header: Header, model: Model, warn: Warn) -> Iterator[Situation]:
    """What each recorded advisory rested on; and last, whatever became known after them all."""
    tables, unadvised = Tables(), None
    for record in records(lines, name, warn, _reader(header, _change_or_situation)):
        if isinstance(record, Situation):
            known = tuple(observation for observation in record.observations if makes_sense(model, observation))
            if len(known) < len(record.observations):
                warn(Problem("some observations in the journal do not fit the model, and are ignored", name))
            ahead = record.next_flight and tuple(
                observation for observation in record.next_flight if makes_sense(model, observation)
            )
            unadvised = None
            yield replace(record, observations=known, next_flight=ahead)
        else:
            tables = record.applied_to(tables)
            if not record.is_snapshot and record.rows.keys() & {"alarms", "cycles", "vehicles", "grounds"}:
                unadvised = record.at
    if unadvised is not None and header.platform in ("", *model.platforms):
        identity = Identity(run=1)
        node: Participant = (
            Vehicle(model, header.platform, None, identity) if header.platform else GroundStation(model, identity)
        )
        node.restore(sound_part(tables, model))
        restore_charges(node, tables, unadvised)
        yield replace(node.situation(unadvised), inhibits=(Code.JOURNAL_ENDS.inhibit(),))
