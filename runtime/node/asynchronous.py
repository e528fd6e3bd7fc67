"""Nodes with no rounds: they send when they like, and wait for messages or for time to pass."""

from __future__ import annotations

import enum
import math
from collections.abc import Callable
from typing import Any, Final, NamedTuple, TypeAlias

from roundwise.runtime.frames import Departures, Frame
from roundwise.runtime.node.base import BaseNode
from roundwise.runtime.node.commons import Commons
from roundwise.runtime.node.process import NO_STATE, Process, suspend
from roundwise.runtime.node.synchronous import Awaited

Arrival: TypeAlias = tuple[int, Frame | None]  # with the port that it came in on
TIME_IS_UP: Final[Arrival] = (-1, None)


class Delivery(NamedTuple):
    """A message, and the port it came in on."""

    port: int
    message: Any


class News(enum.Enum):
    """What has become of a port. It comes as a message, if the protocol declares `news=True`."""

    FAILED = "the neighbour has crashed for good"
    OPENED = "the port has opened"
    CLOSED = "the edge has gone"
    CHANGED = "the edge has a new weight; on port -1, the node has"


class AsyncProcess(Process):
    """Here `round` is the length of the longest chain of messages that has reached the node."""

    __slots__ = ("now", "patience", "sends", "storage")

    def __init__(self, commons: Commons, index: int, ports: range) -> None:
        super().__init__(commons, index, ports)
        self.now = 0.0
        self.patience = math.inf  # how long it will wait
        self.sends: Departures = []
        self.storage: dict[Any, Any] = {}

    @property
    def deadline(self) -> float:
        return self.now + self.patience

    def restart(self) -> None:
        """The next step will be the first again."""
        self.started = self.halted = self.listening = False
        self.output, self.state = None, NO_STATE

    def start(self, protocol: Callable[[Any], Any], node: object) -> None:
        if self._coroutine is not None:
            self._lose_memory()
        super().start(protocol, node)

    def _lose_memory(self) -> None:
        """A crash runs no `finally` block. Python will, so they get nothing that lasts."""
        kept = dict(self.storage), self.open, self._ports, self.notes
        self.open, self._ports = {}, ()
        self.abandon()
        self.storage, self.open, self._ports, self.notes = kept
        self.state = NO_STATE
        self.unawaited = 0

    def reopen(self, port: int) -> None:
        self.open = dict.fromkeys(sorted([*self.open, port]))
        self._ports = None
        self.failed = tuple(other for other in self.failed if other != port)

    def resume(self, mail: Any) -> None:
        port, frame = mail
        if frame is None:
            self.advance(None)
            return
        if frame.round > self.round:
            self.round = frame.round
        self.advance(tuple.__new__(Delivery, (port, frame.payload)))  # thrice as quick

    def depart(self) -> Departures:
        sends, self.sends = self.sends, []
        return sends


class AsyncNode(BaseNode):
    """One node of an asynchronous network. Times are virtual milliseconds.

    Returning from the protocol halts the node. Its neighbours are not told.
    """

    __slots__ = ()
    _process: AsyncProcess

    @property
    def now(self) -> float:
        """The time since the run began."""
        return self._process.now

    @property
    def storage(self) -> dict[Any, Any]:
        """A dict that survives a restart. All else is lost."""
        return self._process.storage

    def send(self, port: int, message: object) -> None:
        """Send `message` on `port`. This never waits."""
        process = self._process
        if port in process.open or process.can_send(port):
            process.count(message, port)
            process.sends.append(((port,), Frame(process.round + 1, 0, message)))

    def broadcast(self, message: object) -> None:
        """Send `message` on every port."""
        process = self._process
        if ports := process.ports:
            process.count(message, ports[0], len(ports))
            process.sends.append((ports, Frame(process.round + 1, 0, message)))

    def receive(self) -> Awaited[Delivery]:
        """Wait for the next message."""
        self._process.expect_await("receive")
        return self._wait(math.inf, True)

    def receive_within(self, timeout: float) -> Awaited[Delivery | None]:
        """Wait for the next message, or return None after `timeout`."""
        self._process.expect_await("receive_within")
        return self._wait(timeout, True)

    def receive_until(self, time: float) -> Awaited[Delivery | None]:
        """Wait for the next message, or return None when `now` has reached `time`."""
        self._process.expect_await("receive_until")
        return self._wait(max(time - self._process.now, 0), True)

    def sleep(self, duration: float) -> Awaited[None]:
        """Let time pass. Messages that arrive meanwhile wait their turn."""
        self._process.expect_await("sleep")
        return self._wait(duration, False)

    async def _wait(self, duration: float, listening: bool) -> Any:
        process = self._process
        process.take_await()
        if not duration >= 0:
            raise process.violation(f"a duration must be 0 or more, not {duration!r}")
        process.patience = float(duration)
        process.listening = listening
        return await suspend()
