"""The sections of the benchmark, one table each."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from bench.families import FAMILIES, MULTIFLOW, Family, Instance, public_instances
from bench.graphs import GRAPHS
from bench.report import NOTHING, Ledger, iterations, megabytes, outside_minimizer, ratio, row, seconds, table
from bench.solvers import Run, median_run, minimizer_names, run_kernel, run_lconvex, run_peer

PLAIN = ("--set", "solver.scaling=false", "--set", "solver.long_steps=false")


@dataclass
class Benchmark:
    binary: Path
    kernel_binary: Path | None
    scratch: Path
    public: Path | None
    only: str
    quick: bool
    limit: float
    ledger: Ledger = field(default_factory=Ledger)

    def families(self) -> list[Family]:
        return [family for family in FAMILIES if self.only in family.name]

    def generate(self, family: Family, size: int) -> Instance:
        return family.generate(self.scratch, family.tiny if self.quick else size)

    def solve(self, instance: Instance, *options: str) -> Run:
        may_refuse = self.public is not None
        return self.timed(
            lambda: run_lconvex(self.binary, instance.config, self.limit, *options, may_refuse=may_refuse)
        )

    def solve_by_peer(self, instance: Path) -> Run:
        return self.timed(lambda: run_peer(instance, self.limit))

    def timed(self, solve: Callable[[], Run]) -> Run:
        return solve() if self.quick else median_run(solve)

    def peers(self) -> None:
        table(
            "Peers",
            "The ratio is the peer's time over that of lconvex. HiGHS is not charged for building its LP. "
            "A peer's memory includes Python's.",
            *("instance", "lconvex s", "outside minimizer", "MB", "peer", "peer s", "peer MB", "ratio", "optimum"),
        )
        if self.public:
            instances = [each for each in public_instances(self.public, self.scratch) if self.only in each.name]
        else:
            instances = [self.generate(family, family.medium) for family in self.families()]
        for instance in instances:
            ours, peer = self.solve(instance), self.solve_by_peer(instance.config)
            row(
                instance.title,
                *(seconds(ours), outside_minimizer(ours), megabytes(ours)),
                *(peer.method or NOTHING, seconds(peer), megabytes(peer), ratio(peer, ours)),
                self.ledger.judge(instance.name, ours, peer),
            )

    def strategies(self) -> None:
        table(
            "Strategies",
            "Plain steepest descent has neither scaling nor long steps. The ratio is its time over the default's.",
            *("instance", "plain iterations", "plain s", "default iterations", "default s", "ratio", "optimum"),
        )
        for family in self.families():
            instance = self.generate(family, family.small)
            plain, default = self.solve(instance, *PLAIN), self.solve(instance)
            row(
                instance.title,
                *(iterations(plain), seconds(plain), iterations(default), seconds(default), ratio(plain, default)),
                self.ledger.judge(instance.name, default, plain),
            )

    def minimizers(self) -> None:
        if MULTIFLOW not in self.families():
            return
        instance = self.generate(MULTIFLOW, MULTIFLOW.small)
        table(
            "Minimizers",
            f"Each on one {instance.title}. The ratio is its time over that of a run which names no minimizer.",
            *("minimizer", "iterations", "s", "outside minimizer", "MB", "ratio", "optimum"),
        )
        default = self.solve(instance)
        for name in minimizer_names(self.binary):
            run = self.solve(instance, "--minimizer", name)
            row(
                name,
                *(iterations(run), seconds(run), outside_minimizer(run), megabytes(run), ratio(run, default)),
                self.ledger.judge(name, run, default),
            )

    def kernel(self) -> None:
        assert self.kernel_binary
        table(
            "Max-flow kernel",
            "One solve from zero flow, on one thread, with 64-bit capacities. Building the graph is not timed. "
            "The ratio is PyMaxflow's time over the kernel's.",
            *("graph", "nodes", "arc pairs", "kernel s", "PyMaxflow s", "ratio", "flow"),
        )
        self.scratch.mkdir(parents=True, exist_ok=True)
        for name in (name for name in GRAPHS if self.only in name):
            graph = GRAPHS[name](4096 if self.quick else 512**2, np.random.default_rng(1))
            graph.write(path := self.scratch / f"{name}.graph")
            ours, peer = self.timed(partial(run_kernel, self.kernel_binary, path, self.limit)), self.solve_by_peer(path)
            row(
                name,
                *(f"{len(graph.excess):,}", f"{len(graph.tails):,}", seconds(ours), seconds(peer), ratio(peer, ours)),
                self.ledger.judge(name, ours, peer),
            )

    def growth(self) -> None:
        table(
            "Growth",
            f"Each run stops after {self.limit:g} s, reading included; its memory is then the peak so far. "
            "Bytes are per edge, link or pixel.",
            *("instance", "s", "time over 1×", "iterations", "MB", "bytes each", "optimum"),
        )
        for family in self.families():
            base = family.tiny if self.quick else family.large // 10
            first = None
            for size in (base, 10 * base):
                instance = family.generate(self.scratch, size)
                run = self.solve(instance)
                row(
                    instance.title,
                    *(seconds(run), ratio(run, first) if first else NOTHING, iterations(run), megabytes(run)),
                    f"{run.peak_bytes // instance.size:,}",
                    self.ledger.judge(instance.name, run),
                )
                first = run
