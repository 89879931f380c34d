"""The sections of the benchmark, one table each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from bench.cliffs import CLIFFS
from bench.families import FAMILIES, MULTIFLOW, Family, Instance, describe, public_instances
from bench.graphs import GRAPHS
from bench.peers.methods import CORES, MAX_FLOW, methods_for
from bench.peers.reading import Config, Unsupported
from bench.report import NOTHING, Ledger, figure, iterations, megabytes, outside_minimizer, ratio, row, seconds, table
from bench.solvers import Run, fastest, median_run, minimizer_names, run_kernel, run_lconvex, run_package, run_peer

PLAIN = ("--set", "solver.scaling=false", "--set", "solver.long_steps=false")
CALLED = ("multiflow", "TV restoration", "quadratic restoration", "linear unwrapping")


@dataclass
class Benchmark:
    binary: Path
    kernel_binary: Path | None
    scratch: Path
    public: Path | None
    only: list[str]
    threads: int
    quick: bool
    limit: float
    ledger: Ledger = field(default_factory=Ledger)

    def wants(self, name: str) -> bool:
        return not self.only or any(text in name for text in self.only)

    def families(self) -> list[Family]:
        return [family for family in FAMILIES if self.wants(family.name)]

    def generate(self, family: Family, size: int) -> Instance:
        return family.generate(self.scratch, family.tiny if self.quick else size)

    def solve(self, instance: Instance, *options: str) -> Run:
        may_refuse, options = self.public is not None, ("--set", f"solver.threads={self.threads}", *options)
        return self.timed(
            lambda: run_lconvex(self.binary, instance.config, self.limit, *options, may_refuse=may_refuse)
        )

    def solve_by_peers(self, instance: Instance) -> list[Run]:
        """A peer is stopped as soon as it is slower than an earlier one; but a quick run checks every optimum."""
        try:
            methods = methods_for(Config(instance.config))
        except Unsupported as what:
            return [Run("skipped", 0, reason=f"no peer for {what}")]
        runs, limit = [], self.limit
        for method in methods:
            runs.append(self.timed(partial(run_peer, method, instance.config, limit)))
            if runs[-1].status == "solved" and not self.quick:
                limit = min(limit, runs[-1].seconds)
        return runs

    def timed(self, solve: Callable[[], Run]) -> Run:
        return solve() if self.quick else median_run(solve)

    def raced_instances(self) -> Iterator[Instance]:
        if self.public:
            for instance in public_instances(self.public, self.scratch):
                if self.wants(instance.name):
                    yield replace(instance, description=describe(instance.config))
            return
        for family in self.families():
            for size in family.raced[:1] if self.quick else family.raced:
                yield self.generate(family, size)

    def peers(self) -> None:
        table(
            "Peers",
            "The ratio is the fastest peer's time over that of lconvex, so below 1× lconvex loses. "
            "A peer's memory includes Python's.",
            *("instance", "lconvex s", "cores", "MB", "fastest peer", "peer s", "peer cores", "peer MB"),
            *("ratio", "optimum"),
        )
        for instance in self.raced_instances():
            ours, peers = self.solve(instance), self.solve_by_peers(instance)
            peer = fastest(peers)
            row(
                *(instance.title, seconds(ours), str(self.threads), megabytes(ours)),
                *(peer.method or NOTHING, seconds(peer), str(CORES) if peer.method else NOTHING, megabytes(peer)),
                *(ratio(peer, ours), self.ledger.judge(instance.name, ours, *peers)),
            )

    def cliffs(self) -> None:
        if not (cliffs := [cliff for cliff in CLIFFS if self.wants(cliff.name)]):
            return
        table(
            "Cliffs",
            "A twin has the size of its easy instance. The ratio is the twin's time over the easy one's.",
            *("cliff", "easy instance", "the twin has", "easy s", "iterations", "twin s", "twin iterations", "ratio"),
        )
        for cliff in cliffs:
            instances = cliff.generate(self.scratch, cliff.tiny if self.quick else cliff.size)
            easy, twin = runs = [self.solve(instance) for instance in instances]
            for instance, run in zip(instances, runs, strict=True):
                self.ledger.judge(instance.name, run)
            row(
                *(cliff.name, f"{cliff.problem} ({instances[0].description})", cliff.difference),
                *(seconds(easy), iterations(easy), seconds(twin), iterations(twin), ratio(twin, easy)),
            )

    def strategies(self) -> None:
        table(
            "Strategies",
            "Plain steepest descent has neither scaling nor long steps. The ratio is its time over the default's.",
            *("instance", "plain iterations", "plain s", "default iterations", "default s", "ratio", "optimum"),
        )
        for family in (family for family in self.families() if family.small):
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
        for name in (name for name in GRAPHS if self.wants(name)):
            graph = GRAPHS[name](4096 if self.quick else 512**2, np.random.default_rng(1))
            graph.write(path := self.scratch / f"{name}.graph")
            ours = self.timed(partial(run_kernel, self.kernel_binary, path, self.limit))
            peer = self.timed(partial(run_peer, MAX_FLOW, path, self.limit))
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
        for family in (family for family in self.families() if family.large):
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

    def python(self) -> None:
        table(
            "Python",
            "What a call adds to the solve, from an array or a NetworkX graph to the answer: the median of nine calls. "
            "The optimum is compared with the command's.",
            *("instance", "solve s", "added s", "added", "optimum"),
        )
        for family in (family for family in self.families() if family.name in CALLED):
            instance = self.generate(family, family.raced[-1])
            run, added = run_package(instance.config, self.threads, self.limit)
            row(
                *(instance.title, seconds(run), figure(added), f"{added / run.seconds:.0%}"),
                self.ledger.judge(instance.name, self.solve(instance), run),
            )
