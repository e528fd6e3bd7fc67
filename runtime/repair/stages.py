"""The network of a changing instance: its footprint, and each stage's place in that.

The footprint has every node and link that there will ever be, and is what the links are laid for.
A protocol with rounds sees none of it: its ports are numbered as in a fresh run on the stage.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import attrs

from roundwise.runtime.faults.kinds import Fault
from roundwise.runtime.node.commons import Commons, measure
from roundwise.runtime.node.model import NEIGHBORS, Known, Model, model_of
from roundwise.runtime.options import Settings
from roundwise.runtime.repair.evolution import Evolution, Leftovers, Standing
from roundwise.topologies.errors import InputError, excerpt
from roundwise.topologies.hypergraph import Hypergraph
from roundwise.topologies.instance import Instance
from roundwise.topologies.network import Network, reordered, with_ports


@attrs.frozen
class Casting:
    """What the nodes of one instance run. `inputs` is by position; None for `LocalInput`s."""

    protocol: Callable[[Any], Any]
    network: Network
    inputs: Sequence[object] | None = None


Caster: TypeAlias = Callable[[Standing], Casting]


@attrs.frozen
class Script:
    """How to cut any instance that `start` may become into the nodes' shares."""

    start: Instance
    cast: Caster
    leftovers: Leftovers = attrs.field(factory=Leftovers)


@attrs.frozen
class Stage:
    """One instance, cast. Nodes and links go by their places in the footprint.

    Attributes:
        positions: for each node that is there, its position in the casting's network.
        links: for each of them, the link behind each port.
    """

    standing: Standing
    casting: Casting
    positions: Mapping[int, int]
    links: Mapping[int, tuple[int, ...]]

    def input_of(self, node: int) -> object:
        network, inputs, position = self.casting.network, self.casting.inputs, self.positions[node]
        return network.local_input(position) if inputs is None else inputs[position]


@attrs.frozen
class Beliefs:
    """The wiring that replicas go by: each enters the neighbours that it was last told of."""

    labels: Sequence[Hashable]
    neighbors: list[tuple[int, ...]]
    back_ports: Sequence[tuple[int, ...]] = ()


