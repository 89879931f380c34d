"""The families of problems: how each is generated as a config, and at which sizes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator
from PIL import Image
from scipy.spatial import KDTree

from bench import hard, shapes
from bench.arrays import Ints, grid_pairs
from bench.peers.reading import Config, Network, Unsupported
from bench.writing import Made, write_config, write_table

TV = {"kind": "image-restoration", "smooth_weight": 20}
HEAVY_TV = {"kind": "image-restoration", "smooth_weight": 600}
QUADRATIC = {"kind": "image-restoration", "smooth": "square", "smooth_weight": 2}


@dataclass(frozen=True)
class Instance:
    name: str
    config: Path
    size: int = 0
    """Edges, links or pixels."""
    description: str = ""

    @property
    def title(self) -> str:
        return f"{self.name} ({self.description})" if self.description else self.name


Writer = Callable[[Path, int, Generator], Made]
"""Writes `config.toml` and its data, of about the given size, into a folder."""


def generate(name: str, write: Writer, scratch: Path, size: int) -> Instance:
    folder = scratch / f"{name.replace(' ', '-')}-{size}"
    folder.mkdir(parents=True, exist_ok=True)
    return Instance(name, folder / "config.toml", *write(folder, size, np.random.default_rng(1)))


def multiflow(folder: Path, size: int, random: Generator) -> Made:
    """Depots on arteries, one to 500 roads in a large network. Three paths of capacity 2 meet any demand."""
    roads = shapes.roads(size, random)
    count = max(size // 500, min(size // 100, 50), 3)
    depots = np.sort(random.choice(roads.crossings, count, replace=False))
    metres = shapes.metres(roads)
    edges = write_table(folder / "edges.csv", u=roads.u, v=roads.v, cost=metres, capacity=np.full_like(metres, 2))
    terminals = write_table(folder / "terminals.csv", node=depots, demand=random.integers(1, 7, count))
    write_config(folder, {"kind": "min-cost-multiflow", "edges": edges, "terminals": terminals})
    return len(metres), f"{len(metres):,} edges, {count:,} terminals"


def node_multiflow(folder: Path, size: int, random: Generator) -> Made:
    """Up to 64 towns. Junctions are wider near a town, or else each cut would just ring its terminal."""
    roads = shapes.roads(size, random)
    count = min(max(size // 100, 3), 64)
    towns = np.sort(random.choice(roads.crossings, count, replace=False))
    junctions = np.setdiff1d(np.arange(len(roads.places)), towns)
    distance, _ = KDTree(roads.places[towns]).query(roads.places[junctions])
    outskirts = math.sqrt(len(roads.places) / count) / 2
    width = random.integers(1, 21, len(junctions)) * np.maximum(outskirts / distance, 1) ** 1.5
    problem: dict[str, object] = {
        "kind": "node-multiflow",
        "edges": write_table(folder / "edges.csv", u=roads.u, v=roads.v),
        "nodes": write_table(folder / "nodes.csv", node=junctions, capacity=width.astype(np.int64)),
        "terminals": write_table(folder / "terminals.csv", node=towns),
    }
    write_config(folder, problem)
    return len(roads.u), f"{len(roads.u):,} edges, {count} terminals"


def write_cut(folder: Path, u: Ints, v: Ints, capacities: Ints, terminals: list[int]) -> Made:
    edges = write_table(folder / "edges.csv", u=u, v=v, capacity=capacities)
    sites = write_table(folder / "terminals.csv", node=np.array(terminals))
    write_config(folder, {"kind": "multiway-cut", "edges": edges, "terminals": sites})
    return len(u), f"{len(u):,} edges, 2 terminals"


def community_cut(folder: Path, size: int, random: Generator) -> Made:
    """Eight communities. Each terminal knows half of one, so that the cut lies between them and not at a terminal."""
    count, members = 8, size // 50
    circle = np.arange(0, members, 2)
    u, v = shapes.communities(count, members, size - 2 * len(circle), random)
    terminals = [count * members, count * members + 1]
    u, v = np.append(u, np.repeat(terminals, len(circle))), np.append(v, [circle, members + circle])
    return write_cut(folder, u, v, random.integers(1, 10, len(u)), terminals)


def hub_cut(skew: float, folder: Path, size: int, random: Generator) -> Made:
    """The two nodes with the most followers, in a graph of unit capacities with 16 edges at the average node."""
    u, v = shapes.followers(size // 8, size, skew, random)
    return write_cut(folder, u, v, np.ones_like(u), [0, 1])


def tree_labeling(folder: Path, size: int, random: Generator) -> Made:
    """A noisy map of classes, which are the leaves of a ternary taxonomy of 121 vertices."""
    children, first_leaf, leaves = np.arange(1, 121), 40, 81
    write_table(folder / "domain.csv", u=(children - 1) // 3, v=children)
    side = round(math.sqrt(size / 2))
    count, (u, v) = side**2, grid_pairs(side, side)
    truth = (leaves / 2 + 18 * shapes.hills(side, 32, random).ravel()).astype(np.int64) % leaves
    seen = first_leaf + np.where(random.random(count) < 0.3, random.integers(0, leaves, count), truth)
    anchors = write_table(folder / "anchors.csv", variable=np.arange(count), vertex=seen, weight=np.full(count, 3))
    links = write_table(folder / "links.csv", u=u, v=v, weight=random.integers(1, 3, len(u)))
    write_config(folder, {"kind": "labeling", "anchors": anchors, "links": links}, "tree-grid")
    return len(u), f"{len(u):,} links, {count:,} variables"


def modular_labeling(folder: Path, size: int, random: Generator) -> Made:
    """Facilities with three clients each, on K₂,₄ times a path: modular, but neither a tree nor median."""
    sites = np.arange(30).reshape(5, 6)
    spines, leaves = np.repeat(sites[:, :2], 4, axis=1), np.tile(sites[:, 2:], 2)
    write_table(folder / "domain.csv", u=np.append(spines, sites[:-1]), v=np.append(leaves, sites[1:]))
    graph = shapes.roads(size, random)
    owners = np.repeat(np.arange(len(graph.places)), 3)
    clients, weights = random.integers(0, sites.size, len(owners)), random.integers(1, 10, len(owners))
    anchors = write_table(folder / "anchors.csv", variable=owners, vertex=clients, weight=weights)
    links = write_table(folder / "links.csv", u=graph.u, v=graph.v, weight=random.integers(1, 6, len(graph.u)))
    write_config(folder, {"kind": "labeling", "anchors": anchors, "links": links}, "oriented-modular")
    return len(graph.u), f"{len(graph.u):,} links, {len(graph.places):,} variables"


def picture(
    draw: Callable[[int, Generator], Ints], problem: dict[str, object], folder: Path, size: int, random: Generator
) -> Made:
    side = round(math.sqrt(size))
    Image.fromarray(draw(side, random).astype(np.uint8)).save(folder / "image.pgm")
    write_config(folder, {**problem, "image": "image.pgm"})
    return side**2, f"{side} × {side} pixels"


@dataclass(frozen=True)
class Family:
    name: str
    write: Writer
    tiny: int
    raced: tuple[int, ...]
    """Sizes that a peer can finish."""
    small: int = 0
    """A size that plain descent and every minimizer can finish; 0 leaves the family out of those sections."""
    large: int = 0
    """The size up to which growth is measured, if it is."""

    def generate(self, scratch: Path, size: int) -> Instance:
        return generate(self.name, self.write, scratch, size)


def unwrapping(smooth: str) -> Writer:
    return partial(picture, shapes.interferogram, {"kind": "phase-unwrapping", "smooth": smooth})


MULTIFLOW = Family("multiflow", multiflow, 800, (5_000, 100_000), 2_000, 1_000_000)
FAMILIES = [
    MULTIFLOW,
    Family("node multiflow", node_multiflow, 800, (5_000,), 2_000, 1_000_000),
    Family("cut with communities", community_cut, 1_000, (200_000,)),
    Family("cut with hubs", partial(hub_cut, shapes.SOCIAL_SKEW), 1_000, (100_000,)),
    Family("multiway cut", partial(hard.towns, "multiway-cut"), 500, (2_000,)),
    Family("node multiway cut", partial(hard.towns, "node-multiway-cut"), 500, (2_000,)),
    Family("terminal backup", hard.backup, 500, (1_000,)),
    Family("facilities on roads", hard.facilities, 60, (500,)),
    Family("tree labeling", tree_labeling, 500, (80_000,), 20_000, 1_000_000),
    # At some 5 kB a link, a million links would not fit in most machines.
    Family("modular labeling", modular_labeling, 20, (750,), 200, 100_000),
    Family("TV restoration", partial(picture, shapes.photograph, TV), 32**2, (512**2,), 128**2, 2048**2),
    Family("heavy TV restoration", partial(picture, shapes.photograph, HEAVY_TV), 32**2, (512**2,)),
    Family("quadratic restoration", partial(picture, shapes.photograph, QUADRATIC), 32**2, (512**2,), 128**2, 2048**2),
    Family("linear unwrapping", unwrapping("linear"), 32**2, (512**2,), 128**2, 2048**2),
    Family("square unwrapping", unwrapping("square"), 32**2, (512**2,), 128**2, 2048**2),
]


def describe(config: Path) -> str:
    """The size of a network that the peers can read."""
    try:
        network = Network(Config(config))
    except (Unsupported, OSError):
        return ""
    return f"{len(network.edges):,} edges, {len(network.terminals):,} terminals"


def public_instances(folder: Path, scratch: Path) -> list[Instance]:
    """A folder's configs; or, if it has none, configs made for its networks and images."""
    files = sorted(folder.iterdir())
    if configs := [Instance(file.stem, file) for file in files if file.suffix == ".toml"]:
        return configs
    problems: dict[str, dict[str, object]] = {}
    for file in files:
        if file.suffix.lower() in (".stp", ".gr"):
            network = {"kind": "min-cost-multiflow", "network": str(file), "defaults.capacity": 2}
            problems[f"{file.name} multiflow"] = network
        elif file.suffix.lower() in (".png", ".pgm"):
            problems[f"{file.name} TV"] = {**TV, "image": str(file)}
            problems[f"{file.name} quadratic"] = {**QUADRATIC, "image": str(file)}
    return [Instance(name, write_config(scratch / name, problem)) for name, problem in problems.items()]
