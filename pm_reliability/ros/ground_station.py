"""ground_station_node: every vehicle's observations in, advice on the whole mission out."""

from __future__ import annotations

from ..advice.advisory import Advisory
from ..advice.monitor import Situation
from ..formats.model.model_file import load_model
from ..health.peers import GROUND, token
from ..health.watch import Watch
from ..model.errors import InputError
from ..views.live import LivePage
from .advising import AdvisingNode
from .running import run


class GroundStationNode(AdvisingNode):
    def __init__(self) -> None:
        super().__init__("ground_station_node")
        model = load_model(self.text("model", None, "the model file"))
        link_timeout = self.number("link_timeout", 5.0, "seconds after which a vehicle counts as silent", 0.1)
        port = self.number("page_port", -1, "the port of the live page; 0 for any free one, -1 for no page", -1, 65535)
        host = self.text("page_host", "127.0.0.1", "the address that the live page is served on")
        if len(set(map(token, model.platforms))) < len(model.platforms):
            raise InputError("two platforms have the same name once it is reduced to the letters and digits of a topic")
        self._page: LivePage | None = None
        watch = Watch(model, [])
        try:
            if port >= 0:
                self._page = LivePage(model, host, int(port))
                self.get_logger().info(f"Live page: {self._page.address}")
        except OSError as error:
            self.get_logger().error(f"there is no live page, as {host}:{port:.0f} cannot be served: {error.strerror}")
        self.advise_on(watch, GROUND, list(model.platforms), link_timeout)

    def publish(self, result: Advisory, situation: Situation) -> None:
        super().publish(result, situation)
        if self._page:
            self._page.show(result, situation, self.outlets.valid_for)

    def stop(self) -> None:
        super().stop()
        if self._page:
            self._page.close()


def main() -> int:
    return run(GroundStationNode)
