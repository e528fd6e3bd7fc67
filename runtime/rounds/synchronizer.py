"""Awerbuch's α-synchronizer: a node ends a round once every open neighbour is safe for it.

In the original, a node sends its messages, collects an ack for each, and then tells its
neighbours that it is safe. A neighbour needs to know only that nothing more is coming *to it*,
so here the round's own frame says so, and an empty frame stands in where there is no payload.

A frame carries what was sent in its `round`, and promises nothing more through the round
`through`. On each link the frames' spans tile the rounds with no gap or
overlap, and a closing frame spans all that remain. So a node only counts: waiting for round w,
it is `missing` some number of (port, round) pairs up to w, and each frame takes off its span.
The order of arrival does not matter.

This is a state machine with no I/O: the caller moves frames and says when they arrived.
"""

from __future__ import annotations

from collections.abc import Sequence

from roundwise.runtime.frames import FOREVER, NOTHING, PORT, Departures, Frame, Path
from roundwise.runtime.node.process import NO_PORTS, Inbox, Mail, Process


class _Promises:
    """Ports that are silent through some later round."""

    __slots__ = ("earliest", "through")

    def __init__(self) -> None:
        self.through: dict[int, int] = {}
        self.earliest = FOREVER  # no promise ends sooner

    def add(self, port: int, through: int) -> None:
        self.through[port] = through
        if through < self.earliest:
            self.earliest = through

    def expire(self, round: int) -> dict[int, int]:
        """Remove and return the promises that do not reach `round`."""
        if self.earliest >= round:
            return {}
        expired = {port: through for port, through in self.through.items() if through < round}
        for port in expired:
            del self.through[port]
        self.earliest = min(self.through.values(), default=FOREVER)
        return expired


