"""Seeded runs in which the nodes mostly keep level, and now and then fall out of step."""

import functools
import random

import networkx as nx
from samples import LATENCIES

import roundwise as rw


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


def ending(seed, engine, most_nodes=9):
    coins = random.Random(seed)
    graph = nx.gnp_random_graph(coins.randint(1, most_nodes), coins.uniform(0.2, 0.9), seed=coins)
    silences = coins.sample(range(8), coins.randint(0, 2))
    protocol = functools.partial(marching, key=seed, rounds=10, silences=silences)
    limit = coins.choice([{}, {}, {"max_rounds": coins.randint(1, 12)}, {"until": "r7"}])
    latency = coins.choice(LATENCIES)
    try:
        return rw.run(protocol, graph, engine=engine, seed=seed, latency=latency, **limit)
    except rw.Stalled as stall:
        return str(stall), stall.run
