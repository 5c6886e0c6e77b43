"""The ground station's read-only page. Browsers poll it, each on a thread of its own, so none can delay an advisory."""

from __future__ import annotations

import ipaddress
import socket
import socketserver
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler
from importlib.resources import files
from urllib.parse import urlsplit

from ..advice.advisory import Advisory
from ..flight.doubts import Weight
from ..flight.situation import Situation
from ..model.mission import Model
from ..model.observation import ALARMS, Kind
from .text import as_json

_FILES = {
    "/": ("live.html", "text/html"),
    "/live.css": ("live.css", "text/css"),
    "/live.js": ("live.js", "text/javascript"),
}
_POINTS = 600  # of the risk's history
_MARKS = 40
_BROWSERS = 64  # served at once


class LivePage:
    def __init__(self, model: Model, host: str, port: int) -> None:
        self._model = model
        self._history: list[tuple[float, float, str]] = []
        self._spacing = model.duration / _POINTS
        self._shown: tuple[Advisory, Situation, float, float, list[tuple[float, float, str]]] | None = None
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
        self._shown = result, situation, valid_for, time.monotonic(), list(history)

    def state(self) -> str:
        if self._shown is None:
            return "null"
        result, situation, valid_for, shown_at, history = self._shown
        # One mark for a switch of several platforms, and one for a stream of rates.
        events = [said for said in situation.observations if said.kind in ALARMS or said.kind is Kind.SWITCH]
        marked = list({(said.kind, said.subject): said for said in events}.values())[-_MARKS:]
        state = {
            "advisory": result,
            "age": time.monotonic() - shown_at,
            "valid_for": valid_for,
            "started": situation.started,
            "flying": sorted(situation.flying),
            "pending": situation.pending,
            "link_ages": dict(situation.link_ages),
            "doubted": sorted(
                {doubt.platform for doubt in situation.doubts if doubt.platform and doubt.weight is not Weight.DISSENT}
            ),
            "threshold": self._model.threshold,
            "platform_threshold": self._model.platform_threshold,
            "seconds": self._model.seconds,
            "duration": self._model.duration,
            "history": history,
            "marks": [{"at": one.at, "text": one.words, "fault": one.kind in ALARMS} for one in marked],
        }
        return as_json(state, indent=None)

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
            self._send(self.server.page.state().encode(), "application/json")
        elif path in _FILES:
            self._send(
                (files("pm_reliability") / "views" / "templates" / _FILES[path][0]).read_bytes(), _FILES[path][1]
            )
        else:
            self.send_error(404)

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
