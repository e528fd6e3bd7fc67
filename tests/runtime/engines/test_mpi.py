import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import roundwise as rw

MPIEXEC = shutil.which("mpiexec", path=f"{Path(sys.executable).parent}{os.pathsep}{os.defpath}")
MINE = """\
from typing import NamedTuple

class Hello(NamedTuple):
    sender: int

async def greet(node):
    print("chatter")
    return [hello.sender for hello in (await node.broadcast(Hello(node.id))).values()]

async def broken(node):
    await node.broadcast(0)
    return 1 / (node.id - 11)
"""


def mpiexec(ranks, *arguments, cwd=None):
    if MPIEXEC is None and not os.environ.get("CI"):
        pytest.skip("no mpiexec here")
    command = [MPIEXEC, "-n", str(ranks), sys.executable, *map(str, arguments)]
    environment = {**os.environ, "MPIEXEC_TIMEOUT": "240"}  # a hang must not hang the tests
    return subprocess.run(
        command, cwd=cwd, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True
    )


def on_ranks(root, ranks, *checks):
    result = mpiexec(ranks, "-m", "mpi4py", "on_ranks.py", *checks, cwd=root / "tests" / "support")
    assert (result.returncode, result.stdout[:4]) == (0, "done"), result.stderr
    return result.stdout


def test_answers_are_those_of_one_process_and_time_does_not_depend_on_the_split(root):
    checks = ("random_protocols", "level_rounds", "link_settings", "states_and_own_data")
    checks += ("each_rank_has_its_part",)
    assert len({on_ranks(root, ranks, *checks) for ranks in (1, 2, 3)}) == 1


@pytest.mark.parametrize("ranks", [2, 3])
def test_every_method_and_every_error(root, ranks):
    assert on_ranks(root, ranks, "every_method", "errors") == "done [None, None]\n"


def test_rank_0_alone_prints_the_answer():
    arguments = ["vertex-cover", "grid:rows=6", "--loss", 0.1, "--engine", "mpi", "--json"]
    result = mpiexec(2, "-m", "roundwise", "solve", *arguments)
    expected = rw.solve("vertex-cover", "grid:rows=6").to_json()
    assert (result.returncode, json.loads(result.stdout)["cover"]) == (0, expected["cover"])


def test_a_users_protocol_and_its_mistakes(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)

    def run(*arguments):
        return mpiexec(2, "-m", "roundwise", "run", *arguments, "--engine=mpi", cwd=tmp_path)

    outputs = json.loads(run("mine.py:greet", "cycle:n=12", "--json").stdout)["outputs"]
    assert outputs == {str(v): sorted([(v - 1) % 12, (v + 1) % 12]) for v in range(12)}
    for arguments, status, message in [
        (["mine.py:broken", "cycle:n=12"], 1, "Error: node 11, round 2: ZeroDivisionError"),
        (["mine.py:greet", "cycle:n=12", "--crash", "1@5"], 2, "cannot honour the fault"),
        (["mine.py:greet", "--nonsense"], 2, "No such option"),
    ]:
        result = run(*arguments)
        assert (result.returncode, result.stderr.count(message)) == (status, 1), result.stderr
