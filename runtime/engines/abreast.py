"""Rounds in which all nodes move abreast, on links that only delay.

While every live node is in the same round, and each of their steps lasts just one, a synchronizer
has nothing to decide: each open port carries one frame each way, and all are needed. So no frames
are made. They are counted and timed, and each node reads its neighbours' broadcasts where they lie.
"""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from roundwise.runtime.engines.direct import ByPort, DirectRun, Sending
from roundwise.runtime.frames import NOTHING, PORT, Path
from roundwise.runtime.node.process import Inbox, Mail, Process, in_port_order
from roundwise.runtime.rounds.synchronizer import Synchronizer


class Post:
    """All that is sent in one round. Nothing comes of it until it is delivered.

    Attributes:
        shouts: by sender. Only the entries of nodes that have halted can be of an earlier round.
        letters: what was sent on single ports, by receiver.
        closures: by receiver.
        deaf: the ports of each node that its neighbour has closed, and takes no frame on.
    """

    def __init__(self, neighbors: ByPort, back_ports: ByPort, shouts: list[Any]) -> None:
        self._neighbors, self._back_ports = neighbors, back_ports
        self.shouts = shouts
        self.has_shouts = False
        self.letters: defaultdict[int, Inbox] = defaultdict(dict)
        self.closures: defaultdict[int, list[tuple[int, Path]]] = defaultdict(list)
        self.deaf: defaultdict[int, set[int]] = defaultdict(set)
        self.sendings: list[Sending] = []
        self.frames = 0

    def enter(self, process: Process, now: float) -> None:
        node, ports = process.index, process.ports
        self.shouts[node] = shout = process.shout
        if shout is not NOTHING:
            self.has_shouts = True
        elif process.outbox:
            self.address(node, process.outbox.items())
        if process.closing or process.halted:
            ports += self._close(process)
        self.sendings.append((node, ports, now))
        self.frames += len(ports)

    def address(self, node: int, messages: Iterable[tuple[int, Any]]) -> None:
        peers, backs, letters = self._neighbors[node], self._back_ports[node], self.letters
        for port, message in messages:
            letters[peers[port]][backs[port]] = message

    def _close(self, process: Process) -> tuple[int, ...]:
        """Returns the ports that it has closed, each of which carries one last frame."""
        peers, backs = self._neighbors[process.index], self._back_ports[process.index]
        shut = []
        for port, path in process.closing:
            if path == PORT:
                shut.append(port)
                self.deaf[peers[port]].add(backs[port])
            elif process.halted or port not in process.open:
                continue
            self.closures[peers[port]].append((backs[port], path))
        if process.halted:
            for port in process.open:
                self.closures[peers[port]].append((backs[port], PORT))
        return tuple(shut)

    def awaited(self) -> Iterable[Sending]:
        """The frames that someone waits for."""
        if not (deaf := self.deaf):
            return self.sendings
        return (
            (node, [port for port in ports if port not in deaf[node]] if node in deaf else ports, t)
            for node, ports, t in self.sendings
        )

    def mail_for(self, process: Process, round: int) -> Mail:
        node, open = process.index, process.open
        if closures := self.closures.pop(node, None):
            closures = [closure for closure in closures if closure[0] in open]
            process.take_closures(closures)  # a neighbour's shout skips the ports that it closed
        inbox = {}
        if self.has_shouts:
            shouts, peers = self.shouts, self._neighbors[node]
            for port in open:
                if (shout := shouts[peers[port]]) is not NOTHING:
                    inbox[port] = shout
        if letters := self.letters.pop(node, None):
            inbox = in_port_order(inbox | letters, open)
        return Mail(round, inbox, None, closures)


class Abreast:
    """Takes over from the synchronizers of a run for as long as it can."""

    def __init__(self, run: DirectRun) -> None:
        self._run = run
        size = len(run.roster.commons.network.labels)
        # Arrays, since each number that is an object of its own is a miss of the cache.
        self._clocks = array("d", [0.0]) * size
        self._neighbors = [array("i", peers) for peers in run.neighbors]
        # One round's are read while the next round's are written.
        self._shouts = [NOTHING] * size, [NOTHING] * size

    def can_take(self, acted: list[Synchronizer], live: int) -> bool:
        """Whether the steps of `acted` are level, and those of all `live` nodes that there were."""
        if not acted or len(acted) < live:
            return False
        round = acted[0].round
        return all(
            each.round == round and each.is_level and _lasts_one_round(each.process, round)
            for each in acted
        )

    def work(
        self, acted: list[Synchronizer], pause: Callable[[int, int], Iterator[None]]
    ) -> Iterator[None]:
        """Run on, and leave in `acted` those whose steps have yet to depart."""
        run, clocks, round = self._run, self._clocks, acted[0].round if acted else 0
        stepped, post = [each.process for each in acted], self._post_after(round)
        is_level = all(_lasts_one_round(process, round) for process in stepped)
        for each in acted:
            clocks[each.process.index] = each.clock
            post.enter(each.process, each.clock)

        while self._may_deliver(post, is_level and round < run.roster.round_limit):
            run.frames += post.frames
            stepped = [process for process in stepped if not process.halted]
            if self._is_over(stepped):
                break
            self._let_arrive(post)
            round += 1
            yield from pause(len(stepped), round)
            mail_for, post = post.mail_for, self._post_after(round)
            for process in stepped:
                process.resume(mail_for(process, round))
                if process.error is not None:
                    raise process.error
                if (now := clocks[process.index]) > run.end_time:
                    run.end_time = now
                if is_level := is_level and _lasts_one_round(process, round):
                    post.enter(process, now)

        acted[:] = [run.synchronizers[process.index] for process in stepped]
        for each in acted:
            each.round = each.wake = round
            each.clock = clocks[each.process.index]

    def _post_after(self, round: int) -> Post:
        return Post(self._neighbors, self._run.back_ports, self._shouts[round % 2])

    def _may_deliver(self, post: Post, is_level: bool) -> bool:
        return is_level

    def _is_over(self, live: list[Process]) -> bool:
        return not live

    def _let_arrive(self, post: Post) -> None:
        self._run.delays.advance(self._clocks, post.awaited(), self._neighbors)


def _lasts_one_round(process: Process, round: int) -> bool:
    return (process.wake == round + 1 and not process.promises) or process.halted
