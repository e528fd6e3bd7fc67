"""A constant approximation in a 2-coloured graph, by rounding (Lemmas 4.2 and 6.1).

A node plays two vertices here, a black and a white, each with the node's whole capacity.
"""

from __future__ import annotations

import enum
import heapq
from collections.abc import Callable, Collection, Container, Coroutine, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias, TypeVar

from roundwise.protocols.blocks.proposals import match_by_proposals
from roundwise.protocols.fischer.decomposition import decompose
from roundwise.protocols.fischer.long_cases import round_long
from roundwise.protocols.fischer.schedule import Schedule
from roundwise.protocols.fischer.short_cases import round_short
from roundwise.runtime.node.parts import Part
from roundwise.runtime.node.synchronous import Node

T = TypeVar("T")

# The non-zero values of a fractional matching by port, in units of which `schedule.whole` make 1.
Values: TypeAlias = Mapping[int, int]


class Siblings(NamedTuple):
    """The ports of a node's two vertices."""

    black: Sequence[int]
    white: Sequence[int]

    def among(self, ports: Container[int]) -> Siblings:
        return Siblings(*([port for port in own if port in ports] for own in self))


class _Word(enum.Enum):
    TIGHT = enum.auto()


async def bipartite_matching(
    node: Node, siblings: Siblings, capacity: int, schedule: Schedule
) -> set[int]:
    """The ports of a b-matching that is within a factor 28 of the best fractional one."""
    node.show(step="fractional", ports=None)
    values = await fractional_matching(node, siblings, capacity, schedule)
    node.show(step="rounding", ports=values)
    for small in schedule.small_values:
        edges = len(values)
        values = await rounding_phase(node, siblings, capacity, schedule, values, small)
        if len(values) < edges:
            siblings = siblings.among(values)
            node.show(ports=values)
    node.show(step="final rounding")
    return await final_rounding(node, siblings, capacity, schedule, values)


async def fractional_matching(
    node: Node, siblings: Siblings, capacity: int, schedule: Schedule
) -> Values:
    """Step 1, a 4-approximation: double each value until it is 1, or an end is tight."""
    end = node.round + schedule.doublings
    values = dict.fromkeys((*siblings.black, *siblings.white), 1)
    growing = list(values)
    while growing and node.round < end:
        loose = _loose_ports(siblings, capacity, schedule, values)
        tight = {port: _Word.TIGHT for port in growing if port not in loose}
        tight |= await node.exchange(tight)
        growing = [port for port in growing if port not in tight]
        for port in growing:
            values[port] *= 2
    await node.skip(end - node.round)
    return values


async def rounding_phase(
    node: Node, siblings: Siblings, capacity: int, schedule: Schedule, values: Values, small: int
) -> Values:
    """A phase of step 2: double or drop each edge whose value is `small`, the least there is."""
    black, white = ([port for port in ports if values.get(port) == small] for ports in siblings)
    if not black and not white:
        await node.skip(schedule.phase)
        return values
    copies = decompose(black, white)
    loose = _loose_ports(siblings, capacity, schedule, values)

    short = partial(round_short, copies=copies, loose=loose, schedule=schedule)
    raised = await run_on(node, copies.onward, short, schedule.survey)
    copies = copies.without(raised)
    if copies.onward:
        long = partial(round_long, copies=copies, schedule=schedule)
        raised |= await run_on(node, copies.onward, long, schedule.long_rounding)
    else:
        await node.skip(schedule.long_rounding)

    kept = {port: value for port, value in values.items() if value != small}
    return kept | {port: 2 * small for port in raised if raised[port]}


async def final_rounding(
    node: Node, siblings: Siblings, capacity: int, schedule: Schedule, values: Values
) -> set[int]:
    """Step 3: a maximal matching of the edges that have a value, of which a vertex has 16 at most.

    The values are a fractional matching of a bipartite graph, so some matching of those edges is
    as large as their sum, and a maximal one is half as large. The paper settles for a 31st.
    """
    valued = siblings.among(values)
    parts = [
        Part(partial(match_by_proposals, white=white), ports)
        for white, own in ((False, valued.black), (True, valued.white))
        for ports in _unit_copies(own, capacity, values)
    ]
    if not parts:
        await node.skip(schedule.final_rounding)
        return set()
    partners = await node.together(parts, rounds=schedule.final_rounding)
    return {port for port in partners if port is not None}


async def run_on(
    node: Node,
    ports: Collection[int],
    step: Callable[[Node], Coroutine[Any, Any, T]],
    rounds: int,
) -> T:
    """Give `step` exactly `rounds` rounds on `ports`. The other ports cost nothing meanwhile."""
    (result,) = await node.together([Part(step, ports)], rounds=rounds)
    return result


def _loose_ports(siblings: Siblings, capacity: int, schedule: Schedule, values: Values) -> set[int]:
    """The ports of the vertices that are at most half full."""
    loose: set[int] = set()
    for ports in siblings:
        if 2 * sum([values.get(port, 0) for port in ports]) <= capacity * schedule.whole:
            loose.update(ports)
    return loose


def _unit_copies(ports: Sequence[int], capacity: int, values: Values) -> list[list[int]]:
    """Split a vertex into at most `capacity` copies, none with values of more than 1 in all.

    The values are powers of two. Taken from the largest down, each fits in the emptiest copy.
    """
    copies: list[list[int]] = [[] for _ in range(min(capacity, len(ports)))]
    loads = [(0, index) for index in range(len(copies))]
    for port in sorted(ports, key=values.__getitem__, reverse=True):
        load, index = loads[0]
        copies[index].append(port)
        heapq.heapreplace(loads, (load + values[port], index))
    return copies
