"""Which files make up a bag. Its metadata.yaml is a hint at most, as the files say all that is needed."""

from __future__ import annotations

import re
from enum import Enum
from pathlib import Path
from typing import NamedTuple

import yaml

from ....model.errors import InputError, Problem
from ...text import read_text
from . import mcap, ros1, sqlite
from .compression import ZSTD_MAGIC
from .recording import Damage, UnreadableError

METADATA = "metadata.yaml"
_PART = re.compile(r"(?P<series>.*?)(?:_(?P<number>\d+))?(?:\.(?:mcap|db3|bag|active|zstd))*", re.DOTALL)


class Storage(Enum):
    MCAP = mcap.MAGIC
    SQLITE = sqlite.MAGIC
    ROS1 = ros1.MAGIC
    ZSTD = ZSTD_MAGIC


_SUFFIXES = {
    ".mcap": Storage.MCAP,
    ".db3": Storage.SQLITE,
    ".bag": Storage.ROS1,
    ".active": Storage.ROS1,
    ".zstd": Storage.ZSTD,
}


class BagFiles(NamedTuple):
    files: list[Path]  # in the order of recording
    message_count: int = 0  # that the metadata promises


class _Part(NamedTuple):
    series: str
    number: int  # -1 if the name has none


def storage_by_content(path: Path) -> Storage | None:
    with path.open("rb") as file:
        head = file.read(16)
    return next((storage for storage in Storage if head.startswith(storage.value)), None)


def storage_of(path: Path) -> Storage | None:
    """The name decides if the first bytes are lost."""
    return storage_by_content(path) or _SUFFIXES.get(path.suffix.lower())


def files_of(folder: Path, damage: Damage) -> BagFiles:
    visible = [file for file in folder.iterdir() if file.is_file() and not file.name.startswith(".")]
    files = sorted((file for file in visible if storage_of(file)), key=lambda file: (_part(file.name), file.name))
    # A recorder that dies while it compresses a file leaves both.
    files = [file for file in files if file.suffix != ".zstd" or file.with_suffix("") not in files]
    if not files:
        raise UnreadableError("it holds no .mcap, .db3 or .bag file")

    listed, message_count = _metadata(folder / METADATA)
    if not listed and any(storage_of(file) is not Storage.ROS1 for file in files):
        damage.report(f"its {METADATA} is missing or unusable, so its files were read without it")
    series = {_part(name).series for name in listed}
    members = [file for file in files if _part(file.name).series in series] or files
    for file in files:
        if file not in members:
            damage.warnings.append(str(Problem(f"is not read, as {METADATA} does not list it", str(file))))

    parts = {_part(file.name) for file in members}
    missing = [name for name in listed if _part(name) not in parts]
    if missing:
        damage.report(f"its {METADATA} lists files that are not there: {', '.join(missing)}")
    elif _has_hole(parts):
        damage.report("a file is missing from its numbered series")
    return BagFiles(members, message_count)


def _part(name: str) -> _Part:
    match = _PART.fullmatch(name)
    assert match
    return _Part(match["series"], int(match["number"] or -1))


def _has_hole(parts: set[_Part]) -> bool:
    numbers = [part.number for part in parts if part.number >= 0]
    if not numbers or len({part.series for part in parts}) > 1:
        return False
    return max(numbers) - min(numbers) >= len(numbers)


def _metadata(path: Path) -> tuple[list[str], int]:
    """The names of the files, and the number of messages."""
    try:
        text, _ = read_text(path)
        bag = yaml.safe_load(text)["rosbag2_bagfile_information"]
        return [Path(name).name for name in bag["relative_file_paths"]], int(bag.get("message_count", 0))
    except (InputError, yaml.YAMLError, LookupError, TypeError, ValueError):
        return [], 0
