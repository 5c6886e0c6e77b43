"""A rig as a process of its own, for another network namespace: probe.py DOMAIN FOLDER PLATFORM.

Each line of input is a hardware id, a status and its level. Each line of output is an advisory.
"""

import json
import sys
from pathlib import Path

from pm_reliability import msg
from pm_reliability.formats.topic_names import topic_name
from pm_reliability.ros.qos import LATEST
from support.rig import Rig, status


def show(one):
    print(json.dumps({"advice": one.advice, "reason": one.reason, "faults": list(one.faults)}), flush=True)


rig = Rig(int(sys.argv[1]), Path(sys.argv[2]))
rig.node.create_subscription(msg.Advisory, topic_name(sys.argv[3], "advisory"), show, LATEST)
for line in sys.stdin:
    hardware_id, name, level = line.split()
    rig.statuses = [status(name, int(level), hardware_id)]
rig.close()
