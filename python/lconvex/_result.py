"""The result of a solve."""

import json
import os
from collections.abc import Hashable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lconvex import _native
from lconvex._arrays import Array
from lconvex._errors import SolverError, VerificationError
from lconvex._inputs import Inputs
from lconvex._tables import Edge, Table
from lconvex._text import cell

ANSWERS = {
    "min-cost-multiflow": ["paths"],
    "max-multiflow": ["paths"],
    "node-multiflow": ["paths"],
    "terminal-backup": ["edges"],
    "multiway-cut": ["edges"],
    "node-multiway-cut": ["nodes"],
    "labeling": ["labels"],
    "image-restoration": ["pixels"],
    "phase-unwrapping": ["unwrapped", "wraps", "regions"],
}


class Path(NamedTuple):
    """A path of a multiflow, from one terminal to another."""

    nodes: list[Hashable]
    edges: list[Edge]
    flow: Fraction


class Result:
    """What a solve found. Each kind has its own answer, which is None if there is no solution.

    >>> import lconvex
    >>> result = lconvex.max_multiflow([("a", "hub"), ("b", "hub"), ("c", "hub")], ["a", "b", "c"])
    >>> result.status, result.objective
    ('optimal', Fraction(3, 2))
    >>> sorted(sorted(path.nodes) for path in result.paths)
    [['a', 'b', 'hub'], ['a', 'c', 'hub'], ['b', 'c', 'hub']]
    """

    kind: str
    status: str
    """`optimal`, `approximate`, `local-minimum`, `stopped`, `infeasible` or `unbounded`."""
    objective: Fraction | None
    bound: Fraction | None
    """The proved bound on the optimum."""
    domain: str
    minimizer: str
    iterations: int
    seconds: float
    """Of the solve alone, without reading."""
    notes: list[str]
    """What you should know about how the input was read or solved, such as any rounding."""

    def __init__(self, inputs: Inputs, report: _native.Report, problem: _native.Problem | None = None) -> None:
        self._inputs, self._report, self._read = inputs, report, problem
        self.kind, self.status, self.domain, self.minimizer = report.words()
        self.objective, self.bound = (None if value is None else Fraction(value) for value in report.values())
        self.iterations, self.seconds, self.notes = report.course()

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self._inputs, self._report.document(True))

    def __repr__(self) -> str:
        parts = [f"{self.kind}: {self.status}"]
        if self.objective is not None:
            parts += [f"objective {cell(self.objective)}"]
            parts += [f"bound {cell(self.bound)}"] * (self.bound is not None and self.status != "optimal")
            name = ANSWERS[self.kind][0]
            grid = self._report.grid(False)
            parts += [" × ".join(map(str, grid[0])) + " pixels" if grid else _counted(len(getattr(self, name)), name)]
        return f"<{', '.join(parts + [_counted(len(self.notes), 'notes')] * bool(self.notes))}>"

    def _repr_svg_(self) -> str:
        return self.plot()

    @property
    def _problem(self) -> _native.Problem:
        self._read = self._read or self._inputs.config().read()
        return self._read

    @cached_property
    def _document(self) -> dict[str, Any]:
        document: dict[str, Any] = json.loads(self._report.document(False), parse_float=Fraction)
        return document

    def _has(self, name: str) -> bool:
        """Whether there is a solution, which must be of a kind with this answer."""
        if name not in ANSWERS[self.kind]:
            raise AttributeError(f"a result of {self.kind} has no {name}, but {', '.join(ANSWERS[self.kind])}")
        return self.objective is not None

    def _node(self, name: str) -> Hashable:
        return self._inputs.nodes.objects.get(name, name)

    @cached_property
    def _given_edges(self) -> list[Edge]:
        table = self._inputs.values.get("problem.links" if self.kind == "labeling" else "problem.edges")
        return table.edges(self._inputs.columns) if isinstance(table, Table) else []

    def _edge(self, row: int, u: str, v: str) -> Edge:
        """A file's edges always come with their rows."""
        return self._given_edges[row] if self._given_edges else (self._node(u), self._node(v), row)

    @cached_property
    def paths(self) -> list[Path] | None:
        """Of a multiflow."""
        if not self._has("paths"):
            return None
        paths = []
        for path in self._document["solution"]["paths"]:
            edges = list(map(self._edge, path["edges"], path["nodes"], path["nodes"][1:]))
            paths.append(Path(list(map(self._node, path["nodes"])), edges, Fraction(path["flow"])))
        return paths

    @cached_property
    def edges(self) -> list[Edge] | dict[Edge, int] | None:
        """Of a cut, a list. Of a backup, a dictionary of the units to buy on each."""
        if not self._has("edges"):
            return None
        units = {
            self._edge(it["edge"], it["u"], it["v"]): it.get("units") for it in self._document["solution"]["edges"]
        }
        return units if self.kind == "terminal-backup" else list(units)

    @cached_property
    def nodes(self) -> list[Hashable] | None:
        """Of a node multiway cut."""
        return list(map(self._node, self._document["solution"]["nodes"])) if self._has("nodes") else None

    @cached_property
    def labels(self) -> dict[Hashable, Any] | None:
        """Each variable's vertex. On the integers it is an `int`."""
        if not self._has("labels"):
            return None
        labels, vertices = self._document["solution"]["labels"].items(), self._inputs.vertices.objects
        if self.domain == "integer-lattice":
            return {self._node(variable): int(vertex) for variable, vertex in labels}
        return {self._node(variable): vertices.get(vertex, vertex) for variable, vertex in labels}

    @cached_property
    def witness(self) -> dict[str, Any] | None:
        """Why the problem is infeasible or unbounded, as the result document says it, with your nodes."""
        if self.status not in ("infeasible", "unbounded"):
            return None
        return self._with_nodes(self._document["witness"])

    def _with_nodes(self, part: dict[str, Any]) -> dict[str, Any]:
        part = part | {key: self._node(part[key]) for key in ("terminal", "u", "v") if key in part}
        if "edges" in part:
            part["edges"] = [self._with_nodes(it) if isinstance(it, dict) else it for it in part["edges"]]
        return part | ({"nodes": list(map(self._node, part["nodes"]))} if "nodes" in part else {})

    @property
    def _image(self) -> Array | None:
        arrays = self._inputs.values.get("problem.image")
        return arrays[0] if isinstance(arrays, list) else None

    def _cells(self, of_regions: bool = False) -> tuple[NDArray[np.int32], bool]:
        """With whether they count whole units."""
        grid = self._report.grid(of_regions)
        if grid is None:
            raise SolverError("there are no regions, since they need a proof that the wraps are optimal")
        return np.frombuffer(grid[2], np.int32).reshape(grid[0]), grid[1] == "1"

    def _values(self, shape: tuple[int, ...]) -> NDArray[np.float64]:
        return np.frombuffer(self._problem.image(self._report), np.float64).reshape(shape)

    @cached_property
    def pixels(self) -> NDArray[Any] | None:
        """The restored image, with its holes filled. Integers keep their type if they fit it; floats are doubles."""
        if not self._has("pixels"):
            return None
        (cells, is_whole), given = self._cells(), self._image.given_type if self._image else np.dtype(np.int32)
        if not is_whole or given.kind not in "biu":
            return self._values(cells.shape)
        pixels = cells.astype(given.newbyteorder("="))
        return pixels if np.array_equal(pixels, cells) else cells

    @cached_property
    def unwrapped(self) -> NDArray[np.float64] | None:
        """The phase with its periods added. It is NaN where it is masked, and a masked array if the image was one."""
        if not self._has("unwrapped"):
            return None
        phase = self._values(self._cells()[0].shape)
        return np.ma.array(phase, mask=np.isnan(phase)) if self._image and self._image.was_masked else phase

    @cached_property
    def wraps(self) -> NDArray[np.int32] | None:
        """The periods that were added to each pixel, and 0 where it is masked."""
        return self._cells()[0] if self._has("wraps") else None

    @cached_property
    def regions(self) -> NDArray[np.int32] | None:
        """Labels that are equal where wraps can be trusted relative to each other, and 0 where they cannot.

        Unless the solve had `regions=True`, the first use solves once more, from this result.
        """
        if not self._has("regions") or self.status != "optimal":
            return None
        if self._report.grid(True):
            return self._cells(of_regions=True)[0]
        inputs = replace(self._inputs, values={**self._inputs.values, "problem.regions": "true"})
        return Result(inputs, inputs.config().solve(self._report, None)[1])._cells(of_regions=True)[0]

    def verify(self) -> list[str]:
        """Checks the solution and its proof, apart from the solver, and returns what is confirmed.

        Raises `VerificationError` unless all that the result claims is proved.
        """
        try:
            confirmed, unchecked = self._problem.verify(self._report)
        except SolverError as fault:
            raise VerificationError(*fault.args) from None
        if unchecked:
            raise VerificationError("; ".join(unchecked))
        return confirmed

    def plot(self) -> str:
        """A drawing in SVG, which is how a notebook shows the result."""
        return self._problem.plot(self._report)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the result document (`.json`), a table (`.csv`), the plot (`.svg`) or an image, such as `.npy`."""
        self._problem.write(self._report, path)

    def to_networkx(self) -> Any:
        """The solution as a graph, with the numbers of the edges that it uses.

        Edges have their `flow` or their `units`. A node cut has only nodes. A labeling has its variables, each with its
        `vertex`, and their links.
        """
        import networkx

        if self.objective is None or self.kind in ("image-restoration", "phase-unwrapping"):
            raise TypeError(f"{self!r} has no graph")
        table = self._inputs.values.get("problem.links" if self.kind == "labeling" else "problem.edges")
        table = table if isinstance(table, Table) else Table({})
        ends = [table.heading(end, self._inputs.columns) for end in "uv"]
        given = self._given_edges
        is_multi = len(given[0]) == 3 if given else self.kind != "labeling"
        graph = getattr(networkx, f"{'Multi' * is_multi}{'Di' * bool(table.is_directed)}Graph")()
        rows, used = {edge: row for row, edge in enumerate(given)}, self._used_edges()
        if self.kind == "labeling":
            graph.add_nodes_from((variable, {"vertex": vertex}) for variable, vertex in (self.labels or {}).items())
            used = {edge: {} for edge in given}
        elif self.kind == "node-multiway-cut":
            graph.add_nodes_from(self.nodes)
        for edge, amounts in used.items():
            numbers = {name: cells[rows[edge]] for name, cells in table.columns.items() if name not in ends}
            graph.add_edges_from([(*edge, {name: it for name, it in numbers.items() if it is not None} | amounts)])
        return graph

    def _used_edges(self) -> dict[Edge, dict[str, Any]]:
        if "edges" in ANSWERS[self.kind]:
            edges = self.edges or []
            return {edge: {"units": edges[edge]} if isinstance(edges, dict) else {} for edge in edges}
        flows: dict[int, tuple[Edge, Fraction]] = {}
        for path in self._document["solution"].get("paths", []):
            for row, u, v in zip(path["edges"], path["nodes"], path["nodes"][1:], strict=False):
                edge, flow = flows.get(row) or (self._edge(row, u, v), Fraction())
                flows[row] = edge, flow + path["flow"]
        return {edge: {"flow": flow} for edge, flow in flows.values()}


def _unpickled(inputs: Inputs, document: bytes) -> Result:
    return Result(inputs, _native.Report(document))


def _counted(count: int, things: str) -> str:
    return f"{count} {things[:-1] if count == 1 else things}"
