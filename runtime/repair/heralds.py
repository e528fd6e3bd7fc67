"""The detector of a changing network. It tells each node its own new share and ports, late."""

from __future__ import annotations

import abc
import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import attrs

from roundwise.runtime.faults.changes import Change
from roundwise.runtime.faults.detector import Detector
from roundwise.runtime.faults.kinds import Crash, Fault, Restart
from roundwise.runtime.frames import PORT
from roundwise.runtime.network.links import Link
from roundwise.runtime.network.wire import Wire
from roundwise.runtime.node.asynchronous import News
from roundwise.runtime.node.own_data import own_data
from roundwise.runtime.repair.accounts import Accounts
from roundwise.runtime.repair.likeness import alike
from roundwise.runtime.repair.replica import Share
from roundwise.runtime.repair.stages import Stage, Stages
from roundwise.topologies.errors import InputError, excerpt

NO_PORT = -1


class Herald(Detector, abc.ABC):
    """A link that goes loses its frames at once. Its ends hear of that `delay` later.

    Attributes:
        stage: the latest that had a casting.
        refusal: why the instance as it now stands has none, such as that it is infeasible.
    """

    def __init__(
        self, wire: Wire, stations: Sequence[Any], delay: float | None, stages: Stages
    ) -> None:
        super().__init__(wire, stations, delay)
        self.stages = stages
        self.stage = stages.first
        self.refusal: InputError | None = None
        self.notes: list[str] = []
        self._began: list[Fault] = []
        self._ended: list[Fault] = []
        self._touched: set[int] = set()  # vertices whose attributes, or whose edges', may be new

    def _is_change(self, fault: Fault) -> bool:
        return isinstance(fault, Change)

    def notice(self, fault: Fault, *, begins: bool) -> None:
        if not self._is_change(fault):
            return
        evolution, agenda = self.stages.evolution, self._wire.agenda
        if not (self._began or self._ended):
            agenda.at(agenda.now, self._revise, None)  # after all else that changes at this instant
        (evolution.begin if begins else evolution.end)(fault)
        (self._began if begins else self._ended).append(fault)
        vertex, serials = evolution.target(fault)
        self._touched.update([] if vertex is None else [vertex])
        self._touched.update(end for serial in serials for end in evolution.edges[serial])

    def _revise(self, _: None) -> None:
        began, ended = tuple(self._began), tuple(self._ended)
        self._began, self._ended = [], []
        what = str(began[-1]) if began else f"the end of {ended[-1]}"
        cause = self._open_account(began, ended)
        try:
            stage = self.stages.next()
        except InputError as error:  # a later change may mend that
            self.refusal = self.refusal or InputError(f"after {excerpt(what, 100)}: {error}")
            return
        self.stages.admit(stage, what)
        before, self.stage, self.refusal = self.stage, stage, None
        gone, come = list(self._lost(before, stage)), list(self._lost(stage, before))
        self._wire.outages.cut_links(gone, +1)
        tell = self._tidings(before, stage, self._concerned(before, stage), cause)
        self._touched = set()

        def announce() -> None:
            self._wire.outages.cut_links(gone, -1)
            for link in (*gone, *come):
                link.reset()
            tell()

        self._later(announce)

    def _later(self, action: Callable[[], None]) -> None:
        assert self.delay is not None
        self._wire.agenda.set_alarm(self._wire.agenda.now + self.delay, action)

    def _lost(self, before: Stage, after: Stage) -> Iterator[Link]:
        for node, ports in before.links.items():
            if ports != (left := after.links.get(node, ())):
                yield from (self._wire.links[node][port] for port in sorted({*ports} - {*left}))

    def _concerned(self, before: Stage, after: Stage) -> list[int]:
        """The nodes whose ports, input or attributes are not what they were."""
        footprint, old, new = self.stages.footprint, before.casting, after.casting
        near = {*self._touched, *(x for v in self._touched for x in footprint.neighbors[v])}
        if len(near) < 2 and footprint.is_bipartite:  # an edge with no vertices has no neighbour
            near = set(range(len(footprint)))

        def is_concerned(node: int) -> bool:
            if before.links.get(node) != after.links.get(node):
                return True
            if node not in after.positions or (node not in near and new.inputs is None):
                return False
            return not alike(before.input_of(node), after.input_of(node)) or (
                node in near
                and not alike(
                    own_data(old.network, before.positions[node]),
                    own_data(new.network, after.positions[node]),
                )
            )

        return list(filter(is_concerned, range(len(footprint))))

    def _record(self, node: int) -> None:
        if self._wire.tap is not None:
            self._wire.tap.record("change", node)

    def _open_account(self, began: tuple[Fault, ...], ended: tuple[Fault, ...]) -> int:
        return 0

    @abc.abstractmethod
    def _tidings(
        self, before: Stage, after: Stage, nodes: list[int], cause: int
    ) -> Callable[[], None]:
        """What will tell `nodes` of the stage `after`."""


