"""A function for each kind of problem."""

import logging
import os
from collections.abc import Callable
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from lconvex._errors import InputError
from lconvex._inputs import Inputs
from lconvex._result import Result

File = str | os.PathLike[str]


class Progress(NamedTuple):
    """Where a solve stands at the start of an iteration."""

    stage: str
    phase: int
    """A step spans 2 ** phase edges."""
    iteration: int
    objective: float
    """Roughly, and of this stage."""
    bound: float | None
    """Of a search."""


def solve(
    config: File | None = None,
    /,
    *,
    start: Any = None,
    progress: Callable[[Progress], object] | None = None,
    **keys: Any,
) -> Result:
    """Solves a config file, with the keywords in place of its keys. Every other function takes these keywords too.

    - Any key of `[problem]` or `[solver]`, such as `gap`, `time_limit` or `threads`.
    - `minimizer`, `domain`: a plugin's name, a library's path, an instance in Python, or the section as a dictionary.
    - `plugins`: folders to look for libraries in.
    - `start`: the result of a similar problem, to begin from.
    - `progress`: called at each iteration, on the caller's thread. If it raises an exception, the solve ends with that.

    Bad input raises `InputError`. A problem that is infeasible or unbounded, or was stopped, is a result.

    >>> import lconvex
    >>> lconvex.solve(kind="multiway-cut", edges=[(1, 2), (2, 3)], terminals=[1, 3], minimizer="basic-lp")
    <multiway-cut: optimal, objective 1, 1 edge>
    """
    if not (config is None or isinstance(config, str | os.PathLike)):
        raise InputError(f"expected the path of a config, found {type(config).__name__}; give keys as keywords")
    if not (progress is None or callable(progress)):
        raise InputError(f"progress: expected a function, found {type(progress).__name__}")
    earlier = start._report if isinstance(start, Result) else None
    inputs = Inputs.of(
        None if config is None else os.path.abspath(config), keys if earlier else {**keys, "start": start}
    )
    problem, report = inputs.config().solve(earlier, (lambda *at: progress(Progress(*at))) if progress else None)
    result = Result(inputs, report, problem)
    for note in result.notes:
        logging.getLogger("lconvex").info("%s", note)
    return result


def _network(kind: str, graph: Any, terminals: Any, keys: dict[str, Any]) -> Result:
    return solve(kind=kind, edges=graph, terminals=terminals, **keys)


def min_cost_multiflow(graph: Any, terminals: Any, **keys: Any) -> Result:
    """The cheapest `paths` on which each terminal sends its demand to any of the others. Flows may be half units.

    `graph` is a NetworkX graph, a data frame of `u` and `v`, a sparse matrix of costs, a list of
    (u, v, cost, capacity), or a file. `terminals` maps each to its demand, or lists them, and then a node's `demand`
    attribute counts. `cost=` and `capacity=` name
    an attribute or a column, or give the number for edges that have none. Opposite arcs that agree are one edge, unless
    `arcs="separate"`.

    >>> import lconvex
    >>> lconvex.min_cost_multiflow([("a", "b", 1.5), ("b", "c", 2)], {"a": 2, "c": 1}).paths
    [Path(nodes=['a', 'b', 'c'], edges=[('a', 'b'), ('b', 'c')], flow=Fraction(2, 1))]
    """
    return _network("min-cost-multiflow", graph, terminals, keys)


def terminal_backup(graph: Any, terminals: Any, **keys: Any) -> Result:
    """The cheapest whole `edges` that join each terminal to others, as often as it demands.

    The input is that of `min_cost_multiflow`. The answer costs at most 4/3 of the optimum; `gap=0` searches for that.

    >>> import lconvex
    >>> lconvex.terminal_backup([("a", "b", 1), ("b", "c", 2), ("a", "c", 9)], ["a", "b", "c"], gap=0).edges
    {('a', 'b'): 1, ('b', 'c'): 1}
    """
    return _network("terminal-backup", graph, terminals, keys)


