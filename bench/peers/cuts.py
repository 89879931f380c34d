"""Exact methods made of minimum cuts, by PyMaxflow's Boykov–Kolmogorov algorithm."""

from pathlib import Path
from typing import Any

import maxflow
import numpy as np

from bench.arrays import Flags, totals
from bench.flow_graph import FlowGraph
from bench.peers.clock import Clock
from bench.peers.reading import Config, Labeling, Unsupported, read_picture


def load(graph: FlowGraph) -> Any:
    solver = maxflow.GraphInt(len(graph.excess), len(graph.tails))
    nodes = solver.add_nodes(len(graph.excess))
    solver.add_grid_tedges(nodes, graph.excess.clip(min=0), (-graph.excess).clip(min=0))
    if len(graph.tails):
        solver.add_edges(graph.tails, graph.heads, graph.forward, graph.backward)
    return solver


def cheapest_set(graph: FlowGraph) -> Flags:
    solver = load(graph)
    solver.maxflow()
    return ~np.asarray(solver.get_grid_segments(np.arange(len(graph.excess))), bool)


def max_flow(path: Path, clock: Clock) -> int:
    solver = load(FlowGraph.read(path))
    clock.start()
    value = solver.maxflow()
    clock.stop()
    return int(value)


def tree_labeling(config: Config, clock: Clock) -> int:
    """A distance in a tree is a sum over its edges, and each edge is a two-label problem of its own."""
    problem = Labeling(config)
    if not problem.lengths.all() or len(problem.edges) != len(problem.distances) - 1:
        raise Unsupported("a tree with repeated edges or edges of length 0")
    clock.start()
    u, v, weights, pulls, optimum = problem.u, problem.v, problem.link_weights, problem.anchor_weights, 0
    for (near, far), length in zip(problem.edges, problem.lengths, strict=True):
        wants_far = (problem.distances[far] < problem.distances[near])[problem.targets]
        excess = totals(problem.owners, np.where(wants_far, pulls, -pulls), problem.count)
        is_far = cheapest_set(FlowGraph(excess, u, v, weights, weights))
        optimum += int(
            length * (pulls[is_far[problem.owners] != wants_far].sum() + weights[is_far[u] != is_far[v]].sum())
        )
    return optimum


def total_variation(config: Config, clock: Clock) -> int:
    """Bisects every pixel's range at once. Neighbours in different ranges only pull on each other."""
    config.allow("image", "mask", "data", "smooth", "data_weight", "smooth_weight")
    picture, weight = read_picture(config), config.whole("smooth_weight", 1)
    u, v, grey, count = picture.u, picture.v, picture.grey.ravel(), picture.grey.size
    fidelity = config.whole("data_weight", 1) * picture.known
    clock.start()
    floor = np.zeros(count, np.int64)
    for bit in range(picture.depth - 1, -1, -1):
        middle, order = floor + 2**bit, np.sign(floor[u] - floor[v])
        pull = weight * (totals(v, order, count) - totals(u, order, count))
        excess = fidelity * (2 * (grey - middle) + 1) + pull
        level = np.flatnonzero(order == 0)
        capacity = np.full(len(level), weight)
        floor = np.where(cheapest_set(FlowGraph(excess, u[level], v[level], capacity, capacity)), middle, floor)
    return int(fidelity @ (floor - grey) ** 2 + weight * np.abs(floor[u] - floor[v]).sum())