class Synchronizer:
    """Turns one process's steps into frames, and its neighbours' frames into mail."""

    __slots__ = (
        "_backlog",
        "_closures",
        "_early",
        "_given",
        "_inbox",
        "_is_laid_out",
        "_open",
        "_open_then",
        "_talking",
        "_trusted",
        "clock",
        "depth",
        "last_spoke",
        "last_step",
        "missing",
        "process",
        "round",
        "wake",
    )

    def __init__(self, process: Process) -> None:
        self.process = process
        self.round = 0  # the last that has ended
        self.wake = 0  # the round it waits to end
        self.missing = 0
        self.clock = 0.0  # when the last frame that it needed arrived
        self.depth = 0  # the depth of the deepest step that its next one follows from
        self.last_step = 0  # the depth of its own last step
        self.last_spoke = 0  # the last round in which it sent more than an empty frame
        self._open = process.open
        self._inbox: Inbox = {}
        self._is_laid_out = False  # the inbox has a place for each port, and so needs no sorting
        self._backlog: dict[int, Inbox] | None = None
        self._closures: list[tuple[int, Path]] | None = None
        self._early: dict[int, list[tuple[int, Frame, float]]] = {}
        self._trusted: _Promises | None = None  # by the neighbours, beyond `wake`
        self._given: _Promises | None = None  # to the neighbours, beyond `wake`
        self._talking: Sequence[int] = ()  # open ports with no promise given, if any has one
        self._open_then = 0  # how many ports were open when those were listed

    def depart(self) -> Departures:
        """Begin the step that the process has asked for, and return the frames to send.

        The step has ended when `missing` is 0, which may be at once.
        """
        process = self.process
        first = self.round + 1
        self.last_step = self.depth = self.depth + 1
        if process.halted:
            return self._farewell(first)
        if first > process.commons.last_round:
            self.wake = first
            return []
        if process.closing and self._trusted is not None:
            self._forget_closed(self._trusted)
        self.wake = wake = self._first_news(first) if process.listening else process.wake
        self._await_frames(first, wake)

        if process.shout is not NOTHING or process.outbox or process.closing:
            self.last_spoke = first
        given = self._given
        if (
            process.outbox
            or process.closing
            or process.promises
            or (given and given.earliest < wake)
        ):
            return self._frames_by_port(first, wake)
        ports = process.ports if given is None else self._still_talking()
        return [(ports, Frame(first, wake, process.shout, (), self.last_step))]

    def _still_talking(self) -> Sequence[int]:
        """A hub with a few busy ports must not pay for its silent ones in every round."""
        if self._open_then != len(self._open):
            self._open_then = len(self._open)
            self._talking = [port for port in self._talking if port in self._open]
        return self._talking

    def _farewell(self, first: int) -> Departures:
        process = self.process
        shut = [port for port, path in process.closing if path == PORT]
        self.last_spoke = first
        self.wake = FOREVER
        self.missing = -1  # never ready again
        self._early.clear()
        ports = (*process.ports, *shut)
        process.open.clear()
        return [(ports, self._closing_frame(first))]

    def _closing_frame(self, first: int) -> Frame:
        return Frame(first, FOREVER, NOTHING, (PORT,), self.last_step)

    def _forget_closed(self, promises: _Promises) -> None:
        for port, path in self.process.closing:
            if path == PORT:
                promises.through.pop(port, None)

    def _first_news(self, first: int) -> int:
        """How long a listener can stay silent: until the first round that could bring news."""
        process = self.process
        trusted = self._trusted.through if self._trusted else NO_PORTS
        if len(trusted) < len(process.open):
            return first
        return min(process.wake, min(trusted.values(), default=FOREVER) + 1)

    def _await_frames(self, first: int, wake: int) -> None:
        unpromised = len(self._open)
        self.missing = 0
        # A node that broadcasts is likely to hear from all, and gets just one frame from each.
        self._is_laid_out = (
            self.process.shout is not NOTHING and wake == first and self._trusted is None
        )
        if self._is_laid_out:
            self._inbox = self._open.copy()
        if (trusted := self._trusted) is not None:
            unpromised -= len(trusted.through)
            if trusted.earliest < wake:
                for through in trusted.expire(wake).values():
                    self.missing += wake - through
            if not trusted.through:
                self._trusted = None
        self.missing += unpromised * (wake - first + 1)

        if early := self._early:
            for round in [wake] if wake == first else [r for r in early if r <= wake]:
                for port, frame, time in early.pop(round, ()):
                    self.receive(port, frame, time)

    def _frames_by_port(self, first: int, wake: int) -> Departures:
        """The general step, in which ports differ in payload, closures or promise."""
        process, open = self.process, self._open
        outbox, promises = process.outbox, process.promises
        given = self._given or _Promises()
        expired = given.expire(wake)
        closures: dict[int, list[Path]] = {}
        for port, path in process.closing:
            if path == PORT or port in open:
                closures.setdefault(port, []).append(path)

        special = {*outbox, *closures, *promises, *expired}
        departures: Departures = []
        ports: list[int] = []
        span = None  # of the last frame, if the next port may share it
        for port in sorted(special):
            start = (given.through.get(port) or expired.get(port, first - 1)) + 1
            if port not in open:
                if port in closures:
                    departures.append(((port,), self._closing_frame(start)))
                    span = None
                continue
            through = wake if (promised := promises.get(port, 0)) < wake else promised
            if through < start:
                continue
            is_plain = port not in outbox and port not in closures
            if not is_plain or span != (start, through):
                payload, ports = outbox.get(port, process.shout), []
                frame = Frame(start, through, payload, closures.get(port, ()), self.last_step)
                departures.append((ports, frame))
                span = (start, through) if is_plain else None
            ports.append(port)
            if through > wake:
                given.add(port, through)

        if given.through and (expired or promises):
            self._talking = [port for port in open if port not in given.through]
            self._open_then = len(open)
        talking = self._still_talking() if given.through else open
        rest = [port for port in talking if port not in special]
        departures.append((rest, Frame(first, wake, process.shout, (), self.last_step)))
        self._given = given if given.through else None
        return departures

    def receive(self, port: int, frame: Frame, time: float) -> bool:
        """Take a frame that arrived at `time`. True if that ends the step."""
        round, wake = frame.round, self.wake
        if round > wake:
            self._early.setdefault(round, []).append((port, frame, time))
            return False
        if port not in self._open:
            return False
        if time > self.clock:
            self.clock = time
        if frame.depth > self.depth:
            self.depth = frame.depth

        payload, through = frame.payload, frame.through
        if payload is NOTHING:
            if self._is_laid_out:
                del self._inbox[port]
        elif round == wake:
            self._inbox[port] = payload
        else:
            if self._backlog is None:
                self._backlog = {}
            self._backlog.setdefault(round, {})[port] = payload
        if frame.closures:
            if self._closures is None:
                self._closures = []
            for path in frame.closures:
                self._closures.append((port, path))
        if through > wake:
            if through != FOREVER:
                if self._trusted is None:
                    self._trusted = _Promises()
                self._trusted.add(port, through)
            through = wake
        self.missing -= through - round + 1
        return self.missing == 0

    def wait(self) -> bool:
        return self.missing == 0

    @property
    def is_level(self) -> bool:
        """Whether nothing that it has sent or received reaches beyond the round that has ended."""
        return not (self._early or self._trusted or self._given)

    @property
    def is_idle(self) -> bool:
        """Whether the step that has ended brings nothing to a listener that waits with no end."""
        return self.process.wake == FOREVER and not (self._inbox or self._closures)

    def collect(self) -> Mail | None:
        """End the step. Returns the mail, or None if a listener has heard nothing and goes on."""
        process = self.process
        self.round = round = self.wake
        inbox, backlog, closures = self._inbox, self._backlog, self._closures
        if process.listening and not (inbox or closures) and round < process.wake:
            process.closing = ()
            process.outbox = process.promises = NO_PORTS
            process.commons.idle_steps += process.wake == FOREVER
            return None
        self._inbox, self._backlog, self._closures = {}, None, None
        if backlog:
            backlog = {at: _in_order(backlog[at]) for at in sorted(backlog)}
        if not self._is_laid_out and len(inbox) > 1:
            inbox = _in_order(inbox)
        return Mail(round, inbox, backlog, closures)


def _in_order(inbox: Inbox) -> Inbox:
    return dict(sorted(inbox.items()))
