"""Linear phase unwrapping as a minimum-cost flow between residues, by OR-Tools."""

import numpy as np
from ortools.graph.python import min_cost_flow

from bench.arrays import totals
from bench.peers.clock import Clock
from bench.peers.reading import Config, read_picture


def unwrapping(config: Config, clock: Clock) -> int:
    """A unit of flow across a pair of pixels adds a period to their difference, until no cell has a curl left."""
    config.allow("image", "smooth", "period")
    picture = read_picture(config)
    period, (height, width) = config.whole("period", 2**picture.depth), picture.grey.shape
    clock.start("OR-Tools, residue flow")

    # Cell (row, column) lies up and left of that pixel. All cells beyond the border are cell 0.
    count = 1 + (height - 1) * (width - 1)
    cells = np.zeros((height + 1, width + 1), np.int64)
    cells[1:height, 1:width] = np.arange(1, count).reshape(height - 1, width - 1)
    row, column = np.divmod(picture.v, width)
    is_vertical = picture.v - picture.u == width
    right = np.where(is_vertical, cells[row, column], cells[row + 1, column])
    left = np.where(is_vertical, cells[row, column + 1], cells[row, column])

    grey = picture.grey.ravel()
    slopes = (grey[picture.v] - grey[picture.u] + period // 2) % period - period // 2
    supplies = (totals(left, slopes, count) - totals(right, slopes, count)) // period

    # The first period against a slope is cheaper than the rest, which all cost in full.
    solver, ones = min_cost_flow.SimpleMinCostFlow(), np.ones_like(slopes)
    add_arcs, plenty = solver.add_arcs_with_capacity_and_unit_cost, int(np.abs(supplies).sum())
    add_arcs(np.where(slopes < 0, right, left), np.where(slopes < 0, left, right), ones, period - 2 * np.abs(slopes))
    add_arcs(right, left, plenty * ones, period * ones)
    add_arcs(left, right, plenty * ones, period * ones)
    solver.set_nodes_supplies(np.arange(count), supplies)
    if (status := solver.solve()) != solver.OPTIMAL:
        raise RuntimeError(f"OR-Tools ended with {status}")
    return int(np.abs(slopes).sum() + solver.optimal_cost())
