"""A stand-in for the `gz` command, which notes the services that it is asked to call."""

import os

SCENE = """\
model {
  name: "uav1"
  id: 8
  link {
    id: 9
    name: "uav2"
  }
}
model {
  name: "uav2"
  id: 29
}
"""


def put_gz_on_path(folder, monkeypatch, answer="data: true"):
    """Returns a function that gives each call so far, as its options."""
    command, calls = folder / "gz", folder / "gz_calls"
    calls.touch()
    command.write_text(
        f"#!/bin/bash\nIFS=$'\\t'; echo \"$*\" >>'{calls}'\n"
        f"case $* in */scene/info*) echo '{SCENE}' ;; *) echo '{answer}' ;; esac\n"
    )
    command.chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")

    def read():
        lines = [line.split("\t") for line in calls.read_text().splitlines()]
        assert all(words[0] == "service" for words in lines)
        return [dict(zip(words[1::2], words[2::2], strict=True)) for words in lines]

    return read
