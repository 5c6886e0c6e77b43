import json
import re
import signal
import socket
from http.client import HTTPConnection
from urllib.parse import urlsplit

import yaml
from support import CASES, SURVEY
from support.browser import HOSTILE, open_page
from support.rig import ERROR, RECONFIGURE, WARN, eventually, status


def address_of(node):
    return eventually(lambda: re.search(r"Live page: (\S+)", node.log.read_text()))[1]


def test_the_page_follows_the_flight_and_turns_stale(rig, write):
    text = SURVEY.read_text().replace("name: land_now", f"name: {json.dumps(HOSTILE)}")
    model = write("model.yaml", text)
    rig.statuses = [status("gps")]
    ground = rig.ground(model, page_port=0, start="now")
    vehicle = rig.vehicle(model)
    address = address_of(ground)
    assert urlsplit(address).hostname == "127.0.0.1"
    with open_page(address) as page:
        page.wait_for_selector("#advice:has-text('✔ CONTINUE')")
        card = r"uav1\n3\.\d\de-4\n1 in [23],\d00\nflying: outbound\nlink \d s"
        assert not page.locator("#map-box").is_visible()
        assert re.fullmatch(card, page.inner_text(".platform"))
        assert page.locator("#alternatives tr").count() == 2 and "uav1.camera" in page.inner_text("#contributors")

        stuck = [socket.create_connection(("127.0.0.1", urlsplit(address).port)) for _ in range(5)]  # slow browsers
        rig.statuses = [status("gps", ERROR), status("vio", WARN, message=HOSTILE)]
        rig.advisory(RECONFIGURE, platform="")
        page.wait_for_selector("#advice:has-text('➜ RECONFIGURE')")
        assert page.inner_text("#recommended") == HOSTILE and page.locator("img").count() == 0
        assert "recommended" in page.inner_text("tr.recommended") and "too risky" in page.inner_text("tr.unacceptable")
        assert "uav1.gps failed" in page.text_content("#chart") and "threshold" in page.text_content("#chart")
        for connection in stuck:
            connection.close()

        vehicle.send_signal(signal.SIGSTOP)
        assert rig.call("report_phase", "", platform="uav1", finished=True).success
        page.wait_for_selector("#pending-box:visible:has-text('uav1 finished')")
        vehicle.send_signal(signal.SIGCONT)
        page.wait_for_selector(".platform:has-text('on the ground')")
        page.wait_for_selector("#pending-box", state="hidden")
        assert rig.call("start").success
        page.wait_for_selector(".platform:has-text('flying')")

        ground.send_signal(signal.SIGSTOP)
        page.wait_for_selector("body.stale #advice:has-text('STALE')")
        ground.send_signal(signal.SIGCONT)
        page.wait_for_selector("#advice:has-text('RECONFIGURE')")
        ground.kill()
        page.wait_for_selector("body.stale #advice:has-text('STALE')")


def test_a_node_s_deadline_and_map_reach_the_page_and_the_deadline_goes_with_the_link(rig, write):
    small_pack = (CASES / "corridor.yaml").read_text().replace("mean: 30 min", "mean: 20 min")
    ground = rig.ground(write("model.yaml", small_pack), page_port=0, start="now")
    with open_page(address_of(ground)) as page:
        page.wait_for_selector("#map text:text('uav1: silent')")
        page.wait_for_selector("#deadline:has-text('return_home: possible for another')")
        ground.send_signal(signal.SIGSTOP)
        page.wait_for_selector("body.stale")
        assert "possible" not in page.inner_text("body")
        ground.send_signal(signal.SIGCONT)
        page.wait_for_selector("#deadline:has-text('possible for another')")


def test_thirty_platforms_fit_on_one_screen_and_the_page_is_read_only(rig, write):
    data = yaml.safe_load(SURVEY.read_text())
    names = [f"uav{number}" for number in range(1, 31)]
    data["platforms"] = {name: {"vehicle": "scout"} for name in names}
    data["mission"].update(threshold=0.1, plans=dict.fromkeys(names, data["mission"]["plans"]["uav1"]))
    address = address_of(rig.ground(write("fleet.json", json.dumps(data)), page_port=0))
    with open_page(address) as page:
        page.wait_for_selector(".platform >> nth=29")
        assert page.inner_text("#advice") == "? UNKNOWN" and page.locator(".platform:has-text('no link')").count() == 30
        assert page.evaluate("document.querySelector('#alternatives').getBoundingClientRect().bottom") < 800
        assert page.evaluate("document.documentElement.scrollWidth") == 1280
        assert page.evaluate(
            "[...document.querySelectorAll('.platform > *')].every(e => e.scrollWidth <= e.clientWidth)"
        )

    for method, path, host, code in [
        ("POST", "/", "localhost", 501),
        ("GET", "/../report.html", "localhost", 404),
        ("GET", "/state.json", "other.example", 403),
    ]:
        connection = HTTPConnection("127.0.0.1", urlsplit(address).port)
        connection.request(method, path, headers={"Host": host})
        assert connection.getresponse().status == code
