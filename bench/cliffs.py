"""Pairs of instances of one size: an easy one, and a twin that differs only in its numbers or in its shape."""

import math
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator

from bench import shapes
from bench.arrays import Ints, grid_pairs
from bench.families import QUADRATIC, TV, Instance, Writer, generate, hub_cut, picture, unwrapping
from bench.writing import Made, write_config, write_table

NARROW, WIDE = 20, 10**9


def spread(most: int, count: int, random: Generator) -> Ints:
    """Whole numbers up to `most`, with as many of each order of magnitude."""
    return np.asarray(most ** random.random(count), np.int64) + 1


def priced_grid(most: int, folder: Path, size: int, random: Generator) -> Made:
    side = round(math.sqrt(size / 2))
    u, v = grid_pairs(side, side)
    sites = random.choice(side**2, min(side, 50), replace=False)
    costs, capacities = spread(most, len(u), random), spread(most, len(u), random)
    edges = write_table(folder / "edges.csv", u=u, v=v, cost=costs, capacity=capacities)
    terminals = write_table(folder / "terminals.csv", node=sites)
    write_config(folder, {"kind": "max-multiflow", "edges": edges, "terminals": terminals})
    return len(u), f"{len(u):,} edges, {len(sites)} terminals"


def node_network(folder: Path, u: Ints, v: Ints, sites: Ints, most: int, random: Generator) -> Made:
    """Leaves out any edge between two terminals, which would carry any amount."""
    kept = ~np.isin([u, v], sites).all(axis=0)
    inner = np.setdiff1d([u, v], sites)
    problem: dict[str, object] = {
        "kind": "node-multiflow",
        "edges": write_table(folder / "edges.csv", u=u[kept], v=v[kept]),
        "nodes": write_table(folder / "nodes.csv", node=inner, capacity=spread(most, len(inner), random)),
        "terminals": write_table(folder / "terminals.csv", node=sites),
    }
    write_config(folder, problem)
    return int(kept.sum()), f"{kept.sum():,} edges, {len(sites)} terminals"


