"""Graphs, data frames, sparse matrices and lists, as tables. No library is imported to tell its objects."""

import numbers
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from lconvex._errors import InputError

ALIASES = {"u": ("u", "source", "from"), "v": ("v", "target", "to"), "node": ("node", "terminal")}
"""The headings that the reader takes for these columns."""

Edge = tuple[Hashable, ...]
"""Its two ends as they were given, and among parallel edges its key, or its row from 0."""


@dataclass
class Table:
    columns: dict[str, list[Any]]
    keys: list[Hashable] | None = field(default=None, repr=False)
    """Of the edges of a multigraph."""
    is_directed: bool | None = None
    """Plain rows do not say. Where it is false, it is an accident which end of an edge comes first."""

    def heading(self, column: str, mapped: Mapping[str, Any]) -> str | None:
        """Under which a column of the config stands here."""
        wanted = [str(mapped.get(column, column)), *ALIASES.get(column, [column])]
        return next((own for name in wanted for own in self.columns if own.strip().lower() == name.lower()), None)

    def edges(self, mapped: Mapping[str, Any]) -> list[Edge]:
        u, v = (self.columns.get(self.heading(end, mapped) or end, []) for end in "uv")
        pairs: list[Edge] = list(zip(u, v, strict=True))
        if self.keys is None and len(set(pairs if self.is_directed else map(frozenset, pairs))) == len(pairs):
            return pairs
        return list(zip(u, v, self.keys or range(len(u)), strict=True))


def is_graph(value: object) -> bool:
    return hasattr(value, "is_multigraph") and hasattr(value, "adj")


def is_sparse(value: object) -> bool:
    return hasattr(value, "tocoo")


def read(key: str, value: Any, positions: Sequence[str]) -> Table:
    """A data frame, a mapping of columns, or rows. Rows that are no mappings have the columns of `positions`."""
    if hasattr(value, "columns"):
        headings = list(value.columns)
        cells = [_listed(value[heading]) for heading in dict.fromkeys(headings)]
        if len(cells) < len(headings):
            raise InputError(f"{key}: two columns have the same heading")
        if len(headings) > 1 and headings == list(getattr(value, "index", ())[: len(headings) + 1]):
            raise _is_square(key)
        if headings == list(range(len(headings))) and len(headings) <= len(positions):
            headings = list(positions[: len(headings)])
        return Table(dict(zip(map(str, headings), cells, strict=True)))
    if isinstance(value, Mapping):
        if not all(isinstance(cells, Collection) and not isinstance(cells, str) for cells in value.values()):
            raise InputError(f"{key}: a mapping has a list under each heading")
        if len({len(cells) for cells in value.values()}) > 1:
            raise InputError(f"{key}: the columns differ in length")
        return Table({str(heading): _listed(cells) for heading, cells in value.items()})
    if not isinstance(value, Iterable):
        raise InputError(f"{key}: expected a table, found {type(value).__name__}")
    if isinstance(value, np.ndarray) and value.ndim == 2 and 1 < len(value) == value.shape[1]:
        raise _is_square(key)
    rows = [_named(f"{key}:{line}", row, positions) for line, row in enumerate(value, 1)]
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    return Table({str(heading): [row.get(heading) for row in rows] for heading in headings})


def _is_square(key: str) -> InputError:
    return InputError(f"{key}: a square array may be rows or a matrix; give a list of rows, or a SciPy sparse matrix")


def _listed(cells: Any) -> list[Any]:
    # As a double, a single would print with more digits than it has.
    if str(getattr(cells, "dtype", "")).lower() in ("float16", "float32"):
        return list(cells.array if hasattr(cells, "array") else cells)
    return list(cells.tolist() if hasattr(cells, "tolist") else cells)


def _named(place: str, row: Any, positions: Sequence[str]) -> Mapping[Any, Any]:
    if isinstance(row, Mapping):
        return row
    cells = _listed(row) if isinstance(row, Iterable) and not isinstance(row, str) else []
    # As `graph.edges(data=True)` gives them.
    more = cells.pop() if cells and isinstance(cells[-1], Mapping) else {}
    if not 1 <= len(cells) <= len(positions):
        raise InputError(f"{place}: expected a row of {', '.join(positions)}, found {row!r:.80}")
    if twice := next((name for name in positions[2 : len(cells)] if name in more), None):
        raise InputError(f"{place}: {twice} is given both by position and by name, in {row!r:.80}")
    return {**more, **dict(zip(positions, cells, strict=False))}


