"""A run across ranks. Rank 0 holds the instance, deals out the shards and gathers the outputs."""

from __future__ import annotations

import contextlib
import functools
import pickle
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import attrs

from roundwise.runtime.engines.choice import prepare
from roundwise.runtime.engines.ending import Ending
from roundwise.runtime.engines.mpi.ranks import (
    ROOT,
    agree,
    all_or_none,
    packed,
    packed_with_code,
    portable,
    world,
)
from roundwise.runtime.engines.mpi.shards import Shard, shards_of
from roundwise.runtime.engines.mpi.trading import rank_for
from roundwise.runtime.engines.roster import Roster
from roundwise.runtime.node.commons import Commons
from roundwise.runtime.node.model import model_of
from roundwise.runtime.node.own_data import what_was_dropped
from roundwise.runtime.options import Settings
from roundwise.runtime.outcome import Run, Stats
from roundwise.topologies.collector import relaxed_collector
from roundwise.topologies.network import Network

T = TypeVar("T")

_LARGEST = ("rounds", "max_message_bits", "virtual_time")  # the other statistics add up
_prelude: Callable[[], object] | None = None  # set while rank 0 leads


def lead(
    work: Callable[[], T],
    for_the_others: Callable[[T], T] = lambda result: result,
    prelude: Callable[[], object] = tuple,
) -> T:
    """Call `work` on rank 0 alone. The other ranks serve its runs, and then end as it does.

    What `prelude` returns is unpickled before each protocol, and so may load what that needs.
    """
    global _prelude
    if _prelude is not None:
        return work()
    if world().rank != ROOT:
        return _follow()  # type: ignore[no-any-return]
    _prelude = prelude
    try:
        result = work()
        farewell = packed_with_code(for_the_others(result), "the result")
    except BaseException as error:
        world().bcast(("raise", packed(portable(error), "an error")), ROOT)
        raise
    finally:
        _prelude = None
    world().bcast(("return", farewell), ROOT)
    return result


def _follow() -> Any:
    while True:
        order, parcel = world().bcast(None, ROOT)
        if order == "return":
            return pickle.loads(parcel)
        if order == "raise":
            raise pickle.loads(parcel)
        # Rank 0 has the same error, and says what comes of it.
        with contextlib.suppress(BaseException):
            _, protocol = all_or_none(functools.partial(pickle.loads, parcel))
            _take_part(protocol, None, lambda: Settings.of({}))


def run_on_ranks(protocol: Any, graph: Any, options: Callable[[], Settings]) -> Run[Any]:
    """Every rank calls this, or rank 0 alone within `lead`. Only its graph and options count."""
    if _prelude is not None:
        world().bcast(("run", packed_with_code((_prelude(), protocol), "the protocol")), ROOT)
        agree(None)  # that the others could load it
    return _take_part(protocol, graph, options)


def _take_part(protocol: Any, graph: Any, options: Callable[[], Settings]) -> Run[Any]:
    with relaxed_collector():
        is_root = world().rank == ROOT
        network, parcels = all_or_none(
            lambda: _deal(protocol, graph, options) if is_root else (None, None)
        )
        parcel = world().scatter(parcels, ROOT)
        del parcels
        shard: Shard = all_or_none(lambda: pickle.loads(parcel))
        with _executing(protocol, shard, options) as roster:
            own = _run_shard(roster, shard)
        return _put_together(own, network).conclude(shard.settings)


def _deal(
    protocol: Any, graph: Any, options: Callable[[], Settings]
) -> tuple[Network, list[bytes]]:
    settings = options()
    network, commons = prepare(protocol, graph, settings)
    shards = shards_of(commons, network, settings, world().size)
    return network, [packed_with_code(shard, "a label or an input") for shard in shards]


@contextlib.contextmanager
def _executing(protocol: Any, shard: Shard, options: Callable[[], Settings]) -> Iterator[Roster]:
    commons = Commons(
        model_of(protocol),
        shard,
        seed=shard.settings.seed,
        ids=shard.ids,
        input_of=shard.inputs.__getitem__,
        fact=shard.facts.__getitem__,
        bit_budget=shard.bit_budget,
        data_of=shard.data_of,
    )
    progress = options().progress if world().rank == ROOT else None
    roster = Roster(protocol, commons, attrs.evolve(shard.settings, progress=progress))
    try:
        yield roster
    finally:
        roster.abandon()


def _run_shard(roster: Roster, shard: Shard) -> Ending:
    rank = all_or_none(lambda: rank_for(roster, shard))

    def work() -> None:
        try:
            for _pause in rank.work():
                pass
        except BaseException:
            rank.market.abort()
            raise

    all_or_none(work)
    return all_or_none(rank.ending)


def _put_together(ending: Ending, network: Network | None) -> Ending:
    """The whole run on rank 0. The others get the same, but only their own nodes' outputs."""
    own = ending.run
    shown = {label: state for label, state in own.states.items() if state}
    parcels = world().gather(all_or_none(lambda: packed((own.outputs, shown), "an output")), ROOT)
    figures = own.stats, own.waiting, ending.met_limit, ending.network_is_to_blame
    stats, waits, met_limit, gave_up = zip(*world().allgather(figures), strict=True)
    waiting = [wait for each in waits for wait in each]

    def outputs_and_states() -> tuple[dict[Any, Any], dict[Any, Any]]:
        if network is None:
            return own.outputs, own.states
        if waiting:
            waiting.sort(key=lambda wait: network.position(wait.node))
        found: dict[Any, Any] = {}
        states: dict[Any, Any] = {label: {} for label in network.labels}
        for some_outputs, some_states in map(pickle.loads, parcels):
            found |= some_outputs
            states |= some_states
        return {label: found[label] for label in network.labels if label in found}, states

    outputs, states = all_or_none(outputs_and_states)
    totals: dict[str, Any] = {
        name: (max if name in _LARGEST else sum)(getattr(each, name) for each in stats)
        for name in attrs.fields_dict(Stats)
    }
    run: Run[Any] = Run(
        outputs=outputs,
        states=states,
        stats=Stats(**totals),
        status="stalled" if waiting else "ok",
        waiting=tuple(waiting),
        notes=() if network is None else what_was_dropped(network),
    )
    return Ending(run, met_limit=any(met_limit), network_is_to_blame=any(gave_up))
