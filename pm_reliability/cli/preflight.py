"""The commands for before a flight: start a model, check it, and compile it."""

from __future__ import annotations

import time
from argparse import Namespace
from importlib.resources import files

from ..analysis.engine import Engine
from ..analysis.prepare import after_switches, compile_each, compile_spare, improve_order, needed
from ..diagram.bdd import BUDGETS, NODE_LIMIT
from ..diagram.build import build
from ..diagram.search import MOVES, scheme_order
from ..diagram.store import Store
from ..diagram.table import Diagram
from ..formats.cache_files import cache_folder, load_cache, save_cache
from ..formats.model.model_file import load_model
from ..views.text import as_json, printable, table
from .common import progress, warn
from .inputs import model_of


def example(_: Namespace) -> None:
    print((files("pm_reliability") / "data" / "example.yaml").read_text(encoding="utf-8"), end="")


def schema(args: Namespace) -> None:
    print((files("pm_reliability") / "data" / f"{args.format}.schema.json").read_text(encoding="utf-8"), end="")


def check(args: Namespace) -> None:
    model = load_model(args.model)
    warnings = list(model.warnings)
    counts = {
        "platforms": len(model.platforms),
        "components": sum(len(model.components(platform)) for platform in ("", *model.platforms)),
        "phases": sum(len(plan.phases) for plan in model.plans.values()),
        "alternatives": len(model.alternatives),
        "causes": len(model.causes),
    }
    if args.health:
        from ..formats.rules_file import load_rules

        rules = load_rules(args.health, model)
        warnings += rules.warnings
        counts["rules"] = sum(len({rule.name for rule in platform.rules}) for platform in rules.platforms.values())
    warn(warnings)
    if args.json:
        print(as_json({"valid": True, **counts, "hash": model.digest, "warnings": list(map(str, warnings))}))
    else:
        print(
            "Valid: "
            + ", ".join(f"{count} {what[: -1 if count == 1 else None]}" for what, count in counts.items())
            + "."
        )


def _search(engine: Engine, store: Store) -> None:
    steps = iter(progress(range(MOVES), f"{printable(store.vehicle.name)}: orders"))
    improve_order(engine, store, lambda: next(steps, None))


def compile_model(args: Namespace) -> None:
    engine, folder = Engine(model_of(args)), cache_folder(args.cache)
    restored, warnings = load_cache(engine, folder)
    warn(warnings)
    rows = []
    for name, store in engine.stores.items():
        diagrams = [pair for pair in needed(engine) if pair[0] is store]
        if not diagrams:
            continue
        if store not in restored:
            _search(engine, store)
        for _ in zip(progress(diagrams, f"{printable(name)}: diagrams"), compile_each(diagrams), strict=True):
            pass
        spare = dict.fromkeys(pair for pair in after_switches(engine) if pair[0] is store and not store.has(pair[1]))
        for _ in zip(progress(list(spare), f"{printable(name)}: after a switch"), compile_spare(spare), strict=False):
            pass
        largest = max(diagram.rows for diagram in store.diagrams.values())
        path = save_cache(store, folder)
        rows.append({"vehicle": name, "diagrams": len(store.diagrams), "largest_rows": largest, "file": str(path)})
    cells = (list(row.values()) for row in rows)
    print(
        as_json({"vehicles": rows})
        if args.json
        else table(["Vehicle", "Diagrams", "Rows of the largest", "File"], cells)
    )


def orders(args: Namespace) -> None:
    engine, rows = Engine(model_of(args)), []
    for name, store in engine.stores.items():
        plans = [checks for other, checks in needed(engine) if other is store and checks and checks[0].outcome]
        if not plans:
            continue
        for scheme in progress(["BOI", *range(1, 9), "search"], printable(name)):
            started = time.perf_counter()
            order: list[str] = []
            diagram: Diagram | None = None
            try:
                if scheme == "search":
                    _search(engine, store)
                order = scheme_order(store, scheme) if isinstance(scheme, int) else store.order
                ordered = time.perf_counter()
                diagram = build(store.structure, plans[0], order, budgets=[*BUDGETS[:-1], NODE_LIMIT // 2])
            except MemoryError:
                ordered = started
            times = {"order_seconds": ordered - started, "build_seconds": time.perf_counter() - ordered}
            rows.append(
                {"vehicle": name, "scheme": str(scheme), "rows": diagram and diagram.rows, **times, "order": order}
            )
    cells = (
        [
            r["vehicle"],
            r["scheme"],
            "abandoned" if r["rows"] is None else r["rows"],
            f"{r['order_seconds']:.3f}",
            f"{r['build_seconds']:.3f}",
        ]
        for r in rows
    )
    print(
        as_json({"orders": rows})
        if args.json
        else table(["Vehicle", "Scheme", "Rows", "Ordering (s)", "Building (s)"], cells)
    )
