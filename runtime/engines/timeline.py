"""A network in virtual time, on which every packet, timer and fault is an entry of one agenda.

It says which nodes can act next, and takes their steps. Who runs the nodes in between is the
engine's business. Steps are taken in the order of their batch, so nothing depends on task order.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from roundwise.runtime.engines.board import Board
from roundwise.runtime.engines.ending import Ending
from roundwise.runtime.engines.gate import Gate
from roundwise.runtime.engines.roster import Roster
from roundwise.runtime.faults.changes import Change
from roundwise.runtime.faults.detector import Detector
from roundwise.runtime.faults.drawn import RandomRestarts
from roundwise.runtime.faults.injector import Injector
from roundwise.runtime.faults.kinds import Fault, Restart
from roundwise.runtime.faults.placement import link_terms
from roundwise.runtime.frames import FOREVER, Departures
from roundwise.runtime.network.agenda import TOLERANCE, Agenda, is_decimal
from roundwise.runtime.network.links import lay_links
from roundwise.runtime.network.queues import Queue
from roundwise.runtime.network.station import Station
from roundwise.runtime.network.transport import Transport
from roundwise.runtime.network.wire import Wire
from roundwise.runtime.node.asynchronous import AsyncProcess
from roundwise.runtime.node.process import Process
from roundwise.runtime.outcome import Run, Wait
from roundwise.runtime.tracing.event import Observer
from roundwise.runtime.tracing.tracer import Tracer
from roundwise.topologies.errors import InputError, excerpt
from roundwise.topologies.network import Network

RESTART_WITH_ROUNDS = (
    "a node that starts again has lost its round, so a restart needs @rw.asynchronous"
)


class Timeline:
    """The links, the faults and each node's station.

    Args:
        make_station: for a node with rounds. One with none gets a `Queue`.
        is_stepped: whether the run may be stopped, harmed and continued.
    """

    def __init__(
        self,
        roster: Roster,
        network: Network,
        observers: list[Observer],
        make_station: Callable[[Process], Station],
        *,
        is_stepped: bool = False,
    ) -> None:
        commons, scenario = roster.commons, roster.settings.scenario
        self.roster = roster
        self._commons = commons
        self.network = network
        self.agenda = agenda = Agenda()
        self.is_stepped = is_stepped
        self.is_over = False
        self._ready: list[Station] = []
        self.stations: list[Any] = [
            self._make_queue(p) if isinstance(p, AsyncProcess) else make_station(p)
            for p in roster.processes
        ]
        self._ready += self.stations  # to start
        self._gate = Gate(roster, self.stations)
        self._tracer = Tracer(network, agenda, observers) if observers else None
        commons.is_watched = bool(observers)

        links = lay_links(network, link_terms(network, scenario), self.stations, commons.seed)
        make_wire = Transport if commons.model.reliable else Wire
        self._wire = wire = make_wire(links, agenda, self._ready, self._tracer)
        if scenario._harms_frames:
            wire.expect_harm()
        if commons.model.asynchronous or scenario.faults:  # else no tie can matter
            self._meet_delays()
        if isinstance(wire, Transport):
            wire.is_foreseeable = not (observers or is_stepped or scenario.faults)
        self.detector = self._make_detector(wire, scenario.detector)
        self._injector: Injector | None = None
        self._end_time = 0.0
        until = roster.settings.until
        self.last_time = until if isinstance(until, float) else math.inf
        self._horizon = self.last_time * TOLERANCE
        self._board = Board.if_wanted(roster, self.snapshot)
        self._mourned: set[int] = set()  # the dead, whom the board no longer waits for
        self._should_stop: Callable[[], bool] | None = None
        if scenario.faults:
            self.inject(scenario.faults)

    def _make_queue(self, process: AsyncProcess) -> Queue:
        return Queue(process, self.agenda, self._ready)

    def _make_detector(self, wire: Wire, delay: float | None) -> Detector:
        return Detector(wire, self.stations, delay)

    def _meet_delays(self) -> None:
        every = {link.terms for links in self._wire.links for link in links}
        delays = [terms.fixed_delay for terms in every]
        self.agenda.has_decimal_links = all(d is not None and is_decimal(d) for d in delays)
        for delay in filter(None, delays):
            self.agenda.meet(delay, has_rounds=not self._commons.model.asynchronous)

    def inject(self, faults: Sequence[Fault]) -> Injector:
        if self._injector is None:
            seed, limit = self.roster.commons.seed, self.roster.round_limit
            self._injector = Injector(self.network, self._wire, self.detector, seed, limit)
        for fault in faults:
            if isinstance(fault, Restart | RandomRestarts) and not self._commons.model.asynchronous:
                raise InputError(RESTART_WITH_ROUNDS, f"fault {excerpt(str(fault), 100)}")
            if isinstance(fault, Change) and type(self.detector) is Detector:
                cause = "a change needs a run that began with repair=True, or with some change"
                raise InputError(cause, f"fault {excerpt(str(fault), 100)}")
        self._injector.add(faults)
        return self._injector

    def stop_at(self, horizon: float, condition: Callable[[], bool] | None) -> None:
        """Go no further than the time `horizon`, or than the instant after `condition` holds."""
        self._horizon, self._should_stop = min(horizon, self.last_time) * TOLERANCE, condition

    def next_batch(self) -> list[Any] | None:
        """Move on, and return the stations that act next: perhaps none yet. None at the end."""
        ready, injector, gate = self._ready, self._injector, self._gate
        is_due = self._commons.idle_steps and gate.is_census_due()
        if is_due and (injector is None or not injector.crash_ahead):
            gate.take_census(self.detector.dead)
        if not ready:
            self.is_over = self._commons.halted + len(self.detector.cut_short) == len(self.stations)
            if self.is_over or (self._should_stop is not None and self._should_stop()):
                return None
            if not self.agenda.run(ready, self._horizon) and (
                not self.agenda.is_empty or injector is None or not injector.heal_by_round()
            ):
                return None
        if injector is not None:
            injector.hold_back()
        batch = gate.admitted(ready)
        ready.clear()
        return batch

    def take_step(self, station: Station, departures: Departures) -> None:
        """Send the frames of a node that has acted."""
        process = station.process
        if self._tracer is not None:
            self._tracer.step(station)
        self._wire.send(process.index, departures)
        self._end_time = self.agenda.now
        if station.wait():
            self._ready.append(station)
        if self._board is not None:
            self._post(self._board, station)

    def _post(self, board: Board, station: Station) -> None:
        board.take(station.process, station.wake, self.agenda.now)
        if self.detector.dead != self._mourned:
            for node in self.detector.dead - self._mourned:
                board.expect(node, FOREVER, self.agenda.now)
            self._mourned = set(self.detector.dead)

    def snapshot(self) -> Run[Any]:
        """The run as it stands."""
        return self.roster.sum_up(
            self._wait_of,
            self.detector.crashed,
            self._injector.fired if self._injector else (),
            self._injector.idle if self._injector else (),
            virtual_time=self._end_time,
            **self._wire.traffic(),
        )

    def ending(self) -> Ending:
        self.roster.check_awaits()
        is_cut_off = not (self.agenda.is_empty or self.is_over)  # by `until`, in mid-round
        if self._board is not None and not is_cut_off and not self._is_held_up():
            self._board.settle(FOREVER, self._end_time)
        if self.roster.settings.until is None:
            is_harmed = self._injector is not None and self._injector.has_lasting_harm
            is_to_blame = is_harmed or bool(self._wire.parked)
        else:
            is_to_blame = self.last_time == math.inf and self._is_held_up()
        return Ending(
            self.snapshot(), met_limit=self._gate.met_limit, network_is_to_blame=is_to_blame
        )

    def _is_held_up(self) -> bool:
        """Whether a live node would have gone on, but for a fault."""
        dead, stopped = self.detector.dead, self._wire.outages.stopped
        live = {s.process.index: s for s in self.stations if not s.process.halted}
        live = {node: station for node, station in live.items() if node not in dead}
        if not live.keys().isdisjoint(stopped):
            return True
        if self._commons.model.asynchronous:
            links = (packet.link for packet in self._wire.parked)
            return any(link.source not in dead and link.reverse.source in live for link in links)
        return any(station.missing and self._gate.would_admit(station) for station in live.values())

    def _wait_of(self, process: Process) -> Wait:
        wait, station = self.roster.wait_of(process), self.stations[process.index]
        if process.index in self._wire.outages.stopped:
            return Wait(wait.node, wait.round, "is stopped by a fault")
        if isinstance(station, Queue) or station.wake > self.roster.round_limit:
            return wait
        incoming = (self._wire.links[process.index][port].reverse for port in process.open)
        silent = tuple(
            self.network.labels[link.source]
            for link in incoming
            if link.latest is None or link.heard_through < station.wake
        )
        if not silent or station.missing == 0:
            return wait
        return Wait(wait.node, station.wake, "waits for a frame", silent)
