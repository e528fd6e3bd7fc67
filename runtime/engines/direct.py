"""Links that only delay, on which a frame can carry its own arrival time.

With nothing to lose and no timers, a node's clock is just the latest arrival among the frames it
needed, in whatever order they are handed over. So there is no agenda, and yet the result, virtual
time included, is that of the timeline.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, MutableSequence, Sequence
from typing import Any, TypeAlias, TypeVar

from roundwise.runtime.engines.ending import Ending
from roundwise.runtime.engines.gate import Gate
from roundwise.runtime.engines.roster import Roster
from roundwise.runtime.network.latency import Constant, Distribution, Latency, Quantile
from roundwise.runtime.randomness import INCREMENT, MASK, MULTIPLIER, UNIT, link_states
from roundwise.runtime.rounds.synchronizer import Synchronizer
from roundwise.topologies.network import Network

T = TypeVar("T")
Sending: TypeAlias = tuple[int, Sequence[int], float]  # a node, its ports, and when it sends
ByPort: TypeAlias = Sequence[Sequence[int]]  # by node, and then by port


class Delays:
    """When each frame that a node sends will arrive.

    Args:
        quantiles: the latency of each port of each node.
        positions: each node's position in the whole network, which keys its links' streams.
    """

    def __init__(
        self, quantiles: Iterable[Sequence[Quantile]], positions: Iterable[int], seed: int
    ) -> None:
        self._quantiles = list(quantiles)
        self.states = [
            link_states(seed, position, len(ports))
            for position, ports in zip(positions, self._quantiles, strict=True)
        ]

    def arrivals(self, node: int, ports: Sequence[int], now: float) -> list[tuple[int, float]]:
        states, quantiles, arrivals = self.states[node], self._quantiles[node], []
        for port in ports:
            states[port] = state = (states[port] * MULTIPLIER + INCREMENT) & MASK
            arrivals.append((port, now + quantiles[port](state * UNIT)))
        return arrivals

    def advance(
        self, clocks: MutableSequence[float], sendings: Iterable[Sending], neighbors: ByPort
    ) -> None:
        """Move each node's clock on to the last arrival of the frames sent to it."""
        for node, ports, now in sendings:
            states, quantiles, peers = self.states[node], self._quantiles[node], neighbors[node]
            for port in ports:
                states[port] = state = (states[port] * MULTIPLIER + INCREMENT) & MASK
                arrival = now + quantiles[port](state * UNIT)
                if arrival > clocks[peer := peers[port]]:
                    clocks[peer] = arrival


class ConstantDelays:
    """The same with nothing to draw."""

    def __init__(self, delay: float) -> None:
        self._delay = delay

    def arrivals(self, node: int, ports: Sequence[int], now: float) -> Iterable[tuple[int, float]]:
        return zip(ports, itertools.repeat(now + self._delay))

    def advance(
        self, clocks: MutableSequence[float], sendings: Iterable[Sending], neighbors: ByPort
    ) -> None:
        for node, ports, now in sendings:
            arrival, peers = now + self._delay, neighbors[node]
            for port in ports:
                if arrival > clocks[peers[port]]:
                    clocks[peers[port]] = arrival


def delays_on(network: Network, latency: Latency, seed: int) -> Delays | ConstantDelays:
    if isinstance(latency, Constant):
        return ConstantDelays(latency.delay)
    if isinstance(latency, Distribution):
        quantiles: Iterable[Sequence[Quantile]] = alike(latency.quantile, network.neighbors)
    else:
        quantile_of = latency._on(network)
        quantiles = (
            [quantile_of(node, port) for port in range(len(peers))]
            for node, peers in enumerate(network.neighbors)
        )
    return Delays(quantiles, range(len(network)), seed)


def alike(value: T, neighbors: ByPort) -> list[Sequence[T]]:
    """`value` for each port of each node, in little memory."""
    by_degree = {degree: (value,) * degree for degree in set(map(len, neighbors))}
    return [by_degree[len(peers)] for peers in neighbors]


class DirectRun:
    """What `actors`, `events` and `mpi` keep of such a run."""

    def __init__(self, roster: Roster, delays: Delays | ConstantDelays) -> None:
        self.roster = roster
        self.synchronizers = [Synchronizer(process) for process in roster.processes]
        self.gate = Gate(roster, self.synchronizers)
        self.delays = delays
        self.arrivals = delays.arrivals
        self.neighbors = roster.commons.network.neighbors
        self.back_ports = roster.commons.network.back_ports
        self.frames = 0
        self.end_time = 0.0

    def traffic(self) -> dict[str, Any]:
        return {"frames": self.frames}

    def ending(self) -> Ending:
        self.roster.check_awaits()
        run = self.roster.sum_up(virtual_time=self.end_time, **self.traffic())
        return Ending(run, met_limit=self.gate.met_limit)
