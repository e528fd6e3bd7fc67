"""How `events` and `actors` grow with nodes, rounds and degree. A quarter of an hour."""

import functools
import pickle
import statistics

import numpy as np
from _flood import LATENCY, flood_max
from _measure import cost_of, in_fresh_process
from rich.console import Console
from rich.table import Table

import roundwise as rw

REPEATS = 3
CASES = [
    ("regular:n=10000,d=6", 10, 0),
    ("regular:n=100000,d=6", 10, 0),
    ("regular:n=10000,d=6", 10, 0.1),
    ("regular:n=2000,d=6", 10, 0),
    ("regular:n=2000,d=6", 100, 0),
    ("path:n=10001", 10, 0),
    ("star:n=10001", 10, 0),
]


def measure(pickled_graph, rounds, loss, engine):
    graph = pickle.loads(pickled_graph)
    protocol = functools.partial(flood_max, rounds=rounds)
    run_on = functools.partial(rw.run, protocol, latency=LATENCY, loss=loss, engine=engine)
    run_on("path:n=2")  # imports are no cost of a node
    seconds, kilobytes, run = cost_of(lambda: run_on(graph))
    if run.outputs != rw.run(protocol, graph, engine="lockstep").outputs:
        raise SystemExit("the engines disagree")
    return seconds * 1e6 / run.stats.messages, kilobytes / len(graph.labels)


def growth(small, large):
    """The time of a message on the large graph over that on the small one.

    A shared core's speed drifts, and only a short run can fall wholly in a quick spell. So each
    large run stands between ten small ones, which do as much work, and the mean counts.
    """
    turn = [*[small] * 5, large, *[small] * 5]
    times = [in_fresh_process(measure, *case)[0] for case in turn]
    return times.pop(5) / statistics.mean(times)


def main(engine):
    columns = ("graph", "rounds", "loss", "µs a message", "KB a node")
    table = Table(*columns, title=f"Flood-max on {engine}, mean of {REPEATS}")
    cases = [(pickle.dumps(rw.generate(spec)), *rest, engine) for spec, *rest in CASES]
    trials = [[in_fresh_process(measure, *case) for case in cases] for _ in range(REPEATS)]
    costs = np.mean(trials, axis=0)
    for (spec, rounds, loss), cost in zip(CASES, costs, strict=True):
        table.add_row(spec, str(rounds), f"{loss:.0%}", *(f"{x:.1f}" for x in cost))
    growths = (f"{growth(*cases[:2]):.2f}" for _ in range(REPEATS))
    Console().print(
        table,
        f"Time a message, 100,000 nodes over 10,000: {', '.join(growths)}",
        f"Memory, 100 rounds over 10: {costs[4][1] / costs[3][1]:.2f}",
        f"Time, a star over a path of as many links: {costs[6][0] / costs[5][0]:.2f}",
        sep="\n",
    )


if __name__ == "__main__":
    main("events")
    main("actors")
