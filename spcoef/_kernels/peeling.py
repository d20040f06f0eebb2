"""Truss numbers by peeling, in parts that run side by side, and in memory linear in the links.

At level k, each link with at most k triangles is removed and takes its triangles from the other
links. The order within a level makes no difference, so neither does the number of parts.

A level starts with the phase RISE, in which each part finds its own links that must go, and lists a
batch of them. Then two phases alternate until none is left. In REMOVE, each part takes all listed
links out of its slice of the neighbour lists, and mails the links that lose a triangle to their
owners. In SETTLE, each counts down its own links and lists its next batch.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from .jit import callee, kernel, span
from .primitives import prefetch
from .slices import Edges, Scratch, Slices, remove
from .supports import BLOCK, LEAVING, LINK_COST, LIVE, NUMBERED, Links, U, count_down, rise, take
from .teams import HEAD_START, NOTES, OVER, REPORTS, claim, disband, hand_in

START, RISE, REMOVE, SETTLE, END = range(5)
# A part's notes, after those of `supports`. All parts reach the same values on their own.
PHASE, LEVEL, REMAINING, REGRET = range(3, 7)
# Its report on a phase.
_LISTED, _COST, _FALLEN, _LEAST, _STOLEN = range(1, 6)
# The boxes of its mail: as found, sorted by owner, and the copy that the others read.
FOUND, SORTED, SENT = range(3)
BUSY = 0


class Parts(NamedTuple):
    """A row for each part. ``pairs`` is ``mail`` in 64-bit words, and ``owner`` is by block.

    ``cuts[a, b]`` has the box, the start and the stop of what part a mails to part b.
    """

    board: ndarray
    live: ndarray
    stack: ndarray
    leaving: ndarray
    mail: ndarray
    pairs: ndarray
    cuts: ndarray
    owner: ndarray


class Limits(NamedTuple):
    """A round of several parts pays if it has more than ``toll`` triangles.

    The regret adds up what the other choice, one part or several, would have saved. When it passes
    ``regret``, peeling ends early, and can go on from the supports and the level alone.
    """

    steps: int
    last: int
    batch: int
    search: int
    toll: int
    regret: int


@callee
def _fetch(words: ndarray, start: int) -> None:
    """Ask for the first lines of what another core wrote; the processor follows on by itself."""
    for line in range(12):
        prefetch(words, start + 16 * line)


@callee
def _copy(source: ndarray, target: ndarray) -> None:
    """Lines move between cores many at once in a copy, but singly under scattered work."""
    for i in span(0, len(source)):
        target[i] = source[i]


@callee
def _post(part: int, count: int, size: int, mail: ndarray, cuts: ndarray, owner: ndarray) -> None:
    """Sort a part's mail by owner."""
    found, ordered = mail[FOUND], mail[SORTED]
    if count == 1:
        cuts[0, 2] = size
    elif count == 2:
        # Two cursors stay in registers, which takes half the time of a counting sort.
        half, lower = np.uint32(len(owner) // 2 * BLOCK), U(0)
        for i in span(0, size):
            found[lower] = ordered[i - lower] = link = found[i]
            lower += U(link < half)
        cuts[0, 2], cuts[1, 2] = lower, U(size) - lower
        cuts[part, 0], cuts[1 - part, 0] = part, SENT
        _copy(mail[1 - part, : cuts[1 - part, 2]], mail[SENT])
    else:
        for to in range(count):
            cuts[to, 2] = 0
        for i in span(0, size):
            cuts[owner[found[i] // U(BLOCK)], 2] += 1
        total = 0
        for to in range(count):
            cuts[to, 0], cuts[to, 1], cuts[to, 2], total = SENT, total, total, total + cuts[to, 2]
        for i in span(0, size):
            to = owner[found[i] // U(BLOCK)]
            at = cuts[to, 2]
            ordered[at], cuts[to, 2] = found[i], at + 1
        _copy(ordered[:size], mail[SENT])


@callee
def _next_phase(board: ndarray, row: int, notes: ndarray, limits: Limits) -> int:
    """Read everyone's report into a part's notes."""
    listed = cost = stolen = 0
    least = NUMBERED
    for part in range(len(board)):
        report = board[part, row]
        listed += report[_LISTED]
        cost += report[_COST]
        stolen += report[_STOLEN]
        least = min(least, report[_LEAST])
        notes[REMAINING] -= report[_FALLEN]
    if notes[PHASE] == START:
        return RISE
    if notes[PHASE] == REMOVE:
        # Parts share out the triangles, but each looks at every link. Those whose threads are
        # missing run in turn, and only add work.
        triangles = cost - listed // 3 * LINK_COST
        gain = (triangles if 2 * stolen < len(board) else -cost) - limits.toll
        notes[REGRET] = max(0, notes[REGRET] + (gain if len(board) == 1 else -gain))
        return SETTLE
    # Once all links wait, the rest of the last level can be skipped.
    if notes[REMAINING] == 0 or notes[REGRET] > limits.regret:
        return END
    if listed:
        return REMOVE
    notes[LEVEL] = max(notes[LEVEL] + 1, least)
    return END if notes[LEVEL] > limits.last else RISE


@kernel
def peel(usual: int, limits: Limits, edges: Edges, links: Links, slices: Slices, parts: Parts,
         patterns: ndarray, scratch: Scratch) -> int:  # fmt: skip
    """Work for about so many steps; return `BUSY`, or else what `claim` gave in place of a part."""
    board, live, stack, leaving, mail, pairs, cuts, owner = parts
    count, steps, helping = len(board), np.int64(limits.steps), 0
    while steps > 0:
        part, done = claim(board, usual, 0 if helping > 0 else HEAD_START)
        if part < 0:
            return part
        # A thread that was late in the last phase gets no head start in this one.
        helping = 2 if part != usual else helping - 1
        notes, row = board[part, NOTES], REPORTS + (done & 1)
        notes[PHASE] = phase = _next_phase(board, row, notes, limits)
        if phase == END:
            disband(board)
            return OVER
        level, cost, fallen, least = np.uint32(notes[LEVEL]), 0, 0, 0
        if phase == REMOVE:
            for other in range(count * (count > 1)):
                _fetch(leaving[other], np.int64(0))
            size = np.int64(0)
            for other in range(count):
                batch, out = leaving[other, : board[other, row, _LISTED]], pairs[part, FOUND, size:]
                lost, spent = remove(
                    batch, part, edges, slices, patterns, U(limits.search), scratch, out
                )
                size += np.int64(lost)
                steps -= np.int64(spent) + 8 * len(batch) + 4 * np.int64(lost)
            _post(part, count, 2 * size, mail[part], cuts[part], owner)
            cost = board[part, row, _COST]
        else:
            if phase == RISE:
                steps -= notes[LIVE] * BLOCK // 4
                fallen, least = rise(level, links, live[part], stack[part], notes)
            else:
                for other in range(count * (count > 1)):
                    prefetch(cuts[other, part], 0)
                    _fetch(mail[other, SENT], np.int64(cuts[other, part, 1]) if count > 2 else 0)
                # Its own mail comes first, while that of the others is on its way.
                for turn in range(part, part + count):
                    other = turn - count * (turn >= count)
                    cut = cuts[other, part]
                    losers = mail[other, cut[0], cut[1] : cut[2]]
                    fallen += count_down(level, losers, links, stack[part], notes)
            most = limits.batch if notes[REGRET] <= limits.regret else 0
            cost = take(level, most, links, edges.wide, stack[part], leaving[part], notes)
        steps -= 200
        report = board[part, REPORTS + 1 - (done & 1)]
        report[_LISTED], report[_COST], report[_FALLEN] = notes[LEAVING], cost, fallen
        report[_LEAST], report[_STOLEN] = least, part != usual
        hand_in(board, part, done + 1)
    return BUSY