def node_expander(most: int, folder: Path, size: int, random: Generator) -> Made:
    nodes = size // 2
    u, v = shapes.followers(nodes, size, 0, random)
    return node_network(folder, u, v, random.choice(nodes, min(nodes // 20, 50), replace=False), most, random)


def node_grid(rows: int | None, folder: Path, size: int, random: Generator) -> Made:
    """Five terminals on a strip of so many rows, or on a square."""
    rows = rows or round(math.sqrt(size / 2))
    columns = size // (2 * rows - 1)
    sites = random.choice(rows * columns, 5, replace=False)
    return node_network(folder, *grid_pairs(rows, columns), sites, NARROW, random)


def on_integers(folder: Path, anchors: str, links: str) -> None:
    write_config(folder, {"kind": "labeling", "anchors": anchors, "links": links}, "integer-lattice")


def noisy_ramp(function: str, weight: int, folder: Path, size: int, random: Generator) -> Made:
    """A least-squares fit to a signal, with this link between neighbours."""
    at = np.arange(size)
    levels = np.rint(at / 10 + random.normal(0, size / 100, size)).astype(np.int64)
    anchors = write_table(folder / "anchors.csv", variable=at, vertex=levels, function=np.full(size, "square"))
    weights, functions = np.full(size - 1, weight), np.full(size - 1, function)
    on_integers(
        folder, anchors, write_table(folder / "links.csv", u=at[1:], v=at[:-1], weight=weights, function=functions)
    )
    return size, f"{size:,} variables"


def project(function: str, folder: Path, size: int, random: Generator) -> Made:
    """Each job follows three of the 40 before it, and is wanted within a tenth of its earliest start."""
    later, durations, earliest = np.arange(3, 3 * size) // 3, random.integers(1, 60, size), np.zeros(size, np.int64)
    earlier = (later - random.integers(1, 41, len(later))).clip(0)
    for job, before in zip(later, earlier, strict=True):
        earliest[job] = max(earliest[job], earliest[before] + durations[before])
    wanted, weights = np.rint(earliest * random.uniform(0.9, 1.1, size)).astype(np.int64), spread(9, size, random)
    anchors = write_table(folder / "anchors.csv", variable=np.arange(size), vertex=wanted, weight=weights)
    waits, functions = durations[earlier], np.full(len(later), function)
    on_integers(
        folder, anchors, write_table(folder / "links.csv", u=later, v=earlier, offset=waits, function=functions)
    )
    return size, f"{size:,} jobs"


def star(plugin: str, folder: Path, size: int, random: Generator) -> Made:
    """A grid of variables, each drawn to two leaves of a star."""
    side = round(math.sqrt(size))
    leaves, (u, v), owners = np.arange(1, 1 + 10 * side), grid_pairs(side, side), np.arange(2 * side**2) // 2
    write_table(folder / "domain.csv", u=0 * leaves, v=leaves)
    wishes, weights = random.choice(leaves, len(owners)), spread(9, len(owners), random)
    anchors = write_table(folder / "anchors.csv", variable=owners, vertex=wishes, weight=weights)
    links = write_table(folder / "links.csv", u=u, v=v)
    write_config(folder, {"kind": "labeling", "anchors": anchors, "links": links}, plugin)
    return side**2, f"{side**2:,} variables, {len(leaves)} leaves"


def holed(keys: dict[str, object], share: float, folder: Path, size: int, random: Generator) -> Made:
    """A 16-bit photograph, without a square that has this share of its side."""
    side = round(math.sqrt(size))
    known, gap = np.ones((side, side), bool), slice(side // 3, side // 3 + round(share * side))
    known[gap, gap] = False
    np.save(folder / "image.npy", (257 * shapes.photograph(side, random)).astype(np.uint16))
    np.save(folder / "mask.npy", known)
    write_config(folder, {**keys, "image": "image.npy", "mask": "mask.npy"})
    return side**2, f"{side} × {side} pixels"


def banded(side: int, random: Generator) -> Ints:
    """Fringes, with pure noise in the middle two fifths of the columns."""
    is_lost = abs(np.linspace(-1, 1, side)) < 0.4
    return np.where(is_lost, random.integers(0, 256, (side, side)), shapes.interferogram(side, random))


def restored(**keys: object) -> Writer:
    return partial(picture, shapes.photograph, {**TV, **keys})


@dataclass(frozen=True)
class Cliff:
    name: str
    problem: str
    difference: str
    easy: Writer
    twin: Writer
    tiny: int
    size: int

    def generate(self, scratch: Path, size: int) -> tuple[Instance, Instance]:
        return (
            generate(f"{self.name} easy", self.easy, scratch, size),
            generate(f"{self.name} twin", self.twin, scratch, size),
        )


CLIFFS = [
    Cliff(
        "wide numbers",
        "maximum multiflow on a grid",
        "costs and capacities up to 10⁹, not 20",
        *(partial(priced_grid, NARROW), partial(priced_grid, WIDE), 100, 30_000),
    ),
    Cliff(
        "wide node capacities",
        "node multiflow on a random graph",
        "capacities up to 10⁹, not 20",
        *(partial(node_expander, NARROW), partial(node_expander, WIDE), 200, 30_000),
    ),
    Cliff(
        "long node paths",
        "node multiflow on a grid",
        "a strip of three rows, not a square",
        *(partial(node_grid, None), partial(node_grid, 3), 200, 30_000),
    ),
    Cliff(
        "hubs",
        "cut in a random graph",
        "degrees by a power law, and the terminals at the top",
        *(partial(hub_cut, 0), partial(hub_cut, shapes.SOCIAL_SKEW), 500, 150_000),
    ),
    Cliff(
        "isotonic",
        "total-variation fit to a signal",
        "`at_least` links, not `linear`",
        *(partial(noisy_ramp, "linear", 2000), partial(noisy_ramp, "at_least", 1), 300, 100_000),
    ),
    Cliff(
        "bounded slope",
        "total-variation fit to a signal",
        "`within 1` links, not `linear`",
        *(partial(noisy_ramp, "linear", 2000), partial(noisy_ramp, "within 1", 1), 300, 100_000),
    ),
    Cliff(
        "precedences",
        "schedule with wished-for waits",
        "`at_least` links, not `linear`",
        *(partial(project, "linear"), partial(project, "at_least"), 300, 10_000),
    ),
    Cliff(
        "star",
        "labeling on a star",
        "the domain `oriented-modular`, not `tree-grid`",
        *(partial(star, "tree-grid"), partial(star, "oriented-modular"), 25, 900),
    ),
    Cliff(
        "heavy smoothing",
        "TV restoration",
        "a `smooth_weight` of 20,000, not 20",
        *(restored(), restored(smooth_weight=20_000), 32**2, 512**2),
    ),
    Cliff(
        "bounded steps",
        "TV restoration",
        "`within 5`, not `linear`",
        *(restored(), restored(smooth="within 5"), 32**2, 512**2),
    ),
    Cliff(
        "large hole",
        "quadratic restoration in 16 bits",
        "a hole of two fifths of the side",
        *(partial(holed, QUADRATIC, 0), partial(holed, QUADRATIC, 0.4), 32**2, 512**2),
    ),
    Cliff(
        "noisy band",
        "linear unwrapping",
        "pure noise in two fifths of the image",
        *(unwrapping("linear"), partial(picture, banded, {"kind": "phase-unwrapping"}), 32**2, 512**2),
    ),
]
