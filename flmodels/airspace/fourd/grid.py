"""The 4D hash grid of section 4, which takes flights in and out one at a time.

It holds legs, which are runs of a few pieces. A leg's box is widened by half the separation, and the leg is listed in
every cell that the box touches, so two legs that can meet share a cell. Its cells come from X, Y, altitude and time:
leaving out Z only brings points closer, and so loses no meeting.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flmodels.airspace.fourd.meeting import SEPARATION_FT, Rule, meet, reach
from flmodels.airspace.fourd.nominal import ALTITUDE, COLUMNS, MILES, TIME, X, Y
from flmodels.airspace.pieces import SEPARATION_NM
from flmodels.core.arrays import Floats, Ints
from flmodels.core.jit import compiled, kernel

_LEG_S = 160
_CELL_NM, _CELL_S = 32.0, 600.0
_ENTRIES_A_LEG = 64  # several times what is needed; memory that is never touched costs nothing

# A box is (x, y, feet, seconds) at its lowest corner, and then at its highest.
Box = tuple[float, float, float, float, float, float, float, float]
# The other flight, our piece, its piece as a row of Grid.rows, and how much later ours begins.
Meeting = tuple[int, int, int, float]

_OWNER, _SEEN = 0, 1
_LEG, _NEXT = 0, 1
_FREED, _FRESH, _SEARCHES = 0, 1, 2


class Grid(NamedTuple):
    rule: Rule
    leg_pieces: int
    first_leg: Ints  # by flight
    rows: Floats  # the tracks, each from the row leg_pieces × first_leg, with times of the day
    boxes: Floats  # by leg; it begins at infinity where the leg is not in the grid
    legs: Ints  # by leg: its flight, and the last search that saw it
    heads: NDArray[np.int32]  # by hash: the first of a chain of entries, or 0
    entries: NDArray[np.int32]
    counters: Ints


def empty_grid(rule: Rule, most_points: Ints) -> Grid:
    leg_pieces = max(1, int(_LEG_S // rule.step_s))
    counts = -(-most_points // leg_pieces)
    total = int(counts.sum())
    return Grid(
        rule=rule,
        leg_pieces=leg_pieces,
        first_leg=np.concatenate([[0], np.cumsum(counts)]),
        rows=np.zeros((total * leg_pieces + 1, COLUMNS)),
        boxes=np.full((total, 8), np.inf),
        legs=np.column_stack([np.repeat(np.arange(len(counts)), counts), np.zeros(total, np.int64)]),
        heads=np.zeros(1 << (8 * total + 1024).bit_length(), np.int32),
        entries=np.zeros((_ENTRIES_A_LEG * total + 10_000, 2), np.int32),
        counters=np.array([0, 1, 0]),
    )


@kernel
def add(grid: Grid, flight: int, track: Floats, begin: float) -> None:
    """The flight is not in the grid, and its track is cut."""
    rows, heads, entries, counters = grid.rows, grid.heads, grid.entries, grid.counters
    first_row = grid.first_leg[flight] * grid.leg_pieces
    if first_row + len(track) > grid.first_leg[flight + 1] * grid.leg_pieces:
        raise IndexError("a track is longer than its place in the grid")
    for point in range(len(track)):
        for column in range(COLUMNS):
            rows[first_row + point, column] = track[point, column]
        rows[first_row + point, TIME] += begin
    for row in range(first_row + max(0, len(track) - 1), grid.first_leg[flight + 1] * grid.leg_pieces):
        rows[row, MILES] = -1.0
    for leg in range(grid.first_leg[flight], grid.first_leg[flight + 1]):
        box = _box(rows, leg * grid.leg_pieces, (leg + 1) * grid.leg_pieces)
        for side in range(8):
            grid.boxes[leg, side] = box[side]
        if box[0] == math.inf:
            continue
        cells = _cells(box)
        for cell in range(_cell_count(cells)):
            bucket, entry = _bucket(cells, cell, len(heads)), counters[_FREED]
            if entry:
                counters[_FREED] = entries[entry, _NEXT]
            else:
                entry = counters[_FRESH]
                counters[_FRESH] += 1
                if entry == len(entries):
                    raise MemoryError("the grid is full")
            entries[entry, _LEG], entries[entry, _NEXT], heads[bucket] = leg, heads[bucket], entry


@kernel
def remove(grid: Grid, flight: int) -> None:
    boxes, heads, entries, counters = grid.boxes, grid.heads, grid.entries, grid.counters
    for leg in range(grid.first_leg[flight], grid.first_leg[flight + 1]):
        if boxes[leg, 0] == math.inf:
            continue
        b = boxes[leg]
        cells = _cells((b[0], b[1], b[2], b[3], b[4], b[5], b[6], b[7]))
        for cell in range(_cell_count(cells)):
            bucket = _bucket(cells, cell, len(heads))
            before, entry = np.int32(0), heads[bucket]
            while entries[entry, _LEG] != leg:
                before, entry = entry, entries[entry, _NEXT]
            if before:
                entries[before, _NEXT] = entries[entry, _NEXT]
            else:
                heads[bucket] = entries[entry, _NEXT]
            entries[entry, _NEXT], counters[_FREED] = counters[_FREED], entry
        boxes[leg, 0] = math.inf


@compiled
def track_in(grid: Grid, flight: int) -> Floats:
    """The cut track that the flight was last added with, in times of the day."""
    return grid.rows[grid.first_leg[flight] * grid.leg_pieces : grid.first_leg[flight + 1] * grid.leg_pieces]


@compiled
def meetings(grid: Grid, flight: int, track: Floats, begin: float, slack: float) -> list[Meeting]:
    """The pieces of other flights that a cut track meets, within reach if it begins up to `slack` after `begin`."""
    rows, boxes, legs, heads, entries = grid.rows, grid.boxes, grid.legs, grid.heads, grid.entries
    rule, size, found = grid.rule, grid.leg_pieces, []
    soonest, latest = -reach(rule) - slack, reach(rule)
    for first in range(0, len(track) - 1, size):
        end = min(first + size, len(track) - 1)
        x0, y0, z0, t0, x1, y1, z1, t1 = _box(track, first, end)
        if x0 == math.inf:
            continue
        t0, t1 = t0 + begin - latest, t1 + begin - soonest
        cells = _cells((x0, y0, z0, t0, x1, y1, z1, t1))
        grid.counters[_SEARCHES] += 1
        search = grid.counters[_SEARCHES]
        for cell in range(_cell_count(cells)):
            entry = heads[_bucket(cells, cell, len(heads))]
            while entry:
                leg, entry = entries[entry, _LEG], entries[entry, _NEXT]
                if boxes[leg, 0] > x1 or boxes[leg, 4] < x0 or boxes[leg, 1] > y1 or boxes[leg, 5] < y0:
                    continue
                if boxes[leg, 3] > t1 or boxes[leg, 7] < t0 or boxes[leg, 2] >= z1 or boxes[leg, 6] <= z0:
                    continue
                other = legs[leg, _OWNER]
                if other == flight or legs[leg, _SEEN] == search:
                    continue
                legs[leg, _SEEN] = search
                for i in range(first, end):
                    if track[i, MILES] < 0 or not _touches(track, i, boxes, leg):
                        continue
                    for j in range(leg * size, (leg + 1) * size):
                        later = track[i, TIME] + begin - rows[j, TIME]
                        if rows[j, MILES] < 0 or not soonest <= later <= latest:
                            continue
                        # Always in one order, so that rounding cannot make the two flights disagree.
                        if meet(track, i, rows, j, rule) if flight < other else meet(rows, j, track, i, rule):
                            found.append((other, i, j, later))
    return found


@kernel
def _box(track: Floats, first: int, end: int) -> Box:
    x0 = y0 = z0 = t0 = math.inf
    x1 = y1 = z1 = t1 = -math.inf
    for piece in range(first, end):
        if track[piece, MILES] >= 0:
            t0, t1 = min(t0, track[piece, TIME]), max(t1, track[piece, TIME])
            for point in range(piece, piece + 2):
                x0, y0, z0 = min(x0, track[point, X]), min(y0, track[point, Y]), min(z0, track[point, ALTITUDE])
                x1, y1, z1 = max(x1, track[point, X]), max(y1, track[point, Y]), max(z1, track[point, ALTITUDE])
    miles, feet = SEPARATION_NM / 2, SEPARATION_FT / 2
    return x0 - miles, y0 - miles, z0 - feet, t0, x1 + miles, y1 + miles, z1 + feet, t1


@kernel
def _touches(track: Floats, piece: int, boxes: Floats, leg: int) -> bool:
    for side, column, margin in (
        (0, X, SEPARATION_NM / 2),
        (1, Y, SEPARATION_NM / 2),
        (2, ALTITUDE, SEPARATION_FT / 2),
    ):
        tail, head = track[piece, column], track[piece + 1, column]
        if min(tail, head) - margin >= boxes[leg, side + 4] or max(tail, head) + margin <= boxes[leg, side]:
            return False
    return True


@kernel
def _cells(box: Box) -> tuple[int, int, int, int, int, int, int, int]:
    """The first cell along each axis, and then how many. A flight level is in the middle of one layer of cells."""
    x, y, t = math.floor(box[0] / _CELL_NM), math.floor(box[1] / _CELL_NM), math.floor(box[3] / _CELL_S)
    z = math.floor(box[2] / SEPARATION_FT + 0.5)
    across, up = math.floor(box[4] / _CELL_NM) - x + 1, math.floor(box[5] / _CELL_NM) - y + 1
    return x, y, z, t, across, up, math.ceil(box[6] / SEPARATION_FT + 0.5) - z, math.floor(box[7] / _CELL_S) - t + 1


@kernel
def _cell_count(cells: tuple[int, ...]) -> int:
    return cells[4] * cells[5] * cells[6] * cells[7]


@kernel
def _bucket(cells: tuple[int, ...], cell: int, buckets: int) -> int:
    """Cells that follow each other in time are neighbours in memory too."""
    rest, t = divmod(cell, cells[7])
    rest, z = divmod(rest, cells[6])
    x, y = divmod(rest, cells[5])
    place = (cells[0] + x) * 73_856_093 + (cells[1] + y) * 19_349_663 + (cells[2] + z) * 83_492_791
    return (place + cells[3] + t) & (buckets - 1)
