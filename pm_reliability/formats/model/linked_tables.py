"""Combine the tables under a vehicle's `rates` with the components that are written in the model."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

from ...model.errors import unknown_name
from ...model.lifetime import Component, Law
from ..document import Node
from .linked import linked_path
from .rate_table import read_rates


def add_tables(
    node: Node,
    vehicle: str,
    vehicles: Collection[str],
    components: dict[str, Component],
    shared: Mapping[str, Component],
) -> bool:
    """Add to `components`, table by table. False if one of them cannot be read."""
    written = {*components, *shared}
    are_all_read = True
    for link in node.items() if isinstance(node.value, list) else [node]:
        table = _read(link, vehicle, vehicles, node.source.unit)
        are_all_read &= table is not None
        replaces = link["replace"].flag(False)
        for name, component in (table or {}).items():
            if name not in components and name not in shared:
                components[name] = component
            elif not replaces:
                holder = "the model" if name in written else "an earlier table"
                advice = "" if name in shared else ", unless the table is linked as {file: FILE, replace: true}"
                link.warn(f"{name!r} is in the table and in {holder}; {holder}'s law is used{advice}")
            elif name in shared:
                link.warn(f"{name!r} keeps its law: it is shared, and a table is of one vehicle")
            else:
                try:
                    components[name] = _with_rates(components[name], component)
                except ValueError as error:
                    link.warn(f"{name!r} keeps its law: {error}")
    return are_all_read


def _read(link: Node, vehicle: str, vehicles: Collection[str], unit: float) -> dict[str, Component] | None:
    file = link.fields(("file",), ("sheet", "replace"))["file"] if isinstance(link.value, dict) else link
    sheet = link["sheet"].text()
    return linked_path(file, lambda path: read_rates(path, unit, link.source.warnings, vehicle, vehicles, sheet))


def _with_rates(known: Component, table: Component) -> Component:
    """`known`, with the table's constant rates in place of its own. Raises `ValueError` if they do not fit it."""
    if known.markov:
        raise ValueError("it is a Markov module, which one rate cannot describe")
    given = dict(zip(table.modes, table.laws, strict=True))
    if table.modes == ("",) and known.modes != ("",):
        given = _divided(table.laws[0], known)
    elif known.modes == ("",) and table.modes != ("",):
        if known.laws[0] != Law(known.laws[0].rate, spread=known.laws[0].spread):
            raise ValueError("the table gives it modes, and its law is more than a rate")
        return table
    laws = dict(zip(known.modes, known.laws, strict=True))
    for mode, law in given.items():
        if mode not in laws:
            raise ValueError(unknown_name("mode", mode, laws))
        if laws[mode].rate_in or laws[mode].weibull or laws[mode].cdf:
            raise ValueError("its hazard changes with the task or with age, which one rate cannot describe")
        laws[mode] = replace(laws[mode], rate=law.rate, spread=law.spread)
    return Component(known.modes, tuple(laws.values()))


def _divided(law: Law, known: Component) -> dict[str, Law]:
    """A rate for the whole component, among its modes in proportion to their constant rates, or else evenly."""
    total = sum(own.rate for own in known.laws)
    shares = [own.rate / total if total else 1 / len(known.laws) for own in known.laws]
    spread = replace(law.spread, is_of_component=True) if law.spread else None
    return {mode: Law(law.rate * share, spread=spread) for mode, share in zip(known.modes, shares, strict=True)}
