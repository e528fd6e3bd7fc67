"""Where ranks trade parcels, in step, and learn of an error or of the end.

That is not the protocol's barrier: rounds and virtual time do not depend on how nodes are split.
"""

from __future__ import annotations

import os
import pickle
from array import array
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from roundwise.runtime.engines.mpi.ranks import packed, world

_INTERRUPTED = 130
# MPI waits by spinning, which starves the rank waited for when there are more ranks than cores.
_let_others_run = getattr(os, "sched_yield", lambda: None)


class Standing(NamedTuple):
    """What a rank says of itself at a trade. Of each field, all ranks learn the maximum.

    Attributes:
        is_uneven: its nodes are not abreast.
        is_hopeful: a node may act of its own accord, or nobody has looked.
        last_spoke: the last round with news.
        lag: minus the least round of a listener.
    """

    is_busy: int = True
    has_failed: int = False
    is_uneven: int = False
    is_hopeful: int = True
    last_spoke: int = 0
    lag: int = 0

    @property
    def is_final(self) -> bool:
        # With nobody to act and all news heard, nobody will ever speak.
        is_deadlocked = not self.is_hopeful and self.last_spoke <= -self.lag
        return bool(self.has_failed or not self.is_busy or is_deadlocked)


class Market:
    """One rank's part in the trades.

    Attributes:
        partners: the ranks that hold a neighbour of one of its nodes.
        waves: how often the nodes have been given their turn.
        is_closed: all ranks have agreed to stop.
    """

    def __init__(self, partners: Iterable[int]) -> None:
        self.partners = sorted(set(partners))
        self.waves = 0
        self.is_closed = False
        self._is_trading = False

    def trade(self, wares: Mapping[int, Any], own: Standing) -> tuple[list[Any], Standing]:
        """Send each partner its list of `wares`. Returns theirs in one, and how all stand."""
        from mpi4py import MPI

        if self.is_closed:
            return [], own
        parcels = {rank: packed(wares.get(rank, ()), "a message") for rank in self.partners}
        self._is_trading = True
        sending = [world().isend(parcel, rank) for rank, parcel in parcels.items()]
        fields = array("q", own)
        all_have_sent = world().Iallreduce(MPI.IN_PLACE, fields, MPI.MAX)
        while not all_have_sent.Test():
            _let_others_run()
        received = [world().recv(source=rank) for rank in parcels]
        for request in sending:
            request.wait()
        self._is_trading = False
        standing = Standing(*fields)
        self.is_closed = standing.is_final
        return [] if self.is_closed else [x for p in received for x in pickle.loads(p)], standing

    def abort(self) -> None:
        """This rank has failed: take part in one more trade, to say so."""
        if self._is_trading:  # Ctrl-C, with messages half sent: the ranks are out of step for good
            world().Abort(_INTERRUPTED)
        self.trade({}, Standing(has_failed=True))
