"""Fischer's matchings beside random stars: rounds, quality and CPU time."""

import functools
import os
import random
from pathlib import Path

import networkx as nx
from _measure import best_times
from rich.console import Console
from rich.table import Table

import roundwise as rw

STARS = "weighted-matching", "stars"
MAXIMAL = [("maximal-matching", method) for method in ("rounding", "forests", "shattering")]
GROWTH = [(256, 4), (256, 16), (256, 64), (256, 128), (1024, 4), (4096, 4), (1024, 64)]
FOR_SIZES = ["networkrepository/soc-wiki-Vote.mtx", "pace2019-vc/vc-exact_001.gr"]
FILES = [
    ("maximal-matching", "dimacs/homer.col", "actors"),
    ("maximal-matching", "snap/CA-GrQc.txt", "actors"),
    ("maximal-matching", "snap/facebook_combined.txt", "lockstep"),
    ("maximal-matching", "snap/facebook_combined.txt", "events"),
    ("maximal-matching", "snap/facebook_combined.txt", "actors"),
    ("weighted-matching", "csv/got-edges.csv", "actors"),
    ("weighted-matching", "matrixmarket/USAir97.mtx", "actors"),
]


def solve(problem, method, graph, engine="lockstep"):
    return rw.solve(problem, graph, method=method, engine=engine, seed=1)


def cell(result, best):
    return f"{result.stats.rounds:,} / {float(result.value / best):.0%}"


def growth():
    contenders = [*MAXIMAL, STARS]
    title = "Random regular graphs: rounds / share of the vertices matched"
    table = Table("n", "Δ", *(method for _, method in contenders), title=title)
    for n, degree in GROWTH:
        graph = rw.Graph.from_networkx(nx.random_regular_graph(degree, n, seed=1))
        cells = [cell(solve(*contender, graph), n // 2) for contender in contenders]
        table.add_row(f"{n:,}", str(degree), *cells)
    return table


def weighted():
    title = "The same, with weights from 1 to 1,000: rounds / share of the optimum"
    table = Table("n", "Δ", "rounding", "stars", title=title)
    for n, degree in [(256, 4), (256, 32), (1024, 4)]:
        graph, rng = nx.random_regular_graph(degree, n, seed=1), random.Random(1)
        nx.set_edge_attributes(graph, {e: rng.randint(1, 1000) for e in graph.edges}, "weight")
        best = sum(graph.edges[edge]["weight"] for edge in nx.max_weight_matching(graph))
        results = [solve("weighted-matching", method, graph) for method in ("rounding", "stars")]
        table.add_row(f"{n:,}", str(degree), *(cell(result, best) for result in results))
    return table


def sizes(folder):
    """Maximal is all that is promised, and the methods differ within that."""
    contenders = [*MAXIMAL, STARS]
    table = Table("graph", *(method for _, method in contenders), title="Edges matched")
    hairy = nx.complete_graph(40)
    hairy.add_edges_from((v, (v, leaf)) for v in range(40) for leaf in range(40))
    graphs = {"clique with leaves": hairy} | {name: rw.read(folder / name) for name in FOR_SIZES}
    for name, graph in graphs.items():
        table.add_row(Path(name).name, *(f"{solve(*each, graph).value:,}" for each in contenders))
    return table


def files(folder):
    columns = "file", "engine", "rounds", "messages", "CPU s", "times stars", "value", "by stars"
    table = Table(*columns, title="Public graphs, by rounding")
    for problem, name, engine in FILES:
        graph = rw.read(folder / name)
        times, results = best_times(
            {
                "rounding": functools.partial(solve, problem, "rounding", graph, engine),
                "stars": functools.partial(solve, *STARS, graph, engine),
            },
            repeats=1 if len(graph.edges) > 10_000 else 3,
        )
        result = results["rounding"]
        table.add_row(
            *(Path(name).name, engine, f"{result.stats.rounds:,}", f"{result.stats.messages:,}"),
            *(f"{times['rounding']:.1f}", f"{times['rounding'] / times['stars']:.1f}"),
            *(f"{float(each.value):,.4g}" for each in results.values()),
        )
    return table


def probes():
    side = 10**9

    def torus(dimensions):
        def neighbors(vertex):
            for axis in range(dimensions):
                place = vertex // side**axis % side
                for step in (-1, 1):
                    yield vertex + ((place + step) % side - place) * side**axis

        return neighbors

    table = Table("graph", "vertices", "probes, least to most", title="Five separate queries")
    rng = random.Random(1)
    for name, dimensions in (("ring", 1), ("torus", 2)):
        counts, size = [], side**dimensions
        for _ in range(5):
            matching = rw.LocalMatching(torus(dimensions), max_degree=2 * dimensions, max_id=size)
            matching.partner(rng.randrange(size))
            counts.append(matching.probes)
        table.add_row(name, f"{size:.0e}", f"{min(counts):,} to {max(counts):,}")
    return table


def main():
    console = Console(width=110)
    for measure in (growth, weighted, probes):
        console.print(measure())
    if folder := os.environ.get("ROUNDWISE_INSTANCES"):
        console.print(sizes(Path(folder)))
        console.print(files(Path(folder)))
    else:
        console.print("ROUNDWISE_INSTANCES names no folder, so the public graphs are left out.")


if __name__ == "__main__":
    main()
