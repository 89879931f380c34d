"""Domains and minimizers in Python, and the adapters through which the library calls them."""

import ast
import itertools
import operator
import threading
import traceback
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from lconvex import _native
from lconvex._errors import InputError
from lconvex._text import Names

Convexity = Literal["linear", "even-convex", "convex"]


class Domain(ABC):
    """An oriented modular graph, finite or not, whose vertices are any hashable objects.

    Pass an instance as `domain=`. Run `conformance` on it first: a solve cannot tell that a neighbour is missing.

    >>> import lconvex
    >>> class Line(lconvex.Domain):
    ...     def origin(self):
    ...         return 0
    ...     def neighbours(self, vertex, side):
    ...         return [vertex + 1 if side == "filter" else vertex - 1]
    ...     def distance(self, a, b):
    ...         return abs(a - b)
    >>> lconvex.conformance(Line()).passed
    True
    >>> lconvex.label(Line(), anchors=[("x", 1), ("x", 4), ("x", 9)]).labels
    {'x': 4}
    """

    well_oriented: bool = False
    """Whether `neighbours` always gives everything above, or below, the vertex."""
    anchors: Convexity = "linear"
    """Which rising functions of the distance to a fixed vertex are L-convex."""
    links: Convexity = "linear"
    """The same for the distance between two variables."""

    @abstractmethod
    def origin(self) -> Hashable:
        """Any one vertex."""

    @abstractmethod
    def neighbours(self, vertex: Any, side: Literal["filter", "ideal"]) -> Iterable[Hashable]:
        """Where it may step to: upwards in the filter, downwards in the ideal, and always in the same order.

        Those are the adjacent vertices on that side, and the far corners of the cells that they span.
        """

    @abstractmethod
    def distance(self, a: Any, b: Any) -> int:
        """The number of edges on a shortest path."""

    def vertices(self) -> Iterable[Hashable] | None:
        """All vertices of a finite graph. With them, terms other than `linear` can be judged and searched."""
        return None

    def __contains__(self, vertex: Any) -> bool:
        """Whether the user has given a vertex. An endless graph should say so itself."""
        vertices = self.vertices()
        return vertices is None or vertex in vertices

    def parse(self, name: str) -> Hashable:
        """The vertex that a config's text names. By default that is a Python literal, or else the text."""
        try:
            vertex: Hashable = ast.literal_eval(name)
            hash(vertex)
        except (SyntaxError, TypeError, ValueError):
            return name
        return vertex


class Term(NamedTuple):
    """One term of a `LocalProblem`."""

    scope: tuple[int, ...]
    """Its variables."""
    costs: dict[tuple[int, ...], int]
    """For each choice of their labels that is allowed."""


@dataclass(frozen=True)
class LocalProblem:
    """A label is to be chosen for each variable so that a sum of terms is least. Label 0 means "stay", and costs 0."""

    label_counts: tuple[int, ...]
    terms: tuple[Term, ...]

    def evaluate(self, labels: Sequence[int]) -> int | float:
        """The sum of the terms, which is infinite if one of them forbids these labels."""
        return sum(costs.get(tuple(labels[at] for at in scope), float("inf")) for scope, costs in self.terms)


class Minimizer(ABC):
    """A solver of the descent's local problems. Pass an instance as `minimizer=`.

    Every step is checked, and a bundled minimizer proves the last. A search may call it from several threads.

    >>> import itertools, lconvex
    >>> class BruteForce(lconvex.Minimizer):
    ...     def minimize(self, problem):
    ...         return min(itertools.product(*map(range, problem.label_counts)), key=problem.evaluate)
    >>> lconvex.restore([0, 9, 0], smooth_weight=2, minimizer=BruteForce()).pixels.tolist()
    [1, 7, 1]
    """

    @abstractmethod
    def minimize(self, problem: LocalProblem) -> Sequence[int]:
        """The label of each variable in an exact minimizer. Raise `Declined` rather than give a doubtful one."""


@dataclass(frozen=True)
class Conformance:
    """What the conformance suite found. It is true if no check failed, and prints as a line for each."""

    passed: bool
    checks: tuple[str, ...]
    exception: Exception | None
    """The first that the plugin raised."""

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        raised = traceback.format_exception(self.exception) if self.exception else []
        return "\n".join([*self.checks, "Passed." if self.passed else "Failed.", "".join(raised)]).rstrip()


