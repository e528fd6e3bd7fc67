"""Long cycles and long paths (Lemma 4.6, case B).

A stretch is a maximal directed path. Where two stretches meet head to head and one is too short,
the shorter is reversed; this joins them and never parts any. The length asked for doubles up to ℓ.
"""

from __future__ import annotations

import enum
from collections.abc import Collection, Mapping

from roundwise.protocols.fischer.decomposition import Copies
from roundwise.protocols.fischer.schedule import Schedule
from roundwise.runtime.node.synchronous import Node


class _Word(enum.Enum):
    MEASURE = enum.auto()
    REVERSE = enum.auto()
    BORDER = enum.auto()


async def round_long(node: Node, *, copies: Copies, schedule: Schedule) -> dict[int, bool]:
    """For each port, whether its edge is raised: it points at black, and is inside a stretch.

    The end edges of a path count as border edges too. The paper leaves them out, but raising one
    could overload a tight end, and its bound of three edges lost a stretch allows for them.
    """
    leaving = await orient(node, copies, schedule)
    inside = _inside_stretches(copies, leaving)
    borders = dict.fromkeys((port for port in copies.onward if port not in inside), _Word.BORDER)
    borders |= await node.exchange(borders)
    return {
        port: port not in borders and copies.points_at_black(port, leaving=port in leaving)
        for port in copies.onward
    }


async def orient(node: Node, copies: Copies, schedule: Schedule) -> set[int]:
    """The ports whose edges leave this node, when every stretch has ℓ edges or more."""
    leaving = {port for port in copies.onward if port not in copies.black}
    for length in schedule.stretch_lengths:
        leaving ^= await _join_stretches(node, copies, leaving, length)
    # A stretch with its head at the end of a path has met no other head. Turned round, it does.
    leaving = set(copies.onward) - leaving
    return leaving ^ await _join_stretches(node, copies, leaving, schedule.short)


async def _join_stretches(node: Node, copies: Copies, leaving: set[int], length: int) -> set[int]:
    """The ports to reverse, so that no stretch of less than `length` edges meets another's head."""
    inside = _inside_stretches(copies, leaving)
    tails = [port for port in copies.onward if port in leaving and port not in inside]
    measured = await _relay(node, _Word.MEASURE, tails, inside, length - 1)

    def rank(port: int) -> tuple[int, int]:
        return measured.get(port, length), port

    shorter = [
        port
        for port in measured
        if port not in inside
        and (other := copies.onward[port]) is not None
        and rank(port) < rank(other)
    ]
    passed = await _relay(node, _Word.REVERSE, shorter, inside, length - 1)
    return {*shorter, *passed, *(inside[port] for port in passed if port in inside)}


def _inside_stretches(copies: Copies, leaving: set[int]) -> dict[int, int]:
    """`onward`, for the copies that one edge enters and the other leaves."""
    return {
        port: other
        for port, other in copies.onward.items()
        if other is not None and (port in leaving) != (other in leaving)
    }


async def _relay(
    node: Node, word: _Word, sources: Collection[int], onward: Mapping[int, int], rounds: int
) -> dict[int, int]:
    """Pass `word` along stretches for `rounds` rounds. Returns how far it had come to each port."""
    start, passed = node.round, 0
    hops: dict[int, int] = {}
    outbox = dict.fromkeys(sources, word)
    while passed < rounds:
        inbox = await (node.exchange(outbox) if outbox else node.listen(rounds - passed))
        passed, outbox = node.round - start, {}
        for port in inbox:
            hops[port] = passed
            if port in onward:
                outbox[onward[port]] = word
    return hops
