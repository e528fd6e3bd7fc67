"""Level rounds across ranks, from the start of a run until some node first falls silent.

To go back to them later, the ranks would have to ask each other after every step.
"""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from roundwise.runtime.engines.abreast import Abreast, Post
from roundwise.runtime.engines.direct import DirectRun
from roundwise.runtime.engines.mpi.market import Market, Standing
from roundwise.runtime.engines.mpi.shards import Shard
from roundwise.runtime.frames import NOTHING
from roundwise.runtime.node.process import Process
from roundwise.runtime.rounds.synchronizer import Synchronizer


class RanksAbreast(Abreast):
    """Two trades a round: the mail, and then, knowing which ports have closed, the times."""

    def __init__(self, run: DirectRun, shard: Shard, market: Market) -> None:
        super().__init__(run)
        self._market = market
        self._is_first = True
        own = len(shard.positions)
        self._addresses = list(enumerate(shard.addresses, own))
        self._border = [
            (process, [port for port, peer in enumerate(peers) if peer >= own])
            for process, peers in zip(run.roster.processes, shard.neighbors, strict=True)
            if peers and max(peers) >= own
        ]

    def can_take(self, acted: list[Synchronizer], live: int) -> bool:
        is_first, self._is_first = self._is_first, False
        return is_first

    def _may_deliver(self, post: Post, is_level: bool) -> bool:
        roster = self._run.roster
        is_busy = not is_level or roster.commons.halted < len(roster.processes)
        own = Standing(is_busy=is_busy, is_uneven=not is_level)
        received, standing = self._market.trade(self._crossing(post) if is_level else {}, own)
        for node, letters, closures, deaf in received:
            if letters:
                post.letters[node].update(letters)
            if closures:
                post.closures[node] += closures
            if deaf:
                post.deaf[node] |= deaf
        return not standing.is_uneven

    def _crossing(self, post: Post) -> dict[int, list[Any]]:
        for process, ports in self._border:
            if (shout := process.shout) is not NOTHING:
                post.address(process.index, [(p, shout) for p in ports if p in process.open])
        wares = defaultdict(list)
        for far, (rank, number) in self._addresses:
            mail = post.letters.get(far), post.closures.get(far), post.deaf.get(far)
            if any(mail):
                wares[rank].append((number, *mail))
        return wares

    def _is_over(self, live: list[Process]) -> bool:
        return self._market.is_closed

    def _let_arrive(self, post: Post) -> None:
        super()._let_arrive(post)
        self._market.waves += 1
        clocks, wares = self._clocks, defaultdict(list)
        for far, (rank, number) in self._addresses:
            wares[rank].append((number, clocks[far]))
        received, _ = self._market.trade(wares, Standing())
        for node, arrival in received:
            clocks[node] = max(clocks[node], arrival)
