"""`python -m bench.peers FILE SECONDS` solves a config or a flow graph, and prints its findings as JSON lines."""

import sys
from importlib import import_module
from pathlib import Path

from bench.peers.clock import Clock, announce
from bench.peers.reading import Config, Unsupported


def choose(config: Config) -> tuple[str, str]:
    """The module and the function of the fastest exact method that we know."""
    problem = config.problem
    match problem.get("kind"), config.domain.get("plugin"):
        case "min-cost-multiflow", _:
            return "lps", "multiflow"
        case "node-multiflow", _:
            return "lps", "node_multiflow"
        case "labeling" | "zero-extension", "oriented-modular":
            return "lps", "labeling"
        case "labeling" | "zero-extension", "tree-grid":
            return "cuts", "tree_labeling"
        case "image-restoration", _:
            is_tv = (problem.get("data", "square"), problem.get("smooth", "linear")) == ("square", "linear")
            return "cuts", "total_variation" if is_tv else "restoration"
        case "phase-unwrapping", _:
            if problem.get("smooth", "linear") == "linear" and "mask" not in problem:
                return "residues", "unwrapping"
            return "cuts", "unwrapping"
    raise Unsupported("this kind of problem")


def main() -> None:
    path, clock = Path(sys.argv[1]), Clock(float(sys.argv[2]))
    try:
        source = path if path.suffix == ".graph" else Config(path)
        module, function = choose(source) if isinstance(source, Config) else ("cuts", "max_flow")
        # Only the chosen module is loaded: OR-Tools bundles a HiGHS that clashes with highspy's.
        optimum = getattr(import_module(f"bench.peers.{module}"), function)(source, clock)
        announce(seconds=clock.stop(), optimum=optimum)
    except Unsupported as what:
        announce(reason=f"no peer for {what}")


if __name__ == "__main__":
    main()
