"""Fly the shipped rules through made-up logs."""

import json
from typing import NamedTuple

from support import CONFIG

GONE = object()  # in place of a message or a field: it is not sent
CONTINUE, UNKNOWN, NO_SAFE_OPTION = "continue", "unknown", "no_safe_option"
RETURN, LAND, DESCEND = "return_to_launch", "land_now", "descend_blind"


def each_second(usual, changes, seconds):
    """(second, {message: fields}). `changes` gives {second: {message: fields}}, and each change stays."""
    current = {name: dict(fields) for name, fields in usual.items()}
    for second in range(seconds + 1):
        for name, fields in changes.get(second, {}).items():
            if fields is GONE:
                current.pop(name, None)
            else:
                current[name] = current.get(name, usual.get(name, {})) | fields
        sent = {name: {k: v for k, v in fields.items() if v is not GONE} for name, fields in current.items()}
        yield second, sent


class Timeline(NamedTuple):
    rows: list

    def _during(self, start, end):
        assert self.rows[-1]["at"] >= end
        before = [row for row in self.rows if row["at"] <= start]
        return before[-1:] + [row for row in self.rows if start < row["at"] <= end]

    def advice(self, start, end):
        """All that is advised: the name of an alternative to switch to, or else the advice."""
        rows = self._during(start, end)
        return {row["recommended"] if row["advice"] == "reconfigure" else row["advice"] for row in rows}

    def values(self, key, start, end):
        return {row[key] for row in self._during(start, end)}

    def at(self, second):
        return self._during(second, second)[0]

    def course(self):
        """The phases that are flown, in order, with `ground` between flights."""
        steps = []
        for row in self.rows:
            step = row["phase"] if row["state"] == "flying" else "ground"
            if steps[-1:] != [step]:
                steps.append(step)
        return steps

    def unmeasured(self, second):
        lists = [text.partition("not measured: ")[2] for text in self.at(second)["warnings"]]
        return {name.removeprefix("uav1.") for text in lists if text for name in text.split(", ")}


def replay(run, autopilot, log):
    model, rules = CONFIG / f"{autopilot}_model.yaml", CONFIG / f"{autopilot}_health.yaml"
    _, output, errors = run("replay", model, log, "--health", rules, "--json")
    assert output, errors
    return Timeline([json.loads(line) for line in output.splitlines()])
