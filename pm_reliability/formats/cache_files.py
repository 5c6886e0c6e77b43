"""Where compiled diagrams are kept between runs."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path

from ..analysis.engine import Engine
from ..diagram import cache
from ..diagram.store import Store
from ..model.errors import InputError, Problem


def cache_folder(given: str | Path | None = None) -> Path:
    default = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "pm_reliability"
    return Path(given or os.environ.get("PM_RELIABILITY_CACHE") or default)


def _path(folder: Path, store: Store) -> Path:
    return folder / f"{cache.key(store)[:32]}.diagrams"


def load_cache(engine: Engine, folder: Path) -> tuple[list[Store], list[Problem]]:
    """Restore what the folder has. Returns the stores that were restored, and a warning for each damaged file."""
    restored, warnings = [], []
    for store in engine.stores.values():
        path = _path(folder, store)
        try:
            data = path.read_bytes()
        except OSError:
            continue
        if cache.restore(store, data):
            restored.append(store)
        else:
            message = "this cache file is damaged, so its diagrams are built anew; `pm-reliability compile` replaces it"
            warnings.append(Problem(message, str(path)))
    return restored, warnings


def save_cache(store: Store, folder: Path) -> Path:
    """Write whole or not at all, so that a reader never sees half a file."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            draft = Path(scratch) / "draft"
            draft.write_bytes(cache.dump(store))
            return draft.replace(_path(folder, store))
    except OSError as error:
        raise InputError(Problem(f"the cache cannot be written: {error.strerror}", str(folder))) from None
