"""The port-numbered network of an instance: who is wired to whom, and what each is given."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, TypeVar

import attrs

from roundwise.topologies.attributes import weight_of
from roundwise.topologies.errors import InputError, excerpt
from roundwise.topologies.exact import Exact

if TYPE_CHECKING:
    from roundwise.topologies.instance import Instance

T = TypeVar("T")


@attrs.frozen
class Hyperedge:
    """The label of the node that stands for the edge at `position` in a bipartite network."""

    position: int

    def __str__(self) -> str:
        return f"hyperedge:{self.position}"


@attrs.frozen
class LocalInput:
    """A node's own share of the instance: `node.input`, unless the run gives other inputs.

    Attributes:
        is_hyperedge: whether the node stands for an edge and not for a vertex.
        has_loop: whether the vertex has a self-loop.
        outgoing: for each port, whether its link points away. None if links have no direction.
        edge_colours: for each port, the colour of its link. None if links have no colours.
    """

    is_hyperedge: bool
    has_loop: bool
    _weight: object
    _capacity: object
    _edge_weights: tuple[object, ...]
    outgoing: tuple[bool, ...] | None = None
    edge_colours: tuple[int, ...] | None = None

    @property
    def weight(self) -> Exact:
        """The weight of this vertex or hyperedge."""
        return weight_of(self._weight, lambda: "a node's weight")

    @property
    def capacity(self) -> Exact:
        """The capacity of this vertex."""
        return weight_of(self._capacity, lambda: "a node's capacity")

    def edge_weight(self, port: int) -> Exact:
        """The weight of the edge behind `port`."""
        return weight_of(self._edge_weights[port], lambda: "an edge's weight")


@attrs.frozen(repr=False, eq=False)
class Network:
    """Nodes and links. Node `v` reaches node `neighbors[v][port]` through each of its ports.

    The first nodes are the instance's vertices, in order. In a bipartite network one node for
    each edge follows them.

    Attributes:
        instance: what the network was made from.
        labels: the label of each node.
        neighbors: for each node, the node behind each port.
        back_ports: for each node and port, the port at the other end of that link.
        outgoing: for each node and port, whether the link points away from the node, if links
            have a direction. Messages go both ways regardless.
        edge_colours: for each node and port, the link's colour, if links have colours.
    """

    instance: Instance
    labels: tuple[Hashable, ...]
    neighbors: tuple[tuple[int, ...], ...]
    back_ports: tuple[tuple[int, ...], ...]
    outgoing: tuple[tuple[bool, ...], ...] | None = attrs.field(default=None, kw_only=True)
    edge_colours: tuple[tuple[int, ...], ...] | None = attrs.field(default=None, kw_only=True)

    def __len__(self) -> int:
        return len(self.labels)

    def __repr__(self) -> str:
        return f"<Network: {len(self)} nodes, {sum(map(len, self.neighbors)) // 2} links>"

    @property
    def is_bipartite(self) -> bool:
        """Whether edges are nodes of their own."""
        return len(self) > len(self.instance.labels)

    @functools.cached_property
    def edge_at(self) -> tuple[tuple[int, ...], ...]:
        """For each node and port, the position of the instance's edge that the link belongs to."""
        if self.is_bipartite:
            vertices = len(self.instance.labels)
            return tuple(
                tuple(max(node, peer) - vertices for peer in peers)
                for node, peers in enumerate(self.neighbors)
            )
        position = {edge: index for index, edge in enumerate(self.instance.edges)}
        return tuple(
            tuple(position[(node, peer) if node < peer else (peer, node)] for peer in peers)
            for node, peers in enumerate(self.neighbors)
        )

    @functools.cached_property
    def _positions(self) -> Mapping[Hashable, int]:
        # A command line or a settings file can only spell a label; a true label comes first.
        spelled: dict[Hashable, int] = {str(x): i for i, x in enumerate(self.labels)}
        return spelled | {label: index for index, label in enumerate(self.labels)}

    @functools.cached_property
    def _loops(self) -> frozenset[int]:
        return frozenset(getattr(self.instance, "loops", ()))

    def position(self, label: Hashable) -> int:
        """The position of the node with this label, or with a label spelled this way."""
        for spelling in (label, str(label)):
            if spelling in self._positions:
                return self._positions[spelling]
        raise InputError(f"the instance has no vertex {excerpt(label)}")

    def _link_ends(self, u: Hashable, v: Hashable) -> list[tuple[int, int]]:
        """The (node, port) at each end of the link between two labels."""
        here, there = self.position(u), self.position(v)
        if there not in self.neighbors[here]:
            raise InputError(f"there is no link between {excerpt(u)} and {excerpt(v)}")
        port = self.neighbors[here].index(there)
        return [(here, port), (there, self.back_ports[here][port])]

    def local_input(self, node: int) -> LocalInput:
        """What the instance says about `node` and its own edges."""
        instance = self.instance
        edge_weights = instance.edge_attributes.get("weight")
        hyperedge = node - len(instance.labels)
        return LocalInput(
            is_hyperedge=hyperedge >= 0,
            has_loop=node in self._loops,
            weight=(
                _cell(edge_weights, hyperedge)
                if hyperedge >= 0
                else _cell(instance.vertex_attributes.get("weight"), node)
            ),
            capacity=(
                1 if hyperedge >= 0 else _cell(instance.vertex_attributes.get("capacity"), node)
            ),
            edge_weights=(
                (1,) * len(self.neighbors[node])
                if edge_weights is None
                else tuple(_cell(edge_weights, edge) for edge in self.edge_at[node])
            ),
            outgoing=None if self.outgoing is None else self.outgoing[node],
            edge_colours=None if self.edge_colours is None else self.edge_colours[node],
        )


