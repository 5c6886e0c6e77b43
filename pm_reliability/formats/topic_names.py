"""The names of the nodes' topics and services."""

from __future__ import annotations

import re


def token(platform: str) -> str:
    """A platform's name as ROS allows it."""
    text = re.sub(r"[^A-Za-z0-9]+", "_", platform).rstrip("_")
    return text if text[:1].isalpha() else f"p{text}"


def topic_name(platform: str | None, leaf: str) -> str:
    """Of a vehicle or, with no platform, of the ground station."""
    return f"/{token(platform)}/reliability/{leaf}" if platform else f"/reliability/{leaf}"
