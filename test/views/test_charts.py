import json
import re
from xml.etree import ElementTree

import matplotlib
import pytest
from support import single


@pytest.mark.parametrize(
    ("name", "settings"),
    [("$x_$", {}), (r"a\$b$c$", {}), ("$x^2$", {"text.usetex": True})],
    ids=["bad", "escaped", "tex"],
)
def test_a_name_is_never_read_as_maths(run, write, name, settings):
    phase, part, platform, alternative = (f"{name}{letter}" for letter in "tcpa")
    data = single({part: {"rate": 0.1}}, {phase: part}, [(phase, 1)])
    plans = {platform: data["mission"]["plans"]["p"]}
    data["platforms"] = {platform: {"vehicle": "v"}}
    data["mission"].update(plans=plans, alternatives=[{"name": alternative, "plans": plans}])
    model, report = write("m.json", json.dumps(data)), write("r.html", "")
    observations = write("o.json", json.dumps([{"at": 0.5, "failed": f"{platform}.{part}"}]))

    with matplotlib.rc_context(settings):
        assert run("report", model, "--at", 0.5, "--observations", observations, "-o", report)[0] == 0

    drawings = re.findall(r"(?s)<svg.*?</svg>", report.read_text(encoding="utf-8"))
    charts = [ElementTree.fromstring(svg) for svg in drawings if "-figure_1" in svg]
    labels = {text.text for chart in charts for text in chart.iterfind(".//{*}text")}
    assert {phase, platform, alternative, f"{platform}.{part} failed"} <= labels