def conformance(plugin: Domain | Minimizer, seed: int = 1) -> Conformance:
    """Holds a domain to the axioms of an oriented modular graph, or a minimizer to brute force, on random samples."""
    if not isinstance(plugin, Domain | Minimizer):
        raise InputError("expected an instance of a Domain or a Minimizer; `lconvex plugins test` takes libraries")
    adapter = DomainAdapter(plugin, Names()) if isinstance(plugin, Domain) else MinimizerAdapter(plugin)
    passed, checks, exception = _native.conformance(adapter, seed)
    # One vertex alone is a sound graph, but not what is meant by a domain that lists none.
    if passed and isinstance(plugin, Domain) and plugin.vertices() is None:
        origin = plugin.origin()
        if {origin} >= {*plugin.neighbours(origin, "filter"), *plugin.neighbours(origin, "ideal")}:
            passed, checks = False, [*checks, 'FAILED  neighbourhoods: the origin has none in "filter" or "ideal"']
    return Conformance(passed, tuple(checks), exception)


class DomainAdapter:
    """Gives the vertices the integer codes and the names that the ABI needs."""

    def __init__(self, domain: Domain, names: Names) -> None:
        self.name, self._domain, self._names = type(domain).__name__, domain, names
        self._codes: dict[Hashable, int] = {}
        self._vertices: list[Hashable] = []
        self._lock = threading.Lock()

    def _code(self, vertex: Hashable) -> int:
        with self._lock:
            if vertex not in self._codes:
                self._codes[vertex] = len(self._vertices)
                self._vertices.append(vertex)
            return self._codes[vertex]

    def properties(self) -> tuple[bool, list[int]]:
        classes, claims = ["linear", "even-convex", "convex"], [self._domain.anchors, self._domain.links]
        if not all(claim in classes for claim in claims):
            raise ValueError(f"{self.name}: anchors and links are each one of {classes}, not {claims}")
        return bool(self._domain.well_oriented), [classes.index(claim) for claim in claims]

    def origin(self) -> int:
        return self._code(self._domain.origin())

    def parse(self, name: str) -> int:
        vertex = self._names.objects[name] if name in self._names.objects else self._domain.parse(name)
        if vertex not in self._domain:
            raise InputError(f"{vertex!r:.80} is no vertex of {self.name}")
        return self._code(vertex)

    def spell(self, code: int) -> str:
        with self._lock:
            return self._names.of(self._vertices[code])

    def neighbourhood(self, code: int, is_filter: bool) -> list[int]:
        others = self._domain.neighbours(self._vertices[code], "filter" if is_filter else "ideal")
        return [code, *(other for other in map(self._code, others) if other != code)]

    def distance(self, a: int, b: int) -> int:
        return operator.index(self._domain.distance(self._vertices[a], self._vertices[b]))

    def tabulate(self, rows: list[int], columns: list[int]) -> list[int]:
        return [self.distance(row, column) for row in rows for column in columns]

    def vertices(self, limit: int) -> list[int] | None:
        vertices = self._domain.vertices()
        first = None if vertices is None else list(itertools.islice(vertices, min(limit, 2**62) + 1))
        return None if first is None or len(first) > limit else list(map(self._code, first))


class MinimizerAdapter:
    def __init__(self, minimizer: Minimizer) -> None:
        self.name, self._minimizer = type(minimizer).__name__, minimizer

    def minimize(self, counts: list[int], tables: list[tuple[list[int], list[int | None]]]) -> list[int]:
        def term(scope: list[int], costs: list[int | None]) -> Term:
            choices = zip(itertools.product(*(range(counts[at]) for at in scope)), costs, strict=True)
            return Term(tuple(scope), {labels: cost for labels, cost in choices if cost is not None})

        problem = LocalProblem(tuple(counts), tuple(itertools.starmap(term, tables)))
        labels = [operator.index(label) for label in self._minimizer.minimize(problem)]
        if len(labels) != len(counts) or not all(map(operator.contains, map(range, counts), labels)):
            raise ValueError(f"{self.name} must give each variable a label below its count; it gave {labels!r:.80}")
        # The ABI wants no moves where staying is as good.
        return labels if problem.evaluate(labels) else []
