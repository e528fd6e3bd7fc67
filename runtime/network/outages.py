"""What is broken right now, and the work that waits for it to mend."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

from roundwise.runtime.network.links import Link

K = TypeVar("K")
V = TypeVar("V")

_NEARLY_ALL = 1 - 1e-6


class Flapping(NamedTuple):
    since: float
    down: float
    up: float

    def phase(self, now: float) -> float:
        return (now - self.since) % (self.down + self.up)

    def swallows_answers(self, quickest: float, slowest: float) -> bool:
        """Whether what sets out in the middle of a time up always arrives in a time down."""
        phase = math.fmod(self.down + self.up / 2 + quickest, self.down + self.up)
        return phase + (slowest - quickest) < self.down


class Outages:
    """Faults overlap, so harm is counted: `change` is +1 as it begins and -1 as it ends."""

    def __init__(self) -> None:
        self.stopped: Counter[int] = Counter()  # nodes that are paused or crashed
        self.crashed: Counter[int] = Counter()
        self.cut: Counter[Link] = Counter()
        self.flapping: dict[Link, list[Flapping]] = {}
        self.bursts: list[float] = []
        self.severed: set[Link] = set()  # links whose source the detector has declared dead
        self.deferred: defaultdict[int, list[Callable[[], None]]] = defaultdict(list)
        self.harms_links = False  # whether any of `cut`, `flapping` and `bursts` holds something

    def stop(self, node: int, change: int, *, is_crash: bool) -> None:
        _count(self.stopped, node, change)
        if is_crash:
            _count(self.crashed, node, change)

    def cut_links(self, links: Iterable[Link], change: int) -> None:
        for link in links:
            _count(self.cut, link, change)
        self._note_harm()

    def flap(self, links: Iterable[Link], flapping: Flapping, change: int) -> None:
        for link in links:
            enlist(self.flapping, link, flapping, change)
        self._note_harm()

    def burst(self, loss: float, change: int) -> None:
        (self.bursts.append if change > 0 else self.bursts.remove)(loss)
        self._note_harm()

    def _note_harm(self) -> None:
        self.harms_links = bool(self.cut or self.flapping or self.bursts)

    def cause_of_loss(self, link: Link, now: float) -> str | None:
        """Why a frame that sets out now is lost, if it is."""
        if link in self.cut or self.next_up(link, now) > now:
            return "link down"
        if any(link.draw() < loss for loss in self.bursts):
            return "burst"
        return None

    def next_up(self, link: Link, now: float) -> float:
        """`now` if the link is not flapped down; else the middle of its next time up."""
        for flap in self.flapping.get(link, ()):
            if (phase := flap.phase(now)) < flap.down:
                return now - phase + flap.down + flap.up / 2
        return now

    def swallows_acks(self, link: Link) -> bool:
        """Whether the link is always flapped down by the time that a frame has crossed it."""
        delays = link.terms.quantile(0), link.terms.quantile(_NEARLY_ALL)
        return any(flap.swallows_answers(*delays) for flap in self.flapping.get(link, ()))

    def obstructs(self, link: Link) -> bool:
        """Whether no frame and its ack can cross until some fault ends."""
        back = link.reverse
        return (
            link in self.cut
            or back in self.cut
            or back.source in self.stopped
            or (1 in self.bursts)
        )


def _count(counts: Counter[K], key: K, change: int) -> None:
    counts[key] += change
    if not counts[key]:
        del counts[key]


def enlist(lists: dict[K, list[V]], key: K, item: V, change: int) -> None:
    items = lists.setdefault(key, [])
    (items.append if change > 0 else items.remove)(item)
    if not items:
        del lists[key]
