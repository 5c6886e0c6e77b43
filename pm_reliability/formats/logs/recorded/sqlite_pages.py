"""Find the whole rows of a database that SQLite refuses, from the layout in sqlite.org/fileformat.html.

SQLite reaches a row through pages that are written later than it, so a cut loses rows that are still there. Here every
page is looked at. As in `framing`, bytes are trusted only if those after them are sound.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

from .recording import Bytes
from .spool import sound_text

_USUAL_PAGE_SIZE = 4096
_PAGE_SIZES = {1 << power: 1 << power for power in range(9, 16)} | {1: 1 << 16}
_PAGE_HEADER = struct.Struct(">BHHH")  # its kind, first free block, number of cells and start of the cells
_TABLE_LEAF = 13
_TREE_PAGES = (2, 5, 10, _TABLE_LEAF)
_LEAF_HEADER_SIZE = 8
_POINTER_SIZE = 4
_SIZES = (0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0)  # by serial type; the later types are blobs and texts
_NULL, _ZERO, _ONE = 0, 8, 9


class Row(NamedTuple):
    id: int
    start: int  # of the part in its own page
    end: int  # of that part
    size: int  # of the whole
    overflow: tuple[int, ...]  # where the pages with the rest start

    @property
    def cell_end(self) -> int:
        return self.end + _POINTER_SIZE if self.overflow else self.end


def _varint(data: Bytes, position: int) -> tuple[int, int]:
    """Its value, and the position after it."""
    value = 0
    for place in range(position, position + 8):
        value = value << 7 | data[place] & 0x7F
        if data[place] < 0x80:
            return value, place + 1
    return value << 8 | data[position + 8], position + 9


def _size_of(serial_type: int) -> int:
    return _SIZES[serial_type] if serial_type < len(_SIZES) else (serial_type - len(_SIZES)) // 2


class Pages:
    def __init__(self, data: Bytes) -> None:
        self._data = data
        self._page_size = _PAGE_SIZES.get(int.from_bytes(data[16:18], "big"), _USUAL_PAGE_SIZE)

    def rows(self) -> Iterator[Row]:
        size = len(self._data)
        pages = range(self._page_size, size, self._page_size)  # the first lists the tables
        sound = {page for page in range(0, size, self._page_size) if self._begins_as_tree(page)}
        cells = {}
        for page in pages:
            if page in sound and self._data[page] == _TABLE_LEAF:
                cells.update(self._cells(page))
        for row in cells.values():
            sound.update(page for page in row.overflow if any(self._data[page : page + 2 * _POINTER_SIZE]))

        def is_vouched_for(end: int) -> bool:
            """Whether what follows is the start of a sound cell or page, or the end of the file."""
            if end % self._page_size:
                return end in cells
            is_cut_there = end + self._page_size > size and any(self._data[end:])
            return end in sound or end == size or is_cut_there

        for row in cells.values():
            followers = [page + self._page_size for page in row.overflow]
            if sound.issuperset(row.overflow) and all(map(is_vouched_for, [row.cell_end, *followers])):
                yield row

    def values(self, row: Row) -> list[Any]:
        """A text that is not sound is None."""
        parts = [self._data[page + _POINTER_SIZE : page + self._page_size] for page in row.overflow]
        record = b"".join([self._data[row.start : row.end], *parts])
        serial_types, position = _record_header(record, 0)
        values: list[Any] = []
        for serial_type in serial_types:
            raw = record[position : position + _size_of(serial_type)]
            position += len(raw)
            if serial_type >= len(_SIZES):
                values.append(sound_text(raw) if serial_type % 2 else raw)
            elif serial_type in (_ZERO, _ONE):
                values.append(serial_type - _ZERO)
            else:
                values.append(None if serial_type == _NULL else int.from_bytes(raw, "big", signed=True))
        return values

    def _begins_as_tree(self, page: int) -> bool:
        if page + _LEAF_HEADER_SIZE > len(self._data):
            return False
        kind, free_block, count, cells_at = _PAGE_HEADER.unpack_from(self._data, page)
        cells_at = cells_at or 1 << 16
        return kind in _TREE_PAGES and free_block < self._page_size and 2 * count < cells_at <= self._page_size

    def _cells(self, page: int) -> dict[int, Row]:
        """The cells that agree with themselves, by where they start."""
        _, _, count, cells_at = _PAGE_HEADER.unpack_from(self._data, page)
        cells = {}
        count = min(count, (len(self._data) - page - _LEAF_HEADER_SIZE) // 2)
        listed = [page + offset for offset in struct.unpack_from(f">{count}H", self._data, page + _LEAF_HEADER_SIZE)]
        for start in listed:
            if page + cells_at <= start < page + self._page_size:
                try:
                    row = self._row_at(start)
                except IndexError:
                    continue
                if row and row.cell_end <= page + self._page_size:
                    cells[start] = row
        return cells

    def _row_at(self, position: int) -> Row | None:
        size, position = _varint(self._data, position)
        row_id, start = _varint(self._data, position)
        serial_types, header_end = _record_header(self._data, start)
        if not serial_types or header_end - start + sum(map(_size_of, serial_types)) != size:
            return None
        local_size = self._local_size(size)
        overflow: list[int] = []
        pointer_at = start + local_size
        for _ in range(local_size, size, self._page_size - _POINTER_SIZE):
            number = int.from_bytes(self._data[pointer_at : pointer_at + _POINTER_SIZE], "big")
            pointer_at = (number - 1) * self._page_size
            if not 0 < pointer_at <= len(self._data) - self._page_size or len(overflow) > len(self._data) >> 9:
                # The cell still vouches for the one before it. No sound page starts at 0, so it is not read.
                return Row(row_id, start, start + local_size, size, (0,))
            overflow.append(pointer_at)
        if overflow and any(self._data[pointer_at : pointer_at + _POINTER_SIZE]):  # the last page points nowhere
            overflow = [0]
        return Row(row_id, start, start + local_size, size, tuple(overflow))

    def _local_size(self, size: int) -> int:
        most = self._page_size - 35
        least = (self._page_size - 12) * 32 // 255 - 23
        if size <= most:
            return size
        filling = least + (size - least) % (self._page_size - _POINTER_SIZE)
        return filling if filling <= most else least


def _record_header(data: Bytes, start: int) -> tuple[list[int], int]:
    """The serial types, and where the values start. None of a bag's tables has a long header."""
    header_size, position = _varint(data, start)
    serial_types = []
    while header_size < 64 and position < start + header_size:
        serial_type, position = _varint(data, position)
        serial_types.append(serial_type)
    return (serial_types if position == start + header_size else []), position
