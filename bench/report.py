"""Markdown tables, and the ledger of which optima agreed."""

import math
import os
import platform
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

from bench.solvers import Run

NOTHING = "–"


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def preamble(binary: Path, limit: float, quick: bool) -> None:
    processor = platform.machine()
    if sys.platform == "darwin":
        processor = subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip()
    elif model := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
        processor = model[1]
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    lconvex = subprocess.check_output([binary, "--version"], text=True).strip()
    peers = ", ".join(f"{name} {version(name)}" for name in ("highspy", "scipy", "PyMaxflow", "pylmcf", "pytoulbar2"))
    print(f"# Benchmark{' (tiny sizes)' if quick else ''}\n")
    print(f"- Hardware: {processor}, {available_cores()} logical cores, {memory / 1e9:.0f} GB, {platform.system()}.")
    print(f"- Software: {lconvex}; Python {platform.python_version()}, {peers}.")
    print("- Times are wall-clock seconds without reading and writing: the median of up to five short runs.")
    print(f"- The limit is {limit:g} s a run.")
    print("- Memory is the peak of the whole process, and never shows less than the 10 MB or so of its launcher.")


def table(title: str, legend: str, *headings: str) -> None:
    print(f"\n## {title}\n\n{legend}\n")
    row(*headings)
    row(*["---"] * len(headings))


def row(*cells: str) -> None:
    print("|", " | ".join(cell.replace("|", r"\|") for cell in cells), "|", flush=True)


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def seconds(run: Run) -> str:
    if run.status == "unfinished":
        return f"> {figure(run.seconds)}"
    return figure(run.seconds) if run.status == "solved" else run.status


def megabytes(run: Run) -> str:
    return f"{run.peak_bytes / 1e6:,.0f}" if run.status in ("solved", "unfinished") else NOTHING


def iterations(run: Run) -> str:
    if run.iterations is None:
        return NOTHING
    return f"{'≥ ' if run.status == 'unfinished' else ''}{run.iterations:,}"


def ratio(above: Run, below: Run) -> str:
    """The quotient of two times. The time of an unfinished run is a lower bound."""
    signs = {("solved", "solved"): "", ("unfinished", "solved"): "> ", ("solved", "unfinished"): "< "}
    sign = signs.get((above.status, below.status))
    return NOTHING if sign is None or not below.seconds else f"{sign}{figure(above.seconds / below.seconds)}×"


def outside_minimizer(run: Run) -> str:
    if run.status != "solved" or run.minimizer_seconds is None:
        return NOTHING
    return f"{1 - run.minimizer_seconds / run.seconds:.0%}"


def same_optimum(first: float, second: float) -> bool:
    """Exact between integers. An LP solver's float is allowed its rounding error."""
    if isinstance(first, int) and isinstance(second, int):
        return first == second
    return math.isclose(first, second, rel_tol=1e-10, abs_tol=1e-6)


class Ledger:
    def __init__(self) -> None:
        self.rows = 0
        self.agreements = 0
        self.notes: list[str] = []
        self.faults: list[str] = []

    def judge(self, name: str, *runs: Run) -> str:
        """Records the runs of one instance, and returns the cell for its optimum."""
        self.rows += 1
        self.notes += [f"{name}: skipped: {run.reason}" for run in runs if run.status == "skipped"]
        self.faults += [f"{name}: {run.reason}" for run in runs if run.status == "failed"]
        optima = [run.optimum for run in runs if run.status == "solved"]
        if not optima:
            return NOTHING
        shown = "none" if math.isinf(optima[0]) else f"{optima[0]:,.15g}"
        if len(optima) == 1:
            return shown
        if all(same_optimum(optima[0], other) for other in optima):
            self.agreements += 1
            return f"{shown} ✓"
        self.faults.append(f"{name}: the optima differ: {optima}")
        return "**differ**"

    def close(self) -> int:
        """Prints the verdict, and returns the exit code."""
        print(f"\n✓ marks an optimum on which two or more runs agree: {self.agreements} in all.")
        if self.notes:
            print("", *self.notes, sep="\n- ")
        if not self.rows:
            self.faults.append("no instance was found")
        for fault in self.faults:
            print(f"error: {fault}", file=sys.stderr)
        return 1 if self.faults else 0
