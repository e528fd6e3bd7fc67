"""The engines beside SimPy at its best on four workloads, and beside SameSim and PyDistSim."""

import functools
import gc
import json
import subprocess
import sys
from pathlib import Path

import _simpy_alpha as simpy_alpha
import networkx as nx
from _flood import LATENCY, echo, flood_max
from _measure import best_times
from rich.console import Console
from rich.table import Table

import roundwise as rw

NODES, DEGREE, ROUNDS = 2000, 6, 10
HERE = Path(__file__).resolve().parent
ENGINES = ("events", "actors")


def without_collector(function):
    gc.disable()
    try:
        return function()
    finally:
        gc.enable()


def ours(protocol, graph, engines=ENGINES, **options):
    def outputs(engine):
        return rw.run(protocol, graph, engine=engine, latency=LATENCY, **options).outputs

    return {engine: functools.partial(outputs, engine) for engine in engines}


def add_row(table, title, peer, times, outputs):
    if any(found != outputs[peer] for found in outputs.values()):
        raise SystemExit(f"{title}: the outputs disagree")
    ratios = (f"{times[peer] / seconds:.1f}" for name, seconds in times.items() if name != peer)
    table.add_row(title, f"{times[peer]:.2f}", *ratios)


def beside_simpy():
    graph = nx.random_regular_graph(DEGREE, NODES, seed=1)
    plain = functools.partial(simpy_alpha.Network, graph)
    workloads = {
        "delay only": (
            lambda: simpy_alpha.flood_max(plain(), ROUNDS),
            ours(flood_max, graph, (*ENGINES, "lockstep")),
        ),
        "one pause of 1 ms": (
            lambda: simpy_alpha.flood_max(plain(), ROUNDS, pause=(0, 5, 6)),
            ours(flood_max, graph, faults=["pause:0@5-6"]),
        ),
        "10% loss": (
            lambda: simpy_alpha.flood_max(simpy_alpha.LossyNetwork(graph, 0.1), ROUNDS),
            ours(flood_max, graph, loss=0.1),
        ),
        "no rounds": (lambda: simpy_alpha.echo(plain(), ROUNDS), ours(echo, graph)),
    }
    title = f"Times as fast as SimPy, on {NODES:,} nodes"
    table = Table("workload", "SimPy's CPU seconds", *ENGINES, "lockstep", title=title)
    for name, (simpy, contenders) in workloads.items():
        peer = {"SimPy": functools.partial(without_collector, simpy)}
        add_row(table, name, "SimPy", *best_times(peer | contenders, repeats=15))
    Console().print(table, "The outputs agree.")


def python_with(requirement):
    """A peer gets an environment of its own, with the versions that it pins."""
    folder = HERE.parent.parent / "build" / requirement.partition("=")[0]
    python = folder / "bin" / "python"
    if not (folder / "ready").exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([python, "-m", "pip", "install", "-q", requirement], check=True)
        (folder / "ready").touch()
    return python


def beside_others():
    table = Table("peer", "its CPU seconds", *ENGINES, title="Times as fast, with delay only")
    for name, version, nodes in (("SameSim", "0.2.1", NODES), ("PyDistSim", "2.1.2", 1000)):
        graph = nx.convert_node_labels_to_integers(nx.random_regular_graph(DEGREE, nodes, seed=1))
        job = {"nodes": nodes, "edges": list(graph.edges), "rounds": ROUNDS, "delay": [1, 10]}
        command = [python_with(f"{name.lower()}=={version}"), HERE / f"_{name.lower()}_alpha.py"]
        peer = json.loads(subprocess.check_output(command, input=json.dumps(job).encode()))
        times, outputs = best_times(ours(flood_max, graph))
        outputs[name] = dict(enumerate(peer["outputs"]))
        add_row(table, f"{name}, {nodes:,} nodes", name, times | {name: peer["seconds"]}, outputs)
    Console().print(table, "The outputs agree.")


if __name__ == "__main__":
    beside_simpy()
    beside_others()
