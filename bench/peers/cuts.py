"""Exact methods made of minimum cuts, by PyMaxflow's Boykov–Kolmogorov algorithm."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import maxflow
import numpy as np

from bench.arrays import Flags, Ints, totals
from bench.flow_graph import FlowGraph
from bench.peers.clock import Clock
from bench.peers.reading import Config, Labeling, Picture, Unsupported, read_picture

Penalty = Callable[[Ints], Ints]
RESTORATION_KEYS = ("image", "mask", "data", "smooth", "data_weight", "smooth_weight")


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
    clock.start("PyMaxflow")
    value = solver.maxflow()
    clock.stop()
    return int(value)


def tree_labeling(config: Config, clock: Clock) -> int:
    """A distance in a tree is a sum over its edges, and each edge is a two-label problem of its own."""
    problem = Labeling(config)
    if not problem.lengths.all() or len(problem.edges) != len(problem.distances) - 1:
        raise Unsupported("a tree with repeated edges or edges of length 0")
    clock.start("PyMaxflow, a cut per tree edge")
    u, v, weights, pulls, optimum = problem.u, problem.v, problem.link_weights, problem.anchor_weights, 0
    for (near, far), length in zip(problem.edges, problem.lengths, strict=True):
        wants_far = (problem.distances[far] < problem.distances[near])[problem.targets]
        excess = totals(problem.owners, np.where(wants_far, pulls, -pulls), problem.count)
        is_far = cheapest_set(FlowGraph(excess, u, v, weights, weights))
        optimum += int(
            length * (pulls[is_far[problem.owners] != wants_far].sum() + weights[is_far[u] != is_far[v]].sum())
        )
    return optimum


@dataclass(frozen=True)
class Energy:
    """Convex penalties on each level, and on the differences `levels[u] - levels[v]`."""

    data: Penalty
    smooth: Penalty
    u: Ints
    v: Ints

    def at(self, levels: Ints) -> int:
        return int(self.data(levels).sum() + self.smooth(levels[self.u] - levels[self.v]).sum())

    def best_move(self, levels: Ints, step: int) -> Ints:
        """Adds `step` to the best subset of the levels."""
        differences = levels[self.u] - levels[self.v]
        now = self.smooth(differences)
        u_alone, v_alone = self.smooth(differences + step) - now, self.smooth(differences - step) - now
        # One of the two may be negative. This much flow along the arc leaves neither so.
        flow = np.clip(0, -v_alone, u_alone)
        inflow = totals(self.v, flow, len(levels)) - totals(self.u, flow, len(levels))
        excess = self.data(levels) - self.data(levels + step) + inflow
        return levels + step * cheapest_set(FlowGraph(excess, self.u, self.v, u_alone - flow, v_alone + flow))

    def minimum(self, levels: Ints, steps: list[int]) -> int:
        """Repeats each step while it helps. Once going up fails, going down cannot make it help again."""
        value = self.at(levels)
        for step in steps:
            while (lower := self.at(moved := self.best_move(levels, step))) < value:
                levels, value = moved, lower
        return value


def penalty(config: Config, key: str, default: str) -> Penalty:
    name, weight = config.problem.get(key, default), config.whole(f"{key}_weight", 1)
    if name == "linear":
        return lambda gaps: weight * np.abs(gaps)
    if name == "square":
        return lambda gaps: weight * gaps * gaps
    raise Unsupported(f"the function {name!r}")


def restoration_energy(config: Config) -> tuple[Picture, Energy]:
    config.allow(*RESTORATION_KEYS)
    picture = read_picture(config)
    data, smooth, grey = penalty(config, "data", "square"), penalty(config, "smooth", "linear"), picture.grey.ravel()
    return picture, Energy(lambda levels: picture.known * data(levels - grey), smooth, picture.u, picture.v)


def restoration(config: Config, clock: Clock) -> int:
    picture, energy = restoration_energy(config)
    clock.start("PyMaxflow, scaled descent")
    steps = [sign * 2**bit for bit in range(picture.depth - 2, -1, -1) for sign in (1, -1)]
    return energy.minimum(picture.grey.ravel(), steps)


def total_variation(config: Config, clock: Clock) -> int:
    """Bisects every pixel's range at once. Neighbours in different ranges only pull on each other."""
    picture, energy = restoration_energy(config)
    u, v, weight, count = picture.u, picture.v, config.whole("smooth_weight", 1), picture.grey.size
    clock.start("PyMaxflow, a cut per bit")
    floor = np.zeros(count, np.int64)
    for bit in range(picture.depth - 1, -1, -1):
        middle, order = floor + 2**bit, np.sign(floor[u] - floor[v])
        pull = weight * (totals(v, order, count) - totals(u, order, count))
        excess = energy.data(middle - 1) - energy.data(middle) + pull
        level = np.flatnonzero(order == 0)
        capacity = np.full(len(level), weight)
        floor = np.where(cheapest_set(FlowGraph(excess, u[level], v[level], capacity, capacity)), middle, floor)
    return energy.at(floor)


def unwrapping(config: Config, clock: Clock) -> int:
    """Only differences count, so raising pixels by a period is the only move that is needed."""
    config.allow("image", "mask", "smooth", "period")
    picture = read_picture(config)
    both_known = picture.known[picture.u] & picture.known[picture.v]
    energy = Energy(np.zeros_like, penalty(config, "smooth", "linear"), picture.u[both_known], picture.v[both_known])
    period = config.whole("period", 2**picture.depth)
    clock.start("PyMaxflow, descent")
    return energy.minimum(picture.grey.ravel(), [period])
