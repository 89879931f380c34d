"""Instances of the NP-hard problems."""

from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from bench import shapes
from bench.writing import Made, write_config, write_table


def towns(kind: str, folder: Path, size: int, random: Generator) -> Made:
    """Twelve towns on a road map. Each is a terminal that is tied to all junctions near it."""
    roads, count = shapes.roads(size, random), 12
    junctions, centres = len(roads.places), random.choice(len(roads.places), count, replace=False)
    near = KDTree(roads.places).query(roads.places[centres], max(junctions // 60, 2))[1]
    sites = junctions + np.arange(count)
    u, v = np.append(roads.u, np.repeat(sites, near.shape[1])), np.append(roads.v, near)
    problem: dict[str, object] = {"kind": kind, "terminals": write_table(folder / "terminals.csv", node=sites)}
    if kind == "multiway-cut":
        problem["edges"] = write_table(folder / "edges.csv", u=u, v=v, capacity=random.integers(1, 10, len(u)))
    else:
        problem["edges"] = write_table(folder / "edges.csv", u=u, v=v)
        widths = random.integers(1, 10, junctions)
        problem["nodes"] = write_table(folder / "nodes.csv", node=np.arange(junctions), capacity=widths)
    write_config(folder, problem)
    return len(u), f"{len(u):,} edges, {count} terminals"


def backup(folder: Path, size: int, random: Generator) -> Made:
    """An odd number of depots with odd demands, so that the relaxation is likely to buy halves."""
    roads = shapes.roads(size, random)
    depots = np.sort(random.choice(roads.crossings, min(15, (len(roads.crossings) - 1) | 1), replace=False))
    metres = shapes.metres(roads)
    edges = write_table(folder / "edges.csv", u=roads.u, v=roads.v, cost=metres, capacity=np.full_like(metres, 2))
    terminals = write_table(folder / "terminals.csv", node=depots, demand=random.choice([1, 3], len(depots)))
    write_config(folder, {"kind": "terminal-backup", "edges": edges, "terminals": terminals})
    return len(metres), f"{len(metres):,} edges, {len(depots)} terminals"


def facilities(folder: Path, size: int, random: Generator) -> Made:
    """Twenty facilities on a road map, with five clients each and forty links among them."""
    roads, owners = shapes.roads(size, random), np.repeat(np.arange(20), 5)
    write_table(folder / "domain.csv", u=roads.u, v=roads.v, length=shapes.metres(roads))
    clients, weights = random.integers(0, len(roads.places), len(owners)), random.integers(1, 10, len(owners))
    anchors = write_table(folder / "anchors.csv", variable=owners, vertex=clients, weight=weights)
    u = random.integers(0, 20, 40)
    v, weights = (u + random.integers(1, 20, len(u))) % 20, random.integers(1, 4, len(u))
    links = write_table(folder / "links.csv", u=u, v=v, weight=weights)
    write_config(folder, {"kind": "labeling", "anchors": anchors, "links": links}, "any-graph")
    return len(roads.u), f"20 facilities, {len(roads.places):,} junctions"
