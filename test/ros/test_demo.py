import json
import os
import re
import subprocess

import pytest
from support import CONFIG, ROOT
from support.browser import open_page


def test_the_demo(tmp_path, domain, run):
    words = [ROOT / "scripts" / "demo", "--speed", "100", "--out", tmp_path]
    environment = {**os.environ, "PM_RELIABILITY_DOMAIN": str(domain)}
    with subprocess.Popen(words, env=environment, stdout=subprocess.PIPE, text=True, start_new_session=True) as demo:
        lines = []
        for line in demo.stdout:
            lines.append(line)
            assert "FAULT" not in line or not (tmp_path / "report.html").exists()  # it is shown as it happens
    output = "".join(lines)
    assert demo.returncode == 0, output
    with pytest.raises(ProcessLookupError):
        os.killpg(demo.pid, 0)
    story = re.findall(r"(?m)^\d\d:\d\d  (CONTINUE|FAULT|RECONFIGURE|NO SAFE OPTION|SWITCH|END)", output)
    story = [step for step, before in zip(story, [None, *story], strict=False) if step != before]
    act = ["FAULT", "RECONFIGURE", "SWITCH", "CONTINUE"]
    assert story == ["CONTINUE", "FAULT", "CONTINUE", *act, *act, "END"], output
    assert re.findall(r"SWITCH +Taking (.*)\.", output) == ["cover(uav2,uav1)", "home(uav1) + relay_home(uav3)"]
    assert "uav1: the rest of uav2's search" in output
    assert "Live page: http://127.0.0.1:" in output

    for name in ("ground_station", "uav2"):
        journal = tmp_path / f"{name}.jsonl"
        live = [record for record in map(json.loads, journal.read_text().splitlines()) if "advice" in record]
        replayed = [
            json.loads(line)
            for line in run("replay", CONFIG / "search_and_rescue.yaml", journal, "--json")[1].splitlines()
        ]
        assert [(one["advice"], one["recommended"]) for one in replayed] == [
            (one["advice"], one["recommended"]) for one in live
        ]
        assert [one["unreliability"] for one in replayed] == pytest.approx(
            [one["unreliability"] for one in live], rel=1e-6
        )
        assert len(live) > 30

    with open_page((tmp_path / "report.html").as_uri()) as page:
        assert page.inner_text("h1") == "➜ RECONFIGURE: cover(uav2,uav1)"
        assert "✖ motor_3" in page.locator(".tree .failed text").all_text_contents()
