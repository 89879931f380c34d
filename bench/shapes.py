"""Random networks and pictures. Roads and pictures keep the size of their features: larger is more of the same."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from PIL import Image
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

from bench.arrays import Floats, Ints, grid_pairs

ROADS_PER_JUNCTION = 1.4
ARTERY_SPACING = 5
SOCIAL_SKEW = 0.8


@dataclass(frozen=True)
class Roads:
    places: Floats
    """The junctions' coordinates, in blocks."""
    u: Ints
    v: Ints
    crossings: Ints
    """Where inner arteries cross. Any two crossings are joined by three paths that share no road."""


def metres(network: Roads) -> Ints:
    """The length of each road, with 100 to a block."""
    return np.asarray(100 * np.linalg.norm(network.places[network.u] - network.places[network.v], axis=1), np.int64)


def roads(edges: int, random: Generator) -> Roads:
    """A connected planar network, numbered row by row: a warped grid with whole arteries and patchy side streets."""
    side = round(math.sqrt(edges / ROADS_PER_JUNCTION))
    u, v = grid_pairs(side, side)
    cells = np.indices((side, side)).reshape(2, -1).T
    on_artery = cells % ARTERY_SPACING == 0
    is_artery = (on_artery[u] & on_artery[v]).any(axis=1)

    rank = random.uniform(1, 2, len(u))
    tree = minimum_spanning_tree(coo_array((rank + ~is_artery, (u, v)), shape=(side**2, side**2))).tocsr()
    needed = is_artery | ((tree + tree.T)[u, v] > 0)
    kept = np.sort(np.argsort(np.where(needed, 0, random.uniform(1, 2, len(u))))[: max(edges, needed.sum())])

    inner = ((cells > 0) & (cells + ARTERY_SPACING < side)).all(axis=1)
    places = cells + random.uniform(-0.35, 0.35, cells.shape)
    return Roads(places, u[kept], v[kept], np.flatnonzero(on_artery.all(axis=1) & inner))


def hills(side: int, width: int, random: Generator) -> Floats:
    """A smooth square field of about unit height, with hills about `width` pixels wide."""
    knots = side // width + 2
    coarse = Image.fromarray(random.standard_normal((knots, knots), np.float32))
    fine = coarse.resize((knots * width, knots * width), Image.Resampling.BICUBIC)
    return np.asarray(fine, np.float64)[:side, :side]


def photograph(side: int, random: Generator) -> Ints:
    """Objects with sharp outlines, shading, texture and sensor noise, in 8 bits."""
    objects = 40 * np.sign(hills(side, 64, random)) + 20 * np.sign(hills(side, 24, random) - 1)
    scene = 140 + objects + 20 * hills(side, 48, random) + 5 * hills(side, 4, random)
    return np.asarray(np.clip(random.normal(scene, 12), 0, 255), np.int64)


def interferogram(side: int, random: Generator) -> Ints:
    """The noisy phase of a terrain, wrapped to 8 bits."""
    terrain = 1200 * hills(side, 128, random) + 120 * hills(side, 24, random)
    return np.asarray(np.floor(random.normal(terrain, 35)) % 256, np.int64)


def followers(nodes: int, edges: int, skew: float, random: Generator) -> tuple[Ints, Ints]:
    """A connected random graph in which node i is followed in proportion to (i + 1) ** -skew."""
    fame = np.cumsum(np.arange(1.0, nodes + 1) ** -skew)
    # Each node follows an earlier one, which connects them; the other edges go anywhere.
    u = np.append(np.arange(1, nodes), random.integers(0, nodes, edges - nodes + 1))
    reach = np.append(fame[:-1], np.full(edges - nodes + 1, fame[-1]))
    v = np.searchsorted(fame, reach * random.random(edges))
    return u, np.where(u == v, (v + 1) % nodes, v)


def communities(count: int, members: int, edges: int, random: Generator) -> tuple[Ints, Ints]:
    """Random graphs of equal size, numbered one after another. One edge in fifty may lead to any of them."""
    parts = [followers(members, edges // count, 0, random) for _ in range(count)]
    u, v = np.hstack([np.add(part, index * members) for index, part in enumerate(parts)])
    strays = np.arange(len(u)) % 50 == 49
    v[strays] = (v[strays] + members * random.integers(0, count, strays.sum())) % (count * members)
    return u, v
