"""Keywords, as a config in memory. It is kept with the result, and read again wherever that is unpickled."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lconvex import _native, _tables
from lconvex._arrays import Array
from lconvex._errors import InputError
from lconvex._plugins import Domain, DomainAdapter, Minimizer, MinimizerAdapter
from lconvex._tables import Table
from lconvex._text import Names, cell, printable, toml

SOLVER_KEYS = (
    "scaling",
    "long_steps",
    "time_limit",
    "max_iterations",
    "threads",
    "allow_nonconvex",
    "gap",
    "certificate",
)
COLUMN_KEYS = ("cost", "capacity", "demand", "weight", "length")
"""Keywords that stand for an entry of `columns`, or with a number for one of `defaults`."""
ARRAY_KEYS = ("problem.image", "problem.mask", "problem.weights")
POSITIONS = {
    "problem.anchors": ("variable", "vertex", "weight", "function"),
    "problem.links": ("u", "v", "weight", "function", "offset"),
    "problem.costs": ("variable", "vertex", "cost"),
    "domain.edges": ("u", "v", "length"),
}
FILE_KEYS = (*ARRAY_KEYS, *POSITIONS, "problem.edges", "problem.nodes", "problem.terminals", "problem.start")
ONE_SIDED = re.compile(r"\b(at_least|at_most|above|below)\b")
WITH_DEMANDS = ("min-cost-multiflow", "terminal-backup")


@dataclass
class Inputs:
    path: str | None = None
    values: dict[str, Any] = field(default_factory=dict)
    """By the config's full keys: TOML, a table, a list of arrays, or a plugin."""
    columns: dict[str, Any] = field(default_factory=dict)
    nodes: Names = field(default_factory=Names)
    """And variables."""
    vertices: Names = field(default_factory=lambda: Names(distinct=False))

    @classmethod
    def of(cls, path: str | None, keywords: Mapping[str, Any]) -> "Inputs":
        inputs, keys = cls(path), _full_keys(keywords)
        inputs.columns = {key.rpartition(".")[2]: value for key, value in keys.items() if ".columns." in key}
        # The vertices of a graph that Python defines are objects. Any other domain knows them by how they print.
        defines = [keys.get(f"domain.{key}") for key in ("plugin", "edges", "labels")]
        inputs.vertices.distinct = any(not _is_file(it) for it in defines if it is not None)
        # The domain goes first, so that its vertices get their plain names.
        for key in sorted(keys, key=lambda key: not key.startswith("domain.")):
            inputs._add(key, keys[key], keys)
        if keys.get("problem.kind") in WITH_DEMANDS:
            inputs._take_demands_from_nodes()
        return inputs

    def _add(self, key: str, value: Any, keys: Mapping[str, Any]) -> None:
        wanted = {*COLUMN_KEYS, "function", "offset", *(str(heading).lower() for heading in self.columns.values())}
        if _is_file(value):
            # The result may be read again in another folder. Beside a config, text is relative to that.
            is_path = isinstance(value, os.PathLike) or (self.path is None and key in FILE_KEYS)
            self.values[key] = toml(os.path.abspath(value) if is_path else value)
        elif isinstance(value, Domain | Minimizer):
            self.values[key] = value
        elif key.endswith(".plugin"):
            others = "a range in steps of 1, a graph, a list of labels, " * (key == "domain.plugin")
            raise InputError(f"{key}: expected {others}a plugin's name or path, or an instance; found {value!r:.80}")
        elif key in ARRAY_KEYS:
            self.values[key] = [Array.of(key, value)]
        elif key == "problem.pair_weights" and not (isinstance(value, list) and all(map(_is_file, value))):
            is_several = isinstance(value, list | tuple) and all(hasattr(it, "shape") and it.shape for it in value)
            self.values[key] = [Array.of(key, array) for array in (value if is_several else [value])]
        elif key == "problem.edges":
            self._add_network(value, keys, wanted)
        elif key == "problem.costs" and isinstance(value, np.ndarray):
            raise InputError(f"{key}: expected a list or a data frame of (variable, vertex, cost), found an array")
        elif key in POSITIONS:
            self._add_table(key, _tables.edges(key, value, POSITIONS[key], wanted))
            if key == "problem.links":
                self._check_directions(self.values[key], keys)
            if key == "domain.edges" and _tables.is_graph(value) and "problem.nodes" not in keys:
                self._add_table("problem.nodes", _tables.nodes(value, wanted))
        elif key in ("problem.terminals", "problem.nodes"):
            self._add_table(key, _tables.listing(key, value, "node", "demand" if "terminals" in key else "capacity"))
        elif key == "problem.start":
            if "problem.image" in keys:
                raise InputError(f"start: expected an earlier result, found {type(value).__name__}")
            self._add_table(key, _tables.listing(key, value, "variable", "vertex"))
        elif key == "domain.labels" and isinstance(value, Iterable):
            self.values[key] = toml([self.vertices.of(vertex) for vertex in value])
        elif key == "problem.tables" and isinstance(value, list | tuple):
            self.values[key] = toml([self._term(term) for term in value])
        else:
            self.values[key] = toml(value)

    def _add_network(self, value: Any, keys: Mapping[str, Any], wanted: set[str]) -> None:
        amounts = ("cost", "capacity") if keys.get("problem.kind") in WITH_DEMANDS else ("capacity", "cost")
        table = _tables.edges("problem.edges", value, ("u", "v", *amounts), wanted)
        if _tables.is_graph(value) and "problem.nodes" not in keys:
            self._add_table("problem.nodes", _tables.nodes(value, wanted))
        elif _tables.is_sparse(value) and "problem.nodes" not in keys:
            self._add_table("problem.nodes", Table({"node": list(range(value.shape[0]))}))
        self._add_table("problem.edges", table)
        if table.is_directed and "problem.arcs" not in keys:
            self.values["problem.arcs"] = toml("paired")

    def _check_directions(self, links: Table, keys: Mapping[str, Any]) -> None:
        def given(column: str) -> list[Any]:
            return [
                *links.columns.get(links.heading(column, self.columns) or "", []),
                keys.get(f"problem.defaults.{column}"),
            ]

        if links.is_directed is not False:
            return
        if any(given("offset")) or any(ONE_SIDED.search(str(it)) for it in given("function")):
            raise InputError("problem.links: a link with an offset or a side needs a direction; use a directed graph")

    def _take_demands_from_nodes(self) -> None:
        """For terminals that are only listed."""
        nodes, terminals = self.values.get("problem.nodes"), self.values.get("problem.terminals")
        if not (isinstance(nodes, Table) and isinstance(terminals, Table) and list(terminals.columns) == ["node"]):
            return
        if (heading := nodes.heading("demand", self.columns)) and "node" in nodes.columns:
            demands = dict(zip(nodes.columns["node"], nodes.columns[heading], strict=True))
            terminals.columns[heading] = [demands.get(node) for node in terminals.columns["node"]]

    def _add_table(self, key: str, table: Table) -> None:
        self.values[key] = table
        self._texts(key, table, only_names=True)

    def _term(self, term: Any) -> Any:
        """One of a labeling's `tables`, with names for its variables and vertices."""
        if not isinstance(term, Mapping):
            return term
        try:
            rows = [[*map(self.vertices.of, row[:-1]), row[-1]] for row in term["rows"]]
            return {**term, "scope": [self.nodes.of(variable) for variable in term["scope"]], "rows": rows}
        except (LookupError, TypeError):
            raise InputError("problem.tables: each has a scope, and rows of vertices that end with a cost") from None

    def _texts(self, key: str, table: Table, only_names: bool = False) -> list[list[str]]:
        has_vertices = key == "domain.edges" or (key == "problem.nodes" and "domain.edges" in self.values)
        ends = self.vertices if has_vertices else self.nodes
        roles = {"u": ends, "v": ends, "node": ends, "variable": self.nodes, "vertex": self.vertices}
        named = {table.heading(column, self.columns): names.of for column, names in roles.items()}
        columns = [(heading, cells) for heading, cells in table.columns.items() if heading in named or not only_names]
        return [list(map(named.get(heading, cell), cells)) for heading, cells in columns]

    def config(self) -> _native.Config:
        config = _native.Config(self.path)
        for key, value in self.values.items():
            if isinstance(value, Table):
                config.set_table(key, list(map(printable, value.columns)), self._texts(key, value))
            elif isinstance(value, list):
                config.set_arrays(key, value)
            elif isinstance(value, Domain):
                config.set_plugin(key, DomainAdapter(value, self.vertices))
            elif isinstance(value, Minimizer):
                config.set_plugin(key, MinimizerAdapter(value))
            else:
                config.set_toml(key, value)
        return config


