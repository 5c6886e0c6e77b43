"""Read the `QGC WPL` text that Mission Planner and MAVProxy write: a header, and then a row for each item."""

from __future__ import annotations

import csv
import math
import re

from ...model.errors import InputError
from ..document import Node, Source
from .commands import Command
from .items import ABOVE_SEA, Item, Mission, value_of, whole_number

HEADER = re.compile(r'"?QGC[\s,;"]+WPL[\s,;"]+(\w+)[\s,;"]*', re.IGNORECASE)
_WITH_HOME, _WITHOUT_HOME = "110", "120"
_PARAMS = ("param1", "param2", "param3", "param4", "latitude", "longitude", "altitude")
_COLUMNS = ("index", "current", "frame", "command", *_PARAMS, "autocontinue")
_HOME_COMMANDS = (0, Command.NAV_WAYPOINT, Command.DO_SET_HOME)  # Mission Planner writes 0 when it has no home


def content_lines(text: str) -> list[tuple[int, str]]:
    """With their numbers, and without comments and empty rows."""
    lines = ((number, line.partition("#")[0].strip()) for number, line in enumerate(text.split("\n"), 1))
    return [(number, line) for number, line in lines if line.strip(',;" \t')]


def read_wpl(text: str, source: Source) -> Mission:
    (first, header), *lines = content_lines(text)
    root = Node(source, None, first)
    version = HEADER.sub(r"\1", header)
    if version not in (_WITH_HOME, _WITHOUT_HOME):
        raise InputError(root.problem(f"QGC WPL {version} is not read; the versions are 110 and 120"))
    rows = [(number, _cells(line)) for number, line in lines]
    has_points = any("." in cell for _, cells in rows for cell in cells)
    items = [item for number, cells in rows if (item := _item(Node(source, None, number), cells, has_points))]
    source.finish()
    _check_numbers(items)
    home, altitude = None, math.nan
    if version == _WITH_HOME and items and items[0].number == 0 and items[0].command in _HOME_COMMANDS:
        row = items.pop(0)
        home = row.point
        altitude = row.params[6] if home and row.frame in ABOVE_SEA else math.nan
    rally = (item.point for item in items if item.command == Command.NAV_RALLY_POINT)
    return Mission(root, tuple(items), home, altitude, tuple(filter(None, rally)))


def _cells(line: str) -> list[str]:
    """Tabs, spaces or semicolons part them. Commas do only where those do not."""
    cells = [cell.strip('",') for cell in re.split(r"[\s;]+", line.strip(";"))]
    if len(cells) > len(_COLUMNS) / 2 or len(line) > 1000:
        return list(filter(None, cells))
    return [cell.strip() for cell in next(csv.reader([line.rstrip(",")], skipinitialspace=True))]


def _item(row: Node, cells: list[str], has_points: bool) -> Item | None:
    if len(cells) != len(_COLUMNS):
        row.refuse(f"expected {len(_COLUMNS)} values ({', '.join(_COLUMNS)}), found {len(cells)}")
        return None
    nodes = {
        column: Node(row.source, _with_point(cell, has_points), row.line, column)
        for column, cell in zip(_COLUMNS, cells, strict=True)
    }
    number, frame, command = (whole_number(nodes[column]) for column in ("index", "frame", "command"))
    params = tuple(value_of(nodes[column]) for column in _PARAMS)
    return Item(row, number, command, frame, params, continues=nodes["autocontinue"].number(1) != 0)


def _with_point(cell: str, has_points: bool) -> str:
    """A comma marks decimals, unless it could mark thousands in a file that has decimal points."""
    if has_points and re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", cell):
        return cell
    return cell.replace(",", ".")


def _check_numbers(items: list[Item]) -> None:
    """Ground stations renumber the rows, so after an edit a jump may no longer lead where it seems to."""
    if all(item.number == items[0].number + place for place, item in enumerate(items)):
        return
    for item in items:
        if item.command == Command.DO_JUMP:
            item.refuse("the rows are not numbered in order, so it is not clear where it leads")
