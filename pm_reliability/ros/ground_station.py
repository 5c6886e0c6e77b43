"""ground_station_node: every vehicle's state in, advice on the whole mission out."""

from __future__ import annotations

from functools import partial
from typing import Any

from ..flight.ground.station import GroundStation
from ..flight.link.reception import LINK_TIMEOUT
from ..formats.model.model_file import load_model
from ..formats.topic_names import token
from ..health.messages import seconds
from ..model.errors import InputError
from ..model.mission import Model
from ..views.live import LivePage
from .advising import AdvisingNode
from .running import run


class GroundStationNode(AdvisingNode):
    def __init__(self) -> None:
        super().__init__("ground_station_node")
        model = load_model(self.text("model", None, "the model file"))
        link_timeout = self.number("link_timeout", LINK_TIMEOUT, "seconds after which a vehicle counts as silent", 0.1)
        if len(set(map(token, model.platforms))) < len(model.platforms):
            raise InputError("two platforms have the same name once it is reduced to the letters and digits of a topic")
        self._ground = GroundStation(model, self.identity, link_timeout)
        self.advise_on(self._ground, self._serve_page(model))
        for platform in model.platforms:
            self.listen_to_node(platform, partial(self._on_vehicle, platform))

    def _serve_page(self, model: Model) -> LivePage | None:
        port = self.number("page_port", -1, "the port of the live page; 0 for any free one, -1 for no page", -1, 65535)
        host = self.text("page_host", "127.0.0.1", "the address that the live page is served on")
        if port < 0:
            return None
        try:
            page = LivePage(model, host, int(port))
        except OSError as error:
            self.get_logger().error(f"there is no live page, as {host}:{port:.0f} cannot be served: {error.strerror}")
            return None
        self.get_logger().info(f"Live page: {page.address}")
        return page

    def _on_vehicle(self, platform: str, message: Any, now: float) -> None:
        self.heard()
        skew = seconds(message.header.stamp) - seconds(self.clock.stamp(now))
        self._ground.receive(self.outlets.codec.vehicle_state(message, platform), now, skew)


def main() -> int:
    return run(GroundStationNode)
