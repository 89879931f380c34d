"""The maximum-flow problems on which the kernel is timed."""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from bench import shapes
from bench.arrays import grid_pairs
from bench.flow_graph import FlowGraph


def segmentation(nodes: int, random: Generator) -> FlowGraph:
    """Light against dark in a photograph, with boundaries that are cheap along its outlines."""
    side = round(math.sqrt(nodes))
    grey, (u, v) = shapes.photograph(side, random).ravel(), grid_pairs(side, side)
    likeness = (1 + 200 * np.exp(-(((grey[u] - grey[v]) / 30) ** 2))).astype(np.int64)
    return FlowGraph(grey - int(grey.mean()), u, v, likeness, likeness)


def volume(nodes: int, random: Generator) -> FlowGraph:
    """Faint blobs in a noisy scan with six neighbours a voxel."""
    side = round(math.cbrt(nodes))
    blobs, (u, v) = np.sin(np.indices((side,) * 3) / 4).prod(axis=0).ravel(), grid_pairs(side, side, side)
    return FlowGraph(random.normal(30 * blobs, 40).astype(np.int64), u, v, *random.integers(5, 30, (2, len(u))))


def traffic(nodes: int, random: Generator) -> FlowGraph:
    """Roads between scattered sources and sinks, so that augmenting paths are long."""
    roads = shapes.roads(round(nodes * shapes.ROADS_PER_JUNCTION), random)
    count = len(roads.places)
    excess = np.where(random.random(count) < 0.01, random.integers(-200, 201, count), 0)
    return FlowGraph(excess, roads.u, roads.v, *random.integers(1, 100, (2, len(roads.u))))


GRAPHS: dict[str, Callable[[int, Generator], FlowGraph]] = {
    "segmentation": segmentation,
    "volume": volume,
    "traffic": traffic,
}