class Stages:
    """Makes each stage, and holds it to what the nodes knew at the start.

    Attributes:
        commons: of the footprint, with the facts of the start.
        known: the facts that have been declared.
    """

    def __init__(self, script: Script, faults: Iterable[Fault], settings: Settings) -> None:
        self.evolution = evolution = Evolution(script.start, faults, script.leftovers)
        self._cast = script.cast
        standing = Standing(script.start, range(len(script.start.all_edges)))
        casting = script.cast(standing)
        self.footprint = footprint = self._footprint(casting.network)
        self._nodes = {label: node for node, label in enumerate(footprint.labels)}
        self._ports = [{peer: port for port, peer in enumerate(x)} for x in footprint.neighbors]
        self.first = self._place(standing, casting)

        model, given_ids = model_of(casting.protocol), settings.ids
        if given_ids is None and footprint.is_bipartite and footprint is not casting.network:
            newcomers = sorted(set(range(len(footprint))) - self.first.positions.keys())
            order = [*self.first.positions, *newcomers]
            given_ids = {footprint.labels[node]: rank for rank, node in enumerate(order)}
        if settings.ids is not None and len(evolution.labels) > len(script.start.labels):
            given_ids = _with_newcomers(settings.ids, footprint)
        ids = Commons.of(Model(), footprint, settings.seed, given_ids=given_ids).ids
        self._ids = ids
        at_first = Commons.of(
            model,
            casting.network,
            settings.seed,
            given_ids=self.ids_of(self.first),
            known=settings.known,
        )
        self.commons = attrs.evolve(at_first, network=footprint, ids=ids)
        self.known = {name: at_first.fact(name) for name in model.knows if name != NEIGHBORS}

    def _footprint(self, first: Network) -> Network:
        evolution = self.evolution
        if len(evolution.edges) == len(evolution.start.all_edges):
            return first
        if first.outgoing is not None or first.edge_colours is not None:
            raise InputError("an edge that is added would have no direction and no colour")
        union = evolution.union()
        is_bipartite = first.is_bipartite
        if not first.instance.edges:  # then the first network cannot tell
            with contextlib.suppress(InputError):
                standing = Standing(union, range(len(union.all_edges)))
                is_bipartite = self._cast(standing).network.is_bipartite
        if is_bipartite:
            return Hypergraph(union.labels, evolution.edges).network()
        neighbors = [list(peers) for peers in first.neighbors]
        neighbors += [[] for _ in union.labels[len(neighbors) :]]
        for u, v in evolution.edges[len(evolution.start.all_edges) :]:
            neighbors[u].append(v)
            neighbors[v].append(u)
        return with_ports(union, union.labels, neighbors)

    def _place(self, standing: Standing, casting: Casting) -> Stage:
        network = casting.network
        nodes = [self._nodes[standing.lasting(label)] for label in network.labels]
        links = {
            node: tuple([self._ports[node][nodes[peer]] for peer in peers])
            for node, peers in zip(nodes, network.neighbors, strict=True)
        }
        return Stage(standing, casting, {node: at for at, node in enumerate(nodes)}, links)

    def next(self) -> Stage:
        """The stage that the evolution has reached. Raises `InputError` if it has no casting."""
        standing = self.evolution.standing()
        return self._place(standing, self._cast(standing))

    def peers(self, stage: Stage, node: int) -> tuple[int, ...]:
        neighbors = self.footprint.neighbors[node]
        return tuple([neighbors[link] for link in stage.links[node]])

    def ids_of(self, stage: Stage) -> dict[Any, int] | None:
        """By label, unless each is the node's position."""
        ids, labels = self._ids, stage.casting.network.labels
        if all(ids[node] == position for node, position in stage.positions.items()):
            return None
        return {labels[position]: ids[node] for node, position in stage.positions.items()}

    def admit(self, stage: Stage, change: str) -> None:
        """Refuse a stage that breaks a declared bound, and allow its messages their size."""
        commons, model = self.commons, model_of(stage.casting.protocol)
        for name in model.knows:
            if name == NEIGHBORS:
                continue
            self.known[name] = bound = commons.fact(name)
            value = self._measure(name, stage)
            if value > bound and value > self._measure(name, self.first):
                enough = value if "weight" in name else self._most(name)
                raise InputError(
                    f"the nodes know that {name} is at most {bound}, and {excerpt(change, 100)} "
                    f"makes it {value}; declare a bound that will hold, such as "
                    f'known={{"{name}": {enough}}} or --known {name}={enough}',
                    "known",
                )

        def fact(name: str) -> object:
            return max(commons.fact(name), self._measure(name, stage))  # type: ignore[call-overload]

        commons.model, budget = model, model.bit_budget(Known(fact))
        if commons.bit_budget is not None:
            commons.bit_budget = None if budget is None else max(budget, commons.bit_budget)

    def _measure(self, name: str, stage: Stage) -> Any:
        return measure(name, stage.casting.network, [self._ids[node] for node in stage.positions])

    def _most(self, name: str) -> object:
        return measure(name, self.footprint, self._ids)


def _with_newcomers(ids: Mapping[Any, int], footprint: Network) -> dict[Any, int]:
    """A new node that `ids` leaves out gets the next free one."""
    given = {str(label) for label in ids}
    free = max((value for value in ids.values() if type(value) is int), default=-1) + 1
    missing = [label for label in footprint.labels if str(label) not in given]
    return {**ids, **{label: identifier for identifier, label in enumerate(missing, free)}}


def script_of(protocol: Callable[[Any], Any], network: Network, settings: Settings) -> Script:
    """For `run`: one protocol throughout, and ports in the order that the user's network has."""
    start, inputs = network.instance, settings.inputs
    is_plain = network.neighbors == start.network().neighbors
    is_plain = is_plain and network.outgoing is None and network.edge_colours is None

    def cast(standing: Standing) -> Casting:
        wired = network if standing.instance is start else standing.instance.network()
        if not is_plain and wired is not network:
            wired = _in_order_of(network, wired)
        if inputs is None:
            return Casting(protocol, wired)
        given = inputs
        if isinstance(inputs, Mapping):  # it may name vertices that have yet to come
            there = set(map(str, wired.labels))
            given = {label: value for label, value in inputs.items() if str(label) in there}
        input_of = Commons.of(Model(), wired, 0, inputs=given).input_of
        return Casting(protocol, wired, list(map(input_of, range(len(wired)))))

    return Script(start, cast)


def _in_order_of(first: Network, wired: Network) -> Network:
    """The links that are left keep their order, direction and colour. New ones come last."""
    old = [{peer: port for port, peer in enumerate(peers)} for peers in first.neighbors]
    old += [{} for _ in range(len(wired) - len(first))]
    neighbors = [
        sorted(peers, key=lambda peer, ports=ports: ports.get(peer, len(ports)))  # type: ignore[misc]
        for peers, ports in zip(wired.neighbors, old, strict=True)
    ]
    return reordered(wired, neighbors, like=first)
