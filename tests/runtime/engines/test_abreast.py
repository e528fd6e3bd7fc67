"""`events` runs level rounds without its synchronizers, and `actors` never does. They must agree."""

import functools
import random
from collections import Counter

import networkx as nx
import pytest
from samples import LATENCIES, flood_max

import roundwise as rw
from roundwise.runtime.engines.abreast import Abreast
from roundwise.runtime.rounds.synchronizer import Synchronizer


async def marching(node, key, rounds, silences, *, with_parts=True):
    """Steps of one round, of every kind. Silences begin only in the given rounds."""
    own, log = random.Random(f"{key} {node.id}"), []
    while node.round < rounds and (action := own.random()) > 0.03:
        if node.round in silences and action < 0.5:
            log.append(await (node.skip(2) if action < 0.25 else node.listen(2)))
        elif action < 0.12 and node.ports:
            node.close(own.choice(node.ports))
        elif action < 0.6:
            log.append(await node.broadcast((node.id, len(log))))
        else:
            ports = own.sample(node.ports, own.randint(0, len(node.ports)))
            log.append(await node.exchange({port: port for port in ports}))
        log.append((node.round, node.ports))
    if with_parts and node.round == rounds:
        part = functools.partial(marching, rounds=rounds + 6, silences=(), with_parts=False)
        parts = [rw.Part(functools.partial(part, key=key + c), channel=c) for c in range(2)]
        log.append(await node.together(parts))
    return repr(log)  # so that the order of an inbox counts


def ending(seed, engine):
    coins = random.Random(seed)
    graph = nx.gnp_random_graph(coins.randint(1, 9), coins.uniform(0.2, 0.9), seed=coins)
    silences = coins.sample(range(8), coins.randint(0, 2))
    protocol = functools.partial(marching, key=seed, rounds=10, silences=silences)
    limit = coins.choice([{}, {}, {"max_rounds": coins.randint(1, 12)}, {"until": "r7"}])
    latency = coins.choice(LATENCIES)
    try:
        return rw.run(protocol, graph, engine=engine, seed=seed, latency=latency, **limit)
    except rw.Stalled as stall:
        return str(stall), stall.run


@pytest.fixture
def calls(monkeypatch):
    counts = Counter()

    def spy_on(owner, name):
        method = getattr(owner, name)

        def spy(*arguments):
            counts[name] += 1
            return method(*arguments)

        monkeypatch.setattr(owner, name, spy)

    spy_on(Abreast, "work")
    spy_on(Synchronizer, "receive")
    return counts


def test_every_figure_is_that_of_the_actors(calls):
    takeovers = Counter()
    for seed in range(400):
        calls.clear()
        assert ending(seed, "events") == ending(seed, "actors"), f"seed {seed}"
        takeovers[calls["work"]] += 1
    assert min(takeovers[1], takeovers[2], takeovers[3]) > 10


def test_no_frame_is_made_until_a_node_falls_silent(calls):
    run = rw.run(flood_max, nx.path_graph(5), engine="events")
    assert (run.stats.frames, calls["receive"]) == (11 * 8, 0)


@pytest.mark.parametrize("engine", ["events", "actors"])
def test_of_errors_in_one_round_the_first_node_s_is_raised(engine):
    async def failing(node):
        for _ in range(3 if node.id else 4):
            await node.broadcast(0)
        raise ValueError

    with pytest.raises(rw.NodeError) as raised:
        rw.run(failing, nx.path_graph(4), engine=engine, latency="uniform:1,10")
    assert (raised.value.node, raised.value.round) == (1, 4)
