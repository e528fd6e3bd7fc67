import functools
import gc

import chaos
import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import BAD_NETWORK, flood_max, graphs

import roundwise as rw

LATENCY = "uniform:1,10"


@given(graphs(), st.integers(0, 10**6))
async def test_a_part_sees_what_it_would_see_alone(graph, seed):
    protocol = chaos.chaos(seed, depth=1)

    async def hosted(node):
        parts = [rw.Part(flood_max, channel="flood"), rw.Part(protocol, channel="chaos")]
        return await node.together(parts)

    alone = [
        (await rw.simulate(p, graph, engine="lockstep")).outputs for p in (flood_max, protocol)
    ]
    run = await rw.simulate(hosted, graph)
    assert run.outputs == {v: [alone[0][v], alone[1][v]] for v in graph}


async def test_parts_of_equal_length_take_no_extra_round_and_share_messages(engine):
    async def protocol(node):
        parts = [rw.Part(flood_max), rw.Part(flood_max, channel=1, id=100 - node.id)]
        return await node.together(parts), await node.together(parts), await node.broadcast("after")

    run = await rw.simulate(protocol, nx.path_graph(2), engine=engine, **BAD_NETWORK)
    assert run.outputs[0] == ([1, 100], [1, 100], {0: "after"})
    assert (run.stats.rounds, run.stats.messages) == (21, 42)


async def test_crossed_channels_make_the_bipartite_double_cover(engine):
    async def copy(node):
        return list((await node.broadcast(node.input)).values())

    @rw.protocol(anonymous=True)
    async def protocol(node):
        sides = [("black", "white"), ("white", "black")]
        return await node.together(
            rw.Part(copy, channel=own, peer_channel=other, input=own) for own, other in sides
        )

    run = await rw.simulate(protocol, nx.cycle_graph(3), engine=engine)
    assert run.outputs[0] == [["white", "white"], ["black", "black"]]


async def test_virtual_nodes_split_a_vertex_into_paths(engine):
    async def relay(node):
        first, second = node.ports
        inbox = await node.exchange({})
        await node.exchange({first: inbox[second], second: inbox[first]})

    async def leaf(node):
        await node.broadcast(node.id)
        return (await node.exchange({}))[0]

    async def protocol(node):
        hub = [rw.Part(relay, (0, 1)), rw.Part(relay, (2, 3))]
        return (await node.together(hub if node.id == 0 else [rw.Part(leaf)]))[0]

    run = await rw.simulate(protocol, nx.star_graph(4), engine=engine)
    assert run.outputs == {0: None, 1: 2, 2: 1, 3: 4, 4: 3}


async def test_ports_that_no_part_uses_are_silent_for_free():
    async def chat(node):
        for _ in range(200):
            await node.broadcast(0)

    async def protocol(node):
        await node.together([rw.Part(chat, [0])] if node.id < 2 else [], rounds=10**9)
        return len(await node.broadcast(0))

    run = await rw.simulate(protocol, nx.star_graph(100), max_rounds=None)
    assert run.outputs[0] == 100
    assert run.stats.rounds == 10**9 + 1
    assert run.stats.frames == 2 * 200 + 3 * 200  # the chat; a promise, a message and a close


async def hosting(parts, rounds, node):
    return await node.together(parts, rounds=rounds)


async def send_on_port_one(node):
    await node.exchange({1: "x"})


@pytest.mark.parametrize(
    ("parts", "rounds", "message"),
    [
        ([rw.Part(flood_max)], 9, "still running after its 9 rounds"),
        ([rw.Part(flood_max), rw.Part(flood_max)], None, "share the channel None"),
        ([rw.Part(flood_max, [7])], None, "there is no port 7"),
        ([rw.Part(send_on_port_one, [0])], None, r"no port 1: the part has \[0\]"),
    ],
)
async def test_misuse_is_named(engine, parts, rounds, message):
    with pytest.raises(rw.ModelViolation, match=message):
        await rw.simulate(
            functools.partial(hosting, parts, rounds), nx.cycle_graph(3), engine=engine
        )


async def test_a_plain_message_to_a_node_that_is_running_parts_is_refused(engine):
    async def protocol(node):
        return await (flood_max(node) if node.id else node.together([rw.Part(flood_max)]))

    with pytest.raises(rw.ModelViolation, match=r"node 0, port 0, .* a plain message"):
        await rw.simulate(protocol, nx.path_graph(2), engine=engine)


async def test_the_bit_budget_holds_for_the_whole_bundle(engine):
    @rw.protocol(congest=12)
    async def protocol(node):
        await node.together(rw.Part(flood_max, channel=channel) for channel in range(8))

    with pytest.raises(rw.ModelViolation, match="exceeds the CONGEST budget of 12"):
        await rw.simulate(protocol, nx.path_graph(2), engine=engine)


@given(graphs(), st.integers(0, 10**6), st.sampled_from([None, 30]), st.sampled_from([None, 7]))
def test_a_lone_part_costs_and_sees_the_same_beside_an_idle_one(graph, seed, rounds, channel):
    async def idle(node):
        pass

    async def hosted(node, others):
        part = rw.Part(chaos.chaos(seed, depth=1), channel=channel)
        return (await node.together([part, *others], rounds=rounds))[0]

    lone, crowded = (
        rw.run(functools.partial(hosted, others=others), graph, engine="events", latency=LATENCY)
        for others in ([], [rw.Part(idle, [])])
    )
    assert (lone.outputs, lone.stats) == (crowded.outputs, crowded.stats)


@pytest.mark.filterwarnings("ignore:coroutine .* was never awaited")
@pytest.mark.parametrize("halts", [True, False])
def test_a_call_that_a_part_of_a_part_does_not_await_is_named(engine, halts):
    async def forgetful(node):
        node.broadcast(1)
        if not halts:
            await node.listen()

    inner = functools.partial(hosting, [rw.Part(forgetful)], None)
    with pytest.raises(rw.ModelViolation, match=r"write `await node\.broadcast"):
        rw.run(functools.partial(hosting, [rw.Part(inner)], None), nx.path_graph(2), engine=engine)
    gc.collect()
