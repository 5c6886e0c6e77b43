"""Read a component: its lifetime law, its failure modes or its Markov chain."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from ...model import modules
from ...model.errors import unknown_name
from ...model.lifetime import Component, Endurance, Law, Markov, Transition
from ..document import Node, named
from ..unsure_rates import counted_law, lognormal_spread
from .linked import linked_path

STATE_LIMIT = 64
LAW_KEYS = (
    "rate",
    "rate_in",
    "error_factor",
    "failures",
    "exposure",
    "probability",
    "weibull",
    "cdf",
    "endurance",
    "age",
)
MODULE_KEYS = ("markov", "cold_spare", "warm_spare", "priority_and")


def read_component(node: Node, tasks: Collection[str] | None) -> Component:
    """`tasks` are those that `rate_in` may name; a shared component has none."""
    node.fields(optional=(*LAW_KEYS, "modes", *MODULE_KEYS))
    kind = node.first_of(("modes", *MODULE_KEYS))
    if not kind:
        return Component(("",), (_law(node, tasks),))
    for key in (*LAW_KEYS, *MODULE_KEYS):
        if node[key] and key != kind and (kind, key) != ("modes", "age"):
            node[key].refuse(f"{key} cannot stand beside {kind}")
    if kind != "modes":
        markov = _module(kind, node[kind])
        return Component(markov.failed, (Law(),) * len(markov.failed), markov)
    modes = named(node["modes"], "mode")
    if not modes:
        node["modes"].refuse("modes: expected at least one")
        return Component(("",), (Law(),))
    laws = tuple(_law(mode.fields(optional=LAW_KEYS), tasks, node["age"].time()) for mode in modes.values())
    if sum(law.probability for law in laws) > 1 + 1e-12:
        node["modes"].refuse(f"the probabilities of the modes of {node.key} add up to more than 1")
    if sum(law.endurance is not None for law in laws) > 1:
        node["modes"].refuse(f"only one mode of {node.key} can have an endurance; make each charge a component")
    return Component(tuple(modes), laws)


def _law(node: Node, tasks: Collection[str] | None, age: float = 0.0) -> Law:
    if isinstance(node.value, dict) and set(node.value) <= {"age"}:
        node.refuse(f"{node.key} has no lifetime law; give a rate, probability, weibull, cdf or endurance")
    for task, rate in node["rate_in"].entries().items():
        if tasks is None:
            rate.refuse("a shared component flies no task, so it cannot have rate_in; use a cause with probability 1")
        elif task not in tasks:
            rate.refuse(unknown_name("task", task, tasks))
    law = Law(
        node["rate"].rate(),
        tuple((task, rate.rate()) for task, rate in node["rate_in"].entries().items()),
        node["probability"].probability(),
        cdf=_cdf(node["cdf"]),
        age=node["age"].time(age),
    )
    if any(time <= law.age and failed == 1 for time, failed in law.cdf):
        node["age"].refuse("the cdf says that it cannot be good at this age")
    if node["weibull"]:
        shape, scale = node["weibull"].fields(("shape", "scale"))["shape"], node["weibull"]["scale"]
        law = replace(law, weibull=(shape.positive(shape.number(1)), scale.positive(scale.time(1))))
    if isinstance(node["endurance"].value, str):
        node["endurance"].refuse("endurance: expected a mean and its deviation, as in {mean: 30 min, sd: 2 min}")
    elif node["endurance"]:
        mean, sd = node["endurance"].fields(("mean", "sd"))["mean"], node["endurance"]["sd"]
        law = replace(law, endurance=Endurance(mean.positive(mean.time(1)), sd.positive(sd.time(1))))
    try:
        return _with_spread(law, node)
    except ValueError as error:
        node.refuse(f"{node.key}: {error}")
        return law


def _with_spread(law: Law, node: Node) -> Law:
    if node["failures"] or node["exposure"]:
        if not (node["failures"] and node["exposure"]):
            raise ValueError("failures and exposure go together, as in {failures: 2, exposure: 500 h}")
        if other := node.first_of(("rate", "rate_in", "error_factor")):
            raise ValueError(f"failures and exposure give the rate and its spread, so {other} cannot stand beside them")
        counted = counted_law(node["failures"].number(), node["exposure"].time(1))
        return replace(law, rate=counted.rate, spread=counted.spread)
    if node["error_factor"]:
        if not (node["rate"] or node["rate_in"]):
            raise ValueError("error_factor says how unsure a rate is, so it needs a rate beside it")
        return replace(law, spread=lognormal_spread(node["error_factor"].number(1)))
    return law


def _cdf(node: Node) -> tuple[tuple[float, float], ...]:
    points = [(0.0, 0.0)]
    for point in node.items():
        if not isinstance(point.value, list) or len(point.value) != 2:
            point.refuse("cdf: expected a pair, [time, probability]")
            continue
        time, failed = point.value[0].time(points[-1][0] + 1), point.value[1].probability(points[-1][1])
        if (time, failed) == (0, 0) and len(points) == 1:
            continue
        if time <= points[-1][0] or failed < points[-1][1]:
            point.refuse("cdf: the times must rise from 0, and the probabilities must not fall")
        points.append((time, failed))
    if node and not node.value:
        node.refuse("cdf: expected at least one point")
    return tuple(points[1:])


def _module(kind: str, node: Node) -> Markov:
    if kind == "cold_spare":
        node.fields(("main",), ("spare",))
        return modules.cold_spare(node["main"].rate(), node["spare"].rate(node["main"].rate()))
    if kind == "warm_spare":
        node.fields(("main", "dormant"), ("spare",))
        return modules.warm_spare(node["main"].rate(), node["spare"].rate(node["main"].rate()), node["dormant"].rate())
    if kind == "priority_and":
        rates = {name: rate.rate() for name, rate in named(node, "input").items()}
        if not 2 <= len(rates) < STATE_LIMIT - 1:
            node.refuse(f"priority_and: expected 2 to {STATE_LIMIT - 2} inputs, each with its rate")
            rates = {"a": 0.0, "b": 0.0}
        return modules.priority_and(rates)
    markov = _linked_markov(node) if node["xml"] else _markov(node)
    _check_markov(markov, node)
    return markov if markov.failed else replace(markov, failed=("failed",))


def _markov(node: Node) -> Markov:
    node.fields(("start", "failed", "transitions"))
    transitions = []
    for item in node["transitions"].items():
        item.fields(("from", "to", "rate"), ("name",))
        transitions.append(Transition(item["from"].text(), item["to"].text(), item["rate"].rate(), item["name"].text()))
    failed = tuple(dict.fromkeys(state.text() for state in node["failed"].one_or_more()))
    return Markov(node["start"].text(), failed, tuple(transitions))


def _linked_markov(node: Node) -> Markov:
    from .module_xml import read_markov

    node.fields(("xml", "failed"), ("symbols", "start"))
    symbols = {name: rate.rate() for name, rate in node["symbols"].entries().items()}
    start, transitions = linked_path(
        node["xml"], lambda path: read_markov(path, symbols, node.source.unit, node.source.warnings)
    ) or ("", ())
    failed = tuple(dict.fromkeys(state.text() for state in node["failed"].one_or_more()))
    return Markov(node["start"].text(start), failed, transitions)


def _check_markov(markov: Markov, node: Node) -> None:
    if not markov.transitions or not markov.failed:
        node.refuse("markov: expected at least one transition and one failed state")
        return
    states = dict.fromkeys(state for move in markov.transitions for state in (move.source, move.target))
    if len(states) > STATE_LIMIT:
        node.refuse(f"markov: {len(states)} states, and the limit is {STATE_LIMIT}")
        return
    for key, state in (("start", markov.start), *(("failed", state) for state in markov.failed)):
        if state and state not in states:
            node[key].refuse(unknown_name("state", state, states))
    if markov.start in markov.failed:
        node["start"].refuse("the start state cannot be a failed one")
    reached = markov.reachable(markov.start) if markov.start in states else set(states)
    places = node["transitions"].items() or [node] * len(markov.transitions)
    for move, place in zip(markov.transitions, places, strict=True):
        if move.source in markov.failed:
            place.refuse(f"a transition leaves the failed state {move.source!r}, but nothing is repaired")
        elif move.source == move.target:
            place.refuse(f"a transition goes from {move.source!r} to itself")
        elif move.source and move.source not in reached:
            place.refuse(f"nothing leads to the state {move.source!r}; is it misspelt?")
        elif move.target not in markov.failed and all(other.source != move.target for other in markov.transitions):
            place.warn(f"the state {move.target!r} is not failed and has no way out; is it misspelt?")
        if move.name in markov.failed or "." in move.name + move.source + move.target:
            place.refuse("states and transitions need names without dots, and a transition not that of a failed state")
