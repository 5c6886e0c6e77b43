"""Where the definition of a message type may come from: the bag, the user's folders, our own, or ROS's."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from enum import Enum
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ....model.errors import InputError
from ...text import read_text
from .spool import Channel

_DATA = Path(__file__).parents[3] / "data"
_OUR_PACKAGE = "pm_reliability"
_OUR_RELEASES = (".msg", ".second.msg", ".first.msg")  # a type has a file for a release only if it has changed since
_IDL_HEADING = re.compile(r"(?m)^={80}\nIDL: .*\n")

Types = dict[str, Any]  # as rosbags parses them: from a type's name to its constants and fields


class Origin(Enum):
    BAG = "bag"
    FOLDER = "folder"
    BUILT_IN = "built in"
    BLANK = "blank"


class Definition(NamedTuple):
    types: Types  # the type, and all that it is made of
    origin: Origin
    file: Path | None = None


class _MsgFile(NamedTuple):
    path: Path
    package: str
    is_certain: bool  # of its package; a copy of a folder may have any name


class Definitions:
    def __init__(self, folders: Sequence[Path]) -> None:
        self._folders = folders
        self.obstacles: dict[str, str] = {}  # why a type's file in the folders could not be used

    def candidates(self, channel: Channel) -> Iterator[Definition]:
        """The likeliest first."""
        types = _embedded(channel)
        if types:
            yield Definition(types, Origin.BAG)
        for file in self._files_for(channel.type):
            try:
                yield Definition(self._from_file(channel.type, file), Origin.FOLDER, file)
            except LookupError as error:
                self.obstacles[channel.type] = f"{file} {error.args[0]}"
        for types in _built_in(channel):
            yield Definition(types, Origin.BUILT_IN)
        # A blank definition is that of a type without fields, or one that the recorder did not find.
        if channel.language == "ros2msg" and not channel.definition:
            yield Definition(_without_fields(channel.type), Origin.BLANK)

    @cached_property
    def _files(self) -> dict[str, list[_MsgFile]]:
        """By the type's short name."""
        files: dict[str, list[_MsgFile]] = {}
        for folder in self._folders:
            for file in _msg_files(Path(os.path.abspath(folder))):
                files.setdefault(file.path.stem, []).append(file)
        return files

    def _files_for(self, type_name: str) -> list[Path]:
        package = type_name.partition("/")[0]
        files = self._files.get(type_name.rpartition("/")[2], [])
        named = [file.path for file in files if file.package == package]
        if named or not files or type_name in _standard("LATEST"):
            return named
        return [file.path for file in files if not file.is_certain or package in file.package]

    def _from_file(self, type_name: str, file: Path) -> Types:
        """Raises `LookupError`."""
        types = _parsed_file(file, type_name)
        while missing := _undefined(types):
            for name in missing:
                others = self._files_for(name)
                if others:
                    nearest = max(others, key=lambda other: len(os.path.commonpath([other, file])))
                    types |= _parsed_file(nearest, name)
                elif name in _standard("LATEST"):
                    types[name] = _standard("LATEST")[name]
                else:
                    raise LookupError(f"needs {name}, which was not found")
        return types


def _msg_files(root: Path) -> Iterator[_MsgFile]:
    visited = set()
    for folder, subfolders, names in os.walk(root, followlinks=True):  # colcon may install links
        real = os.path.realpath(folder)
        if real in visited:
            subfolders.clear()
            continue
        visited.add(real)
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        files = [Path(folder, name) for name in sorted(names) if name.endswith(".msg")]
        if files:
            package, is_certain = _package_of(Path(folder), root)
            yield from (_MsgFile(file, package, is_certain) for file in files)


def _package_of(folder: Path, root: Path) -> tuple[str, bool]:
    """The name of the package that a folder of .msg files belongs to, and whether that is certain."""
    home = next((inner.parent for inner in (folder, folder.parent) if inner.name == "msg"), folder)
    manifest = home / "package.xml"
    declared = re.search(rb"<name>\s*(\w+)\s*</name>", manifest.read_bytes()) if manifest.is_file() else None
    if declared:
        name = declared[1].decode()
        return ("px4_msgs" if name == "px4" else name), True  # the firmware's msg/ is the source of px4_msgs
    return home.name, root in home.parents


def _parsed_file(file: Path, type_name: str) -> Types:
    from rosbags.typesys import TypesysError, get_types_from_msg

    try:
        text, _ = read_text(file)
        return dict(get_types_from_msg(text + "\n", type_name))
    except (InputError, TypesysError):
        raise LookupError(f"cannot be used, as {file.name} is not a valid definition") from None


def _embedded(channel: Channel) -> Types | None:
    from rosbags.typesys import TypesysError, get_types_from_idl, get_types_from_msg

    types: Types = {}
    try:
        if channel.language.endswith("idl"):
            for text in filter(str.strip, _IDL_HEADING.split(channel.definition)):
                types |= get_types_from_idl(text)
        elif channel.definition:
            types |= get_types_from_msg(channel.definition, channel.type)
    except TypesysError:
        return None
    return _completed(types, _standard("EMPTY")) if channel.type in types else None


def _without_fields(type_name: str) -> Types:
    return {type_name: _standard("LATEST")["std_msgs/msg/Empty"]}


def _built_in(channel: Channel) -> Iterator[Types]:
    if channel.encoding == "ros1":
        libraries = map(_standard, ["ROS1_NOETIC"])
    elif channel.type.startswith(f"{_OUR_PACKAGE}/"):
        libraries = map(_ours, _OUR_RELEASES)
    else:
        libraries = map(_standard, ["LATEST", "ROS2_HUMBLE"])
    for library in libraries:
        if channel.type in library and (types := _completed({channel.type: library[channel.type]}, library)):
            yield types


@cache
def _standard(distribution: str) -> Types:
    from rosbags.typesys import Stores, get_typestore

    return dict(get_typestore(Stores[distribution]).fielddefs)


@cache
def _ours(release: str) -> Types:
    types = dict(_standard("LATEST"))
    for name in {file.name.partition(".")[0] for file in _DATA.glob("*.msg")}:
        file = _DATA / (name + release)
        types |= _parsed_file(file if file.exists() else _DATA / f"{name}.msg", f"{_OUR_PACKAGE}/msg/{name}")
    return types


def _completed(types: Types, library: Types) -> Types | None:
    while missing := _undefined(types):
        if not missing <= library.keys():
            return None
        types = types | {name: library[name] for name in missing}
    return types


def _undefined(types: Types) -> set[str]:
    return {name for name in field_types(types) if "/" in name} - types.keys()


def field_types(types: Types) -> set[str]:
    """Those of all fields and their elements, such as `bool` and `std_msgs/msg/Header`."""
    names = set()
    for _, fields in types.values():
        for _, (node, detail) in fields:
            if node.name in ("ARRAY", "SEQUENCE"):
                (node, detail), _ = detail
            names.add(detail if isinstance(detail, str) else detail[0])
    return names
