"""Reads the plain forms of configs. Whatever a peer would not honour is `Unsupported`, never ignored."""

import csv
import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from bench.arrays import Flags, Floats, Ints, grid_pairs

Row = dict[str, str]


class Unsupported(Exception):
    pass


class Config:
    def __init__(self, path: Path) -> None:
        try:
            document = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        except ValueError as error:
            raise Unsupported("a config that is not TOML in UTF-8") from error
        self.folder = path.parent
        self.problem: dict[str, Any] = document.get("problem", {})
        self.domain: dict[str, Any] = document.get("domain", {})

    def allow(self, *keys: str) -> None:
        if others := self.problem.keys() - {"kind", *keys}:
            raise Unsupported(f"problem.{min(others)}")

    def rows(self, table: str | list[Any]) -> list[Row]:
        """A CSV file or inline rows, without their empty cells."""
        if isinstance(table, str):
            with (self.folder / table).open(encoding="utf-8-sig", errors="replace", newline="") as file:
                table = list(csv.DictReader(file))
        cells = (row.items() if isinstance(row, dict) else [("node", row)] for row in table)
        rows = (
            {str(key).strip().lower(): str(cell).strip() for key, cell in row if cell not in ("", None)}
            for row in cells
        )
        return [row for row in rows if row]

    def whole(self, key: str, default: int) -> int:
        value = self.problem.get(key, default)
        if not isinstance(value, int):
            raise Unsupported(f"a fractional {key}")
        return value


def column(rows: list[Row], heading: str, default: object = None) -> list[str]:
    if default is None and any(heading not in row for row in rows):
        raise Unsupported(f"a table without a plain column {heading!r}")
    return [row.get(heading, str(default)) for row in rows]


def numbers(rows: list[Row], heading: str, default: object = None) -> Floats:
    try:
        return np.array(column(rows, heading, default), np.float64)
    except ValueError as error:
        raise Unsupported(f"the notation of the column {heading!r}") from error


class Names(dict[str, int]):
    """Numbers names in the order in which they appear."""

    def of(self, names: Iterable[str]) -> Ints:
        return np.array([self.setdefault(name, len(self)) for name in names], np.int64)


class Network:
    def __init__(self, config: Config) -> None:
        config.allow("network", "edges", "nodes", "terminals", "defaults", "columns")
        problem = config.problem
        tables = read_steiner(config.folder / problem["network"]) if "network" in problem else {}
        tables |= {key: config.rows(problem[key]) for key in ("edges", "nodes", "terminals") if key in problem}
        for name, heading in problem.get("columns", {}).items():
            for row in (row for table in tables.values() for row in table if heading.lower() in row):
                row[name] = row[heading.lower()]
        self.edges, self.nodes, self.sites = (tables.get(key, []) for key in ("edges", "nodes", "terminals"))
        self.defaults: dict[str, object] = problem.get("defaults", {})
        self.names = Names()
        # The terminals come first: Dinic's searches are quicker when they meet the sink early.
        self.terminals = self.names.of(column(self.sites, "node"))
        u, v = self.names.of(column(self.edges, "u")), self.names.of(column(self.edges, "v"))
        self.listed = self.names.of(column(self.nodes, "node"))
        self.tails, self.heads = np.append(u, v), np.append(v, u)

    def values(self, rows: list[Row], heading: str, default: object = None) -> Floats:
        return numbers(rows, heading, self.defaults.get(heading, default))

    def node_capacities(self) -> Floats:
        capacities = np.repeat(self.values([{}], "capacity", 1), len(self.names))
        capacities[self.listed] = self.values(self.nodes, "capacity", 1)
        return capacities


def read_steiner(path: Path) -> dict[str, list[Row]]:
    lines = [line.split() for line in path.read_text(errors="replace").upper().splitlines()]
    edges = [dict(zip(("u", "v", "cost"), words[1:], strict=False)) for words in lines if words[:1] == ["E"]]
    if path.suffix.lower() not in (".stp", ".gr") or not edges:
        raise Unsupported("a network that is not an undirected SteinLib or PACE file")
    return {"edges": edges, "terminals": [{"node": words[1]} for words in lines if words[:1] == ["T"]]}


class Labeling:
    """A sum of distances with whole weights, on a graph given by its edges."""

    def __init__(self, config: Config) -> None:
        from scipy.sparse.csgraph import shortest_path  # Here, to keep SciPy out of the image peers' memory.

        config.allow("anchors", "links", "start")
        anchors, links = (config.rows(config.problem.get(key, [])) for key in ("anchors", "links"))
        if "edges" not in config.domain or set(column(anchors + links, "function", "linear")) != {"linear"}:
            raise Unsupported("a labeling other than a sum of distances on a table of edges")
        edges, vertices, variables = config.rows(config.domain["edges"]), Names(), Names()
        self.edges = np.column_stack([vertices.of(column(edges, end)) for end in "uv"])
        self.lengths = whole(numbers(edges, "length", 1))
        self.owners, self.targets = variables.of(column(anchors, "variable")), vertices.of(column(anchors, "vertex"))
        self.u, self.v = (variables.of(column(links, end)) for end in "uv")
        self.anchor_weights, self.link_weights = (whole(numbers(rows, "weight", 1)) for rows in (anchors, links))
        self.count = len(variables)
        lengths = np.full((len(vertices), len(vertices)), np.inf)
        np.minimum.at(lengths, tuple(self.edges.T), self.lengths)
        self.distances = whole(shortest_path(lengths, directed=False))


def whole(values: Floats) -> Ints:
    if not np.isfinite(values).all() or (values % 1).any():
        raise Unsupported("weights, capacities or distances that are not whole numbers")
    return values.astype(np.int64)


@dataclass(frozen=True)
class Picture:
    grey: Ints
    depth: int
    known: Flags
    u: Ints
    v: Ints


def read_picture(config: Config) -> Picture:
    grey, depth = read_grey(config.folder / config.problem["image"])
    mask = config.problem.get("mask")
    known = read_grey(config.folder / mask)[0] != 0 if mask else np.ones(grey.shape, bool)
    return Picture(grey, depth, known.ravel(), *grid_pairs(*grey.shape))


def read_grey(path: Path) -> tuple[Ints, int]:
    """The levels and the bit depth. Pillow would rescale any depth but 8 and 16."""
    header, depth = path.read_bytes()[:4096], None
    if header.startswith(b"\x89PNG"):
        depth = {b"\x08\x00": 8, b"\x10\x00": 16}.get(header[24:26])
    elif header.startswith((b"P2", b"P5")):
        depth = {b"255": 8, b"65535": 16}.get(b"".join(re.sub(rb"#.*", b"", header).split()[3:4]))
    if depth is None:
        raise Unsupported("an image other than a grey PNG or PGM of 8 or 16 bits")
    with Image.open(path) as image:
        return np.asarray(image).astype(np.int64), depth
