"""The journal's format: JSON lines, of which the first is a header. Times are seconds of the node's clock."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import IO, Any, NamedTuple

from ...advice.monitor import SKEW, Doubt, Monitor, Situation
from ...model.errors import InputError, Problem
from ...model.mission import Model
from ...model.observation import Kind, Observation, validated

FORMAT = 1
MAGIC = b'{"journal": "pm_reliability"'
_LINE_LIMIT = 1 << 25


class Header(NamedTuple):
    model: str  # its hash
    platform: str  # "" for the ground station
    flight: str
    hysteresis: float


class Started(NamedTuple):
    at: float


class Observed(NamedTuple):
    revision: int
    observation: Observation


class Advised(NamedTuple):
    """What an advisory rested on, besides the observations up to `revision`."""

    at: float
    revision: int
    start: float | None
    working: tuple[Observation, ...]  # the latest good news, which is not recorded as it comes
    doubts: tuple[Doubt, ...]
    delays: dict[str, float]
    unacceptable: tuple[str, ...]
    advice: str
    recommended: str | None
    unreliability: float


Record = Started | Observed | Advised


def encode(record: Header | Record) -> bytes:
    if isinstance(record, Header):
        data = {"journal": "pm_reliability", "format": FORMAT, **record._asdict()}
    elif isinstance(record, Observed):
        data = {"record": "observed", "revision": record.revision, **record.observation._asdict()}
    else:
        data = {"record": type(record).__name__.lower(), **record._asdict()}
        if isinstance(record, Advised):
            data["working"] = [(one.at, one.subject, one.source) for one in record.working]
    return json.dumps(data).encode() + b"\n"


def is_journal(start: bytes) -> bool:
    """By the file's first bytes. It may have been through an editor or a JSON tool."""
    return re.search(rb'"journal": ?"pm_reliability"', start) is not None


def read_header(file: IO[bytes], name: str) -> Header:
    try:
        data = json.loads(file.readline(4096))
        if data["journal"] == "pm_reliability" and data["format"] == FORMAT:
            return Header(str(data["model"]), str(data["platform"]), str(data["flight"]), _number(data["hysteresis"]))
        why = f"this journal has format {data['format']!r}, and this pm_reliability reads format {FORMAT}; upgrade it"
    except (ValueError, LookupError, TypeError):
        why = "this is not the first line of a journal"
    raise InputError(Problem(why, name, 1))


def read_records(file: IO[bytes], name: str, warn: Callable[[Problem], object]) -> Iterator[Record]:
    """The records after the header. A line that cannot be read is reported and passed over."""
    for number, line in enumerate(iter(lambda: file.readline(_LINE_LIMIT), b""), 2):
        try:
            record = _decode(json.loads(line)) if line.strip() else None
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            how = "is damaged" if line.endswith(b"\n") else "was cut off while it was being written"
            warn(Problem(f"this line of the journal {how}, and is ignored", name, number))
            continue
        if record:
            yield record


def _number(value: Any) -> float:
    if not 0 <= value < math.inf:
        raise ValueError(value)
    return float(value)


def _decode(data: dict[str, Any]) -> Record:
    at = _number(data["at"])
    if data["record"] == "started":
        return Started(at)
    if data["record"] == "observed":
        texts = str(data["label"]), str(data["source"])
        return Observed(
            int(data["revision"]),
            Observation(at, Kind(data["kind"]), str(data["subject"]), _number(data["value"]), *texts),
        )
    return Advised(
        at,
        int(data["revision"]),
        None if data["start"] is None else _number(data["start"]),
        tuple(
            Observation(_number(time), Kind.WORKING, str(name), source=str(by)) for time, name, by in data["working"]
        ),
        tuple(Doubt(str(text), str(platform)) for text, platform in data["doubts"]),
        {str(name): _number(delay) for name, delay in data["delays"].items()},
        tuple(map(str, data["unacceptable"])),
        data["advice"],
        data["recommended"],
        _number(data["unreliability"]),
    )


def situations(records: Iterable[Record], model: Model, warn: Callable[[str], object]) -> Iterator[Situation]:
    """What each recorded advisory rested on; and last, whatever was observed after them all."""
    monitor, last = Monitor(model), None
    waiting: list[Observed] = []

    def observe(observations: Iterable[Observation]) -> None:
        for observation in observations:
            try:
                monitor.observe(validated(model, observation))
            except InputError as error:
                warn(f"an observation in the journal does not fit the model: {error}")

    for record in records:
        if isinstance(record, Observed):
            waiting.append(record)
        elif isinstance(record, Started):
            monitor.start = record.at
        else:  # the analysis takes time, so later observations may stand before its record
            observe(one.observation for one in waiting if one.revision <= record.revision)
            waiting = [one for one in waiting if one.revision > record.revision]
            monitor.ledger.forget_good_news_after(record.at + SKEW)
            observe(record.working)
            monitor.start, last = record.start, record
            yield replace(monitor.situation(record.at, record.doubts), delays=record.delays)
    if waiting:
        observe(one.observation for one in waiting)
        now = max([last.at if last else 0.0, *(one.observation.at for one in waiting)])
        yield monitor.situation(now, [Doubt("the journal ends here")])
