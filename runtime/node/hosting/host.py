"""What a node owes its parts and its neighbours, however many parts it has."""

from __future__ import annotations

import abc
from collections.abc import Hashable, Mapping
from typing import Any

from roundwise.runtime.errors import ModelViolation
from roundwise.runtime.frames import FOREVER, NOTHING, PORT
from roundwise.runtime.node.parts import Part
from roundwise.runtime.node.process import Mail, Process


class Host(abc.ABC):
    """Drives the parts of one call of `together`.

    Attributes:
        guests: the parts' processes.
        changed_ports: those on which the node may now be able to promise more.
        error: what `stand_in` has met, for the node's coroutine to raise.
    """

    __slots__ = ("changed_ports", "end", "error", "guests", "process", "start")

    def __init__(self, process: Process, parts: list[Part[Any]], end: int) -> None:
        self.process = process
        self.start = process.round
        self.end = end
        self.guests = list(map(self._admit, parts))
        self.changed_ports = set(process.open)
        self.error: Exception | None = None
        # An earlier call that took no round must not close this one's channels.
        process.closing = [
            (port, path) for port, path in process.closing if not path or path[0][0] != self.start
        ]

    def _admit(self, part: Part[Any]) -> Process:
        host = self.process
        ports = host.ports if part.ports is None else sorted(set(part.ports))
        guest = Process(host.commons, host.index, ports, owner=host.root)
        if closed := [port for port in ports if port not in host.open]:
            guest.take_closures([(port, PORT) for port in closed if not host.can_send(port)])
        guest.round = host.round
        guest.id = host.id if part.id is None else part.id
        guest.input = host.input if part.input is NOTHING else part.input
        return guest

    @abc.abstractmethod
    def pass_on(self, mail: Mail) -> None:
        """Sort the node's mail to its parts, and resume those whose step has ended."""

    @abc.abstractmethod
    def ask(self) -> bool:
        """Make the node's own step from those of its parts. False if the call is over."""

    def stand_in(self, mail: Mail) -> bool:
        """Take a whole step, and spare it the way down through all the coroutines that wait."""
        try:
            self.pass_on(mail)
            return self.ask()
        except Exception as error:
            self.error = error
            return False

    def _announce(self, guest: Process, peer_channel: Hashable) -> list[int]:
        """Tell the far ends of all that a part has closed. Returns the ports that it has left."""
        process, left = self.process, []
        last = [(port, PORT) for port in guest.open] if guest.halted else ()
        for port, path in (*guest.closing, *last):
            assert path is not None
            if port in process.open:
                if path == PORT:
                    left.append(port)
                if process.round != self.end:  # at the end everyone knows
                    process.announce(port, ((self.start, peer_channel), *path))
        self.changed_ports.update(left)
        return left

    def _promises(self, silences: Mapping[int, int]) -> dict[int, int]:
        """For the changed ports, given how long the parts on each are silent, if it has any."""
        open, next_round, end = self.process.open, self.process.round + 1, self.end
        promises = {}
        if next_round < end != FOREVER:
            promises = dict.fromkeys(self.changed_ports.difference(silences) & open.keys(), end)
        for port, silence in silences.items():
            if (through := min(silence, end)) > next_round and port in open:
                promises[port] = through
        self.changed_ports.clear()
        return promises

    def _stray(self, port: int) -> ModelViolation:
        return self.process.violation(
            "a plain message arrived while the node was running parts; "
            "give together() a number of rounds, so that all nodes leave it at once",
            port,
        )


def silent_through(guest: Process, promised: int) -> int:
    """On a port on which the part's own parts have promised so much."""
    return promised if guest.listening or promised > guest.wake else guest.wake
