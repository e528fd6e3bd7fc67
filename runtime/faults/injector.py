"""Starts and ends faults at their moments, by changing the wire's outages."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterable

from roundwise.runtime.faults import kinds
from roundwise.runtime.faults.detector import Detector
from roundwise.runtime.faults.drawn import Drawn
from roundwise.runtime.faults.kinds import Fault, Round
from roundwise.runtime.faults.last_words import Doom, LastWords
from roundwise.runtime.faults.placement import targets
from roundwise.runtime.network.links import Link
from roundwise.runtime.network.outages import Flapping, enlist
from roundwise.runtime.network.station import Station
from roundwise.runtime.network.wire import Wire
from roundwise.runtime.randomness import RandomStream, stream_key
from roundwise.topologies.errors import InputError
from roundwise.topologies.network import Network


class _Planned:
    def __init__(self, fault: Fault, node: int | None, links: list[Link]) -> None:
        self.fault = fault
        self.node = node
        self.links = links
        self.began_at: float | None = None
        self.over = False

    @property
    def is_fatal(self) -> bool:
        return isinstance(self.fault, kinds.Crash | kinds.Restart) and not self.fault.ends


class Injector:
    def __init__(
        self, network: Network, wire: Wire, detector: Detector, seed: int, round_limit: int
    ) -> None:
        self.fired: list[Fault] = []
        self._network = network
        self._wire = wire
        self._agenda = wire.agenda
        self._outages = wire.outages
        self._detector = detector
        self._seed = seed
        self._round_limit = round_limit
        self._last_words: LastWords | None = None
        self._planned: list[_Planned] = []
        self._asked: list[tuple[Fault, list[_Planned]]] = []
        self._draws = 0
        # (round, what to do), latest first; under None those that any node sets off.
        self._triggers: dict[int | None, list[tuple[int, Callable[[], None]]]] = {}
        self._delays: dict[int, list[float]] = {}
        self._delayed: set[int] = set()

    def add(self, faults: Iterable[Fault]) -> None:
        for fault in faults:
            each: Iterable[Fault] = [fault]
            if isinstance(fault, Drawn):
                self._draws += 1
                coins = RandomStream(stream_key(self._seed, "faults", self._draws))
                each = fault._draw(self._network, coins)
            self._asked.append((fault, list(map(self._plan, each))))

    def _plan(self, fault: Fault) -> _Planned:
        node, ends = targets(fault, self._network)
        planned = _Planned(fault, node, [self._wire.links[end][port] for end, port in ends])
        if isinstance(fault, kinds.Crash) and fault.reaching is not None:
            return self._doom(planned)
        self._planned.append(planned)
        if fault._loses_frames:
            self._wire.expect_harm()
        self._at(fault.start, node, self._begin, planned)
        if fault.end != math.inf:
            self._at(fault.end, None, self._end, planned)
        return planned

    def _doom(self, planned: _Planned) -> _Planned:
        """Plan a crash in mid-round."""
        fault, node = planned.fault, planned.node
        assert node is not None
        assert isinstance(fault.start, Round)
        self._last_words = self._last_words or LastWords(self._wire, self._round_limit)
        station, dooms = self._detector.stations[node], self._last_words.dooms
        if station.process.commons.model.asynchronous:
            raise InputError("a crash in mid-round needs a protocol with rounds", f"fault {fault}")
        if station.process.started:
            raise InputError("a crash in mid-round must be given from the start", f"fault {fault}")

        def strike() -> None:
            planned.began_at = self._agenda.now
            self.fired.append(fault)
            if (tap := self._wire.tap) is not None:
                tap.record("fault", node, text=str(fault))
            self._detector.bury(node, doom.last_round)

        doom = Doom(station, fault.start.number, frozenset(x.port for x in planned.links), strike)
        if node not in dooms or doom.round < dooms[node].round:
            dooms[node] = doom
        self._planned.append(planned)
        return planned

    @property
    def idle(self) -> list[Fault]:
        """The faults that were asked for, and of which nothing has begun."""
        return [
            fault
            for fault, plans in self._asked
            if plans and all(planned.began_at is None for planned in plans)
        ]

    def _at(
        self,
        moment: kinds.Moment,
        node: int | None,
        action: Callable[[_Planned], None],
        planned: _Planned,
    ) -> None:
        if isinstance(moment, Round):
            triggers = self._triggers.setdefault(node, [])
            triggers.insert(0, (moment.number, functools.partial(action, planned)))
            triggers.sort(key=lambda trigger: -trigger[0])
        elif moment <= self._agenda.now:
            action(planned)
        else:
            self._agenda.mark(moment)
            self._agenda.at(moment, action, planned)

    def _begin(self, planned: _Planned) -> None:
        if planned.over:
            return
        planned.began_at = self._agenda.now
        self.fired.append(planned.fault)
        self._apply(planned, +1)
        if planned.fault.duration is not None:
            end = self._agenda.at(self._agenda.now + planned.fault.duration, self._end, planned)
            self._agenda.mark(end)
        if planned.is_fatal:
            assert planned.node is not None
            self._detector.bury(planned.node)

    def _end(self, planned: _Planned) -> None:
        was_on = planned.began_at is not None and not planned.over
        planned.over = True
        if was_on:
            self._apply(planned, -1)
            if planned.node is not None:
                self._bring_back(planned, planned.node)
            if planned.node is not None and planned.node not in self._outages.stopped:
                for action in self._outages.deferred.pop(planned.node, ()):
                    action()
            self._wire.thaw()

    def _bring_back(self, planned: _Planned, node: int) -> None:
        if any(other.is_fatal and other.node == node for other in self._active()):
            return
        if planned.is_fatal:
            self._detector.revive(node)
        if isinstance(planned.fault, kinds.Restart):
            self._detector.restart(node)

    def _apply(self, planned: _Planned, change: int) -> None:
        fault, node, outages = planned.fault, planned.node, self._outages
        if (tap := self._wire.tap) is not None:
            tap.record("fault" if change > 0 else "heal", node, text=str(fault))
        self._detector.notice(fault, begins=change > 0)
        match fault:
            case kinds.Slow() if node is not None:
                enlist(self._delays, node, fault.delay, change)
            case kinds.Pause() | kinds.Crash() | kinds.Restart() if node is not None:
                outages.stop(node, change, is_crash=not isinstance(fault, kinds.Pause))
            case kinds.LossBurst():
                outages.burst(fault.loss, change)
            case kinds.Flap():
                flapping = Flapping(planned.began_at or 0, fault.down, fault.up)
                outages.flap(planned.links, flapping, change)
            case _:
                outages.cut_links(planned.links, change)

    def hold_back(self) -> None:
        """Take from the wire's ready stations those that may not act now. They come back later."""
        if not (self._triggers or self._outages.stopped or self._delays or self._delayed):
            return
        ready, admitted = self._wire.ready, []
        while ready:  # admitting one node may end a fault, and so make others ready
            candidates = ready.copy()
            ready.clear()
            for station in candidates:
                if station.wake <= self._round_limit:
                    self._set_off(station.process.index, station.wake + 1)
                if self._admits(station):
                    admitted.append(station)
        ready += admitted

    def _set_off(self, node: int, round: int) -> None:
        for key in (node, None):
            while (triggers := self._triggers.get(key)) and triggers[-1][0] <= round:
                _, action = triggers.pop()
                if not triggers:
                    del self._triggers[key]
                action()

    def _admits(self, station: Station) -> bool:
        node, again = station.process.index, self._wire.ready.append
        if node in self._outages.stopped:
            self._outages.deferred[node].append(functools.partial(again, station))
            return False
        if node not in self._delayed and node in self._delays:
            self._delayed.add(node)
            self._agenda.at(self._agenda.now + sum(self._delays[node]), again, station)
            return False
        self._delayed.discard(node)
        return True

    def heal(self, fault: Fault) -> None:
        """End `fault` now, or call it off."""
        matches = [planned for planned in self._planned if planned.fault == fault]
        if not matches:
            raise InputError(f"{fault} is not a fault of this run")
        if getattr(fault, "reaching", None) is not None:
            raise InputError(f"{fault} is in mid-round, and can be neither healed nor called off")
        for planned in matches:
            if planned.is_fatal and not self._detector.can_revive(planned.node):
                cause = f"{fault} is for good, since the neighbours have closed their ports"
                raise InputError(f'{cause}; give it an end, or set detector="off"')
            self._end(planned)

    def heal_by_round(self) -> bool:
        """Nothing can move: end the next fault that waits for a round. False if there is none."""
        waiting = {
            planned: planned.fault.end.number
            for planned in self._active()
            if isinstance(planned.fault.end, Round)
        }
        if waiting:
            self._end(min(waiting, key=waiting.__getitem__))
        return bool(waiting)

    def _active(self) -> list[_Planned]:
        return [p for p in self._planned if p.began_at is not None and not p.over]

    @property
    def has_lasting_harm(self) -> bool:
        return any(not (p.fault.heals or p.fault.ends) for p in self._active())

    @property
    def crash_ahead(self) -> bool:
        """Whether a port may yet close at some later time, whatever the nodes do."""
        if self._last_words is not None and any(
            doom.round <= self._round_limit
            and doom.station.missing >= 0
            and node not in self._detector.dead
            for node, doom in self._last_words.dooms.items()
        ):
            return True
        return self._detector.delay is not None and any(
            p.is_fatal
            and p.began_at is None
            and not p.over
            and not isinstance(p.fault.start, Round)
            for p in self._planned
        )
