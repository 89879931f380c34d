"""`python -m bench.calls CONFIG THREADS` solves a config's problem through the Python package, and prints JSON.

The input is first made into what a user would have: an array, or a NetworkX graph. The call is timed until its answer
is in hand, as an array or as paths of the user's nodes.
"""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import networkx
import numpy as np
from PIL import Image

import lconvex
from bench.peers.reading import Config

ANSWERS = {"min-cost-multiflow": "paths", "image-restoration": "pixels", "phase-unwrapping": "unwrapped"}


def prepare(path: Path) -> Callable[..., lconvex.Result]:
    config = Config(path)
    keys = dict(config.problem)
    if "image" in keys:
        keys["image"] = np.asarray(Image.open(path.parent / keys["image"]))
    else:
        graph = networkx.MultiGraph()
        for edge in config.rows(keys["edges"]):
            graph.add_edge(int(edge["u"]), int(edge["v"]), cost=int(edge["cost"]), capacity=int(edge["capacity"]))
        terminals = {int(row["node"]): int(row["demand"]) for row in config.rows(keys["terminals"])}
        keys |= {"edges": graph, "terminals": terminals}
    return partial(lconvex.solve, **keys)


def main() -> None:
    solve, calls = prepare(Path(sys.argv[1])), []
    for _ in range(9):
        began = time.perf_counter()
        result = solve(threads=int(sys.argv[2]))
        getattr(result, ANSWERS[result.kind])
        calls.append((time.perf_counter() - began - result.seconds, result.seconds))
    added, solving = np.median(calls, axis=0)
    print(json.dumps({"added": added, "seconds": solving, "optimum": float(result.objective or 0)}))


if __name__ == "__main__":
    main()
