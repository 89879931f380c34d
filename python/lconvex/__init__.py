"""An exact solver for multiflows, cuts, labelings and images.

>>> import lconvex
>>> roads = [("a", "hub", 3), ("b", "hub", 2), ("c", "hub", 4)]
>>> result = lconvex.multiway_cut(roads, ["a", "b", "c"])
>>> result
<multiway-cut: optimal, objective 5, 2 edges>
>>> result.edges
[('a', 'hub'), ('b', 'hub')]
>>> _ = result.verify()

Every function takes the keys of a config as keywords; `solve` lists those that they share.
"""

from lconvex._errors import Declined, InputError, SolverError, VerificationError
from lconvex._native import __version__
from lconvex._plugins import Conformance, Domain, LocalProblem, Minimizer, Term, conformance
from lconvex._problems import (
    Progress,
    label,
    max_multiflow,
    min_cost_multiflow,
    multiway_cut,
    node_multiflow,
    node_multiway_cut,
    restore,
    solve,
    terminal_backup,
    unwrap,
)
from lconvex._result import Path, Result

__all__ = [
    "Conformance",
    "Declined",
    "Domain",
    "InputError",
    "LocalProblem",
    "Minimizer",
    "Path",
    "Progress",
    "Result",
    "SolverError",
    "Term",
    "VerificationError",
    "__version__",
    "conformance",
    "label",
    "max_multiflow",
    "min_cost_multiflow",
    "multiway_cut",
    "node_multiflow",
    "node_multiway_cut",
    "restore",
    "solve",
    "terminal_backup",
    "unwrap",
]
