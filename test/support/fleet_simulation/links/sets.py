"""What must hold of sets of switches, whatever the link does."""

import re
from collections import defaultdict

_MEMBER = re.compile(r"(\w+)\(([\w,]+)\)")


def platforms_in(name):
    """Of each instance in a set."""
    return {match[0]: match[2].split(",") for match in _MEMBER.finditer(name or "")}


def is_helper(name, switch):
    return name in platforms_in(switch).get(switch, [])[1:]


def random_set(chance, names):
    left, members = chance.sample(names, chance.randint(1, min(len(names), 4))), []
    while left:
        is_pair = len(left) > 1 and chance.random() < 0.6
        members.append(f"cover({left.pop()},{left.pop()})" if is_pair else f"alone({left.pop()})")
    return " + ".join(members)


class SetTruth:
    def __init__(self):
        self._committed = set()
        self._flown = defaultdict(set)  # by platform: the alternatives that its own node has had in force

    def commit(self, name):
        self._committed.update(platforms_in(name))

    def faults_of_vehicle(self, name, cycle):
        self._flown[name].add(cycle.alternative)
        for instance, cast in platforms_in(cycle.alternative).items():
            if instance not in self._committed or name not in cast:
                yield f"{name} flies {instance}, which nobody gave it"

    def faults_of_ground(self, advisory, situation, silent):
        """`silent` has the platforms that have been heard, but not for a while."""
        switch_of = {name: member for member, cast in platforms_in(situation.committed).items() for name in cast}
        for name, has_switched in situation.acknowledged.items():
            has_node = name in situation.link_ages
            if has_switched and has_node and name in switch_of and switch_of[name] not in self._flown[name]:
                yield f"{name} is shown to have acknowledged {switch_of[name]}"
        members = platforms_in(advisory.recommended)
        cast = [name for names in members.values() for name in names]
        if len(set(cast)) < len(cast) or set(cast) & (situation.written_off | situation.landed):
            yield f"{advisory.recommended} cannot be flown"
        if members and list(members) != advisory.switches:
            yield f"{advisory.recommended} is not {advisory.switches}"
        for helper in (names[1] for names in members.values() if len(names) > 1):
            if helper in silent and not re.search(rf"{helper} (is silent|has only just)", advisory.reason):
                yield f"work is handed to {helper} with no word of its silence: {advisory.reason}"
