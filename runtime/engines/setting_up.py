"""What a schedule fixes before a run begins: identifiers, ports and coins."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from roundwise.runtime.faults.moves import Move
from roundwise.runtime.node.process import Process
from roundwise.runtime.randomness import RandomStream, stream_key
from roundwise.topologies.errors import InputError
from roundwise.topologies.network import Network, reordered

SMALL_DRAW = 16  # the most values that a draw can have and still be chosen


class ChosenCoins(RandomStream):
    """Its small draws are asked of `choose`, given their size. The rest come from the seed."""

    __slots__ = ("_choose",)

    def __init__(self, process: Process, choose: Callable[[int], int | None] | None) -> None:
        super().__init__(stream_key(process.commons.seed, "node", process.id))
        self._choose = choose

    def getrandbits(self, bits: int) -> int:
        chosen = self._chosen(1 << bits) if bits >= 0 else None
        return super().getrandbits(bits) if chosen is None else chosen

    def coin(self) -> bool:
        chosen = self._chosen(2)
        return super().coin() if chosen is None else chosen == 1

    def randrange(self, start: int, stop: int | None = None) -> int:
        low, size = (0, start) if stop is None else (start, stop - start)
        chosen = self._chosen(size)
        return super().randrange(start, stop) if chosen is None else low + chosen

    def _chosen(self, size: int) -> int | None:
        return self._choose(size) if self._choose and 1 < size <= SMALL_DRAW else None


def places_of(move: Move, network: Network) -> list[int]:
    """The positions of the vertices that `move` names. The first must be linked to the others."""
    try:
        for other in move.vertices[1:]:
            network._link_ends(move.vertices[0], other)
        return list(map(network.position, move.vertices))
    except InputError as error:
        raise InputError(error.cause, f"move {move}") from None


def rewired(network: Network, schedule: Sequence[Move]) -> Network:
    """With the ports that the schedule gives. Each link keeps its direction and its colour."""
    neighbors = list(network.neighbors)
    for move in schedule:
        node, *peers = places_of(move, network) or [0]
        if move.kind == "ports":
            if sorted(peers) != sorted(neighbors[node]):
                raise InputError("list each neighbour once", f"move {move}")
            neighbors[node] = tuple(peers)
    if neighbors == list(network.neighbors):
        return network
    return reordered(network, neighbors, like=network)


def identifiers(
    schedule: Sequence[Move], given: Mapping[Any, int] | None
) -> Mapping[Any, int] | None:
    chosen = {move.vertices[0]: move.numbers[0] for move in schedule if move.kind == "id"}
    return chosen or given


def load_coins(processes: Sequence[Process], network: Network, schedule: Sequence[Move]) -> None:
    values: dict[int, list[int]] = {}
    for move in schedule:
        if move.kind == "coins":
            values.setdefault(network.position(move.vertices[0]), []).extend(move.numbers)
    for node, listed in values.items():
        processes[node].random = ChosenCoins(processes[node], _in_turn(iter(listed)))


def _in_turn(values: Iterator[int]) -> Callable[[int], int | None]:
    def choose(size: int) -> int | None:
        value = next(values, None)
        return None if value is None else value % size  # the protocol may have changed since

    return choose
