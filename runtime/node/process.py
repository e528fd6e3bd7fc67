"""A node's coroutine, as the engines see it.

A protocol fills in its process's next step and suspends; whoever drives it (a trio task, a plain
loop, or a node running parts side by side) reads the step, and later resumes it with the mail.
That is why one coroutine runs unchanged under all three.

A step is: what to send in round `round + 1`, which ports close with it, and the round `wake`
after which to be resumed. The node sends nothing in between.
"""

from __future__ import annotations

import contextlib
import functools
import types
from collections.abc import Callable, Container, Coroutine, Generator, Hashable, Mapping, Sequence
from typing import Any, Final, TypeAlias

from roundwise.runtime.errors import ModelViolation, NodeError
from roundwise.runtime.frames import FAILED, NOTHING, PORT, Path
from roundwise.runtime.node import mistakes
from roundwise.runtime.node.commons import Commons
from roundwise.runtime.node.own_data import OwnData
from roundwise.runtime.node.payloads import MutablePayload, bits_of
from roundwise.runtime.randomness import RandomStream
from roundwise.topologies.errors import InputError, excerpt

NO_PORTS: Final[Mapping[int, Any]] = types.MappingProxyType({})

# What a node has shown. It is replaced and never changed, so that anyone may keep it.
State: TypeAlias = Mapping[str, Any]
NO_STATE: Final[State] = types.MappingProxyType({})

Inbox: TypeAlias = dict[int, Any]
Closures: TypeAlias = Sequence[tuple[int, Path]]


class Mail:
    """The round that has ended, its inbox, the inboxes of rounds slept through, and what closed."""

    __slots__ = ("backlog", "closures", "inbox", "round")

    def __init__(
        self, round: int, inbox: Inbox, backlog: dict[int, Inbox] | None, closures: Closures | None
    ) -> None:
        self.round = round
        self.inbox = inbox
        self.backlog = backlog
        self.closures = closures

    def inboxes(self) -> dict[int, Inbox]:
        """By round."""
        return {**(self.backlog or {}), self.round: self.inbox}


def in_port_order(inbox: Inbox, open: Container[int]) -> Inbox:
    """Without what came on ports that have closed."""
    ordered = {}
    for port in sorted(inbox):
        if port in open:
            ordered[port] = inbox[port]
    return ordered


_SUSPENDED: Final = object()
_MOST_UNAWAITED = 100_000  # beyond that, the node is in a loop that will never yield
_FOREIGN_AWAIT = (
    "a protocol may await only its node, not trio or asyncio; to await trio, declare awaits=True"
)


@types.coroutine
def suspend() -> Generator[object, Any, Any]:
    """Hand control to the driver until it has what the process asked for."""
    return (yield _SUSPENDED)


@functools.lru_cache(maxsize=256)
def _all_ports(degree: int) -> tuple[int, ...]:
    return tuple(range(degree))


