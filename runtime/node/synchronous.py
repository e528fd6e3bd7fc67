"""The interface of a node with rounds.

A call that waits is a plain method that notes the call and returns the coroutine, so that one that
is never awaited can be named.
"""

from __future__ import annotations

from collections.abc import Coroutine, Iterable, Mapping
from typing import Any, TypeAlias, TypeVar

from roundwise.runtime.frames import FOREVER
from roundwise.runtime.node.base import BaseNode
from roundwise.runtime.node.hosting.running import run_parts
from roundwise.runtime.node.parts import Part, without_bundles
from roundwise.runtime.node.process import Mail, suspend

T = TypeVar("T")
Awaited: TypeAlias = Coroutine[Any, Any, T]


class Node(BaseNode):
    """One node of a synchronous network.

    In a round every node sends, then every node receives. An inbox maps ports, in rising order,
    to the messages that arrived on them. Returning from the protocol halts the node: its
    neighbours see the port close at the end of the next round.
    """

    __slots__ = ()

    @property
    def round(self) -> int:
        """How many rounds have ended."""
        return self._process.round

    def exchange(self, outbox: Mapping[int, object]) -> Awaited[dict[int, Any]]:
        """Take one round: send each message of `outbox` on its port, and return the inbox.

        A message for a port that the neighbour has closed is dropped.
        """
        self._process.expect_await("exchange")
        return self._exchange(outbox)

    async def _exchange(self, outbox: Mapping[int, object]) -> dict[int, Any]:
        process = self._process
        process.take_await()
        if type(outbox) is not dict and not isinstance(outbox, Mapping):
            raise process.violation(f"exchange() takes {{port: message}}, not {outbox!r:.60}")
        sent = {}
        for port, message in outbox.items():
            if port in process.open or process.can_send(port):
                if process.owner is None:
                    process.count(message, port)
                sent[port] = message
        process.outbox = sent
        process.wake = process.round + 1
        inbox: dict[int, Any] = (await suspend()).inbox
        return without_bundles(inbox) if inbox and process.commons.has_parts else inbox

    def broadcast(self, message: object) -> Awaited[dict[int, Any]]:
        """Take one round: send `message` on every open port, and return the inbox."""
        self._process.expect_await("broadcast")
        return self._broadcast(message)

    async def _broadcast(self, message: object) -> dict[int, Any]:
        process = self._process
        process.take_await()
        if ports := process.ports:
            process.count(message, ports[0], len(ports))
            process.shout = message
        process.wake = process.round + 1
        inbox: dict[int, Any] = (await suspend()).inbox
        return without_bundles(inbox) if inbox and process.commons.has_parts else inbox

    def skip(self, rounds: int) -> Awaited[dict[int, dict[int, Any]]]:
        """Promise `rounds` silent rounds, at the cost of one. Returns `{round: inbox}`.

        Only the rounds in which something arrived are in the result.
        """
        self._process.expect_await("skip")
        return self._skip(rounds)

    async def _skip(self, rounds: int) -> dict[int, dict[int, Any]]:
        process = self._process
        process.take_await()
        process.wake = self._deadline(rounds)
        if rounds == 0:
            return {}
        mail: Mail = await suspend()
        inboxes = sorted(mail.inboxes().items())
        return {at: plain for at, arrived in inboxes if (plain := without_bundles(arrived))}

    def listen(self, rounds: int | None = None) -> Awaited[dict[int, Any]]:
        """Stay silent until a message arrives, a port closes or `rounds` rounds have passed.

        Returns the inbox of the last round. A listener may have to answer at any time, so unlike
        `skip` it cannot promise silence, and sends an empty frame each round.
        """
        self._process.expect_await("listen")
        return self._listen(rounds)

    async def _listen(self, rounds: int | None) -> dict[int, Any]:
        process = self._process
        process.take_await()
        deadline = FOREVER if rounds is None else self._deadline(rounds)
        open_before = len(process.open)
        inbox: dict[int, Any] = {}
        while not inbox and len(process.open) == open_before and process.round < deadline:
            process.wake = deadline
            process.listening = True
            inbox = without_bundles((await suspend()).inbox)
        return inbox

    def close(self, port: int) -> None:
        """Stop sending and receiving on `port`. The neighbour sees so after the next round."""
        self._process.close(port)

    def together(self, parts: Iterable[Part[T]], *, rounds: int | None = None) -> Awaited[list[T]]:
        """Run sub-protocols or virtual nodes side by side, and return their results in order.

        Neighbours must call this in the same round. All that the parts send on one port in one
        round travels as one message.

        Args:
            parts: what to run, each with a `Node` of its own.
            rounds: return after exactly this many rounds, so that all nodes go on in step. Ports
                that no part is using are then silent at no cost. By default, return as soon as
                this node's parts have.
        """
        self._process.expect_await("together")
        return self._together(parts, rounds)

    async def _together(self, parts: Iterable[Part[T]], rounds: int | None) -> list[T]:
        process = self._process
        process.take_await()
        end = FOREVER if rounds is None else self._deadline(rounds)
        return await run_parts(process, list(parts), end, Node)

    def _deadline(self, rounds: int) -> int:
        process = self._process
        if not isinstance(rounds, int) or not 0 <= rounds < FOREVER - process.round:
            raise process.violation(f"rounds must be a whole number from 0, not {rounds!r}")
        return process.round + rounds