class RepairHerald(Herald):
    """For replicas. A crash for good is a change like any other."""

    accounts: Accounts

    def _is_change(self, fault: Fault) -> bool:
        return isinstance(fault, Change) or (isinstance(fault, Crash | Restart) and not fault.ends)

    def notice(self, fault: Fault, *, begins: bool) -> None:
        super().notice(fault, begins=begins)
        if isinstance(fault, Restart) and not begins:
            self._restart = fault

    def _open_account(self, began: tuple[Fault, ...], ended: tuple[Fault, ...]) -> int:
        return self.accounts.open(self._wire.agenda.now, began, ended)

    def _tidings(
        self, before: Stage, after: Stage, nodes: list[int], cause: int
    ) -> Callable[[], None]:
        casting = after.casting
        if not alike(before.casting.protocol, casting.protocol):
            nodes = sorted({*before.positions, *after.positions})
            self.notes.append("a change altered what every node is given, so all ran again")
        shares = {
            node: Share(
                casting.protocol,
                after.links[node],
                self.stages.peers(after, node),
                after.input_of(node),
                own_data(casting.network, after.positions[node]),
            )
            for node in nodes
            if node in after.positions
        }

        def tell() -> None:
            for node in nodes:
                self._tell_share(node, shares.get(node), cause)

        return tell

    def _tell_share(
        self, node: int, share: Share | None, cause: int, renewed: Sequence[int] = ()
    ) -> None:
        desk = self.stations[node]
        desk.replica.tell(share, cause, renewed)
        if node not in self.dead:
            self._record(node)
            self.accounts.worked(cause, self._wire.agenda.now)
        desk.stir()

    def bury(self, node: int, last_round: Callable[[int], int] | None = None) -> None:
        self.dead.add(node)
        self.crashed.add(node)

    def can_revive(self, node: int | None) -> bool:
        return True

    def revive(self, node: int) -> None:
        self.dead.discard(node)
        self.crashed.discard(node)

    def restart(self, node: int) -> None:
        """It has lost its transcripts, so its links start afresh, and that takes both ends."""
        if self._wire.tap is not None:
            self._wire.tap.record("restart", node)
        replica = self.stations[node].replica
        replica.is_blank = True
        replica.drop_run()
        cause = self._open_account((), (self._restart,))
        self._later(functools.partial(self._rejoin, node, cause))

    def _rejoin(self, node: int, cause: int) -> None:
        replica = self.stations[node].replica
        replica.is_blank = False
        ports = replica.share.links if replica.share else ()
        self._tell_share(node, replica.share, cause, ports)
        for link in (self._wire.links[node][port] for port in ports):
            back = link.reverse
            link.reset()
            back.reset()
            share = self.stations[back.source].replica.share
            self._tell_share(back.source, share, cause, [back.port])


class PortHerald(Herald):
    """For nodes with no rounds, whose ports are the footprint's, and open and close."""

    def _tidings(
        self, before: Stage, after: Stage, nodes: list[int], cause: int
    ) -> Callable[[], None]:
        weighed = attrs.evolve(self.stages.footprint, instance=self.stages.evolution.union())

        def tell() -> None:
            for node in nodes:
                given = after.casting.inputs is not None
                own = after.input_of(node) if given else weighed.local_input(node)
                self._tell_ports(node, after.links[node], own, own_data(weighed, node))

        return tell

    def _tell_ports(self, node: int, links: tuple[int, ...], own: object, data: Any) -> None:
        station = self.stations[node]
        process, peers = station.process, self.stages.footprint.neighbors[node]
        old = process.data or process.commons.data_of(node)
        process.input, process.data = own, data
        news = [] if alike(old.attributes, data.attributes) else [(NO_PORT, News.CHANGED)]
        for port in process.ports:
            if port not in links:
                process.take_closures([(port, PORT)])
                news.append((port, News.CLOSED))
            elif not alike(old.edge_attributes[port], data.edge_attributes[port]):
                news.append((port, News.CHANGED))
        for port in links:
            if port not in process.open and peers[port] not in self.dead:
                process.given_ports = sorted({*process.given_ports, port})
                process.reopen(port)
                news.append((port, News.OPENED))
        if not (process.halted and process.started):
            self._record(node)
        if process.halted and not process.started:  # it has only now come
            process.commons.halted -= 1
            station.restart()
            return
        for port, word in news:
            if station._tell(port, word):
                self._wire.ready.append(station)
