"""Install outside the checkout, with no ROS and no extras."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from support import ROOT, SURVEY, expected
from support.logs import write_flight


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_install(tmp_path, source):
    environment = {
        name: value for name, value in os.environ.items() if name != "PYTHONPATH" and not name.startswith("GIT_")
    }

    def call(*words, cwd=tmp_path, status=0):
        done = subprocess.run(list(map(str, words)), cwd=cwd, env=environment, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done.stderr if status else done.stdout

    copy, venv = tmp_path / "copy", tmp_path / "venv" / "bin"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__"))
    call(sys.executable, "-m", "venv", venv.parent)
    if source == "git":
        for words in ("init", "add .", "-c user.name=test -c user.email=test@example.invalid commit -m test"):
            call("git", *words.split(), cwd=copy)
        call(venv / "pip", "install", "--no-compile", f"git+{copy.as_uri()}")
    else:
        call(venv / "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, copy)
        call(venv / "pip", "install", "--no-compile", next(tmp_path.glob("*.whl")))
    shutil.rmtree(copy)

    (tmp_path / "mine.yaml").write_text(call(venv / "pm-reliability", "example"))
    assert call(venv / "pm-reliability", "analyze", "mine.yaml").startswith("CONTINUE")
    got = json.loads(call(venv / "pm-reliability", "analyze", SURVEY, "--json"))["unreliability"]
    assert got == pytest.approx(expected("survey.yaml", "initial")["unreliability"])
    assert "pm_reliability[report]" in call(venv / "pm-reliability", "report", "mine.yaml", "-o", "r.html", status=2)
    for extra, kind in (("replay", "mcap"), ("ardupilot", "bin")):
        log = write_flight(tmp_path, kind, range(5))
        assert f"pm_reliability[{extra}]" in call(venv / "pm-reliability", "replay", "mine.yaml", log, status=2)
    (installed,) = venv.parent.glob("lib/*/site-packages/pm_reliability")
    for folder in ("data", "views/templates"):
        assert sorted(os.listdir(installed / folder)) == sorted(os.listdir(ROOT / "pm_reliability" / folder))
    (metadata,) = installed.parent.glob("pm_reliability-*.dist-info/METADATA")
    assert set(re.findall(r"Requires-Dist: pymavlink.*extra == .(\w+)", metadata.read_text())) == {"ardupilot", "all"}
