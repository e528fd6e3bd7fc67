"""Run under mpiexec by test_mpi.py: `on_ranks.py CHECK`. Every rank makes every call."""

import sys

import chaos
import marching
import networkx as nx
import pytest
from adapters import instance_for
from mpi4py import MPI
from samples import BAD_NETWORK, answer_of, flood_max

import roundwise as rw
from roundwise.protocols.catalogue import PROBLEMS, methods_of

RANK, RANKS = MPI.COMM_WORLD.rank, MPI.COMM_WORLD.size


def random_protocols():
    for seed in range(12):
        graph = nx.gnp_random_graph([0, 2, 9, 30][seed % 4], 0.2, seed=seed)
        protocol, latency = chaos.chaos(seed, rounds=12), "exponential:5"
        delayed = rw.run(protocol, graph, engine="mpi", latency=latency, seed=seed)
        harmed = rw.run(protocol, graph, engine="mpi", seed=seed, **BAD_NETWORK)
        if RANK == 0:
            assert delayed == rw.run(protocol, graph, latency=latency, seed=seed)
            assert answer_of(harmed) == answer_of(delayed)
            assert list(harmed.outputs) == list(graph)
    assert harmed.stats.retransmissions > 0
    return harmed.stats


def level_rounds():
    for seed in range(60):
        ending = marching.ending(seed, "mpi", most_nodes=16)
        if RANK == 0:
            assert ending == marching.ending(seed, "actors", most_nodes=16), f"seed {seed}"


def link_settings():
    graph = rw.generate("geometric:n=40,d=6")
    links = [rw.runtime.LinkSettings(*graph.edges[0], latency=500)]
    scenario = rw.Scenario(latency="distance", links=links)
    stats = rw.run(flood_max, graph, engine="mpi", scenario=scenario).stats
    assert stats == rw.run(flood_max, graph, scenario=scenario).stats
    assert stats.virtual_time >= 5000


def states_and_own_data():
    @rw.protocol(knows="neighbors")
    async def protocol(node):
        weights = tuple(map(node.edge_weight, node.ports))
        while True:
            heard = await node.broadcast((node.label, weights))
            node.show(heard=tuple(heard.values()), ids=tuple(node.neighbor_ids.values()))

    graph = nx.les_miserables_graph()
    run = rw.run(protocol, graph, engine="mpi", until="r3")
    if RANK == 0:
        assert run == rw.run(protocol, graph, until="r3")
        assert run.states["Napoleon"]["ids"] == (1,)


def each_rank_has_its_part():
    run = rw.run(flood_max, "grid:rows=12" if RANK == 0 else None, engine="mpi")
    assert len(run.outputs) == (144 if RANK == 0 else pytest.approx(144 / RANKS, rel=0.15))


def every_method():
    graph = nx.grid_2d_graph(4, 4)
    nx.set_edge_attributes(graph, {edge: 1 + i % 5 for i, edge in enumerate(graph.edges)}, "weight")
    for name, problem in PROBLEMS.items():
        for method in methods_of(problem):
            options = {"method": method, "seed": 2, "refine_rounds": 120}
            instance = instance_for(name, graph)
            result = rw.solve(name, instance, engine="mpi", **options, **BAD_NETWORK)
            assert result.status == "ok"
            if RANK == 0:
                one = rw.solve(name, instance, engine="lockstep", **options)
                assert (result.cover, result.packing) == (one.cover, one.packing), (name, method)
                assert result.stats.rounds == one.stats.rounds
                assert result.stats.messages == one.stats.messages
    program = rw.protocols.probabilistic_facility_location(
        instance_for("facility-location", nx.cycle_graph(6)), 0.5
    )
    assert rw.solve_submodular(program, engine="mpi").value == rw.solve_submodular(program).value


def errors():
    graph = nx.path_graph(30)

    async def failing(node):
        while not (RANK == RANKS - 1 and node.round == 3):
            await node.broadcast(0)
        raise KeyError("boom")

    async def deadlocked(node):
        await node.broadcast(0)
        await node.listen()

    async def relay(node):
        await (node.listen() if node.id else node.skip(50))
        await node.broadcast("go")

    async def unpicklable(node):
        class Local(tuple):
            pass

        await node.broadcast(Local())

    for protocol, options, error, message in [
        (failing, {}, rw.NodeError, "round 4: KeyError: 'boom'"),
        (deadlocked, {"max_rounds": None}, rw.Deadlock, "30 nodes cannot go on"),
        (flood_max, {"max_rounds": 5}, rw.RoundLimitExceeded, "limit of 5 rounds"),
        (unpicklable, {}, rw.InputError, "a message cannot go to another rank"),
        (flood_max, {"faults": ["pause:1@0-5"]}, rw.InputError, "cannot honour the fault pause"),
        (flood_max, {"bandwidth": 5}, rw.InputError, "cannot honour a limit on bandwidth"),
        (flood_max, {"inputs": {"z": 1}}, rw.InputError, "no vertex 'z'"),
    ]:
        with pytest.raises(error, match=message):
            rw.run(protocol, graph, engine="mpi", **options)
    with pytest.raises(rw.InputError, match="cannot be read"):
        rw.solve("vertex-cover", "missing.gr", engine="mpi")
    assert rw.run(relay, graph, engine="mpi").stats.rounds == 80
    assert rw.run(flood_max, graph, engine="mpi", loss=1).status == "stalled"


if __name__ == "__main__":
    found = [globals()[name]() for name in sys.argv[1:]]
    if RANK == 0:
        print("done", found)
