"""Drive a vehicle or a ground station by hand, with plain data in the shape that a bag reader gives."""

from types import SimpleNamespace

from pm_reliability import load_model
from pm_reliability.analysis.engine import Engine
from pm_reliability.decision.advisor import Advisor
from pm_reliability.flight.participant import Identity
from pm_reliability.flight.vehicle.vehicle import Vehicle
from pm_reliability.formats.document import Source
from pm_reliability.formats.rules_file import read_rules
from pm_reliability.formats.yaml_file import parse_yaml
from pm_reliability.health.messages import Message
from pm_reliability.model.observation import Kind, Observation
from support import SURVEY

MODEL = load_model(SURVEY)
OK, WARN, ERROR, STALE = range(4)


def rules_of(*rules, flight=(), measures=(), model=MODEL):
    platform = next(iter(model.platforms))
    entries = {"rules": rules, "flight": flight, "measures": measures}
    own = ", ".join(f"{key}: [{', '.join(values)}]" for key, values in entries.items())
    text = f"{{format: 1, platforms: {{{platform}: {{{own}}}}}}}"
    return read_rules(parse_yaml(text, Source("rules.yaml", warnings=[])), model).platforms[platform]


def diagnostics(levels, hardware_id="x", stamp=None):
    statuses = [
        SimpleNamespace(name=name, hardware_id=hardware_id, level=level, message="", values=[])
        for name, level in levels.items()
    ]
    return Message("/diagnostics", SimpleNamespace(status=statuses), stamp)


class Flown:
    """One vehicle with these rules, started at 0 unless it is to wait."""

    def __init__(self, *rules, flight=(), model=MODEL, wait=False):
        platform = next(iter(model.platforms))
        self.vehicle = Vehicle(model, platform, rules_of(*rules, flight=flight, model=model), Identity(run=1))
        self._advisor = Advisor(Engine(model, [platform]))
        if not wait and not flight:
            self.vehicle.start(0.0)

    def send(self, now, stamp=None, **levels):
        self.vehicle.hear(diagnostics(levels, stamp=stamp), now)
        return self.known(now)

    def publish(self, now, topic, instance=0, **fields):
        self.vehicle.hear(Message(topic, SimpleNamespace(**fields), instance=instance), now)
        return self.known(now)

    def tell(self, now, kind, subject="", value=0.0, label="", source=""):
        return self.vehicle.tell(Observation(now, Kind(kind), subject, value, label, source), now)

    def known(self, now):
        """The times and kinds of the observations, and the words of the inhibits."""
        situation = self.vehicle.situation(now)
        known = [(round(observation.at, 3), observation.kind.value) for observation in situation.observations]
        return known, [inhibit.words for inhibit in situation.inhibits]

    def advisory(self, now):
        return self._advisor.advise(self.vehicle.situation(now)).advisory
