"""What a node has, with rounds or without: its ports, its own data, its coins and its voice."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from types import MappingProxyType
from typing import Any

from roundwise.runtime.frames import NOTHING
from roundwise.runtime.node.model import NEIGHBORS, Known
from roundwise.runtime.node.own_data import OwnData
from roundwise.runtime.node.payloads import MutablePayload, bits_of
from roundwise.runtime.node.process import Process
from roundwise.runtime.randomness import RandomStream, stream_key
from roundwise.topologies.attributes import weight_of
from roundwise.topologies.errors import excerpt
from roundwise.topologies.exact import Exact

_SIMPLE = frozenset([int, bool, float, str, type(None)])


class BaseNode:
    """What a node has, with rounds or without."""

    __slots__ = ("_process",)

    def __init__(self, process: Process) -> None:
        self._process = process

    @property
    def id(self) -> int:
        """A unique identifier: by default the vertex's position in the input."""
        return self._named("id").id

    @property
    def label(self) -> Hashable:
        """The vertex's label in the input."""
        return self._named("label").label

    @property
    def neighbor_ids(self) -> dict[int, int]:
        """The identifier behind each port. The protocol must declare `knows="neighbors"`."""
        process = self._named("neighbor_ids")
        commons = process.commons
        if NEIGHBORS not in commons.model.knows:
            cause = f"the protocol read node.neighbor_ids without declaring knows={NEIGHBORS!r}"
            raise process.violation(cause)
        peers = commons.network.neighbors[process.index]
        return {port: commons.ids[peers[port]] for port in process.given_ports}

    def _named(self, attribute: str) -> Process:
        if self._process.commons.model.anonymous:
            raise self._process.violation(f"an anonymous protocol read node.{attribute}")
        return self._process

    @property
    def attributes(self) -> Mapping[str, Any]:
        """The attributes of this vertex or hyperedge in the instance."""
        return MappingProxyType(self._data.attributes)

    def edge_attributes(self, port: int) -> Mapping[str, Any]:
        """The attributes of the edge behind `port`."""
        self._process.check_port(port)
        return MappingProxyType(self._data.edge_attributes[port])

    @property
    def weight(self) -> Exact:
        """The attribute "weight", as an `int` or a `Fraction`. 1 if there is none."""
        label = self._process.label
        return weight_of(
            self.attributes.get("weight", 1), lambda: f"the weight of {excerpt(label)}"
        )

    def edge_weight(self, port: int) -> Exact:
        """The same for the edge behind `port`."""
        weight, label = self.edge_attributes(port).get("weight", 1), self._process.label
        return weight_of(weight, lambda: f"the weight of an edge of {excerpt(label)}")

    @property
    def outgoing(self) -> tuple[bool, ...] | None:
        """For each port, whether its link points away. None if links have no direction."""
        return self._data.outgoing

    @property
    def _data(self) -> OwnData:
        process = self._process.root
        if process.data is None:
            process.data = process.commons.data_of(process.index)
        return process.data

    @property
    def input(self) -> Any:
        """This node's entry in the run's `inputs`, or by default its `LocalInput`."""
        process = self._process
        if process.input is NOTHING:
            process.input = process.commons.input_of(process.index)
        return process.input

    @property
    def degree(self) -> int:
        """How many ports the node began with."""
        return len(self._process.given_ports)

    @property
    def ports(self) -> tuple[int, ...]:
        """The ports that are open, in rising order."""
        return self._process.ports

    @property
    def failed_ports(self) -> tuple[int, ...]:
        """The ports that closed because the neighbour crashed for good."""
        return self._process.failed

    def is_open(self, port: int) -> bool:
        """Whether `port` is among `ports`, in constant time."""
        return port in self._process.open

    @property
    def known(self) -> Known:
        """The facts about the whole instance that the protocol has declared."""
        return Known(self._fact)

    def _fact(self, name: str) -> object:
        commons = self._process.commons
        if name not in commons.model.knows:
            raise self._process.violation(
                f"the protocol read node.known.{name} without declaring knows={name!r}"
            )
        return commons.fact(name)

    @property
    def random(self) -> RandomStream:
        """Coins that depend on the seed and this node alone, never on the network's behaviour."""
        process = self._process.root
        if process.commons.model.deterministic:
            raise process.violation("a deterministic protocol read node.random")
        if process.random is None:
            process.random = RandomStream(stream_key(process.commons.seed, "node", process.id))
        return process.random

    def note(self, *things: object) -> None:
        """Put a line in the trace, as `print` would write it. With no trace, this does nothing."""
        if self._process.commons.is_watched:
            self._process.root.notes += (" ".join(map(str, things)),)

    def show(self, **values: object) -> None:
        """Merge `values` into this node's visible state. They must be immutable, as messages are.

        Invariants, traces, sweeps and reports see it, and other nodes never do. `ports=` marks
        links, such as those of a tree: it takes a port, several, or None.
        """
        process = self._process.root
        if "ports" in values:
            values["ports"] = self._marked(values["ports"])
        for name, value in values.items():
            try:
                if type(value) not in _SIMPLE:
                    bits_of(value)
            except MutablePayload as error:
                kind = error.args[0].__name__
                cause = f"show({name}=...) takes an immutable value, and a {kind} is not"
                raise process.violation(f"{cause}; use a tuple or a frozenset") from None
        process.state = MappingProxyType({**process.state, **values})

    def _marked(self, ports: Any) -> tuple[int, ...]:
        if ports is None:
            return ()
        process = self._process.root
        if type(ports) is int and ports in process.open:
            return (ports,)
        listed = ports if isinstance(ports, Iterable) else [ports]
        marked = [port for port in listed if port is not None]
        for port in marked:
            process.check_port(port)
        return tuple(sorted(set(map(int, marked))))
