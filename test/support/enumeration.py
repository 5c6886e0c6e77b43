"""The definitions in docs/method.md, applied to every history of a small mission. No BDD, and nothing of the engine."""

import math
from itertools import pairwise

import numpy as np

from pm_reliability.model.mission import Subject
from pm_reliability.model.observation import Kind
from pm_reliability.reference.world import World


class Enumeration:
    """Each component has one axis of an array, and each cell is a history."""

    def __init__(self, model, at, observations):
        self.model, self.at = model, at
        legs = World(model, at, observations).legs
        times = [time for own in legs.values() for leg in own for time in (leg.start, leg.end)]
        self.world = world = World(model, at, observations, times)
        self.time, self.mode, by_setting = {}, {}, [np.array(weight) for weight in world.weights]
        for axis, (component, laws) in enumerate(world.laws.items()):
            states = sorted({state for law in laws for state in law})
            shape = [-1 if i == axis else 1 for i in range(len(world.laws))]
            self.time[component], self.mode[component] = (
                np.reshape(column, shape) for column in zip(*states, strict=True)
            )
            masses = (np.reshape([law.get(state, 0.0) for state in states], shape) for law in laws)
            by_setting = [weight * mass for weight, mass in zip(by_setting, masses, strict=True)]
        self.weight = sum(by_setting)
        fits = self.weight > 0
        for gate, said in world.gates:
            fits = fits & (self.true(gate.platform, gate.name, said.at) == (said.kind is Kind.FAILED))
        self.possible = bool(fits.any())
        self.broken = []
        facts = [
            (time, platform, leg.start, leg)
            for platform, own in legs.items()
            for leg in own
            for time in {min(leg.end, at), *(o.at for o in world.observations)}
            if leg.start < time <= leg.end
        ]
        for time, platform, _, leg in sorted(facts, key=lambda fact: fact[:3]):
            kept = fits & ~self.fails(platform, leg, time)
            if kept.any():
                fits = kept
            elif leg.in_force:
                self.broken.append((platform, leg))
        total = (self.weight * fits).sum() or 1.0
        self.weight = self.weight * fits / total
        self.causes = {
            name: sum((w * fits).sum() for w, on in zip(by_setting, world.causes, strict=True) if name in on) / total
            for name in model.causes
        }
        self.lost = any(leg.phase.required for _, leg in self.broken)
        self.ahead = [(platform, leg) for platform, own in legs.items() for leg in own if leg.end > at]
        self.required = [(platform, leg) for platform, leg in self.ahead if leg.phase.required]

    def true(self, platform, name, time, working=None):
        gates = self.model.platforms[platform].gates
        if name in gates:
            kind, inputs, k = gates[name]
            count = sum(self.true(platform, i, time, working).astype(int) for i in inputs)
            return count >= {"and": len(inputs), "or": 1, "atleast": k}[kind]
        name, _, mode = name.partition(".")
        component = Subject("" if name in self.model.shared else platform, name)
        return (self.time[component] <= time) & ((self.mode[component] == mode) | (not mode)) & (component != working)

    def fails(self, platform, leg, time, working=None):
        return self.true(platform, self.model.platforms[platform].tasks[leg.phase.task], time, working)

    def any_fails(self, legs, time=math.inf, working=None):
        result = np.False_
        for platform, leg in legs:
            result = result | self.fails(platform, leg, min(time, leg.end), working)
        return result

    def chance(self, event):
        return float((self.weight * event).sum())

    def unreliability(self):
        return 1.0 if self.lost else self.chance(self.any_fails(self.required))

    def platform(self, name):
        broken = any(platform == name for platform, _ in self.broken)
        return 1.0 if broken else self.chance(self.any_fails([pair for pair in self.ahead if pair[0] == name]))

    def spans(self, legs):
        """Each span, the legs flown in it, and the histories that first fail on entry and inside."""
        times = sorted({max(time, self.at) for _, leg in legs for time in (leg.start, leg.end)})
        alive = np.True_
        for start, end in pairwise(times):
            if active := [(platform, leg) for platform, leg in legs if leg.start <= start < leg.end]:
                on_entry, by_end = self.any_fails(active, start), self.any_fails(active, end)
                yield start, end, active, alive & on_entry, alive & ~on_entry & by_end
                alive = alive & ~by_end

    def breakdown(self, legs):
        return [
            (start, end, self.chance(entry), self.chance(inside)) for start, end, _, entry, inside in self.spans(legs)
        ]

    def criticality(self, component):
        """Per segment, the probabilities of its transition and in-phase criticality."""
        found = []
        for start, end, active, entry, inside in self.spans(self.required):
            within = (start < self.time[component]) & (self.time[component] <= end)
            transition = self.chance(entry & ~self.any_fails(active, start, component))
            found.append((transition, self.chance(inside & within & ~self.any_fails(active, end, component))))
        return found
