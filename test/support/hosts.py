"""Two hosts: network namespaces, joined by a link called radio."""

import json
import os
import subprocess
import sys

from support import ROOT
from support.rig import eventually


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

    def start(self, words, discovery="SUBNET", **options):
        environment = {
            **os.environ,
            "PYTHONPATH": f"{os.environ['PYTHONPATH']}:{ROOT / 'test'}",
            "ROS_DOMAIN_ID": str(self._domain),
            "ROS_LOG_DIR": str(self._folder),
            "ROS_AUTOMATIC_DISCOVERY_RANGE": discovery,  # the only subnet here is the link between the two
            "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4",  # shared memory would go round the cut
        }
        process = self._stack.enter_context(subprocess.Popen([*self._enter, *words], env=environment, **options))
        self._stack.callback(process.kill)
        return process

    def watch(self, platform):
        self._output = self._folder / "advisories"
        with self._output.open("w") as output:
            words = [sys.executable, "-m", "support.probe", str(self._domain), str(self._folder), platform]
            self._probe = self.start(words, "LOCALHOST", stdin=subprocess.PIPE, stdout=output, bufsize=0)

    def sensor(self, level, name="sensor", hardware_id="lead"):
        self._probe.stdin.write(f"{hardware_id} {name} {level}\n".encode())

    def latest(self):
        """The last advisory, in a list that is empty before the first."""
        return [json.loads(line) for line in self._output.read_text().split("\n")[-2:-1]]

    def advisory(self, advice, text=""):
        latest = self.latest
        return eventually(
            lambda: [one for one in latest() if one["advice"] == advice and text in one["reason"]], latest
        )[0]


def joined_hosts(stack, folder, domain):
    air, ground = Host(stack, folder / "air", domain), Host(stack, folder / "ground", domain)
    air.run(f"ip link add radio type veth peer name radio netns {ground.pid}")
    for number, host in enumerate((air, ground), 1):
        host.run(f"ip address add 10.77.0.{number}/24 dev radio")
        host.run("ip link set radio up")
        host.run("ip route add 224.0.0.0/4 dev radio")
        host.run("nft add table ip link")
        host.run("nft add chain ip link in { type filter hook input priority 0 ; }")
    return air, ground
