"""Read a ROS 2 bag's sqlite3 file: through SQLite if it is sound, and page by page if not."""

from __future__ import annotations

import shutil
import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from .framing import UNDEFINED
from .recording import Damage, UnreadableError, mapped
from .spool import Spool, channel_of
from .sqlite_pages import Pages

MAGIC = b"SQLite format 3\0"
_SIDE_FILES = ("-wal", "-journal")
_ODD_MESSAGES = """
    SELECT 1 FROM messages
    WHERE typeof(timestamp) != 'integer' OR typeof(data) != 'blob' OR topic_id NOT IN (SELECT id FROM topics)
    LIMIT 1
"""


def read_sqlite(path: Path, spool: Spool, damage: Damage) -> None:
    side_files = {suffix: path.with_name(path.name + suffix) for suffix in _SIDE_FILES}
    left_over = {suffix: file for suffix, file in side_files.items() if file.is_file() and file.stat().st_size}
    if not left_over:
        _read(path, spool, damage)
        return
    damage.report("it was not closed, so its end may be missing")
    with TemporaryDirectory() as folder:  # SQLite writes to the files that it mends
        copy = Path(folder, "bag.db3")
        shutil.copyfile(path, copy)
        for suffix, file in left_over.items():
            shutil.copyfile(file, f"{copy}{suffix}")
        with suppress(sqlite3.DatabaseError), closing(sqlite3.connect(copy)) as database:
            database.execute("PRAGMA writable_schema = ON")  # which lets it open a file that is cut short
            database.execute("SELECT count(*) FROM sqlite_master").fetchall()
            database.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()
        _read(copy, spool, damage)


def _read(path: Path, spool: Spool, damage: Damage) -> None:
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as database:
        streams = _streams_if_sound(database, path.stat().st_size, spool)
        if streams is not None:
            wanted = ", ".join(str(topic_id) for topic_id, stream in streams.items() if spool.is_wanted[stream])
            payloads = f"CASE WHEN topic_id IN ({wanted}) THEN data ELSE x'' END"
            query = f"SELECT topic_id, timestamp, {payloads} FROM messages ORDER BY id"
            for topic_id, nanoseconds, payload in database.execute(query):
                spool.add(streams[topic_id], nanoseconds, payload, 0, len(payload))
            return
    damage.report("its database is cut short or corrupt, so only the rows that are whole were read")
    with mapped(path) as data:
        _salvage(Pages(data), spool, damage)


def _streams_if_sound(database: sqlite3.Connection, size: int, spool: Spool) -> dict[int, int] | None:
    try:
        (page_size,) = database.execute("PRAGMA page_size").fetchone()
        if not size or size % page_size or database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            return None
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
        if not {"topics", "messages"} <= tables:
            raise UnreadableError("it is a database without the tables of a bag")
        if database.execute(_ODD_MESSAGES).fetchone():
            return None
        topics = database.execute("SELECT id, name, type, serialization_format FROM topics").fetchall()
        definitions = []
        if "message_definitions" in tables:  # from Iron on
            query = "SELECT topic_type, encoding, encoded_message_definition FROM message_definitions"
            definitions = database.execute(query).fetchall()
    except (sqlite3.DatabaseError, UnicodeDecodeError):  # the latter from an error that quotes garbage
        return None
    if not all(map(_are_texts, [*definitions, *(names for _, *names in topics)])):
        return None
    return _streams(topics, definitions, spool)


def _are_texts(values: Sequence[Any]) -> bool:
    return all(isinstance(value, str) and "\0" not in value for value in values)


def _streams(topics: Iterable[Sequence[Any]], definitions: Iterable[Sequence[Any]], spool: Spool) -> dict[int, int]:
    """By the id of their topic."""
    defined = {type_name: (text, language) for type_name, language, text in definitions}
    return {
        topic_id: spool.stream_of(channel_of(name, type_name, encoding, *defined.get(type_name, ())))
        for topic_id, name, type_name, encoding in topics
    }


def _salvage(pages: Pages, spool: Spool, damage: Damage) -> None:
    """The tables are told apart by the shape of their rows, as the pages that list them may be lost."""
    topics, definitions, messages = [], [], {}
    for row in pages.rows():
        match pages.values(row):
            case [None, int(), int(), bytes()]:
                messages[row.id] = row
            case [None, str() as type_name, "ros2msg" | "ros2idl" as language, str() as text, *_]:
                definitions.append((type_name, language, text))
            case [None, str() as name, str() as type_name, str() as encoding, *_] if "/" in type_name:
                topics.append((row.id, name, type_name, encoding))
    streams = _streams(topics, definitions, spool)
    for row_id in sorted(messages):
        _, topic_id, nanoseconds, payload = pages.values(messages[row_id])
        if topic_id in streams:
            spool.add(streams[topic_id], nanoseconds, payload, 0, len(payload))
        else:
            damage.skipped(UNDEFINED)
