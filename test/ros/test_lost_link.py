"""A vehicle and the ground station on two hosts: network namespaces, joined by a link that is cut."""

import os
import subprocess
from contextlib import ExitStack

import pytest
from support import CASES
from support.hosts import joined_hosts
from support.rig import CONTINUE, ERROR, NO_SAFE_OPTION, OK, RECONFIGURE, UNKNOWN, command


def test_the_link_is_cut_and_comes_back(tmp_path, domain):
    if subprocess.run(["unshare", "--net", "true"]).returncode and not os.environ.get("CI"):
        pytest.skip("this user may not make network namespaces")
    with ExitStack() as stack:
        air, ground = joined_hosts(stack, tmp_path, domain)
        air.start(command("vehicle_node", model=CASES / "handover.yaml", platform="lead", start="now", period=0.2))
        ground.start(command("ground_station_node", model=CASES / "handover.yaml", period=0.2, link_timeout=2))
        air.watch("lead"), ground.watch("")
        air.sensor(OK)
        ground.advisory(CONTINUE)

        air.run("nft add rule ip link in ip saddr 10.77.0.2 drop")
        ground.run("nft add rule ip link in ip saddr 10.77.0.1 drop")
        ground.advisory(UNKNOWN, "lead is silent")
        air.advisory(CONTINUE)
        air.sensor(ERROR)
        faults = air.advisory(NO_SAFE_OPTION, "lead.sensor failed")["faults"]
        air.sensor(OK)
        air.advisory(NO_SAFE_OPTION)
        assert ground.advisory(UNKNOWN)["faults"] == []

        air.run("nft flush chain ip link in"), ground.run("nft flush chain ip link in")
        assert ground.advisory(RECONFIGURE, "Switch to hand_over")["faults"] == faults
