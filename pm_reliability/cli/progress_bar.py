"""A progress bar that waits before it shows. tqdm's own `delay` is newer than Humble's tqdm."""

from __future__ import annotations

import time
from typing import Any

from tqdm import tqdm


class DelayedBar(tqdm):
    """Writes nothing at all for work that ends within `delay` seconds."""

    def __init__(self, delay: float, *args: Any, **options: Any) -> None:
        self._due = time.monotonic() + delay
        self._shown = False
        super().__init__(*args, **options)

    def display(self, msg: str | None = None, pos: int | None = None) -> bool:
        erasing = msg == ""
        if not erasing and time.monotonic() >= self._due:
            self._shown = True
        return self._shown and super().display(msg, pos)

    def clear(self, nolock: bool = False) -> None:
        if self._shown:
            super().clear(nolock)
