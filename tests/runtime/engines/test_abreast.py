"""`events` runs level rounds without its synchronizers, and must agree with `actors`."""

from collections import Counter

import networkx as nx
import pytest
from marching import ending
from samples import flood_max

import roundwise as rw
from roundwise.runtime.engines.abreast import Abreast
from roundwise.runtime.rounds.synchronizer import Synchronizer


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
