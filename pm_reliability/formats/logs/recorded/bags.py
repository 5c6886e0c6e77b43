"""Read a ROS 1 or ROS 2 bag, of one file or several.

rosbags decodes the messages. Its readers are not used, as they refuse a file without its index, and trust the metadata.
"""

from __future__ import annotations

import importlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from ....model.errors import InputError, Problem
from .bag_files import METADATA, BagFiles, Storage, files_of, storage_by_content, storage_of
from .compression import unpack_file
from .decoding import Decoder, NoDecoderError, decoder_for
from .definitions import Definitions
from .mcap import read_mcap
from .recording import Damage, Recorded, Recording, UnreadableError, Wanted, mapped, nothing_left
from .ros1 import read_ros1
from .spool import Spool
from .sqlite import read_sqlite


def read_bag(path: Path, wanted: Wanted, folders: Sequence[Path], scratch: IO[bytes]) -> Recording:
    """`scratch` holds the wanted messages' bytes until they have been read."""
    importlib.import_module("rosbags")  # if it is missing, say so before a long wait
    warnings: list[str] = []
    damage = Damage(path, warnings)
    bag = files_of(path, damage) if path.is_dir() else BagFiles([path])
    spool = Spool(wanted, scratch)
    is_damaged = False
    for file in bag.files:
        file_damage = Damage(file, warnings)
        try:
            _read_file(file, spool, file_damage)
        except (UnreadableError, OSError) as error:
            if len(bag.files) == 1:
                raise
            file_damage.report(f"it cannot be read: {error}")
        is_damaged |= file_damage.found
    index = spool.index
    if is_damaged and not index:
        raise nothing_left(path.is_dir() or storage_by_content(path) is not None)
    if len(index) < bag.message_count and not is_damaged:
        damage.report(f"its {METADATA} counts {bag.message_count} messages, but it has {len(index)}")

    timeline = index.timeline(damage)
    decoders = _decoders(spool, Definitions(folders), damage)

    def messages() -> Iterator[Recorded]:
        for sample in index.in_order(timeline, decoders):
            topic = spool.channels[sample.stream].topic
            message = decoders[sample.stream].decode(spool.payload(sample.place))
            if message is None:
                damage.skipped(f"messages on {topic} that cannot be decoded")
            else:
                yield Recorded(sample.time, topic, message)

    topics = sorted({spool.channels[stream].topic for stream in index.streams_present()})
    return Recording(timeline.begins, timeline.ends, topics, messages(), warnings)


def _read_file(file: Path, spool: Spool, damage: Damage) -> None:
    if storage_of(file) is Storage.ZSTD:
        with TemporaryDirectory() as folder:
            plain = Path(folder, file.stem)
            unpack_file(file, plain, damage)
            _read_plain_file(plain, spool, damage)
    else:
        _read_plain_file(file, spool, damage)


def _read_plain_file(file: Path, spool: Spool, damage: Damage) -> None:
    storage = storage_of(file)
    if storage is Storage.SQLITE:
        read_sqlite(file, spool, damage)
    elif storage in (Storage.MCAP, Storage.ROS1):
        read = read_mcap if storage is Storage.MCAP else read_ros1
        with mapped(file) as data:
            read(data, spool, damage)
    else:
        raise nothing_left(damage.found)


def _decoders(spool: Spool, definitions: Definitions, damage: Damage) -> dict[int, Decoder]:
    """For the wanted streams that can be read."""
    decoders = {}
    problems = []
    for stream in spool.index.streams_present():
        if spool.is_wanted[stream]:
            try:
                decoders[stream] = decoder_for(spool, stream, definitions)
            except NoDecoderError as error:
                problems.append(Problem(str(error), str(damage.path)))
    problems = list(dict.fromkeys(problems))
    if problems and not decoders:
        raise InputError(*problems, *damage.warnings)
    damage.warnings.extend(map(str, problems))
    return decoders
