"""One call of `together`, from the start of its parts to their results."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from roundwise.runtime.node.hosting.crowd import Crowd
from roundwise.runtime.node.hosting.solo import Solo
from roundwise.runtime.node.parts import Part
from roundwise.runtime.node.process import Process, suspend

T = TypeVar("T")


async def run_parts(
    process: Process, parts: list[Part[T]], end: int, make_node: Callable[[Process], object]
) -> list[T]:
    """Run `parts` until round `end`, or if that is `FOREVER`, until they have all halted."""
    process.commons.has_parts = True
    awaits = process.commons.model.awaits
    host = Crowd(process, parts, end) if awaits or len(parts) != 1 else Solo(process, parts, end)
    try:
        for part, guest in zip(parts, host.guests, strict=True):
            guest.start(part.protocol, make_node(guest))
            if guest.awaited is not None:
                await guest.follow()
        if awaits:  # only a coroutine can pass on what a part awaits
            assert isinstance(host, Crowd)
            while host.ask():
                for seat in host.deliver(await suspend()):
                    seat.resume(process.round)
                    await seat.process.follow()
        elif host.ask():
            process.stand_in = host.stand_in
            await suspend()
        if host.error is not None:
            raise host.error
        if not all(guest.halted for guest in host.guests):
            rounds = process.round - host.start
            raise process.violation(f"a part was still running after its {rounds} rounds")
        return [guest.output for guest in host.guests]
    finally:
        process.stand_in = None
        for guest in host.guests:
            guest.abandon()
