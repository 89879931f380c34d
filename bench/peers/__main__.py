"""`python -m bench.peers MODULE FUNCTION FILE SECONDS` solves a config or a flow graph, and prints JSON."""

import json
import sys
from importlib import import_module
from pathlib import Path

from bench.peers.clock import Clock
from bench.peers.reading import Config, Unsupported


def main() -> None:
    module, function, file, limit = sys.argv[1:]
    path, clock = Path(file), Clock(float(limit))
    # Only this module is loaded, so that no peer's memory counts the libraries of another.
    solve = getattr(import_module(f"bench.peers.{module}"), function)
    try:
        optimum = solve(path if path.suffix == ".graph" else Config(path), clock)
        print(json.dumps({"seconds": clock.stop(), "optimum": optimum}))
    except Unsupported as what:
        print(json.dumps({"reason": f"no peer for {what}"}))


if __name__ == "__main__":
    main()
