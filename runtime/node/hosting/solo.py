"""A lone part, whose steps are the node's own but for the bundles. It needs no scheduling."""

from __future__ import annotations

from typing import Any

from roundwise.runtime.frames import FOREVER, NOTHING, Path
from roundwise.runtime.node.hosting.host import Host, silent_through
from roundwise.runtime.node.parts import Bundle, Part
from roundwise.runtime.node.process import NO_PORTS, Closures, Inbox, Mail, Process


class Solo(Host):
    __slots__ = ("_channel", "_guest", "_has_stepped", "_peer_channel", "_silent")

    def __init__(self, process: Process, parts: list[Part[Any]], end: int) -> None:
        super().__init__(process, parts, end)
        [part], [self._guest] = parts, self.guests
        self._channel, self._peer_channel = part.channel, part.peer_channel
        self._silent: dict[int, int] = {}  # what its own parts have promised
        self._has_stepped = True

    def pass_on(self, mail: Mail) -> None:
        """Nobody else reads the node's mail, so it is made the part's in place."""
        guest = self._guest
        if mail.backlog:
            slept = ((round, self._unbundle(inbox)) for round, inbox in mail.backlog.items())
            mail.backlog = {round: inbox for round, inbox in slept if inbox}
        if mail.inbox:
            mail.inbox = self._unbundle(mail.inbox)
        if guest.halted:
            return
        if mail.closures:
            mail.closures = self._own(mail.closures)
        if guest.wake <= mail.round or (guest.listening and (mail.inbox or mail.closures)):
            self._has_stepped = True
            guest.resume(mail)

    def _unbundle(self, bundles: Inbox) -> Inbox:
        inbox = {}
        for port, bundle in bundles.items():
            if type(bundle) is not Bundle:
                raise self._stray(port)
            if bundle.start == self.start and port in self._guest.open:
                if bundle.channel == self._channel:
                    inbox[port] = bundle.message
                for channel, message in bundle.more or ():
                    if channel == self._channel:
                        inbox[port] = message
        return inbox

    def _own(self, closures: Closures) -> list[tuple[int, Path]]:
        address = self.start, self._channel
        own = [
            (port, path and path[1:])
            for port, path in closures
            if port in self._guest.open and (not path or path[0] == address)
        ]
        self.changed_ports.update(port for port, path in own if not path)
        return own

    def ask(self) -> bool:
        process, guest, end = self.process, self._guest, self.end
        outbox = NO_PORTS
        if self._has_stepped:
            self._has_stepped = False
            if guest.error is not None:
                raise guest.error
            if guest.closing or guest.halted:
                self._announce(guest, self._peer_channel)
            if not guest.halted:
                outbox = guest.outbox
                if guest.shout is not NOTHING:
                    outbox = dict.fromkeys(guest.open, guest.shout)
                if guest.promises:
                    self._silent.update(guest.promises)
                    self.changed_ports.update(guest.promises)
                if not guest.listening and guest.wake > process.round + 1:
                    self.changed_ports.update(guest.open)
        if process.round == end or (guest.halted and end == FOREVER):
            return False
        if outbox:
            process.outbox = bundles = {}
            channel = self._peer_channel
            for port, message in outbox.items():
                bundles[port] = bundle = Bundle(self.start, channel, message)
                # With no channel a bundle adds no bits, and its message is quicker to size.
                process.count(message if channel is None else bundle, port)
        process.wake = end if guest.halted or guest.wake > end else guest.wake
        process.listening = guest.listening
        if self.changed_ports:
            used = () if guest.halted else self.changed_ports & guest.open.keys()
            silences = {port: silent_through(guest, self._silent.get(port, 0)) for port in used}
            process.promises = self._promises(silences)
        return True
