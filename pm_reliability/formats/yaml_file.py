"""Parse YAML or JSON into `Node`s, without recursion and within limits."""

from __future__ import annotations

import json
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from ..model.errors import InputError, LimitError, Problem
from .document import Node, Source
from .text import read_text

DEPTH_LIMIT = 12_000  # a gate written inside another takes two levels
VALUE_LIMIT = 1_000_000  # with every alias written out

_FAST_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def read_yaml(path: Path) -> Node:
    text, warnings = read_text(path)
    return parse_yaml(text, Source(str(path), warnings=warnings))


def parse_yaml(text: str, source: Source) -> Node:
    text = text.replace("\u00a0", " ")
    if text.lstrip().startswith(
        ("{", "[")
    ):  # JSON allows tabs, paired escapes and (in editors) comments where YAML does not
        text = re.sub(r"(?m)^[ \t]+", " ", re.sub(r"(?m)^[ \t]*//.*", "", text))
        text = re.sub(r"\\ud[89ab]..\\ud[c-f]..", lambda m: json.loads(f'"{m[0]}"'), text, flags=re.IGNORECASE)
    for loader in (_FAST_LOADER, yaml.SafeLoader):
        builder = _Builder(source)
        try:
            for event in yaml.parse(text, loader):
                builder.take(event)
            break
        except yaml.YAMLError as error:
            if "nesting depth" not in str(error) or loader is yaml.SafeLoader:  # libyaml gives up at 1,000 levels
                raise InputError(_syntax_problem(error, text, source.file), *source.warnings) from None
    documents = [node for node in builder.documents if node.value is not None]
    if len(documents) > 1:
        raise InputError(documents[1].problem("a second document starts here; a file holds one"))
    return documents[0] if documents else Node(source, None, 1)


def _syntax_problem(error: yaml.YAMLError, text: str, file: str) -> Problem:
    mark, context = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
    if mark is None:
        line = text.encode().count(b"\n", 0, getattr(error, "position", 0)) + 1
        return Problem(f"not valid YAML: {getattr(error, 'reason', error)}", file, line)
    message = f"not valid YAML: {getattr(error, 'problem', '')}"
    if context is not None and context.line != mark.line:
        message += f" ({getattr(error, 'context', '')} that starts on line {context.line + 1})"
    line_text = "".join(text.split("\n")[mark.line : mark.line + 1])
    if re.match(r" *\t", line_text):
        message += "; indent with spaces, not tabs"
    elif rest := line_text[mark.column :][:20]:
        message += f", at {rest!r}"
    return Problem(message, file, mark.line + 1)


@dataclass
class _Open:
    node: Node
    anchor: str | None
    values_before: int
    key: Node | None = None
    merged: Node | None = None


class _Builder:
    def __init__(self, source: Source) -> None:
        self.documents: list[Node] = []
        self._source = source
        self._open: list[_Open] = []
        self._anchors: dict[str, tuple[Node, int]] = {}
        self._values = 0

    def take(self, event: Any) -> None:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.ScalarEvent):
            empty = not event.style and event.value in ("", "~", "null", "Null", "NULL")
            text = event.value if event.value.isascii() else unicodedata.normalize("NFC", event.value)
            is_key = self._open and isinstance(self._open[-1].node.value, dict) and self._open[-1].key is None
            self._count(1, line)
            self._finish(Node(self._source, None if empty and not is_key else text, line), event.anchor, 1)
        elif isinstance(event, yaml.CollectionStartEvent):
            if len(self._open) >= DEPTH_LIMIT:
                raise self._past(f"nested more than {DEPTH_LIMIT:,} levels deep", line)
            node = Node(self._source, {} if isinstance(event, yaml.MappingStartEvent) else [], line)
            self._open.append(_Open(node, event.anchor, self._values))
            self._count(1, line)
        elif isinstance(event, yaml.CollectionEndEvent):
            done = self._open.pop()
            if done.merged is not None:
                for other in done.merged.value if isinstance(done.merged.value, list) else [done.merged]:
                    done.node.value = {**other.entries(), **done.node.entries()}
            self._finish(done.node, done.anchor, self._values - done.values_before)
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise InputError(Problem(f"*{event.anchor} has no finished anchor above it", self._source.file, line))
            node, size = self._anchors[event.anchor]
            self._count(size, line)
            self._finish(Node(self._source, node.value, line), None, size)

    def _past(self, what: str, line: int) -> LimitError:
        return LimitError(Problem(f"{what}, which is the limit", self._source.file, line))

    def _count(self, values: int, line: int) -> None:
        self._values += values
        if self._values > VALUE_LIMIT:
            raise self._past(f"more than {VALUE_LIMIT:,} values with its aliases written out", line)

    def _finish(self, node: Node, anchor: str | None, size: int) -> None:
        if anchor:
            self._anchors[anchor] = node, size
        if not self._open:
            self.documents.append(node)
            return
        parent = self._open[-1]
        if isinstance(parent.node.value, list):
            parent.node.value.append(node)
        elif parent.key is None:
            parent.key = node
        else:
            key, parent.key, entries = parent.key, None, parent.node.entries()
            if not isinstance(key.value, str):
                key.refuse("a key must be plain text")
                return
            node.key, node.line = key.value.strip(), key.line
            if node.key == "<<" and parent.merged is None:
                parent.merged = node
            elif entries.setdefault(node.key, node) is not node:
                key.refuse(f"duplicate key {node.key!r}; it is first given on line {entries[node.key].line}")
