"""The engine for a run whose instance may change."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import attrs

from roundwise.runtime.engines.choice import (
    UNTIL_WITH_NO_ROUNDS,
    Engine,
    checked_model,
    observed,
    timed_engine,
)
from roundwise.runtime.engines.roster import Roster
from roundwise.runtime.faults.kinds import Round
from roundwise.runtime.node.mixed import Mixed
from roundwise.runtime.node.model import Model
from roundwise.runtime.node.own_data import own_data
from roundwise.runtime.options import Settings
from roundwise.runtime.repair.stages import Beliefs, Stages, script_of
from roundwise.runtime.repair.timelines import ChangingTimeline, RepairTimeline
from roundwise.topologies.convert import as_network
from roundwise.topologies.errors import InputError

if TYPE_CHECKING:
    from roundwise.topologies.convert import InstanceLike


@contextlib.contextmanager
def open_changing(
    protocol: Callable[[Any], Any], graph: InstanceLike, settings: Settings, *, is_stepped: bool
) -> Iterator[Engine]:
    """`open_engine`, for `repair=True` or for changes."""
    model = checked_model(protocol)
    check_repairable(model, settings)
    script = settings.script or script_of(protocol, as_network(graph), settings)
    stages = Stages(script, settings.scenario.faults, settings)
    footprint, first, commons = stages.footprint, stages.first, stages.commons
    named = settings.inputs if isinstance(settings.inputs, Mapping) and not settings.script else ()
    for label in (*named, *(protocol.programs if isinstance(protocol, Mixed) else ())):
        footprint.position(label)

    if model.asynchronous:
        commons.data_of = lambda node: own_data(footprint, node)
        is_given = first.casting.inputs is not None
        commons.input_of = first.input_of if is_given else footprint.local_input
        make_timeline = ChangingTimeline
    else:
        commons.data_of = lambda node: own_data(first.casting.network, first.positions[node])
        commons.input_of = first.input_of
        # The protocol's own counts are of no use: it counts a message each time that it replays.
        commons = attrs.evolve(commons, model=Model(asynchronous=True))
        stages.commons.network = Beliefs(footprint.labels, [()] * len(footprint))
        make_timeline = RepairTimeline
    roster = Roster(protocol, commons, settings)
    with observed(roster, footprint) as observers:
        engine, station = timed_engine(settings.engine)
        yield engine(make_timeline(stages, roster, observers, station, is_stepped=is_stepped))


def check_repairable(model: Model, settings: Settings) -> None:
    has_rounds = not model.asynchronous
    refusals = {
        "a protocol with rounds can take a change only with repair=True, or --repair": (
            has_rounds and not settings.repair
        ),
        f"`{settings.engine}` has no clock, so nothing can change during its run; use `actors`": (
            settings.engine not in ("actors", "events")
        ),
        "repair runs a node again, and so would repeat whatever it awaits of trio's": (
            has_rounds and model.awaits
        ),
        "`events` has no tasks, so a protocol cannot await trio there; use `actors`": (
            model.awaits and settings.engine == "events"
        ),
        "during a repair, nodes show states that are to be taken back, so no invariant can hold": (
            has_rounds and settings.invariant is not None
        ),
        "a schedule orders the steps of a run that does not change": (
            bool(settings.scenario.schedule)
        ),
        UNTIL_WITH_NO_ROUNDS: model.asynchronous and isinstance(settings.until, Round),
    }
    for refusal, applies in refusals.items():
        if applies:
            raise InputError(refusal)
