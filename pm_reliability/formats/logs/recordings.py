"""Read ROS bags and PX4 logs, with no ROS."""

from __future__ import annotations

import contextlib
import heapq
import io
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ...health.messages import seconds
from ...health.peers import topic_name
from ...health.replay import Recorded
from ...model.errors import InputError, Problem
from ...model.mission import Model
from ...model.observation import PROGRESS, Kind, Observation

_OBSERVATION, _KNOWLEDGE = "pm_reliability/msg/Observation", "pm_reliability/msg/Knowledge"


class Recording(NamedTuple):
    begins: float
    ends: float
    missing: list[str]  # the wanted topics that it lacks
    present: list[str]  # all that it has
    messages: Iterator[Recorded]
    start: float | None = None  # of the mission, if our nodes were recorded too


@contextmanager
def _reading(path: Path, what: str) -> Iterator[None]:
    """The readers raise all kinds of errors on a damaged file."""
    try:
        yield
    except ImportError as error:
        raise InputError(f'{error.name} is needed to read {what}: pip install "pm_reliability[replay]"') from None
    except Exception as error:
        raise InputError(Problem(f"cannot be read as {what}: {error or type(error).__name__}", str(path))) from None


@contextmanager
def open_recording(path: Path, topics: Mapping[str, str], model: Model) -> Iterator[Recording]:
    if path.is_file():
        with path.open("rb") as file:
            is_ulog = file.read(4) == b"ULog"
        if is_ulog or path.suffix == ".ulg":
            yield _ulog(path, topics)
            return
    with _reading(path, "a ROS bag, a PX4 log or a journal"):
        from rosbags.highlevel import AnyReader
        from rosbags.typesys import Stores, get_typestore

        bag = path.parent if path.name == "metadata.yaml" else path
        reader = AnyReader([bag], default_typestore=get_typestore(Stores.LATEST))
        reader.open()
    try:
        present = {"/" + one.topic.lstrip("/") for one in reader.connections if one.msgcount}
        messages = _bag_messages(path, reader, topics, model)
        times = round(reader.start_time * 1e-9, 6), reader.end_time * 1e-9
        yield Recording(*times, sorted(topics.keys() - present), sorted(present), messages, _start(path, reader))
    finally:
        reader.close()


def _start(path: Path, reader: Any) -> float | None:
    wanted = [one for one in reader.connections if one.msgtype == _KNOWLEDGE and _KNOWLEDGE in reader.typestore.types]
    with _reading(path, "a ROS bag"):
        for _, nanoseconds, data in reader.messages(wanted) if wanted else ():
            known = reader.deserialize(data, _KNOWLEDGE)
            if known.started:  # the stamps may be of another clock than the bag's
                return round(nanoseconds * 1e-9 - (seconds(known.header.stamp) - seconds(known.start)), 6)
    return None


def _bag_messages(path: Path, reader: Any, topics: Mapping[str, str], model: Model) -> Iterator[Recorded]:
    own = {topic_name(name, leaf): name for name in ("", *model.platforms) for leaf in ("observations", "knowledge")}
    wanted = [
        one
        for one in reader.connections
        if "/" + one.topic.lstrip("/") in topics or (one.topic in own and one.msgtype in (_OBSERVATION, _KNOWLEDGE))
    ]
    told: set[Observation] = set()
    with _reading(path, "a ROS bag"):
        for connection, nanoseconds, data in reader.messages(wanted) if wanted else ():
            time, topic = round(nanoseconds * 1e-9, 6), "/" + connection.topic.lstrip("/")
            if connection.msgtype not in reader.typestore.types:
                raise LookupError(f"it does not hold the definition of {connection.msgtype}; record it as MCAP")
            message = reader.deserialize(data, connection.msgtype)
            if topic in topics:
                yield Recorded(time, topic, message)
            elif connection.msgtype == _OBSERVATION:
                yield Recorded(time, topic, _observation(message), own[topic])
            else:  # what was said by service shows only in the nodes' knowledge
                for one in filter(None, map(_observation, message.observations)):
                    if one not in told and (one.kind in PROGRESS or (one.kind is Kind.WITHDRAW and not one.source)):
                        told.add(one)
                        yield Recorded(time, topic, one)


def _observation(message: Any) -> Observation | None:
    kind = next((kind for kind in Kind if getattr(message, kind.name, None) == message.kind), None)
    texts = message.label, message.source
    return Observation(seconds(message.header.stamp), kind, message.subject, message.value, *texts) if kind else None


def _ulog(path: Path, topics: Mapping[str, str]) -> Recording:
    """A topic such as /fmu/out/battery_status_v1 is battery_status in the log."""
    logged_as = {topic: re.sub(r"_v\d+$", "", topic.rpartition("/")[2]) for topic in topics}
    with _reading(path, "a PX4 log"), contextlib.redirect_stdout(io.StringIO()):
        from pyulog import ULog

        log = ULog(str(path), list(logged_as.values()))
    begins = log.start_timestamp / 1e6

    def rows(topic: str, columns: Mapping[str, Any]) -> Iterator[Recorded]:
        for index, stamp in enumerate(columns["timestamp"]):
            yield Recorded(
                max(int(stamp) / 1e6, begins), topic, {name: values[index] for name, values in columns.items()}
            )

    sets = [(topic, one) for topic, name in logged_as.items() for one in log.data_list if one.name == name]
    missing = sorted(topics.keys() - {topic for topic, _ in sets})
    messages = heapq.merge(*(rows(topic, one.data) for topic, one in sets), key=lambda row: row.time)
    return Recording(begins, log.last_timestamp / 1e6, missing, [], messages)
