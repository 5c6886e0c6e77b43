"""A vehicle and the ground station on two hosts: network namespaces, joined by a link that is cut."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack

import pytest
from support import CASES, ROOT
from support.rig import CONTINUE, ERROR, NO_SAFE_OPTION, OK, RECONFIGURE, UNKNOWN, command, eventually


class Host:
    def __init__(self, stack, folder, domain):
        self._stack, self._folder, self._domain = stack, folder, domain
        folder.mkdir()
        self._enter = []
        holder = self.start(["unshare", "--net", "sleep", "600"])
        eventually(lambda: os.readlink(f"/proc/{holder.pid}/ns/net") != os.readlink("/proc/self/ns/net"))
        self.pid, self._enter = holder.pid, ["nsenter", f"--net=/proc/{holder.pid}/ns/net"]
        self.run("ip link set lo up")

    def run(self, line):
        subprocess.run([*self._enter, *line.split()], check=True)

    def start(self, words, **options):
        environment = {
            **os.environ,
            "PYTHONPATH": f"{os.environ['PYTHONPATH']}:{ROOT / 'test'}",
            "ROS_DOMAIN_ID": str(self._domain),
            "ROS_LOG_DIR": str(self._folder),
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",  # the only subnet here is the link between the two
            "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4",  # shared memory would go round the cut
        }
        process = self._stack.enter_context(subprocess.Popen([*self._enter, *words], env=environment, **options))
        self._stack.callback(process.kill)
        return process

    def watch(self, platform):
        self._output = self._folder / "advisories"
        with self._output.open("w") as output:
            words = [sys.executable, "-m", "support.probe", str(self._domain), str(self._folder), platform]
            self._probe = self.start(words, stdin=subprocess.PIPE, stdout=output, bufsize=0)

    def sensor(self, level):
        self._probe.stdin.write(b"%d\n" % level)

    def advisory(self, advice, text=""):
        def latest():
            return [json.loads(line) for line in self._output.read_text().split("\n")[-2:-1]]

        return eventually(
            lambda: [one for one in latest() if one["advice"] == advice and text in one["reason"]], latest
        )[0]


def test_the_link_is_cut_and_comes_back(tmp_path, domain):
    if subprocess.run(["unshare", "--net", "true"]).returncode and not os.environ.get("CI"):
        pytest.skip("this user may not make network namespaces")
    with ExitStack() as stack:
        air, ground = Host(stack, tmp_path / "air", domain), Host(stack, tmp_path / "ground", domain)
        air.run(f"ip link add radio type veth peer name radio netns {ground.pid}")
        for number, host in enumerate((air, ground), 1):
            host.run(f"ip address add 10.77.0.{number}/24 dev radio")
            host.run("ip link set radio up")
            host.run("ip route add 224.0.0.0/4 dev radio")
            host.run("nft add table ip link")
            host.run("nft add chain ip link in { type filter hook input priority 0 ; }")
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
