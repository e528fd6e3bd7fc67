"""Sub-protocols and virtual nodes, and the bundle in which their messages share a port."""

from __future__ import annotations

from collections.abc import Callable, Coroutine, Hashable, Iterable
from typing import Any, Generic, TypeVar

import attrs

from roundwise.runtime.frames import NOTHING
from roundwise.runtime.node import payloads
from roundwise.runtime.node.process import Inbox

T_co = TypeVar("T_co", covariant=True)


@attrs.frozen
class Part(Generic[T_co]):
    """One of the things that `Node.together` runs.

    Attributes:
        protocol: an `async def` over a `Node`.
        ports: the ports it has, under the node's own numbers. By default all that are open.
        channel: its address. Parts that share a port need different channels.
        peer_channel: the channel of the part it talks to at the far end. By default its own.
        input: its `node.input`. By default the node's.
        id: its `node.id`. By default the node's.
    """

    protocol: Callable[[Any], Coroutine[Any, Any, T_co]]
    ports: Iterable[int] | None = None
    channel: Hashable = attrs.field(default=None, kw_only=True)
    peer_channel: Hashable = attrs.field(
        default=attrs.Factory(lambda part: part.channel, takes_self=True), kw_only=True
    )
    input: Any = attrs.field(default=NOTHING, kw_only=True, repr=False)
    id: int | None = attrs.field(default=None, kw_only=True)


@attrs.define(repr=False)
class Bundle:
    """The parts' messages for one port. Most often there is just one, which needs no list.

    Attributes:
        start: tells one call of `together` from the next.
    """

    start: int
    channel: Hashable
    message: Any
    more: list[tuple[Hashable, Any]] | None = None

    def add(self, channel: Hashable, message: object) -> None:
        if self.more is None:
            self.more = []
        self.more.append((channel, message))

    @property
    def messages(self) -> list[tuple[Hashable, Any]]:
        return [(self.channel, self.message), *(self.more or ())]

    def __repr__(self) -> str:
        """Traces hold this text."""
        return f"Bundle(start={self.start}, messages={self.messages})"


def _bundle_bits(bundle: Bundle) -> int:
    bits = 0
    for channel, message in bundle.messages:
        bits += payloads.bits_of(message) + (0 if channel is None else payloads.bits_of(channel))
    return bits


payloads.register(Bundle, _bundle_bits)


def without_bundles(inbox: Inbox) -> Inbox:
    """Drop what was sent to parts that have halted."""
    for message in inbox.values():
        if type(message) is Bundle:
            return {port: other for port, other in inbox.items() if type(other) is not Bundle}
    return inbox
