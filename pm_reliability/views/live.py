"""The ground station's read-only page. Browsers poll it, each on a thread of its own, so none can delay an advisory."""

from __future__ import annotations

import ipaddress
import socket
import socketserver
import threading
import time
from collections import deque
from contextlib import suppress
from http.server import BaseHTTPRequestHandler
from importlib.resources import files
from urllib.parse import parse_qs, urlsplit

from ..decision.advisory import Advisory
from ..decision.situation import Situation
from ..model.mission import Model
from ..model.observation import Observation
from . import map_drawing
from .live_moment import Moment
from .trails import Trails

_FILES = {
    "/": ("live.html", "text/html"),
    "/live.css": ("live.css", "text/css"),
    "/map.css": ("map.css", "text/css"),
    "/live_text.js": ("live_text.js", "text/javascript"),
    "/live_chart.js": ("live_chart.js", "text/javascript"),
    "/live_deadlines.js": ("live_deadlines.js", "text/javascript"),
    "/live_map.js": ("live_map.js", "text/javascript"),
    "/live_platforms.js": ("live_platforms.js", "text/javascript"),
    "/live.js": ("live.js", "text/javascript"),
}
_POINTS = 600  # of the risk's history
_PACE_OVER = 0.8  # real seconds, at least, over which the pace of mission time is measured
_BACKLOG = 100  # situations that wait for the trails to take their positions
_MAP_SIDES = range(200, 4001)  # pixels
_BROWSERS = 64  # served at once


class LivePage:
    def __init__(self, model: Model, host: str, port: int) -> None:
        self._model = model
        self._history: list[tuple[float, float, str]] = []
        self._spacing = model.duration / _POINTS
        self._shown: Moment | None = None
        self._pace = 0.0
        self._paced_from: tuple[float, float] | None = None  # a real time, and the mission time then
        self._unfollowed: deque[tuple[Observation, ...]] = deque(maxlen=_BACKLOG)
        self._drawing = threading.Lock()  # over what follows; the advising thread never takes it
        self._trails = Trails(model.seconds)
        self._drawn: tuple[Moment, int, int, str] | None = None  # the last map, with its width and height
        self._server = _Server(self, host, port)
        self.address = f"http://{f'[{host}]' if ':' in host else host}:{self._server.server_address[1]}/"
        threading.Thread(target=self._server.serve_forever, args=(0.1,), daemon=True).start()

    def show(self, result: Advisory, situation: Situation, valid_for: float) -> None:
        """Quick: all the work is left to the browsers' threads."""
        history = self._history
        if result.platforms:
            point = result.at, result.unreliability, result.advice
            while history and history[-1][0] > result.at:
                history.pop()
            if (
                len(history) > 1
                and result.at - history[-2][0] < self._spacing
                and _alike(history[-2], history[-1], point)
            ):
                history.pop()
            history.append(point)
            if len(history) > 4 * _POINTS:
                history[:], self._spacing = [*history[:-1:2], point], 2 * self._spacing
        now = time.monotonic()
        self._measure_pace(now, situation)
        self._unfollowed.append(situation.observations)
        self._shown = Moment(self._model, result, situation, valid_for, now, self._pace, list(history))

    def _measure_pace(self, now: float, situation: Situation) -> None:
        """A simulated clock may run fast, or stand still."""
        if not situation.started:
            self._pace, self._paced_from = 0.0, None
        elif self._paced_from is None:
            self._pace, self._paced_from = 1.0, (now, situation.at)
        elif situation.at < self._paced_from[1]:
            self._paced_from = now, situation.at
        elif now - self._paced_from[0] >= _PACE_OVER:
            then, at = self._paced_from
            self._pace, self._paced_from = (situation.at - at) * self._model.seconds / (now - then), (now, situation.at)

    def state(self, is_brief: bool = False) -> str:
        moment = self._shown
        if moment is None:
            return "null"
        return moment.json_at(time.monotonic(), is_brief)

    def map(self, width: int, height: int) -> str:
        """Empty if there is nothing to draw."""
        with self._drawing:
            moment = self._shown
            if moment is None:
                return ""
            if self._drawn and self._drawn[0] is moment and self._drawn[1:3] == (width, height):
                return self._drawn[3]
            self._follow()
            drawn = map_drawing.draw(moment.scene(self._trails), width, height)
            self._drawn = moment, width, height, drawn
            return drawn

    def keep_trails(self) -> None:
        """So that a browser that is opened late sees the way that was flown. It never waits for a map."""
        if self._drawing.acquire(blocking=False):
            try:
                self._follow()
            finally:
                self._drawing.release()

    def _follow(self) -> None:
        while self._unfollowed:
            self._trails.follow(self._unfollowed.popleft())

    def close(self) -> None:
        self._server.shutdown()
        self._server.server_close()


def _alike(*points: tuple[float, float, str]) -> bool:
    risks = [risk for _, risk, _ in points]
    return len({advice for _, _, advice in points}) == 1 and max(risks) <= 1.05 * min(risks)


def _is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"


class _Server(socketserver.ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True
    request_queue_size = _BROWSERS

    def __init__(self, page: LivePage, host: str, port: int) -> None:
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self.page, self.local = page, _is_loopback(host)
        self.places = threading.Semaphore(_BROWSERS)
        super().__init__((host, port), _Handler)

    def service_actions(self) -> None:
        self.page.keep_trails()


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = 5

    def handle(self) -> None:
        if self.server.places.acquire(blocking=False):
            try:
                with suppress(OSError, ValueError):
                    super().handle()
            finally:
                self.server.places.release()

    def do_GET(self) -> None:
        path = urlsplit(self.path).path
        # Another site could point its own name at the loopback address, and so read this page.
        if self.server.local and not _is_loopback(
            urlsplit("//" + self.headers.get("Host", "localhost")).hostname or ""
        ):
            self.send_error(403)
        elif path == "/state.json":
            is_brief = urlsplit(self.path).query == "brief"
            self._send(self.server.page.state(is_brief).encode(), "application/json")
        elif path == "/map.svg":
            self._send_map()
        elif path in _FILES:
            self._send(
                (files("pm_reliability") / "views" / "templates" / _FILES[path][0]).read_bytes(), _FILES[path][1]
            )
        else:
            self.send_error(404)

    def _send_map(self) -> None:
        query = parse_qs(urlsplit(self.path).query)
        sides = [query.get(name, [default])[0] for name, default in (("width", "800"), ("height", "600"))]
        if all(side.isdecimal() and len(side) <= 4 and int(side) in _MAP_SIDES for side in sides):
            self._send(self.server.page.map(*map(int, sides)).encode(), "image/svg+xml")
        else:
            self.send_error(400, f"The width and height must be from {_MAP_SIDES[0]} to {_MAP_SIDES[-1]}")

    def _send(self, body: bytes, kind: str) -> None:
        self.send_response(200)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Cache-Control", "no-store")
        self.send_header("Content-Security-Policy", "default-src 'self'; img-src data:")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_: object) -> None:
        pass
