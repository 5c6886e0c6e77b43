"""The export command."""

from __future__ import annotations

import sys
from argparse import Namespace
from pathlib import Path

from ..diagram import plain
from ..diagram.store import Store
from ..formats.model.module_xml import write_bdd, write_markov
from ..formats.openpsa.write import write_openpsa
from ..model.errors import InputError, unknown_name
from ..model.mission import Model, VehicleType
from ..model.tree import is_named
from ..views import graphviz
from .common import warn, write_file
from .inputs import model_of


def export(args: Namespace) -> None:
    model = model_of(args)
    text = _markov(model, args.name) if args.to == "markov-xml" else _tree(model, args.name, args.to)
    if args.output:
        write_file(Path(args.output), text)
    else:
        sys.stdout.buffer.write(text.encode())


def _owners(model: Model) -> dict[str, VehicleType]:
    return {**model.platforms, **model.vehicles}


def _markov(model: Model, name: str) -> str:
    components = {f"{owner}.{n}": c for owner, vehicle in _owners(model).items() for n, c in vehicle.components.items()}
    modules = {full: one.markov for full, one in {**model.shared, **components}.items() if one.markov}
    if name not in modules:
        raise InputError(unknown_name("Markov module", name, modules))
    return write_markov(name.rpartition(".")[2], modules[name], model.time_unit)


def _tree(model: Model, name: str, form: str) -> str:
    trees = {
        f"{owner}.{own}": (vehicle, own, top)
        for owner, vehicle in _owners(model).items()
        for own, top in {**{gate: gate for gate in vehicle.gates if is_named(gate)}, **vehicle.tasks}.items()
    }
    if name not in trees:
        raise InputError(unknown_name("task or gate", name, trees))
    vehicle, own, top = trees[name]
    if form == "dot":
        return graphviz.fault_tree(name, vehicle.gates, top)
    if form == "openpsa":
        text, warnings = write_openpsa(model, vehicle, own, top)
        warn(warnings)
        return text
    root, nodes = plain.diagram(vehicle.gates, top, Store(model, vehicle).order)
    return graphviz.bdd(name, root, nodes) if form == "bdd-dot" else write_bdd(own, root, nodes)
