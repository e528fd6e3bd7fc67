"""The `events` engine: what the actors do, in one loop with no tasks.

Each `work` pauses now and then, so that a caller inside trio stays responsive.
"""

from __future__ import annotations

import operator
from collections.abc import Iterator
from typing import Any

from roundwise.runtime.engines.abreast import Abreast
from roundwise.runtime.engines.direct import ConstantDelays, Delays, DirectRun
from roundwise.runtime.engines.ending import Ending
from roundwise.runtime.engines.roster import SLICE, Roster
from roundwise.runtime.engines.timeline import Timeline
from roundwise.runtime.frames import Departures
from roundwise.runtime.rounds.synchronizer import Synchronizer

_POSITION = operator.attrgetter("process.index")


class TimedEvents:
    """Runs the nodes of a timeline, whose stations are the synchronizers themselves."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline

    def work(self) -> Iterator[None]:
        timeline, roster = self.timeline, self.timeline.roster
        steps = SLICE
        while (batch := timeline.next_batch()) is not None:
            steps += len(batch) or SLICE // 16
            if steps >= SLICE:
                steps = 0
                if batch:
                    roster.report(batch[0].wake)
                yield
            for station in batch:
                process, mail = station.process, station.collect()
                if not process.started:
                    roster.step(process, mail)
                elif mail is not None:
                    process.resume(mail)
                if process.error is not None:
                    raise process.error
            for station in batch:
                timeline.take_step(station, station.depart())

    def ending(self) -> Ending:
        return self.timeline.ending()


class DirectEvents(DirectRun):
    """Hands each frame straight to its receiver's synchronizer."""

    def __init__(self, roster: Roster, delays: Delays | ConstantDelays) -> None:
        super().__init__(roster, delays)
        self.receivers: list[Any] = list(self.synchronizers)
        self.ready = list(self.synchronizers)
        self._steps = SLICE

    def work(self) -> Iterator[None]:
        commons, abreast = self.roster.commons, self.make_abreast()
        while self.goes_on():
            # In order of position, nodes are visited in the order in which they lie in memory.
            batch = self.gate.admitted(sorted(self.ready, key=_POSITION))
            self.ready.clear()
            if batch:
                yield from self._pause(len(batch), batch[0].wake)
            live = len(self.synchronizers) - commons.halted
            self._act(batch)
            if abreast is not None and abreast.can_take(batch, live):
                yield from abreast.work(batch, self._pause)
            # All depart before anything arrives, so that few frames find their node not ready.
            for synchronizer, now, departures in list(map(self._depart, batch)):
                self.send(synchronizer.process.index, now, departures)

    def make_abreast(self) -> Abreast | None:
        return Abreast(self)

    def goes_on(self) -> bool:
        if self.gate.is_census_due():
            self.gate.take_census()
        return bool(self.ready)

    def _pause(self, steps: int, round: int) -> Iterator[None]:
        self._steps += steps
        if self._steps >= SLICE:
            self._steps = 0
            self.roster.report(round)
            yield

    def _act(self, batch: list[Synchronizer]) -> None:
        for synchronizer in batch:
            process = synchronizer.process
            self.roster.step(process, synchronizer.collect())
            if process.error is not None:
                raise process.error
            if synchronizer.clock > self.end_time:
                self.end_time = synchronizer.clock

    def _depart(self, synchronizer: Synchronizer) -> tuple[Synchronizer, float, Departures]:
        now, departures = synchronizer.clock, synchronizer.depart()
        if synchronizer.missing == 0:
            self.ready.append(synchronizer)
        return synchronizer, now, departures

    def send(self, node: int, now: float, departures: Departures) -> None:
        peers, backs, receivers = self.neighbors[node], self.back_ports[node], self.receivers
        for ports, frame in departures:
            self.frames += len(ports)
            for port, arrival in self.arrivals(node, ports, now):
                peer = receivers[peers[port]]
                if peer.receive(backs[port], frame, arrival):
                    self.ready.append(peer)
