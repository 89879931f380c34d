"""Array types, and the grid graph that instances and peers share."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def grid_pairs(*shape: int) -> tuple[Ints, Ints]:
    """The neighbouring cells of a grid of any dimension, in the order of the first cell."""
    cells = np.arange(np.prod(shape), dtype=np.int64).reshape(shape)
    axes = range(len(shape))
    u = np.concatenate([np.delete(cells, -1, axis).ravel() for axis in axes])
    v = np.concatenate([np.delete(cells, 0, axis).ravel() for axis in axes])
    order = np.argsort(u, kind="stable")
    return u[order], v[order]


def totals(indices: Ints, amounts: Ints, count: int) -> Ints:
    """The sum of the amounts at each index, with no detour through floats."""
    sums = np.zeros(count, np.int64)
    np.add.at(sums, indices, amounts)
    return sums
