"""Runs lconvex, its kernel or a peer in a child process, and says what came of it."""

import json
import math
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from bench.peers.methods import CORES, Method

# Solvers keep the time limit themselves. One that overstays it by this many seconds is killed, and has failed.
GRACE = 120

# A solver is run again until it has had this many runs, or they have taken this many seconds with their reading.
MOST_RUNS = 5
ENOUGH_SECONDS = 3

PEER_THREADS = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), str(CORES))


@dataclass(frozen=True)
class Run:
    status: Literal["solved", "unfinished", "skipped", "failed"]
    peak_bytes: int
    seconds: float = math.nan
    optimum: float = math.nan
    """An `int` where it is exact; infinite if the problem has no solution."""
    iterations: int | None = None
    minimizer_seconds: float | None = None
    method: str = ""
    reason: str = ""


@dataclass(frozen=True)
class Child:
    code: int
    peak_bytes: int
    output: str
    errors: str

    def failure(self) -> Run:
        return Run("failed", self.peak_bytes, reason=f"exit {self.code}: {self.errors[-600:]}")


def watch(limit: float, *command: str | Path, **variables: str) -> Child:
    watcher = [sys.executable, "-I", "-S", str(Path(__file__).with_name("watch.py")), str(limit + GRACE)]
    done = subprocess.run(
        [*watcher, *command], capture_output=True, text=True, errors="replace", env=os.environ | variables, check=False
    )
    if done.returncode:
        sys.exit(f"error: cannot run {command[0]}\n{done.stderr}")
    errors, _, last_line = done.stderr.rstrip().rpartition("\n")
    code, peak_bytes = map(int, last_line.split())
    return Child(code, peak_bytes, done.stdout, errors.strip())


def median_run(solve: Callable[[], Run]) -> Run:
    """The run of median time, among several if they are short; or the first that did not solve."""
    runs: list[Run] = []
    deadline = time.monotonic() + ENOUGH_SECONDS
    while len(runs) < MOST_RUNS and time.monotonic() < deadline:
        runs.append(solve())
        if runs[-1].status != "solved":
            return runs[-1]
    return sorted(runs, key=lambda run: run.seconds)[(len(runs) - 1) // 2]


def run_lconvex(binary: Path, config: Path, limit: float, *options: str, may_refuse: bool = False) -> Run:
    """With a gap of 0, so that an NP-hard problem too is solved to its proved optimum."""
    options = ("--json", "--gap", "0", "--set", f"solver.time_limit={limit}", *options)
    child = watch(limit, binary, "solve", config, *options)
    if child.code == 2 and may_refuse:
        return Run("skipped", child.peak_bytes, reason=child.errors.partition("\n")[0])
    if child.code not in ((0, 3, 4) if may_refuse else (0, 4)):
        return child.failure()
    document = json.loads(child.output)
    return Run(
        "unfinished" if document["status"] == "stopped" else "solved",
        child.peak_bytes,
        seconds=document["seconds"]["solve"],
        optimum=document["objective"] if child.code == 0 else math.inf,
        iterations=document["iterations"],
        minimizer_seconds=document["seconds"].get("minimizer"),
    )


def run_kernel(binary: Path, graph: Path, limit: float) -> Run:
    child = watch(limit, binary, graph)
    if child.code:
        return child.failure()
    value, seconds = child.output.split()
    return Run("solved", child.peak_bytes, float(seconds), int(value))


def run_peer(method: Method, instance: Path, limit: float) -> Run:
    peer = sys.executable, "-P", "-m", "bench.peers", method.module, method.function
    child = watch(limit, *peer, instance, str(limit), **PEER_THREADS)
    if child.code == -signal.SIGALRM:
        return Run("unfinished", child.peak_bytes, limit, method=method.name)
    if child.code:
        return child.failure()
    facts = json.loads(child.output.splitlines()[-1])
    return Run("skipped" if "reason" in facts else "solved", child.peak_bytes, method=method.name, **facts)


def fastest(runs: list[Run]) -> Run:
    """The quickest run that solved; failing that, the first that was stopped; failing that, the first."""
    solved, stopped = ([run for run in runs if run.status == status] for status in ("solved", "unfinished"))
    return min(solved, key=lambda run: run.seconds) if solved else (stopped or runs)[0]


def minimizer_names(binary: Path) -> list[str]:
    plugins = json.loads(subprocess.check_output([binary, "plugins", "list", "--json"]))
    return sorted({plugin["name"] for plugin in plugins if plugin["kind"] == "minimizer"})


def run_package(config: Path, threads: int, limit: float) -> tuple[Run, float]:
    """With the seconds that a call from Python takes beyond the solve."""
    child = watch(limit, sys.executable, "-P", "-m", "bench.calls", config, str(threads))
    if child.code:
        return child.failure(), math.nan
    facts = json.loads(child.output)
    return Run("solved", child.peak_bytes, facts["seconds"], facts["optimum"]), facts["added"]
