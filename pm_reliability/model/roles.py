"""Alternatives with roles: their instances, such as `cover(a,c)`, and sets of switches, such as `home(a) + home(b)`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product

from .errors import InputError, unknown_name
from .mission import Alternative, Model, Plan

_INSTANCES_KEPT = 20_000


def eligible(model: Model, alternative: Alternative, role: str, scope: Iterable[str]) -> list[str]:
    """The platforms of `scope` that can take a role."""
    vehicle = dict(alternative.roles)[role]
    return [name for name in scope if model.platforms[name].name == vehicle and name not in alternative.plans]


def role_assignments(model: Model, alternative: Alternative, scope: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """Each way to put different platforms in its roles, in the order of `scope`."""
    for assignment in product(*(eligible(model, alternative, role, scope) for role, _ in alternative.roles)):
        if len(set(assignment)) == len(assignment):
            yield assignment


def instance_name(name: str, assignment: Sequence[str]) -> str:
    return f"{name}({','.join(assignment)})" if assignment else name


def instance(alternative: Alternative, assignment: Sequence[str]) -> Alternative:
    """With platforms in place of its roles. A plain alternative is its own only instance."""
    if not alternative.roles:
        return alternative
    platform_of = {role: platform for (role, _), platform in zip(alternative.roles, assignment, strict=True)}

    def with_platforms(plan: Plan) -> Plan:
        if not plan.rests:
            return plan
        phases = [replace(phase, rest_of=platform_of.get(phase.rest_of, phase.rest_of)) for phase in plan.phases]
        return replace(plan, phases=tuple(phases))

    return Alternative(
        instance_name(alternative.name, assignment),
        {platform_of.get(name, name): with_platforms(plan) for name, plan in alternative.plans.items()},
        tuple((platform_of.get(name, name), phase) for name, phase in alternative.when),
        instance_of=alternative.name,
        assignment=tuple(assignment),
    )


def alternative_called(model: Model, name: str) -> Alternative | None:
    """The plain alternative or the instance that has just this name."""
    plain = model.alternatives.get(name)
    if plain and not plain.roles:
        return plain
    if name in model.instances:
        return model.instances[name]
    found = _instance_called(model, name)
    if found is None or found.name != name:
        return None
    if len(model.instances) < _INSTANCES_KEPT:
        model.instances[name] = found
    return found


def switch_called(model: Model, name: str) -> Alternative:
    """Like `alternative_called`, for a name that has been validated."""
    found = alternative_called(model, name)
    if found is None:
        raise InputError(unknown_name("alternative", name, model.alternatives))
    return found


def _instance_called(model: Model, text: str) -> Alternative | None:
    name, _, listed = text.removesuffix(")").rpartition("(")
    alternative = model.alternatives.get(name.strip())
    assignment = [platform.strip() for platform in listed.split(",")]
    if (
        alternative is None
        or not text.endswith(")")
        or not len(alternative.roles) == len(assignment) == len(set(assignment))
    ):
        return None
    for (role, _), platform in zip(alternative.roles, assignment, strict=True):
        if platform not in model.platforms or not eligible(model, alternative, role, [platform]):
            return None
    return instance(alternative, assignment)


def own_alternatives(model: Model, platform: str) -> dict[str, Alternative]:
    """Those that name this platform and no other, by the names that the model gives them."""
    found = {}
    for name, alternative in model.alternatives.items():
        for assignment in role_assignments(model, alternative, [platform]):
            own = instance(alternative, assignment)
            if own.platforms == {platform}:
                found[name] = own
    return found


def set_name(switches: Iterable[Alternative]) -> str:
    return " + ".join(switch.name for switch in switches)


def in_order(model: Model, switches: Iterable[Alternative]) -> list[Alternative]:
    """That of the model, and then of its platforms."""
    alternatives, platforms = list(model.alternatives), list(model.platforms)

    def place(switch: Alternative) -> tuple[int, list[int]]:
        return alternatives.index(switch.instance_of or switch.name), [
            platforms.index(name) for name in switch.assignment
        ]

    return sorted(switches, key=place)


def switches_called(model: Model, text: str, platform: str = "") -> list[Alternative]:
    """The members of a set, as someone has typed it. On a `platform`, its own instance needs no brackets."""
    if single := alternative_called(model, text):
        return [single]
    parts, switches = text.split("+"), []
    while parts:
        for count in range(len(parts), 0, -1):  # the name of a plain alternative may have a + in it
            if switch := _member(model, "+".join(parts[:count]).strip(), platform):
                break
        else:
            raise InputError(_why_unknown(model, parts[0].strip()))
        switches.append(switch)
        parts = parts[count:]
    switched: set[str] = set()
    for switch in switches:
        if twice := switched.intersection(switch.plans):
            raise InputError(f"{text} gives {min(twice)} two plans")
        switched.update(switch.plans)
    return in_order(model, switches)


def _member(model: Model, name: str, platform: str) -> Alternative | None:
    found = alternative_called(model, name) or _instance_called(model, name)
    if found is None and platform:
        return own_alternatives(model, platform).get(name)
    return found


def _why_unknown(model: Model, text: str) -> str:
    name = text.partition("(")[0].strip()
    alternative = model.alternatives.get(name)
    if alternative is None:
        return unknown_name("alternative", name, model.alternatives)
    if not alternative.roles:
        return f"{name} has no roles, so it takes no platforms"
    roles = ", ".join(f"{role} (a {vehicle})" for role, vehicle in alternative.roles)
    example = instance_name(alternative.name, next(role_assignments(model, alternative, list(model.platforms)), ()))
    return f"{text!r} does not put a different platform in each role of {alternative.name}: {roles}; as in {example}"