def max_multiflow(graph: Any, terminals: Any, **keys: Any) -> Result:
    """The most flow between different terminals, as `paths`; of all such flows, the cheapest.

    The input is that of `min_cost_multiflow`, but a matrix has capacities, and a row is (u, v, capacity, cost).

    >>> import lconvex
    >>> lconvex.max_multiflow([("a", "b", 3), ("b", "c", 2)], ["a", "c"]).objective
    Fraction(2, 1)
    """
    return _network("max-multiflow", graph, terminals, keys)


def multiway_cut(graph: Any, terminals: Any, **keys: Any) -> Result:
    """The `edges` of least capacity that separate all terminals from each other.

    The input is that of `max_multiflow`. With k terminals the answer is within 2 − 2/k of the optimum, and usually
    within 1%; `gap=0` searches for the optimum.

    >>> import lconvex
    >>> lconvex.multiway_cut([("a", "b", 3), ("b", "c", 2)], ["a", "c"]).edges
    [('b', 'c')]
    """
    return _network("multiway-cut", graph, terminals, keys)


def node_multiflow(graph: Any, terminals: Any, **keys: Any) -> Result:
    """The most flow between different terminals, as `paths`, if each other node has a capacity.

    That is 1, or the node's attribute that `capacity=` names. A mapping or a table `nodes=` replaces all attributes.

    >>> import lconvex
    >>> lconvex.node_multiflow([("a", "hub"), ("b", "hub"), ("c", "hub")], ["a", "b", "c"], nodes={"hub": 5}).objective
    Fraction(5, 1)
    """
    return _network("node-multiflow", graph, terminals, keys)


def node_multiway_cut(graph: Any, terminals: Any, **keys: Any) -> Result:
    """The `nodes` of least capacity that separate all terminals. See `node_multiflow` and `multiway_cut`.

    >>> import lconvex
    >>> lconvex.node_multiway_cut([("a", "hub"), ("b", "hub"), ("c", "hub")], ["a", "b", "c"]).nodes
    ['hub']
    """
    return _network("node-multiway-cut", graph, terminals, keys)


def label(domain: Any, anchors: Any = None, links: Any = None, **keys: Any) -> Result:
    """The `labels`, a vertex for each variable, under which a sum of terms is least.

    `domain` is a `range` of integers, a graph with `length`s, a list of labels that are all 1 apart, or a plugin.
    `anchors` has rows of (variable, vertex, weight, function), and `links` of (u, v, weight, function, offset); they
    may be data frames, and `links` a graph. `costs=` has rows of (variable, vertex, cost). A problem that is not
    L-convex needs a `gap`.

    >>> import lconvex
    >>> wishes = [("load", 8, 3, "square"), ("leave", 9)]
    >>> lconvex.label(range(24), wishes, links=[("leave", "load", 1, "at_least", 2)]).labels
    {'load': 8, 'leave': 10}
    """
    return solve(kind="labeling", domain=domain, anchors=anchors, links=links, **keys)


def restore(image: ArrayLike | File, **keys: Any) -> Result:
    """The `pixels` that stay nearest to a signal, a picture or a volume, and to their neighbours.

    `smooth_weight` sets how much it is smoothed, by total variation or with `smooth="square"` quadratically. Pixels
    that are NaN, masked, or 0 in `mask=` are filled in. A colour picture needs `channel_axis=-1`.

    >>> import lconvex, numpy
    >>> lconvex.restore(numpy.array([10, 12, 10, 50, 52, 50], "uint8"), smooth_weight=8).pixels
    array([12, 12, 12, 49, 49, 49], dtype=uint8)
    """
    return solve(kind="image-restoration", image=image, **keys)


def unwrap(image: ArrayLike | File, **keys: Any) -> Result:
    """The `unwrapped` phase: each pixel plus the whole periods under which neighbours differ least.

    Floats are radians and a complex image stands for its angle; `period=` sets another unit. `weights=`, such as the
    coherence, says how far each pixel can be trusted.

    >>> import lconvex
    >>> lconvex.unwrap([0, 100, 200, 300, 40], period=360).unwrapped.tolist()
    [0.0, 100.0, 200.0, 300.0, 400.0]
    """
    return solve(kind="phase-unwrapping", image=image, **keys)
