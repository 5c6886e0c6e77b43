"""Turn launch arguments into a node's parameters. This imports no `launch`."""

from __future__ import annotations

import atexit
import tempfile
from collections.abc import Mapping
from pathlib import Path

import yaml


def journal_path(argument: str) -> str:
    """`ros2 launch` refuses an empty argument, so "none" stands for it."""
    return "" if argument.lower() == "none" else argument


def text_parameters(texts: Mapping[str, str]) -> Path:
    """A parameter file from which a node reads these very texts. It lasts as long as this process.

    launch_ros quotes only what PyYAML would misread, and rcl also takes 0815, 1e3 and y for numbers or truth values.
    """
    with tempfile.NamedTemporaryFile("w", prefix="pm_reliability_", suffix=".yaml", delete=False) as file:
        yaml.safe_dump({"/**": {"ros__parameters": dict(texts)}}, file, default_style='"')
    path = Path(file.name)
    atexit.register(path.unlink, missing_ok=True)
    return path
