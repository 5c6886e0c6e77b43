"""Open-PSA as other tools write it: XInclude with pointers, and XFTA's spellings."""

import json
import math

import pytest
from support.openpsa import call, document, event, over

XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
DATA = f"""<opsa-mef>
<define-fault-tree name="other"><define-gate name="extra">{over("or", "a", "b")}</define-gate></define-fault-tree>
<model-data>{event("a", 0.1)}{event("b", 0.2)}</model-data>
</opsa-mef>"""


def include(pointer, file="my%20data.xml", inside=""):
    return f'<xi:include {XI} href="{file}" xpointer="{pointer}">{inside}</xi:include>'


@pytest.fixture
def including(run, write):
    def including(*includes):
        write("my data.xml", DATA)
        write("relay.xml", f"<opsa-mef>{include('xpointer(/opsa-mef/*)')}</opsa-mef>")
        text = document(over("and", "a", "b")).replace("</opsa-mef>", f"\n{''.join(includes)}</opsa-mef>")
        status, output, errors = run("tree", write("t.xml", text), "--json")
        return errors if status else {one["name"]: one["probability"] for one in json.loads(output)["trees"]}

    return including


def test_everything_even_if_it_is_included_twice(including):
    twice = include("xpointer(/opsa-mef/*)"), include("xpointer(//model-data/*)", "relay.xml")
    assert including(*twice) == pytest.approx({"top": 0.02, "extra": 0.28})


@pytest.mark.parametrize(
    "includes",
    [
        include("xpointer(/opsa-mef/model-data)"),
        include("xpointer(/opsa-mef/model-data)", "relay.xml"),
        include("xpointer(//define-basic-event)"),
        include("xpointer(/*/child::*[last()]/node())"),
        include("xpointer(//define-basic-event[@name='a'] | /opsa-mef/model-data/*[@name!='a'])"),
        include("xpointer(//model-data/*[1])") + include("element(/1/2/2)"),
        include("xmlns(x=y) xpointer(/nothing) element(/1/2)"),
        include("xpointer(/*)", "gone.xml", f"<xi:fallback>{include('element(/1/2)')}</xi:fallback>"),
    ],
    ids=range(8),
)
def test_a_pointer_takes_only_what_it_names(including, includes):
    assert including(includes) == pytest.approx({"top": 0.02})


@pytest.mark.parametrize(
    ("includes", "words"),
    [
        (include("xpointer(/opsa-mef/data)"), "finds nothing in"),
        (include("xpointer(/opsa-mef/*"), "expected a path such as"),
        (include("xpointer(/opsa-mef/..)"), "expected a path such as"),
        (include("xpointer(//*[count(*)=2])"), "the condition [count(*)=2] is not supported"),
        (include("xpointer(/*/*)", "gone.xml"), "there is no such file"),
        (include("xpointer(/*/*)", "t.xml"), "the includes form a cycle"),
    ],
    ids=range(6),
)
def test_refusals(including, includes, words):
    assert any("t.xml:2: " in line and words in line for line in including(includes).splitlines())


def test_an_included_deviate_is_a_new_one_each_time(run, write):
    write("law.xml", call("uniform-deviate", 0, 1))
    law = '<include file="law.xml"/>'
    path = write("t.xml", document(over("and", "a", "b"), event("a", law) + event("b", law)))
    (top,) = json.loads(run("tree", path, "--json", "--samples", 5000)[1])["trees"]
    assert top["mean"] == pytest.approx(1 / 4, abs=0.02)  # one draw for both would give 1/3


def test_the_mission_time_of_xfta(run, write):
    law = call("exponential", 1e-3, "<mission-time/>")
    path = write("t.xml", document(over("or", "a"), event("a", law)).replace("opsa-mef", "open-psa"))
    (top,) = json.loads(run("tree", path, "--json", "--mission-time", 100)[1])["trees"]
    assert top["probability"] == pytest.approx(1 - math.exp(-0.1))
