"""The live page in a real browser. test/ros/test_live_page.py has it served by a real node."""

import json
import re
from dataclasses import replace

from support import CASES, model_of
from support.browser import HOSTILE, open_page
from support.fleets import flying
from support.pages import moment, searchers, serving

from pm_reliability import load_model

CORRIDOR = load_model(CASES / "corridor.yaml")
LOW = [{"at": 200, "component": "uav1.charge", "remaining": 900}]


def low_on_charge(at):
    """The way home closes at 450.5 s."""
    _, advisory, situation = moment(CORRIDOR, at, LOW)
    home, divert, land = advisory.alternatives
    alternatives = [replace(home, until=450.5), divert, replace(land, to_the_end=True)]
    return replace(advisory, alternatives=alternatives), situation


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_released_keys_stay():
    with serving(CORRIDOR) as live:
        assert live.state() == "null"
        live.show(*low_on_charge(200), 2.0)
        assert json.loads(live.state()).keys() >= {
            "advisory", "age", "valid_for", "started", "flying", "pending", "link_ages", "doubted", "threshold",
            "platform_threshold", "seconds", "duration", "history", "marks",
        }  # fmt: skip
        assert list(json.loads(live.state())["advisory"]["alternatives"][0]["platforms"]) == ["uav1"]


def test_a_deadline_counts_down_and_goes_with_its_advisory():
    advisory, situation = low_on_charge(200)
    with serving(CORRIDOR) as live, open_page(live.address) as page:

        def show_again():
            live.show(advisory, situation, 60.0)
            page.wait_for_selector("#deadline")

        def shows_no_deadline():
            page.wait_for_selector("#deadline", state="hidden")
            return "possible" not in page.inner_text("body")

        show_again()
        words = re.fullmatch(
            r"return_home: possible for another (\d):(\d\d)", " ".join(page.inner_text("#deadline").split())
        )
        left = 60 * int(words[1]) + int(words[2])
        assert 220 <= left <= 250
        page.wait_for_function(
            "shown => !document.getElementById('deadline').innerText.includes(shown)", arg=f"{words[1]}:{words[2]}"
        )
        assert page.inner_text("#deadline-left") < f"{words[1]}:{words[2]}"
        assert [bool(text) for text in page.locator(".until").all_inner_texts()] == [True, False, True]
        assert page.locator(".until").last.inner_text() == "possible to the end"
        assert (page.inner_text("#odds"), page.inner_text("#threshold-odds")) == ("almost certain", "1 in 1,000")
        assert re.search(r"charge 15:00\s+plan needs 18:47", page.inner_text(".platform"))
        page.wait_for_selector("#map svg > .way-out")

        live.show(*moment(CORRIDOR, 200, LOW)[1:], 60.0)  # it has not been worked out yet
        assert shows_no_deadline()
        show_again()
        live.show(advisory, situation, 0.0)
        assert shows_no_deadline() and "STALE" in page.inner_text("#advice")
        assert not page.locator("#map svg > .way-out").is_visible() and not page.inner_text("#orders")
        show_again()
        live.close()
        assert shows_no_deadline() and "STALE" in page.inner_text("#advice")


def test_a_set_from_advice_to_acknowledgement_and_a_write_off():
    fleet = flying(model_of(searchers(["a", "b", "c", "d"])))
    fleet.wait(297, step=99)
    fleet.wait(2)
    with serving(fleet.model) as live, open_page(live.address) as page:

        def after(seconds, selector):
            fleet.wait(seconds)
            live.show(fleet.advisory(), fleet.nodes[None].situation(fleet.now(None)), 60.0)
            page.wait_for_selector(selector)

        for name in "ab":
            fleet.tell(name, "failed", f"{name}.camera")
        after(2, "#advice:has-text('RECONFIGURE')")
        chosen = page.inner_text("#recommended")
        assert re.fullmatch(r"cover\(a,[cd]\) \+ cover\(b,[cd]\)", chosen)
        helper = chosen[len("cover(a,")]
        orders = page.locator("#orders li").all_inner_texts()
        assert len(orders) == 3 and orders[0] == "a, b: go home" and "go home" not in page.inner_text("#reason")
        assert f"{helper}: finish your search, then take over a's, then go home" in orders
        assert "a.camera failed at 5:02" in page.inner_text("#reason")
        page.wait_for_selector("#map svg > .way-out >> nth=3")

        fleet.cut = {"d"}
        fleet.tell(None, "switch", chosen)
        after(8, "#map text:text('d: silent')")
        assert page.inner_text("#committed") == chosen
        assert page.inner_text("#acknowledged-count") == "3 of 4 acknowledged"
        assert page.locator("#acknowledged .waiting").all_inner_texts() == ["waiting for d"]

        fleet.tell(None, "written_off", "d")
        after(2, "#map text:text('d: written off')")
        assert page.locator(".platform.gone").inner_text().split() == ["d", "✖", "written", "off"]
        for width in (1280, 800, 360):
            page.set_viewport_size({"width": width, "height": 800})
            assert fits(page)


def test_names_on_the_map_stay_text():
    data = searchers(["constructor", "<b>&"])
    data["mission"]["places"][HOSTILE] = [47.41, 8.51]
    model = model_of(data)
    with serving(model) as live, open_page(live.address) as page:
        live.show(*moment(model, 200)[1:], 60.0)
        page.wait_for_selector("#map svg")
        assert HOSTILE in page.locator("#map title").all_text_contents()
        assert page.locator("img, #map b").count() == 0
