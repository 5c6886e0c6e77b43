"""Bring a record of a format 2 journal up to today's format, as plain data.

Formats 1 and 2 have only the words of each inhibit. This is the one place where words are read back.
"""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from ...decision.inhibits import Code, Inhibit
from .plain_data import to_plain

_RENAMED = {"said": "observation", "postmark": "sequence"}
_REWORDED = {"its node has stopped": Code.STOPPED.words}


def upgraded(record: dict[str, Any]) -> dict[str, Any]:
    if record["record"] != "advised":
        tables = {name: {key: _renamed(row) for key, row in table.items()} for name, table in record["tables"].items()}
        for write_off in filter(None, tables.get("write_offs", {}).values()):
            write_off["is_benched"] = "flight" not in write_off
        return {**record, "tables": tables}
    situation = dict(record["situation"])
    doubts = situation.pop("doubts", [])
    situation["inhibits"] = [to_plain(inhibit_in(doubt["text"], doubt.get("platform"))) for doubt in doubts]
    situation["idle"] = [doubt["platform"] for doubt in doubts if doubt.get("weight") == "idle"]
    situation["plans"] = [str(situation.get("plans", 0))]
    return {**record, "situation": situation}


def _renamed(row: Any) -> Any:
    return {_RENAMED.get(field, field): value for field, value in row.items()} if isinstance(row, dict) else row


def inhibit_in(words: str, platform: str | None) -> Inhibit:
    words = words.removeprefix(f"{platform}: ")
    for code in Code:
        if match := _pattern(code).fullmatch(_REWORDED.get(words, words)):
            named = match.groupdict().get("platform")
            return Inhibit(code, named or platform, match.groups()[1:] if named else match.groups())
    return Code.OTHER.inhibit(words, platform=platform)


@cache
def _pattern(code: Code) -> re.Pattern[str]:
    """A code that begins with an argument must leave the words of a longer one alone."""
    if code in (Code.OTHER, Code.CONTRADICTION):
        return re.compile("(?!)")
    words = re.escape(code.words).replace(r"\{platform\}", r"(?P<platform>\S+)").replace(r"\{\}", "(.*?)")
    return re.compile(r"(?!\S+ is silent and )" + words if code is Code.NEVER_HEARD else words)
