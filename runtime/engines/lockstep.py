"""The `lockstep` engine: the definition of a round, as a plain loop.

It shares no logic with the synchronizer, so that each is a test of the other.
"""

from __future__ import annotations

import heapq
import operator
from collections import defaultdict
from collections.abc import Iterator

from roundwise.runtime.engines.board import Board
from roundwise.runtime.engines.ending import Ending
from roundwise.runtime.engines.roster import SLICE, Roster
from roundwise.runtime.frames import FOREVER, NOTHING, PORT, Path
from roundwise.runtime.node.process import Inbox, Mail, Process, in_port_order


class Lockstep:
    """Runs every node's round r before any node's round r + 1."""

    def __init__(self, roster: Roster) -> None:
        self._roster = roster
        self._processes = roster.processes
        self._network = network = roster.commons.network
        # Senders go in order of position, so such ports fill each inbox in order by themselves.
        self._sorted_ports = all(
            all(map(operator.lt, peers, peers[1:])) for peers in network.neighbors
        )
        self._round = 0
        # By the round after which to wake them. A listener may since have been woken.
        self._sleepers: defaultdict[int, set[int]] = defaultdict(set)
        self._alarms: list[int] = []  # a heap of those rounds
        self._backlogs: defaultdict[int, dict[int, Inbox]] = defaultdict(dict)
        self._closures: defaultdict[int, list[tuple[int, Path]]] = defaultdict(list)
        self._news_pending = False

    def work(self) -> Iterator[None]:
        """Run until nobody can go on, pausing now and then."""
        roster = self._roster
        stepped = self._processes
        for process in stepped:
            roster.step(process, None)
            if process.error is not None:
                raise process.error
        steps = 0
        board = Board.if_wanted(roster, roster.sum_up)
        while True:
            if board is not None:
                for process in stepped:
                    board.note(process, 0.0)
                board.settle(FOREVER, 0.0)
            inboxes, told, due = self._send(stepped)
            self._news_pending = bool(inboxes or told)
            if due or self._news_pending:
                self._round += 1
            else:
                self._round = self._next_alarm()  # everyone waits: skip the rounds, yet count them
            if self._round > roster.round_limit:
                return
            stepped = self._receive(inboxes, told, due)
            steps += len(stepped) + 1
            if steps >= SLICE:
                steps = 0
                roster.report(self._round)
                yield

    def ending(self) -> Ending:
        self._roster.check_awaits()
        has_plans = any(not p.halted and p.wake != FOREVER for p in self._processes)
        return Ending(self._roster.sum_up(), met_limit=has_plans or self._news_pending)

    def _send(self, stepped: list[Process]) -> tuple[dict[int, Inbox], list[int], list[int]]:
        """Returns the inboxes, the nodes told of a closure, and those to resume after the round."""
        neighbors, back_ports = self._network.neighbors, self._network.back_ports
        inboxes: defaultdict[int, Inbox] = defaultdict(dict)
        told: list[int] = []
        due: list[int] = []
        next_round = self._round + 1
        for process in stepped:
            node = process.index
            if (message := process.shout) is not NOTHING:
                peers, backs = neighbors[node], back_ports[node]
                for port in process.open:
                    inboxes[peers[port]][backs[port]] = message
            elif process.outbox:
                peers, backs = neighbors[node], back_ports[node]
                for port, message in process.outbox.items():
                    inboxes[peers[port]][backs[port]] = message
            if process.halted or process.closing:
                told += self._close(process)
            if process.halted:
                continue
            if process.wake == next_round:
                due.append(node)
            elif process.wake != FOREVER:
                if process.wake not in self._sleepers:
                    heapq.heappush(self._alarms, process.wake)
                self._sleepers[process.wake].add(node)
        return inboxes, told, due

    def _close(self, process: Process) -> Iterator[int]:
        """Post its closures, and yield the nodes that they are for."""
        node = process.index
        peers, backs = self._network.neighbors[node], self._network.back_ports[node]
        left_open = [(port, PORT) for port in process.open] if process.halted else []
        for port, path in (*process.closing, *left_open):
            if not self._processes[peers[port]].halted:
                self._closures[peers[port]].append((backs[port], path))
                yield peers[port]

    def _next_alarm(self) -> int:
        while self._alarms:
            if any(self._sleeping_through(self._alarms[0])):
                return self._alarms[0]
            del self._sleepers[heapq.heappop(self._alarms)]
        return FOREVER

    def _sleeping_through(self, round: int) -> Iterator[Process]:
        sleepers = map(self._processes.__getitem__, self._sleepers[round])
        return (process for process in sleepers if process.wake == round and not process.halted)

    def _receive(self, inboxes: dict[int, Inbox], told: list[int], due: list[int]) -> list[Process]:
        processes, round = self._processes, self._round
        if round in self._sleepers or len(due) + self._roster.commons.halted < len(processes):
            due = self._with_sleepers(inboxes, told, due)
        stepped = [processes[node] for node in due]
        backlogs, closures = self._backlogs, self._closures
        for process in stepped:
            node = process.index
            inbox = inboxes.pop(node, None) or {}
            if inbox and (process.shut or not self._sorted_ports):
                inbox = in_port_order(inbox, process.open)
            process.resume(Mail(round, inbox, backlogs.pop(node, None), closures.pop(node, None)))
            if process.error is not None:
                raise process.error
        return stepped

    def _with_sleepers(
        self, inboxes: dict[int, Inbox], told: list[int], due: list[int]
    ) -> list[int]:
        """Add those whose sleep ends or is broken now, and put the others' mail aside."""
        woken = set(due)
        if self._round in self._sleepers:
            woken.update(process.index for process in self._sleeping_through(self._round))
            del self._sleepers[heapq.heappop(self._alarms)]
        for node in (*inboxes, *told):
            process = self._processes[node]
            if process.halted or node in woken:
                continue
            if process.listening:
                woken.add(node)
            elif inbox := in_port_order(inboxes.pop(node, {}), process.open):
                self._backlogs[node][self._round] = inbox
        return sorted(woken)
