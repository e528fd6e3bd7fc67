"""One rank's loop: frames carry their arrival times, and those for other ranks go in batches."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import attrs

from roundwise.runtime.engines.abreast import Abreast
from roundwise.runtime.engines.direct import Delays, alike
from roundwise.runtime.engines.ending import Ending
from roundwise.runtime.engines.events import DirectEvents
from roundwise.runtime.engines.mpi.abreast import RanksAbreast
from roundwise.runtime.engines.mpi.market import Market, Standing
from roundwise.runtime.engines.mpi.shards import Shard
from roundwise.runtime.engines.roster import Roster
from roundwise.runtime.faults.placement import common_terms
from roundwise.runtime.frames import FOREVER, Departures, Frame
from roundwise.runtime.network.agenda import Agenda
from roundwise.runtime.network.latency import Distribution
from roundwise.runtime.network.links import Link, Terms
from roundwise.runtime.network.transport import Transport
from roundwise.runtime.randomness import link_states

# Waves between looks for listeners that wait only for each other.
_DEADLOCK_PERIOD = 32


class _FarNode:
    """Stands in for the synchronizer of a node on another rank."""

    __slots__ = ("_batch", "_number")

    def __init__(self, batch: list[Any], number: int) -> None:
        self._batch = batch
        self._number = number

    def receive(self, port: int, frame: Frame, time: float) -> bool:
        self._batch.append((self._number, port, frame, time))
        return False


class Rank(DirectEvents):
    """For links that only delay."""

    def __init__(self, roster: Roster, shard: Shard) -> None:
        scenario = shard.settings.scenario
        if shard.terms is None:
            assert isinstance(scenario.latency, Distribution)
            every = common_terms(scenario, scenario.latency.quantile)
            self._terms: Sequence[Sequence[Terms]] = alike(every, shard.neighbors)
            quantiles = alike(every.quantile, shard.neighbors)
        else:
            self._terms = shard.terms
            quantiles = [[terms.quantile for terms in ports] for ports in shard.terms]
        self._delays = Delays(quantiles, shard.positions, shard.settings.seed)
        super().__init__(roster, self._delays)
        self._batches: dict[int, list[Any]] = {rank: [] for rank, _ in shard.addresses}
        self.receivers += [
            _FarNode(self._batches[rank], number) for rank, number in shard.addresses
        ]
        self.market = Market(self._batches)
        self._shard = shard

    def make_abreast(self) -> Abreast | None:
        return RanksAbreast(self, self._shard, self.market)

    def goes_on(self) -> bool:
        self.market.waves += 1
        received, _ = self.market.trade(self._batches, self._standing())
        for batch in self._batches.values():
            batch.clear()
        for number, port, frame, time in received:
            if self.synchronizers[number].receive(port, frame, time):
                self.ready.append(self.synchronizers[number])
        return not self.market.is_closed

    def _standing(self) -> Standing:
        standing = Standing(is_busy=bool(self.ready) or any(self._batches.values()))
        if self.market.waves % _DEADLOCK_PERIOD:
            return standing
        live = [station for station in self.synchronizers if not station.process.halted]
        if any(station.process.wake != FOREVER for station in live):
            return standing
        return standing._replace(
            is_hopeful=False,
            last_spoke=max((station.last_spoke for station in self.synchronizers), default=0),
            lag=-min((s.round for s in live if s.process.open), default=FOREVER),
        )


class LossyRank(Rank):
    """Plays each frame's whole exchange, copies, acks and timers, on the sender's rank.

    With no faults and no limit on bandwidth one frame's fate does not touch another's, so the
    transport can run ahead to its end, and the frame then carries its time of release.
    """

    def __init__(self, roster: Roster, shard: Shard) -> None:
        super().__init__(roster, shard)
        self._agenda = Agenda()
        self._arrival = math.inf
        links = [
            [
                self._there_and_back(node, port, states, terms)
                for port, (terms, *states) in enumerate(
                    zip(
                        ports,
                        self._delays.states[node],
                        link_states(shard.settings.seed, -1 - position, len(ports)),
                        strict=True,
                    )
                )
            ]
            for node, (position, ports) in enumerate(zip(shard.positions, self._terms, strict=True))
        ]
        self._wire = Transport(links, self._agenda, [], None)
        self._wire.expect_harm()
        self._wire.is_foreseeable = True

    def make_abreast(self) -> None:
        """A frame may be lost for good, so no round is sure to end."""

    def _there_and_back(self, node: int, port: int, states: list[int], terms: Terms) -> Link:
        """One direction of a link, with a way back of its own for the acks."""
        there, back = (Link(node, port, state, terms) for state in states)
        there.reverse, back.reverse = back, there
        there.receiver, there.far_port = self, port  # type: ignore[assignment]
        return there

    def receive(self, port: int, frame: Frame, time: float) -> bool:
        self._arrival = self._agenda.now
        return False

    def send(self, node: int, now: float, departures: Departures) -> None:
        agenda, network = self._agenda, self.roster.commons.network
        for ports, frame in departures:
            for port in ports:
                agenda.now, self._arrival = now, math.inf
                self._wire.send(node, [((port,), frame)])
                while agenda.run((), math.inf):
                    pass
                peer = self.receivers[network.neighbors[node][port]]
                back_port = network.back_ports[node][port]
                if self._arrival != math.inf and peer.receive(back_port, frame, self._arrival):
                    self.ready.append(peer)

    def traffic(self) -> dict[str, int]:
        return self._wire.traffic()

    def ending(self) -> Ending:
        return attrs.evolve(super().ending(), network_is_to_blame=bool(self._wire.parked))


def rank_for(roster: Roster, shard: Shard) -> Rank:
    return (LossyRank if shard.settings.scenario._harms_frames else Rank)(roster, shard)