class Process:
    """The state of one node, or of one part of a node, and the step it has asked for."""

    __slots__ = (
        "_coroutine",
        "_ports",
        "awaited",
        "closing",
        "commons",
        "data",
        "error",
        "failed",
        "first_unawaited",
        "given_ports",
        "halted",
        "id",
        "index",
        "input",
        "listening",
        "notes",
        "open",
        "outbox",
        "output",
        "owner",
        "promises",
        "random",
        "round",
        "shout",
        "shut",
        "stand_in",
        "started",
        "state",
        "unawaited",
        "wake",
    )

    def __init__(
        self, commons: Commons, index: int, ports: Sequence[int], owner: Process | None = None
    ) -> None:
        self.commons = commons
        self.index = index
        self.owner = owner  # of a part: the node's own process
        self.id = commons.ids[index]
        self.input = NOTHING
        self.data: OwnData | None = None
        self.random: RandomStream | None = None
        self.given_ports = ports
        self.open = dict.fromkeys(ports)
        self._ports: tuple[int, ...] | None = None
        self.shut: set[int] | None = None  # closed from this end
        self.failed: tuple[int, ...] = ()
        self.round = 0
        self.notes: tuple[str, ...] = ()
        self.state = NO_STATE
        self.unawaited = 0  # calls of the node and its parts
        self.first_unawaited = ""
        self.started = False
        self.halted = False
        self.output: Any = None
        self.error: Exception | None = None
        self._coroutine: Coroutine[Any, Any, Any] | None = None
        self.awaited: list[object] | None = None  # what it has asked of trio, in mid-step
        # Gets the mail first. True says that it has made the next step, in the coroutine's place.
        self.stand_in: Callable[[Mail], bool] | None = None

        self.shout = NOTHING  # a payload for every open port
        self.outbox = NO_PORTS
        self.closing: Closures = ()
        self.wake = 0
        self.listening = False  # resume before `wake` if anything arrives
        self.promises: Mapping[int, int] = NO_PORTS  # ports that stay silent through a later round

    @property
    def label(self) -> Hashable:
        return self.commons.network.labels[self.index]

    @property
    def ports(self) -> tuple[int, ...]:
        if self._ports is None:
            is_whole = self.given_ports == range(len(self.open))
            self._ports = _all_ports(len(self.open)) if is_whole else tuple(self.open)
        return self._ports

    @property
    def root(self) -> Process:
        """The node's own process, of which this may be a part."""
        return self.owner or self

    @property
    def variables(self) -> dict[str, Any]:
        """The local variables of the protocol, while it is suspended."""
        frame = getattr(self._coroutine, "cr_frame", None)
        return {} if frame is None else dict(frame.f_locals)

    def start(self, protocol: Callable[[Any], Any], node: object) -> None:
        """Run `protocol(node)` to its first step."""
        self.started = True
        try:
            coroutine = protocol(node)
        except (Exception, SystemExit) as error:
            self._fail(error)
            return
        if isinstance(coroutine, Coroutine):
            self._coroutine = coroutine
            self.advance(None)
        else:
            self.error = InputError("a protocol must be an `async def` function of one node")

    def resume(self, mail: Mail) -> None:
        """End the step with `mail`, and run to the next one."""
        self.round = mail.round
        self.shout = NOTHING
        self.outbox = self.promises = NO_PORTS
        self.closing = ()
        self.listening = False
        if mail.closures:
            self.take_closures(mail.closures)
        if self.stand_in is None or not self.stand_in(mail):
            self.advance(mail)

    def advance(self, value: object) -> None:
        """Run the coroutine until it suspends, halts or fails. A failure is kept in `error`."""
        coroutine = self._coroutine
        assert coroutine is not None
        try:
            request = coroutine.send(value)
            while request is not _SUSPENDED:
                if self.commons.model.awaits:
                    self.awaited = [request]
                    return
                request = coroutine.throw(self.violation(_FOREIGN_AWAIT))
        except StopIteration as stop:
            self._halt(stop.value)
        except (Exception, SystemExit) as error:
            self._fail(error)

    def _halt(self, output: object) -> None:
        self._coroutine = None
        if type(output) is types.CoroutineType:
            output.close()
            cause = (
                f"the protocol returned a coroutine; write `return await {output.__name__}(...)`"
            )
            self.error = self.violation(cause)
        elif self.unawaited:
            self.error = self.forgotten_await()
        else:
            self.halted = True
            self.commons.halted += self.owner is None
            self.output = output

    def expect_await(self, call: str) -> None:
        """The node has made a call that does nothing until it is awaited."""
        root = self.owner or self
        if not root.unawaited:
            root.first_unawaited = call
        elif root.unawaited >= _MOST_UNAWAITED:
            raise self.forgotten_await()
        root.unawaited += 1

    def take_await(self) -> None:
        (self.owner or self).unawaited -= 1

    def forgotten_await(self) -> ModelViolation:
        return self.violation(mistakes.forgotten_await(self.root.first_unawaited))

    @types.coroutine
    def follow(self) -> Generator[object, object, None]:
        """Pass what the protocol awaits on to trio, and the answers back, until its step ends."""
        while self.awaited is not None:
            [request], self.awaited = self.awaited, None
            self.advance((yield request))

    def _fail(self, error: Exception | SystemExit) -> None:
        self._coroutine = None
        if isinstance(error, NodeError | InputError):
            self.error = error
        else:
            has_rounds = not self.commons.model.asynchronous
            unawaited = self.root.first_unawaited if self.root.unawaited else None
            cause = mistakes.describe(error, unawaited, has_rounds=has_rounds)
            self.error = NodeError(cause, self.label, self.round + 1)
            self.error.__cause__ = error

    def abandon(self) -> None:
        """Unwind a coroutine that will never be resumed."""
        if self._coroutine is not None:
            # Whatever ended the run matters more than a `finally` block that fails or awaits.
            with contextlib.suppress(Exception):
                self._coroutine.close()
            self._coroutine = None

    def take_closures(self, closures: Closures) -> None:
        for port, path in closures:
            if not path and port in self.open:
                del self.open[port]
                self._ports = None
                if path is FAILED:
                    self.failed = tuple(sorted((*self.failed, port)))

    def close(self, port: int) -> None:
        if self.can_send(port, after_closing=True):
            del self.open[port]
            self._ports = None
            if self.shut is None:
                self.shut = set()
            self.shut.add(port)
            self.announce(port, PORT)

    def announce(self, port: int, path: Path) -> None:
        """Tell the far end, with the next step, that `path` has closed."""
        if not isinstance(self.closing, list):
            self.closing = []
        self.closing.append((port, path))

    def can_send(self, port: int, *, after_closing: bool = False) -> bool:
        """False if the far end has closed `port`. The caller's own mistakes are violations."""
        if port in self.open:
            return True
        self.check_port(port)
        if self.shut and port in self.shut and not after_closing:
            raise self.violation("the node sent on a port that it had closed", port)
        return False

    def check_port(self, port: int) -> None:
        if port not in self.given_ports:
            owner = "node" if self.owner is None else "part"
            ports = excerpt(list(self.given_ports))
            raise self.violation(f"there is no port {excerpt(port)}: the {owner} has {ports}")

    def count(self, payload: object, port: int, copies: int = 1) -> None:
        """Hold `payload` to the model and add it to the run's totals."""
        commons = self.commons
        if self.owner is not None or self.round >= commons.last_round:
            return  # the node counts the bundle that this goes in, or it will never be sent
        try:
            bits = bits_of(payload)
        except MutablePayload as error:
            raise self.violation(
                f"a message must be immutable, and a {error.args[0].__name__} is not; "
                "send numbers, text, tuples, enums or frozen records",
                port,
            ) from None
        if bits > commons.max_message_bits:
            if commons.bit_budget is not None and bits > commons.bit_budget:
                cause = (
                    f"a message of {bits} bits exceeds the CONGEST budget of {commons.bit_budget}"
                )
                raise self.violation(cause, port)
            commons.max_message_bits = bits
        commons.messages += copies
        commons.bits += bits * copies

    def violation(self, cause: str, port: int | None = None) -> ModelViolation:
        return ModelViolation(cause, self.label, self.round + 1, port)
