"""BDD nodes as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from oxidd.bdd import BDDFunction

from . import bdd
from .table import Indices


class Nodes(NamedTuple):
    """By number, the lowest level first. Node 0 is unused."""

    variable: Indices  # the number of variables for a terminal
    high: Indices
    low: Indices
    roots: list[int]
    true: int  # the terminal 1, or 0 if there is none


def read_nodes(roots: Sequence[BDDFunction]) -> Nodes:
    with bdd.listing(roots) as (support, numbers, terminals, lines):
        inner = np.fromstring(lines.read().rpartition(b".end")[0], dtype=np.int32, sep=" ").reshape(-1, 4)
    own = np.arange(len(terminals) + 1)
    return Nodes(
        np.concatenate([np.full(len(own), roots[0].manager.num_vars()), np.array(support, dtype=np.intp)[inner[:, 1]]]),
        np.concatenate([own, inner[:, 2]]),
        np.concatenate([own, inner[:, 3]]),
        numbers,
        terminals.index(True) + 1 if True in terminals else 0,
    )
