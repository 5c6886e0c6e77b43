"""From a list of checks to flat arrays."""

from __future__ import annotations

from collections.abc import Sequence

from . import bdd
from .builder import Builder
from .checks import Check, Form
from .flatten import flatten
from .layout import Layout, Structure
from .nodes import read_nodes
from .table import Diagram


def build(
    structure: Structure,
    checks: Sequence[Check],
    order: Sequence[str],
    form: Form = Form.STAGED,
    budgets: Sequence[int] = bdd.BUDGETS,
) -> Diagram:
    """Compile `checks` with the components in `order`. Raises `MemoryError` past the last of the node `budgets`."""
    layout = Layout(structure, checks, order, form)
    return flatten(
        layout, bdd.within_limit(lambda budget: read_nodes(Builder(layout, budget).roots()), layout.variables, budgets)
    )
