"""The station of a node with no rounds: a queue of messages and an alarm."""

from __future__ import annotations

import math
from collections import deque

from roundwise.runtime.frames import Departures, Frame
from roundwise.runtime.network.agenda import Agenda, Alarm
from roundwise.runtime.network.station import Station
from roundwise.runtime.node.asynchronous import TIME_IS_UP, Arrival, AsyncProcess, News


class Queue:
    """Holds a node's messages until it asks for them."""

    __slots__ = (
        "_agenda",
        "_alarm",
        "_first",
        "_later",
        "_ready",
        "_timeouts",
        "missing",
        "process",
        "wake",
    )
    last_spoke = 0

    def __init__(self, process: AsyncProcess, agenda: Agenda, ready: list[Station]) -> None:
        self.process = process
        self.missing = 0
        self.wake = 0
        self._agenda = agenda
        self._ready = ready
        self._alarm: Alarm | None = None
        self._timeouts = 0
        # Few nodes ever have two messages waiting, and a deque takes 600 bytes.
        self._first: tuple[int, Frame] | None = None
        self._later: deque[tuple[int, Frame]] | None = None

    @property
    def round(self) -> int:
        return self.process.round

    def receive(self, port: int, frame: Frame, time: float) -> bool:
        process = self.process
        if frame.closures:
            process.take_closures([(port, path) for path in frame.closures])
            return self._tell(port, News.FAILED)
        if process.halted:
            return False
        if self._first is None:
            self._first = port, frame
        elif self._later is None:
            self._later = deque([(port, frame)])
        else:
            self._later.append((port, frame))
        if self.missing != 1 or not process.listening:
            return False
        if self._alarm is not None:
            self._cancel_alarm()
        self.missing = 0
        self.wake = frame.round
        return True

    def _tell(self, port: int, news: News) -> bool:
        return self.process.commons.model.news and self.receive(port, Frame(0, 0, news), 0.0)

    def _cancel_alarm(self) -> None:
        if self._alarm is not None:
            self._agenda.cancel(self._alarm)
            self._alarm = None

    def reopen(self, port: int) -> None:
        if port not in self.process.open:
            self.process.reopen(port)
            if self._tell(port, News.OPENED):
                self._ready.append(self)

    def restart(self) -> None:
        """Drop all that waits, and have the node start again."""
        self._cancel_alarm()
        self._first = self._later = None
        self.process.restart()
        if self.missing:  # else it is ready already, and some fault has it in hand
            self.missing = 0
            self._ready.append(self)

    def collect(self) -> Arrival:
        process = self.process
        process.now = self._agenda.now
        if (first := self._first) is None or not process.listening:
            return TIME_IS_UP
        self._first = self._later.popleft() if self._later else None
        return first

    def depart(self) -> Departures:
        return self.process.depart()

    def wait(self) -> bool:
        process = self.process
        if process.halted:
            self.missing = -1
        elif self._first is not None and process.listening:
            _, frame = self._first
            self.wake = frame.round
            return True
        else:
            self.missing = 1
            if process.patience != math.inf:
                self._agenda.meet(process.patience)
                self._alarm = self._agenda.set_alarm(process.deadline, self._ring)
        return False

    def _ring(self) -> None:
        self._alarm = None
        self.missing = 0
        # The round limit bounds these too, or a heartbeat would run for ever.
        self.wake = self._timeouts = self._timeouts + 1
        self._ready.append(self)
