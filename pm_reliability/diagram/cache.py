"""A vehicle type's order and diagrams as bytes: a checksum, a line of JSON, then plain 32-bit integers."""

from __future__ import annotations

import hashlib
import json

import numpy as np

from .._version import VERSION
from .block import Block, Indices, Level
from .checks import Check, Form
from .store import Store
from .table import Diagram, Leaf

FORMAT = 1


def key(store: Store) -> str:
    """The key changes with the trees, the failure modes and our version, but not with rates or times."""
    return hashlib.sha256(repr((FORMAT, VERSION, store.structure, store.vehicle.tasks)).encode()).hexdigest()


def dump(store: Store) -> bytes:
    arrays: list[bytes] = []

    def put(array: Indices) -> list[int]:
        arrays.append(array.astype("<i4").tobytes())
        return list(array.shape)

    def leaves(table: dict[str, Leaf]) -> list[object]:
        return [[name, leaf.column, leaf.width, put(leaf.states)] for name, leaf in table.items()]

    diagrams = [
        [
            checks,
            [
                [
                    [[level.column, level.row, put(level.children)] for level in b.levels],
                    b.outcomes,
                    put(b.roots),
                    b.column,
                ]
                for b in diagram.blocks
            ],
            leaves(dict(diagram.leaves)),
            leaves(dict(diagram.shared)),
            put(diagram.columns),
            diagram.width,
        ]
        for (checks, form), diagram in store.diagrams.items()
        if form is Form.STAGED
    ]
    head = json.dumps({"format": FORMAT, "key": key(store), "order": store.order, "diagrams": diagrams})
    body = b"".join([head.encode(), b"\n", *arrays])
    return hashlib.sha256(body).hexdigest().encode() + b"\n" + body


def restore(store: Store, data: bytes) -> bool:
    """Fill `store` from `data`. If that is damaged, or made for anything else, change nothing and return false."""
    checksum, _, body = data.partition(b"\n")
    if checksum != hashlib.sha256(body).hexdigest().encode():
        return False
    text, _, numbers = body.partition(b"\n")
    head = json.loads(text)
    if head["key"] != key(store):
        return False
    values, position = np.frombuffer(numbers, "<i4"), 0

    def take(shape: list[int]) -> Indices:
        nonlocal position
        start, position = position, position + int(np.prod(shape))
        return values[start:position].astype(np.intp).reshape(shape)

    def leaves(rows: list[tuple[str, int, int, list[int]]]) -> dict[str, Leaf]:
        return {name: Leaf(column, width, take(shape)) for name, column, width, shape in rows}

    store.reorder(head["order"])
    for checks, blocks, own, shared, columns, width in head["diagrams"]:
        tables = tuple(
            Block(tuple(Level(c, row, take(shape)) for c, row, shape in levels), outcomes, take(roots), column)
            for levels, outcomes, roots, column in blocks
        )
        diagram = Diagram(tables, leaves(own), leaves(shared), take(columns), width)
        store.diagrams[tuple(Check(*check) for check in checks), Form.STAGED] = diagram
    return True