def _is_file(value: object) -> bool:
    """Or any other word."""
    return isinstance(value, str | os.PathLike)


def _full_keys(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Sends each keyword to its section. One that is None is left out."""
    keys: dict[str, Any] = {}
    for name, value in keywords.items():
        if name in ("domain", "minimizer", "plugins") and value is not None:
            keys |= {f"{name}.{key}": item for key, item in _section(name, value).items()}
        elif name in ("columns", "defaults") and isinstance(value, Mapping):
            keys |= {f"problem.{name}.{key}": item for key, item in value.items()}
        elif name in COLUMN_KEYS and keywords.get("image") is None:
            if not (value is None or np.isscalar(value) or hasattr(value, "as_integer_ratio")):
                raise InputError(f"{name}: expected the name of an attribute or a column, or one number for all")
            keys[f"problem.{'columns' if isinstance(value, str) else 'defaults'}.{name}"] = value
        else:
            keys[f"{'solver' if name in SOLVER_KEYS else 'problem'}.{name}"] = value
    return {key: value for key, value in keys.items() if value is not None}


def _section(name: str, value: Any) -> Mapping[str, Any]:
    if isinstance(value, Mapping):
        return value
    if name == "plugins":
        if not isinstance(value, str | os.PathLike | list | tuple):
            raise InputError(f"plugins: expected a list of folders, found {type(value).__name__}")
        return {"paths": [os.path.abspath(path) for path in (value if isinstance(value, list | tuple) else [value])]}
    if name == "domain" and isinstance(value, range) and value.step == 1:
        return {"plugin": "integer-lattice", "min": value.start, "max": value.stop - 1}
    if name == "domain" and (_tables.is_graph(value) or _tables.is_sparse(value) or hasattr(value, "columns")):
        return {"plugin": "any-graph", "edges": value}
    if name == "domain" and isinstance(value, list | tuple):
        return {"plugin": "any-graph", "labels": value}
    return {"plugin": value}
