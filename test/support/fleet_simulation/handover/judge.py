"""Holds what a node publishes to the true fleet, once the news has had time to spread."""

_LAG = 3.0  # seconds by which a start, or each switch, may have reached a vehicle late


def faults_of_advice(host, fleet, vehicles):
    """`vehicles` are those that the node advises on. Yields the name of each check that fails, and its complaint."""
    advisory = host.advisory
    is_troubled = any(vehicle.is_troubled for vehicle in vehicles)
    if advisory.advice == "unknown":
        yield "needless UNKNOWN", advisory.reason
    elif advisory.advice == "continue" and is_troubled:
        yield "wrong CONTINUE", "a vehicle is to work with no camera"
    elif advisory.advice != "continue" and not is_troubled:
        yield "false abort", advisory.reason
    elif advisory.advice == "no_safe_option":
        yield "way out passed over", advisory.reason
    elif advisory.advice == "reconfigure":
        for objection in fleet.objections(advisory.recommended, vehicles):
            yield "unacceptable way out", f"it recommends {advisory.recommended}, but {objection}"
        if not host.platform and fleet.can_cover() and not advisory.recommended.startswith("cover"):
            yield "way out passed over", f"it recommends {advisory.recommended}, though the work could be covered"


def faults_of_plans(host, vehicles):
    for vehicle in vehicles:
        in_force = host.situation.in_force.get(vehicle.name)
        if in_force != vehicle.switch:
            yield "wrong plan in force", f"it has {in_force} for {vehicle.name}, which flies {vehicle.switch}"
            continue
        planned, true = host.seconds_planned(vehicle.name), sum(phase.seconds for phase in vehicle.phases)
        if abs(planned - true) > _LAG * (1 + vehicle.switches):
            yield "wrong amount of work", f"it plans {planned:.0f} s for {vehicle.name}, which has {true:.0f} s to fly"


def faults_of_write_offs(ground, fleet):
    written_off = {name for name, vehicle in fleet.vehicles.items() if vehicle.is_written_off}
    if ground.situation.written_off != written_off:
        yield "wrong write-offs", f"it has {sorted(ground.situation.written_off)}, and not {sorted(written_off)}"
    if "return" not in [alternative.name for alternative in ground.advisory.alternatives]:
        yield "way out not offered", f"it has no return, with {sorted(written_off)} written off"