def listing(key: str, value: Any, name: str, number: str) -> Table:
    """Like `read`, but a list has bare names, and a mapping or a series has a number for each name."""
    if hasattr(value, "columns") or not isinstance(value, Iterable):
        return read(key, value, [name, number])
    if hasattr(value, "items") and type(value).__name__ != "NodeView":
        keyed: Any = value
        if _may_be_a_column(keyed):
            raise InputError(f"{key}: a series may list {name}s, or be indexed by them; use .tolist() or .to_dict()")
        return Table({name: list(keyed.keys()), number: _listed(keyed.values() if callable(keyed.values) else keyed)})
    items = _listed(value)
    return read(key, items, []) if items and all(isinstance(it, Mapping) for it in items) else Table({name: items})


def _may_be_a_column(series: Any) -> bool:
    """Whether its index may only count the rows of a data frame."""
    index: Any = getattr(series, "index", None)
    if getattr(index, "name", "") is not None or index.dtype.kind not in "iu":
        return False
    return series.name is not None or list(index) == list(range(len(index)))


def edges(key: str, value: Any, positions: Sequence[str], wanted: Collection[str]) -> Table:
    """Like `read`, and a sparse matrix has the third column. Of a graph, the `wanted` attributes and all numbers."""
    if is_sparse(value):
        if len(value.shape) != 2 or value.shape[0] != value.shape[1]:
            raise InputError(f"{key}: an adjacency matrix is square, and this has the shape {value.shape}")
        entries = value.tocoo(copy=True)
        entries.sum_duplicates()
        # Links are not paired as arcs are, and a symmetric matrix has each of them twice.
        is_twice = key == "problem.links" and not (entries.tocsr() != entries.T.tocsr()).nnz
        kept = entries.row <= entries.col if is_twice else slice(None)
        cells = map(_listed, (entries.row[kept], entries.col[kept], entries.data[kept]))
        return Table(dict(zip(positions, cells, strict=False)), is_directed=not is_twice)
    view = value.edges if is_graph(value) else value
    kind = type(view).__name__
    if not kind.endswith(("EdgeView", "EdgeDataView")):
        return read(key, value, positions)
    if kind.endswith("EdgeView"):
        view = view(keys=True, data=True) if "Multi" in kind else view(data=True)
    has_keys, is_directed = getattr(view, "keys", False), kind.startswith(("In", "Out"))
    first: Any = next(iter(view), ())
    # One flat list, since a tuple for each edge would send the garbage collector through the whole graph many times.
    flat, width = list(chain.from_iterable(view)), len(first) or 2 + has_keys
    u, v, *rest = (flat[column::width] for column in range(width))
    columns, keys = {"u": u, "v": v}, rest.pop(0) if has_keys else None
    if rest:
        columns |= _attributes(rest[0], wanted) if isinstance(first[-1], Mapping) else {positions[2]: rest[0]}
    return Table(columns, keys, is_directed)


def nodes(graph: Any, wanted: Collection[str]) -> Table:
    """With NetworkX's `pos` as x and y."""
    data = [attributes for _, attributes in graph.nodes(data=True)]
    columns = {"node": list(graph), **_attributes(data, {*wanted, "label"})}
    if data and all(isinstance(it.get("pos"), tuple | list | np.ndarray) and len(it["pos"]) >= 2 for it in data):
        columns = {"x": [it["pos"][0] for it in data], "y": [it["pos"][1] for it in data]} | columns
    return Table(columns)


def _attributes(data: list[Mapping[Any, Any]], wanted: Collection[str]) -> dict[str, list[Any]]:
    """The reader says which numbers go unused, so it gets them all."""
    samples: dict[Any, Any] = {}
    for attributes in data:
        samples.update(attributes)
    taken = {alias for aliases in ALIASES.values() for alias in aliases}
    return {
        str(name): [attributes.get(name) for attributes in data]
        for name, sample in samples.items()
        if str(name).lower() not in taken and (str(name).lower() in wanted or isinstance(sample, numbers.Number))
    }