def _cell(column: Sequence[object] | None, index: int) -> object:
    """1 where there is none, so that nodes that are given the same have equal inputs."""
    return 1 if column is None or column[index] is None else column[index]


def graph_network(graph: Instance) -> Network:
    return _wire(graph, graph.labels, graph.edges)


def ring_network(cycle: Instance) -> Network:
    """At every node port 0 leads on to the next, and port 1 back."""
    size = len(cycle.labels)
    neighbors = [((node + 1) % size, (node - 1) % size) for node in range(size)]
    wired = with_ports(cycle, cycle.labels, neighbors)
    return attrs.evolve(wired, outgoing=((True, False),) * size)


def bipartite_network(instance: Instance) -> Network:
    first = len(instance.labels)
    labels = instance.labels + tuple(map(Hyperedge, range(len(instance.edges))))
    links = ((vertex, node) for node, edge in enumerate(instance.edges, first) for vertex in edge)
    return _wire(instance, labels, links)


def with_ports(
    instance: Instance, labels: tuple[Hashable, ...], neighbors: Sequence[Sequence[int]]
) -> Network:
    """The network in which each node has its neighbours on its ports in the order given."""
    port_to = [{peer: port for port, peer in enumerate(peers)} for peers in neighbors]
    back_ports = (tuple(port_to[peer][node] for peer in own) for node, own in enumerate(neighbors))
    return Network(instance, labels, tuple(map(tuple, neighbors)), tuple(back_ports))


def reordered(network: Network, neighbors: Sequence[Sequence[int]], like: Network) -> Network:
    """With its ports in the order given. Each link is directed and coloured as in `like`."""

    def moved(table: Sequence[Sequence[T]] | None) -> tuple[tuple[T, ...], ...] | None:
        if table is None:
            return None
        rows = [dict(zip(*row, strict=True)) for row in zip(like.neighbors, table, strict=True)]
        return tuple(tuple(rows[v][peer] for peer in peers) for v, peers in enumerate(neighbors))

    return attrs.evolve(
        with_ports(network.instance, network.labels, neighbors),
        outgoing=moved(like.outgoing),
        edge_colours=moved(like.edge_colours),
    )


def _wire(
    instance: Instance, labels: tuple[Hashable, ...], links: Iterable[Sequence[int]]
) -> Network:
    """Number each node's ports by its neighbours' positions, whatever order the links come in."""
    neighbors: list[list[int]] = [[] for _ in labels]
    nodes = list(range(len(labels)))  # one object for each number, so that the cache holds them
    for u, v in links:
        neighbors[u].append(nodes[v])
        neighbors[v].append(nodes[u])
    back_ports: list[list[int]] = [[] for _ in labels]
    for peers in neighbors:
        peers.sort()
        for port, peer in enumerate(peers):
            back_ports[peer].append(port)
    return Network(instance, labels, tuple(map(tuple, neighbors)), tuple(map(tuple, back_ports)))
