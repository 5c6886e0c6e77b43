"""A latched publisher hands a new listener all that it has kept. Of that, only each source's last word still holds."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from types import SimpleNamespace

from .messages import Message, field
from .rules import DIAGNOSTIC_TYPE, Feed


class History:
    def __init__(self, feeds: Sequence[Feed]) -> None:
        self._feeds = feeds
        self._last_words: dict[Hashable, Message] = {}

    def add(self, message: Message) -> None:
        for source, word in self._words(message):
            self._last_words.pop((message.topic, source), None)
            self._last_words[message.topic, source] = word

    def _words(self, message: Message) -> Iterator[tuple[Hashable, Message]]:
        feeds = [feed for feed in self._feeds if feed.is_on(message.topic)]
        if any(feed.message_type == DIAGNOSTIC_TYPE for feed in feeds):
            for status in message.content.status:
                yield (status.hardware_id, status.name), message._replace(content=SimpleNamespace(status=[status]))
            return
        paths = [path for feed in feeds for path in (feed.each, *(path for path, _ in feed.where)) if path]
        yield tuple(_text(message, path) for path in paths), message

    def take_out(self) -> list[Message]:
        """In the order in which they came."""
        words, self._last_words = list(self._last_words.values()), {}
        return words


def _text(message: Message, path: str) -> str | None:
    try:
        return str(field(message.content, path))
    except LookupError:
        return None
