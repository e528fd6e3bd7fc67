"""Short cycles and short paths (Lemma 4.6, cases A and C).

No copy knows what it lies on, so both searches run at once. The ends of paths send probes, and a
copy that hears from both ends knows its place. Black copies send scouts, which die on meeting the
trail of a greater one; a scout that comes home has found a cycle, and gives it a direction.
Probes and scouts go ℓ hops at most, so whoever is left without an answer is on something long.
"""

from __future__ import annotations

import enum
from collections.abc import Collection
from typing import NamedTuple

from roundwise.protocols.fischer.decomposition import Copies
from roundwise.protocols.fischer.schedule import Schedule
from roundwise.runtime.node.synchronous import Node


class _Probe(NamedTuple):
    id: int
    port: int
    loose: bool


class _Scout(NamedTuple):
    id: int
    port: int


class _Word(enum.Enum):
    CYCLE = enum.auto()


class _End(NamedTuple):
    """An end of a path, as a copy on it knows it."""

    probe: _Probe
    distance: int


async def round_short(
    node: Node, *, copies: Copies, loose: Collection[int], schedule: Schedule
) -> dict[int, bool]:
    """For each port on a short path or cycle, whether its edge is raised, or else dropped.

    Args:
        loose: the ports of those of the node's vertices that are loose.
    """
    start, hops, most = node.round, 0, schedule.survey
    survey = _Survey(node.id, copies, loose, schedule.short)
    while hops < most and (survey.outbox or len(survey.raised) < len(copies.onward)):
        outbox, survey.outbox = survey.outbox, {}
        inbox = await (node.exchange(outbox) if outbox else node.listen(most - hops))
        hops = node.round - start
        for port, message in inbox.items():
            if type(message) is _Probe:
                survey.hear_probe(port, _End(message, hops))
            elif type(message) is _Scout:
                survey.hear_scout(port, message, hops)
            else:
                survey.direct_cycle(port)
    return survey.raised


class _Survey:
    """What the copies of one node have learnt, and what they will send next."""

    __slots__ = ("_copies", "_ends", "_greatest", "_id", "_own_ends", "_short", "outbox", "raised")

    def __init__(self, id: int, copies: Copies, loose: Collection[int], short: int) -> None:
        self.raised: dict[int, bool] = {}
        self.outbox: dict[int, object] = {}
        self._id = id
        self._copies = copies
        self._short = short
        self._own_ends: dict[int, _End] = {}
        self._ends: dict[int, _End] = {}  # by the port that leads there
        self._greatest: dict[int, _Scout] = {}  # by the lower port of the copy
        for port, other in copies.onward.items():
            if other is None:
                self.outbox[port] = probe = _Probe(id, port, port in loose)
                self._own_ends[port] = _End(probe, 0)
            elif port < other and port in copies.black:
                self.outbox[port] = self._greatest[port] = _Scout(id, port)

    def hear_probe(self, port: int, end: _End) -> None:
        self._ends[port] = end
        other = self._copies.onward[port]
        if other is not None and end.distance < self._short:
            self.outbox[other] = end.probe
        far = self._own_ends[port] if other is None else self._ends.get(other)
        if far is not None and end.distance + far.distance <= self._short:
            self.raised[port] = _is_raised_on_path(end, far)
            if other is not None:
                self.raised[other] = _is_raised_on_path(far, end)

    def hear_scout(self, port: int, scout: _Scout, hops: int) -> None:
        other = self._copies.onward[port]
        if other is None or other in self._ends:
            return  # this is a path
        copy = min(port, other)
        if scout == (self._id, other):
            self.direct_cycle(port)
        elif hops < self._short and scout > self._greatest.get(copy, ()):
            self.outbox[other] = self._greatest[copy] = scout

    def direct_cycle(self, entering: int) -> None:
        """Case A: raise the edges that point at black, which is every other one."""
        leaving = self._copies.onward[entering]
        if leaving is not None and entering not in self.raised:
            self.raised[entering] = self._copies.points_at_black(entering, leaving=False)
            self.raised[leaving] = not self.raised[entering]
            self.outbox[leaving] = _Word.CYCLE


def _is_raised_on_path(ahead: _End, behind: _End) -> bool:
    """Case C, for the edge from a copy towards `ahead`: raise odd edges, but not at a tight end."""
    # The edge's number, counting from 1 at either end.
    from_ahead, from_behind = ahead.distance, behind.distance + 1
    if (from_ahead == 1 and not ahead.probe.loose) or (from_behind == 1 and not behind.probe.loose):
        return False
    return (from_ahead if ahead.probe > behind.probe else from_behind) % 2 == 1
