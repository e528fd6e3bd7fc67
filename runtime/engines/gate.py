"""Which of the nodes that are ready may act: not those past the round limit, or in a deadlock."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from typing import Generic, TypeVar

from roundwise.runtime.engines.roster import Roster
from roundwise.runtime.frames import FOREVER
from roundwise.runtime.network.station import Station

S = TypeVar("S", bound=Station)


class Gate(Generic[S]):
    def __init__(self, roster: Roster, stations: Sequence[S]) -> None:
        self.met_limit = False
        self._limit = roster.round_limit
        self._commons = roster.commons
        self._stations = stations
        self._forsaken: set[int] = set()

    def admits(self, station: Station) -> bool:
        if self._limit < station.wake != FOREVER:
            self.met_limit = True
        return self.would_admit(station)

    def would_admit(self, station: Station) -> bool:
        return station.wake <= self._limit and station.process.index not in self._forsaken

    def admitted(self, ready: Iterable[S]) -> list[S]:
        batch = list(ready)
        for station in batch:
            if station.wake > self._limit or self._forsaken:
                return list(filter(self.admits, batch))
        return batch

    def is_census_due(self) -> bool:
        """True each time that listeners have traded about a round of empty frames for each node."""
        if self._commons.idle_steps <= len(self._stations):
            return False
        self._commons.idle_steps = 0
        return True

    def take_census(self, has_news: Container[int] = ()) -> None:
        """Find the listeners that nothing can ever wake, who would trade empty frames for ever.

        No node could work this out. It is the simulator's view, used only to report a deadlock.

        Args:
            has_news: nodes whose neighbours are still to hear something, whatever they do next.
        """
        stations, network = self._stations, self._commons.network
        neighbors, back_ports = network.neighbors, network.back_ports
        live = [station for station in stations if not station.process.halted]

        def has_heard_all(listener: Station) -> bool:
            node = listener.process.index
            peers = (neighbors[node][port] for port in listener.process.open)
            return node not in has_news and all(
                stations[peer].last_spoke <= listener.round and peer not in has_news
                for peer in peers
            )

        hopeless = {
            station.process.index
            for station in live
            if station.process.wake == FOREVER and has_heard_all(station)
        }
        hopeful = [s.process.index for s in live if s.process.index not in hopeless]
        while hopeful:
            node = hopeful.pop()
            for peer, back_port in zip(neighbors[node], back_ports[node], strict=True):
                if peer in hopeless and back_port in stations[peer].process.open:
                    hopeless.remove(peer)
                    hopeful.append(peer)
        self._forsaken = hopeless
