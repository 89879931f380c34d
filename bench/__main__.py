"""Times lconvex against other exact solvers, checks that the optima agree, and prints Markdown tables.

sections (by default the first two; with --quick, all):
  peers       each family of problems against the fastest exact method that we know
  cliffs      easy instances against twins of the same size with other numbers or another shape
  strategies  plain steepest descent against the default, with scaling and long steps
  minimizers  each minimizer on one problem
  kernel      the max-flow kernel alone against PyMaxflow
  growth      each family at 1x and 10x its size, up to a million edges and 4 megapixels
  python      what a call through the Python package adds to the solve

Instances are generated from fixed seeds. With --instances, `peers` runs alone, on the folder's configs.
If it has none, each SteinLib or PACE file (.stp, .gr) is a multiflow with capacity 2 and demand 1, and each
grey PNG or PGM image is restored in two ways.

The exit code is 1 if two optima differ or a solver fails. A run past the time limit is unfinished, not failed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
SECTIONS = ["peers", "cliffs", "strategies", "minimizers", "kernel", "growth", "python"]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "bench/run", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    option = parser.add_argument
    option("sections", nargs="*", metavar="SECTION")
    option("--quick", action="store_true", help="tiny sizes: a check of the optima, not a measurement")
    option("--instances", type=Path, metavar="FOLDER", help="take the instances from this folder")
    option("--only", action="append", default=[], metavar="TEXT", help="run only names that contain this; repeatable")
    option("--threads", type=int, metavar="COUNT", help="the cores that lconvex may use (default: all)")
    option("--limit", type=float, default=15, metavar="SECONDS", help="the time limit of each run (default: 15)")
    option("--keep", type=Path, metavar="FOLDER", help="keep the generated instances in this folder")
    option("--binary", type=Path, metavar="FILE", help="lconvex (default: build it for release)")
    option("--kernel", type=Path, metavar="FILE", help="the max_flow example of sdk/flow (default: likewise)")
    option("--python", metavar="FILE", help="a Python with bench/requirements.txt and lconvex (default: make one)")
    arguments = parser.parse_args()

    available = ["peers"] if arguments.instances else SECTIONS
    arguments.sections = arguments.sections or (available if arguments.quick else available[:2])
    for name in arguments.sections:
        if name not in available:
            parser.error(f"no section {name!r} here; choose from {', '.join(available)}")
    if not 0 < arguments.limit < 1e6:
        parser.error("--limit must be above 0 and below a million seconds")
    if arguments.threads is not None and arguments.threads < 1:
        parser.error("--threads must be at least 1")
    if arguments.instances and not arguments.instances.is_dir():
        parser.error(f"{arguments.instances} is not a folder")
    for program in (arguments.binary, arguments.kernel):
        if program and not (program.is_file() and os.access(program, os.X_OK)):
            parser.error(f"{program} is not a program")
    return arguments


def build(product: str, *selection: str) -> Path:
    target = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
    command = ["cargo", "build", "--release", "--locked", "--target-dir", str(target), *selection]
    if subprocess.run(command, cwd=ROOT, check=False).returncode:
        sys.exit("error: the build failed")
    return target / "release" / product


def main() -> int:
    arguments = parse_arguments()
    from bench import report, sections  # Not above, so that --help works before any package is installed.

    binary = (arguments.binary or build("lconvex")).resolve()
    kernel = arguments.kernel
    if not kernel and "kernel" in arguments.sections:
        kernel = build("examples/max_flow", "--example", "max_flow")
    if not arguments.python and "python" in arguments.sections:
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--force-reinstall", "--no-deps", str(ROOT)]
        if subprocess.run(install, stdout=sys.stderr, check=False).returncode:
            sys.exit("error: the package could not be installed")

    with tempfile.TemporaryDirectory(prefix="lconvex-bench-") as scratch:
        benchmark = sections.Benchmark(
            binary=binary,
            kernel_binary=kernel and kernel.resolve(),
            scratch=(arguments.keep or Path(scratch)).resolve(),
            public=arguments.instances and arguments.instances.resolve(),
            only=arguments.only,
            threads=min(arguments.threads or sys.maxsize, report.available_cores()),
            quick=arguments.quick,
            limit=arguments.limit,
        )
        report.preamble(binary, arguments.limit, arguments.quick)
        for name in arguments.sections:
            getattr(benchmark, name)()
    return benchmark.ledger.close()


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
