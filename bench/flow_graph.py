"""A maximum-flow problem, and the file format of the kernel's example program."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bench.arrays import Ints


@dataclass(frozen=True)
class FlowGraph:
    """A set of nodes costs the capacity that leaves it, less the excess in it."""

    excess: Ints
    tails: Ints
    heads: Ints
    forward: Ints
    backward: Ints

    def write(self, path: Path) -> None:
        arcs = np.column_stack([self.tails, self.heads, self.forward, self.backward])
        np.concatenate([[len(self.excess), len(arcs)], self.excess, arcs.ravel()]).tofile(path, sep=" ")

    @staticmethod
    def read(path: Path) -> "FlowGraph":
        numbers = np.fromfile(path, np.int64, sep=" ")
        excess, arcs = np.split(numbers[2:], [numbers[0]])
        return FlowGraph(excess, *arcs.reshape(-1, 4).T.copy())
