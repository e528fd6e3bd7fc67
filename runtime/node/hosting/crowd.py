"""Any number of parts, each woken by its own mail and its own alarm."""

from __future__ import annotations

import heapq
import operator
from collections.abc import Hashable
from typing import Any

from roundwise.runtime.frames import FOREVER, NOTHING, Path
from roundwise.runtime.node.hosting.host import Host, silent_through
from roundwise.runtime.node.parts import Bundle, Part
from roundwise.runtime.node.process import Inbox, Mail, Process

_INDEX = operator.attrgetter("index")


class Seat:
    """A part, and the mail that waits for it."""

    __slots__ = ("alarm", "closures", "inboxes", "index", "part", "process", "silent")

    def __init__(self, index: int, part: Part[Any], process: Process) -> None:
        self.index = index
        self.part = part
        self.process = process
        self.alarm = 0  # the last that it set, which a listener often keeps
        self.inboxes: dict[int, Inbox] = {}
        self.closures: list[tuple[int, Path]] = []
        self.silent: dict[int, int] = {}  # what its own parts have promised

    def resume(self, round: int) -> None:
        backlog, closures = self.inboxes, self.closures
        self.inboxes, self.closures = {}, []
        self.process.resume(Mail(round, backlog.pop(round, {}), backlog, closures))


class Crowd(Host):
    __slots__ = ("_alarms", "_due", "_listeners", "_live", "_seats", "_stepped", "_users")

    def __init__(self, process: Process, parts: list[Part[Any]], end: int) -> None:
        super().__init__(process, parts, end)
        self._seats = list(map(Seat, range(len(parts)), parts, self.guests))
        self._users: dict[int, dict[Hashable, Seat]] = {port: {} for port in process.open}
        for seat in self._seats:
            channel = seat.part.channel
            for port in seat.process.open:
                if self._users[port].setdefault(channel, seat) is not seat:
                    cause = f"two parts share the channel {channel!r}; give each its own"
                    raise process.violation(cause, port)
        self._stepped = self._seats  # since the node's last step
        self._due: list[Seat] = []  # after the next round, whatever it brings
        self._alarms: list[tuple[int, int]] = []  # (round, index of the part), perhaps stale
        self._live = len(parts)
        self._listeners = 0

    def ask(self) -> bool:
        process, outbox = self.process, self._take_steps()
        if process.round == self.end or (self.end == FOREVER and not self._live):
            return False
        for port, bundle in outbox.items():
            process.count(bundle, port)
        process.outbox = outbox
        process.wake = process.round + 1 if self._due else min(self._next_alarm(), self.end)
        process.listening = self._listeners > 0
        if self.changed_ports:
            process.promises = self._promises(self._silences())
        return True

    def _take_steps(self) -> dict[int, Bundle]:
        """Note what each part that has just run asks for, and bundle its messages."""
        outbox: dict[int, Bundle] = {}
        next_round = self.process.round + 1
        for seat in self._stepped:
            guest = seat.process
            if guest.error is not None:
                raise guest.error
            if guest.closing or guest.halted:
                for port in self._announce(guest, seat.part.peer_channel):
                    self._users[port].pop(seat.part.channel, None)
            if guest.halted:
                self._live -= 1
                continue
            shout, channel = guest.shout, seat.part.peer_channel
            for port in guest.outbox if shout is NOTHING else guest.open:
                message = guest.outbox[port] if shout is NOTHING else shout
                if port in outbox:
                    outbox[port].add(channel, message)
                else:
                    outbox[port] = Bundle(self.start, channel, message)
            if guest.promises:
                seat.silent.update(guest.promises)
                self.changed_ports.update(guest.promises)
            if guest.listening:
                self._listeners += 1
            elif guest.wake > next_round:
                self.changed_ports.update(guest.open)
            if guest.wake == next_round:
                self._due.append(seat)
            elif guest.wake != seat.alarm and guest.wake != FOREVER:
                heapq.heappush(self._alarms, (guest.wake, seat.index))
            seat.alarm = guest.wake
        return outbox

    def _silences(self) -> dict[int, int]:
        silences: dict[int, int] = {}
        for port in self.changed_ports:
            for seat in self._users[port].values():
                through = silent_through(seat.process, seat.silent.get(port, 0))
                if port not in silences or through < silences[port]:
                    silences[port] = through
        return silences

    def _next_alarm(self) -> int:
        while self._alarms:
            wake, index = self._alarms[0]
            guest = self.guests[index]
            if guest.wake == wake and not guest.halted:
                return wake
            heapq.heappop(self._alarms)
        return FOREVER

    def pass_on(self, mail: Mail) -> None:
        for seat in self.deliver(mail):
            seat.resume(mail.round)

    def deliver(self, mail: Mail) -> list[Seat]:
        """Sort the node's mail to its parts, and return those whose step has ended."""
        reached: list[Seat] = []
        if mail.backlog:
            for round, inbox in mail.backlog.items():
                self._unbundle(round, inbox, reached)
        self._unbundle(mail.round, mail.inbox, reached)
        for port, path in mail.closures or ():
            reached += self._close(port, path)

        stepped, self._due = self._due, []
        if self._listeners:
            stepped += [seat for seat in reached if seat.process.listening]
        while self._alarms and self._next_alarm() <= mail.round:
            _, index = heapq.heappop(self._alarms)
            stepped.append(self._seats[index])
        if len(stepped) > 1:
            stepped = sorted(set(stepped), key=_INDEX)
        for seat in stepped:
            self._listeners -= seat.process.listening
        self._stepped = stepped
        return stepped

    def _unbundle(self, round: int, inbox: Inbox, reached: list[Seat]) -> None:
        for port, bundle in inbox.items():
            if type(bundle) is not Bundle:
                raise self._stray(port)
            if bundle.start == self.start:
                for channel, message in bundle.messages:
                    if (seat := self._users[port].get(channel)) is not None:
                        seat.inboxes.setdefault(round, {})[port] = message
                        reached.append(seat)

    def _close(self, port: int, path: Path) -> list[Seat]:
        users = self._users.get(port, {})
        if not path:
            reached, inner = list(users.values()), path
        elif path[0][0] == self.start and path[0][1] in users:
            reached, inner = [users[path[0][1]]], path[1:]
        else:
            return []
        for seat in reached:
            seat.closures.append((port, inner))
            if not inner:
                del users[seat.part.channel]
                self.changed_ports.add(port)
        return reached
