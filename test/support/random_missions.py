"""Seeded small missions that use every feature, with observations to match."""

import random


def formula(chance, leaves, depth=2):
    if depth == 0 or chance.random() < 0.25:
        return chance.choice(leaves)
    inputs = [formula(chance, leaves, depth - 1) for _ in range(chance.choice((2, 2, 3)))]
    if len(inputs) == 3 and len(set(map(str, inputs))) == 3 and chance.random() < 0.5:
        return {"atleast": 2, "of": inputs}
    return {chance.choice(("and", "or")): inputs}


def law(chance, tasks=()):
    rate = round(chance.uniform(0.02, 0.3), 3)
    laws = [
        {"rate": rate},
        {"rate": rate},
        {"rate": 0},
        {"rate": rate, "probability": 0.1},
        {"probability": 0.2},
        {"weibull": {"shape": chance.choice((0.7, 2.5)), "scale": 9}, "age": chance.choice((0, 2))},
        {"cdf": [[1.5, 0.1], [3, 0.1], [4, 0.3]]},
    ]
    return chance.choice(laws + [{"rate": 0, "rate_in": {task: rate}} for task in tasks])


def component(chance, tasks=(), plain=False):
    """A component, and the names of its modes."""
    kind = 1 if plain else chance.random()
    if kind < 0.3:
        return {
            "modes": {"x": {"rate": 0.1}, "y": chance.choice([{"rate": 0.2}, {"rate": 0, "probability": 0.1}])}
        }, "xy"
    if kind < 0.5:
        moves = [
            ("a", "b", 0.4),
            ("b", "x", 0.3),
            ("a", "y", chance.choice((0, 0.1))),
            ("b", "a", chance.choice((0, 0.2))),
        ]
        transitions = [{"name": f"{s}{t}", "from": s, "to": t, "rate": rate} for s, t, rate in moves]
        return {"markov": {"start": "a", "failed": ["x", "y"], "transitions": transitions}}, "xy"
    return law(chance, tasks), ""


def plan(chance, longest):
    phases = [
        {"task": chance.choice("STU"), "duration": chance.choice((1, 1, 2))} for _ in range(chance.randint(1, longest))
    ]
    if chance.random() < 0.3:
        phases[-1]["required"] = False
    return {"start": chance.choice((0, 0, 1)), "phases": phases}


def mission(seed):
    """A model's data, a time, and observations (which may contradict each other)."""
    chance = random.Random(seed)
    platforms = ["p", "q"][: chance.choice((1, 2))]
    own, shared, modes = {}, {}, {}
    for index, name in enumerate("ABCD"[: 4 // len(platforms)]):
        own[name], modes[name] = component(chance, "STU", plain=index >= 3 - len(platforms))
    if chance.random() < 0.6:
        shared["L"], modes["L"] = component(chance, plain=len(platforms) == 1)
    leaves = [leaf for name in modes for leaf in (name, *(f"{name}.{mode}" for mode in modes[name]))]
    gates = {"G": formula(chance, leaves, 1), "H": formula(chance, leaves)}
    tasks = {task: formula(chance, [*leaves, "G"]) for task in "STU"}
    plans = {name: plan(chance, 4 - len(platforms)) for name in platforms[: chance.choice((1, 2, 2, 2))]}
    named = [chance.sample(platforms, chance.randint(1, len(platforms))) for _ in range(2)]
    alternatives = [{"name": f"alt{i}", "plans": {p: plan(chance, 2) for p in some}} for i, some in enumerate(named)]
    events = [leaf if leaf[0] == "L" else f"{platform}.{leaf}" for platform in platforms for leaf in leaves]
    modules = [f"{platform}.{name}" for platform in platforms for name in own if "markov" in own[name]]

    causes = {}
    for name in ("storm", "hail")[: chance.choice((0, 0, 1, 2))]:
        targets = chance.sample(events + [f"{module}.ab" for module in modules], 2)
        during = chance.choice([[0, 2], [1, 4], f"p.{plans['p']['phases'][0]['task']}"])
        causes[name] = {"probability": 0.3, "during": during, "rates": dict.fromkeys(targets, 0.5)}
    if "hail" in causes:
        causes["hail"].update(chance.choice([{}, {"given": "storm", "otherwise": 0.1}, {"exclusive": "weather"}]))
        causes["storm"].update({"exclusive": "weather"} if "exclusive" in causes["hail"] else {})

    at = chance.choice((0, 0.5, 1, 1.5, 2, 2, 2.5, 3))
    observations = []
    for _ in range(chance.choice((0, 1, 2, 3, 4))):
        event, gate = chance.choice(events), f"{chance.choice(platforms)}.{chance.choice('GH')}"
        options = [
            {"failed": event},
            {"failed": event},
            {"working": event},
            {"working": event},
            {"failed": gate},
            {"working": gate},
            {"component": event, "rate": 0.6},
            {"component": event, "probability": 0.3, "frozen": chance.random() < 0.4},
            {"switch": "alt0"},
            *({"cause": name, "occurred": chance.random() < 0.5} for name in causes),
            *({"component": module, "state": "b"} for module in modules),
            *({"component": f"{module}.ab", "rate": 0.9} for module in modules),
        ]
        observations.append(
            {"at": chance.choice([t for t in (0, 1, 1.5, at, at) if t <= at]), **chance.choice(options)}
        )
    data = {
        "format": 1,
        "time_unit": "h",
        "shared": shared,
        "vehicles": {"v": {"components": own, "gates": gates, "tasks": tasks}},
        "platforms": {name: {"vehicle": "v"} for name in platforms},
        "mission": {"threshold": 0.3, "plans": plans, "causes": causes, "alternatives": alternatives},
    }
    return data, at, observations
