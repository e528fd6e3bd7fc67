"""From a protocol, a graph and settings to the engine that will run them."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

from roundwise.runtime.engines.direct import delays_on
from roundwise.runtime.engines.events import DirectEvents, TimedEvents
from roundwise.runtime.engines.lockstep import Lockstep
from roundwise.runtime.engines.roster import Roster
from roundwise.runtime.engines.scheduled import Scheduled, check_schedule
from roundwise.runtime.engines.setting_up import identifiers, load_coins, rewired
from roundwise.runtime.engines.timeline import Timeline
from roundwise.runtime.faults.kinds import Round
from roundwise.runtime.faults.placement import check_places
from roundwise.runtime.node.commons import Commons
from roundwise.runtime.node.mixed import Mixed
from roundwise.runtime.node.model import Model, model_of
from roundwise.runtime.options import Settings
from roundwise.runtime.rounds.synchronizer import Synchronizer
from roundwise.runtime.tracing.event import Observer
from roundwise.runtime.tracing.trace_file import observers_of
from roundwise.topologies.convert import as_network
from roundwise.topologies.errors import InputError, excerpt
from roundwise.topologies.network import Network

if TYPE_CHECKING:
    from roundwise.runtime.engines.actors.direct import DirectActors
    from roundwise.runtime.engines.actors.networked import NetworkedActors
    from roundwise.topologies.convert import InstanceLike

Engine: TypeAlias = "DirectActors | NetworkedActors | DirectEvents | TimedEvents | Lockstep"


UNTIL_WITH_NO_ROUNDS = 'with no rounds, until takes milliseconds or "quiet"'


def checked_model(protocol: Callable[[Any], Any]) -> Model:
    if not callable(protocol):
        raise InputError(f"the protocol comes first, and {excerpt(protocol)} is not a function")
    return model_of(protocol)


def prepare(
    protocol: Callable[[Any], Any], graph: InstanceLike, settings: Settings
) -> tuple[Network, Commons]:
    model, network = checked_model(protocol), as_network(graph)
    if schedule := settings.scenario.schedule:
        check_schedule(settings.scenario, model)
        network = rewired(network, schedule)
    commons = Commons.of(
        model,
        network,
        settings.seed,
        given_ids=identifiers(schedule, settings.ids),
        inputs=settings.inputs,
        known=settings.known,
    )
    if isinstance(protocol, Mixed):
        for label in protocol.programs:
            network.position(label)
    if model.asynchronous and isinstance(settings.until, Round):
        raise InputError(UNTIL_WITH_NO_ROUNDS)
    if settings.engine == "lockstep":  # which will never look at them
        check_places(settings.scenario, network)
    for what, is_asked in _beyond(settings.engine, model, settings).items():
        if is_asked:
            raise InputError(f"{what}; use `actors`")
    return network, commons


def _beyond(engine: str, model: Model, settings: Settings) -> dict[str, object]:
    """What the engine cannot do, and whether the run asks for it."""
    scenario, is_traced = settings.scenario, settings.trace is not None
    is_timed = isinstance(settings.until, float)
    beyond: dict[str, object] = {}
    if engine != "actors":
        beyond[f"`{engine}` has no tasks, so a protocol cannot await trio there"] = model.awaits
    if engine == "lockstep":
        lasting = next((fault for fault in scenario.faults if not fault.heals), None)
        beyond |= {
            "`lockstep` has no network to trace": is_traced,
            "an asynchronous protocol has no rounds for `lockstep`": model.asynchronous,
            "`lockstep` has no clock to run until a time": is_timed,
            f"`lockstep` cannot honour the lasting fault {lasting}": lasting,
        }
    elif engine == "mpi":
        needs = {
            "repair": settings.repair,
            "an asynchronous protocol": model.asynchronous,
            f"the fault {scenario.faults and scenario.faults[0]}": scenario.faults,
            "a limit on bandwidth": scenario.bandwidth or any(s.bandwidth for s in scenario.links),
            "a schedule": scenario.schedule,
            "a trace": is_traced,
            "until a time": is_timed,
            "an invariant": settings.invariant or settings.watch,
        }
        for what, is_asked in needs.items():
            beyond[f"`mpi` has no common clock, so it cannot honour {what}"] = is_asked
    return beyond


@contextlib.contextmanager
def observed(roster: Roster, network: Network) -> Iterator[list[Observer]]:
    """On the way out, trace files are finished and the nodes' coroutines unwound."""
    asked = roster.settings
    try:
        with observers_of(asked.trace, asked.seed, asked.scenario, network.labels) as observers:
            yield observers
    finally:
        roster.abandon()


@contextlib.contextmanager
def open_engine(
    protocol: Callable[[Any], Any],
    graph: InstanceLike,
    settings: Settings,
    *,
    is_stepped: bool = False,
) -> Iterator[Engine]:
    network, commons = prepare(protocol, graph, settings)
    roster, scenario = Roster(protocol, commons, settings), settings.scenario
    load_coins(roster.processes, network, scenario.schedule)
    with observed(roster, network) as observers:
        is_watched = observers or is_stepped or settings.invariant or settings.watch
        needs_clock = commons.model.asynchronous or isinstance(settings.until, float)
        is_direct = scenario._only_delays and not (is_watched or needs_clock)
        if settings.engine == "lockstep":
            yield Lockstep(roster)
            return
        direct, timed, station = _actors() if settings.engine == "actors" else _EVENTS
        if is_direct:
            yield direct(roster, delays_on(network, scenario.latency, settings.seed))
        else:
            timeline = Scheduled if scenario._dictates_order else Timeline
            yield timed(timeline(roster, network, observers, station, is_stepped=is_stepped))


_EVENTS: tuple[Any, ...] = DirectEvents, TimedEvents, Synchronizer


def timed_engine(name: str) -> tuple[Any, Any]:
    """What runs a timeline on the engine `actors` or `events`, and its kind of station."""
    _, timed, station = _actors() if name == "actors" else _EVENTS
    return timed, station


def _actors() -> tuple[Any, ...]:
    """Importing trio takes as long as a small run."""
    from roundwise.runtime.engines.actors.direct import DirectActors
    from roundwise.runtime.engines.actors.networked import NetworkedActors, Socket

    return DirectActors, NetworkedActors, Socket
