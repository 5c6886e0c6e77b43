"""Files that a model refers to."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from ...model.errors import InputError
from ..document import Node

Result = TypeVar("Result")


def linked_path(node: Node, read: Callable[[Path], Result]) -> Result | None:
    """Read the file that `node` names, relative to the model. Its mistakes join the model's."""
    name = node.text()
    if not name:
        return None
    path = Path(node.source.file).parent / name.replace("\\", "/")
    try:
        return read(path)
    except InputError as error:
        node.source.add(*(p if p.line else node.problem(str(p)) for p in error.problems))
        return None
