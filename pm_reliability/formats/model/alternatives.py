"""Read alternatives, and their roles."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ...model.errors import unknown_name
from ...model.mission import Alternative, Model, Plan
from ...model.observation import phase_names
from ...model.roles import eligible, role_assignments
from ..document import Node, named
from .plans import Roles, read_plans

ROLE_LIMIT = 3
_PUNCTUATION = "(),+"  # of the names of instances and sets


def read_alternatives(node: Node, model: Model) -> dict[str, Alternative]:
    alternatives: dict[str, Alternative] = {}
    items: dict[str, tuple[Node, Roles]] = {}
    for item in node.items():
        name = item.fields(("name", "plans"), ("when", "roles"))["name"].text()
        if name and name in alternatives:
            item["name"].refuse(f"there is already an alternative called {name!r}")
        planned = {key: Plan(()) for key in (item["plans"].value if isinstance(item["plans"].value, dict) else ())}
        outline = Alternative(name, planned, roles=_roles(item["roles"], model))
        roles = {role: eligible(model, outline, role, model.platforms) for role, _ in outline.roles}
        alternatives[name] = replace(outline, plans=read_plans(item["plans"], model, roles))
        items[name] = item, roles
        if roles:
            _check_roles(item, alternatives[name], roles, model)
    for name, (item, _) in items.items():
        _check_name(item["name"], name, alternatives)
    model = replace(model, alternatives=alternatives)
    return {name: replace(alternatives[name], when=_when(*items[name], model)) for name in alternatives}


def _check_name(node: Node, name: str, alternatives: Mapping[str, Alternative]) -> None:
    """That it cannot be taken for an instance or a set."""
    template, members = name.partition("(")[0].strip(), [member.strip() for member in name.split("+")]
    if template != name and template in alternatives and alternatives[template].roles:
        node.refuse(f"{name!r} looks like an instance of {template}; give it another name")
    elif len(members) > 1 and all(member in alternatives for member in members):
        node.warn(f"{name!r} is also the name of a set of switches; give it another name")


def _roles(node: Node, model: Model) -> tuple[tuple[str, str], ...]:
    entries = named(node, "role")
    if node and not isinstance(node.value, (str, list)) and not 1 <= len(entries) <= ROLE_LIMIT:
        node.refuse(f"roles: expected 1 to {ROLE_LIMIT}; platforms that act apart need no common alternative")
    for role in entries.keys() & model.platforms.keys():
        entries[role].refuse(f"the role {role!r} has the name of a platform")
    return tuple((role, entry.choice("vehicle", model.vehicles)) for role, entry in entries.items())


def _check_roles(item: Node, alternative: Alternative, roles: Roles, model: Model) -> None:
    for name in (alternative.name, *(platform for platforms in roles.values() for platform in platforms)):
        if any(mark in name for mark in _PUNCTUATION):
            item["roles"].refuse(
                f"{name!r} would be part of an instance's name, so it cannot have any of {_PUNCTUATION}"
            )
    is_sound = all(vehicle for _, vehicle in alternative.roles) and len(roles) <= ROLE_LIMIT
    if is_sound and next(role_assignments(model, alternative, list(model.platforms)), None) is None:
        item["roles"].warn(f"{alternative.name} is never on offer: there are too few platforms for its roles")
    watched = {clause.text().partition(".")[0] for clause in item["when"].one_or_more()}
    for role in roles.keys() - alternative.platforms - watched:
        item["roles"][role].refuse(f"the role {role!r} is in no plan, rest_of or when")


def _when(item: Node, roles: Roles, model: Model) -> tuple[tuple[str, str], ...]:
    if item["when"] and not item["when"].value:
        item["when"].refuse("when: expected at least one phase; leave it out to offer the alternative always")
    return tuple(read_phase_name(clause, model, roles) for clause in item["when"].one_or_more())


def read_phase_name(node: Node, model: Model, roles: Roles | None = None) -> tuple[str, str]:
    """`platform.phase` or `role.phase`, for a phase of the initial plan or of an alternative."""
    flown_by = {**{platform: [platform] for platform in model.platforms}, **(roles or {})}
    who, _, name = node.text().partition(".")
    if who in flown_by and not flown_by[who]:  # nothing can take the role, which has been said
        return who, name
    if node.text() and not any(name in phase_names(model, platform) for platform in flown_by.get(who, ())):
        known = {
            f"{other}.{phase}": None
            for other, platforms in flown_by.items()
            for platform in platforms
            for phase in phase_names(model, platform)
        }
        node.refuse(unknown_name("phase", node.text(), known))
    return who, name
