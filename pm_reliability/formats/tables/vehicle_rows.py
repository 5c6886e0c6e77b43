"""Pick the rows of a table that are for one vehicle type."""

from __future__ import annotations

from collections.abc import Collection
from difflib import get_close_matches

from .items import Item
from .sheet import Remarks


def of_vehicle(
    items: list[Item], mode: int | None, vehicle: str, vehicles: Collection[str], remarks: Remarks
) -> list[Item]:
    """Its own rows, and those with no vehicle where it has none of its own. `mode` is a column."""
    types = {**{name.casefold(): name for name in vehicles}, **{name: name for name in vehicles}}
    marked = [item for item in items if item.vehicle]
    meant = {item.vehicle: types.get(item.vehicle) or types.get(item.vehicle.casefold()) for item in marked}
    if marked and not any(meant.values()):
        message = f"the model has no vehicle type {marked[0].vehicle!r}, nor any other in this column"
        subjects = [(item.name, row.text(mode)) for item in items for row in item.rows]
        if len(set(subjects)) == len(subjects):
            remarks.add(f"{message}, so every row was read", marked[0].rows[0])
            return _by_name([Item(item.name, vehicle, item.rows) for item in items], mode)
        remarks.add(f"{message}, so only the rows with no vehicle were read", marked[0].rows[0])
    for item in marked:
        if not meant[item.vehicle] and get_close_matches(item.vehicle[:200], [vehicle], cutoff=0.75):
            remarks.add(f"the rows for {item.vehicle!r} were left out; did you mean {vehicle!r}?", item.rows[0])
    return _by_name([item for item in items if not item.vehicle or meant[item.vehicle] == vehicle], mode)


def _by_name(items: list[Item], mode: int | None) -> list[Item]:
    picked: dict[str, Item] = {}
    for item in items:
        picked[item.name] = _joined(picked[item.name], item, mode) if item.name in picked else item
    return list(picked.values())


def _joined(first: Item, second: Item, mode: int | None) -> Item:
    """Of two items with one name. The one for any vehicle adds only the modes that the other lacks."""
    if bool(first.vehicle) == bool(second.vehicle):
        return Item(first.name, first.vehicle, [*first.rows, *second.rows])
    own, general = (first, second) if first.vehicle else (second, first)
    modes = {row.text(mode) for row in own.rows}
    if modes == {""}:
        return own
    further = [row for row in general.rows if row.text(mode) and row.text(mode) not in modes]
    return Item(own.name, own.vehicle, sorted([*own.rows, *further], key=lambda row: row.line))
