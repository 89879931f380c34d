"""Phase unwrapping as a minimum-cost flow between residues, by LEMON's capacity scaling."""

import numpy as np
from pylmcf.pylmcf_cpp import lmcf_capacity_scaling

from bench.arrays import Ints, totals
from bench.peers.clock import Clock
from bench.peers.reading import Config, Unsupported, read_picture

STEEP = 8
"""A slope is steep from a period over this."""


def unwrapping(config: Config, clock: Clock) -> int:
    """A unit of flow across a pair of pixels adds a period to their difference, until no cell has a curl left.

    A crossing is a few arcs of one unit, and then one of any amount at the price of the next unit. That never
    overcharges, so a flow that it charges in full is optimal. Otherwise crossings get more arcs.
    """
    config.allow("image", "smooth", "period")
    picture, smooth = read_picture(config), config.problem.get("smooth", "linear")
    if smooth not in ("linear", "square"):
        raise Unsupported(f"the function {smooth!r}")
    period, (height, width) = config.whole("period", 2**picture.depth), picture.grey.shape
    clock.start()

    def penalty(slopes: Ints) -> Ints:
        return np.abs(slopes) if smooth == "linear" else slopes * slopes

    # Cell (row, column) lies up and left of that pixel. All cells beyond the border are cell 0.
    count = 1 + (height - 1) * (width - 1)
    cells = np.zeros((height + 1, width + 1), np.int64)
    cells[1:height, 1:width] = np.arange(1, count).reshape(height - 1, width - 1)
    right = np.append(cells[1:-1, :-1], cells[1:, 1:-1])
    left = np.append(cells[1:-1, 1:], cells[:-1, 1:-1])
    slopes = np.append(np.diff(picture.grey, axis=0), np.diff(picture.grey, axis=1))
    slopes = (slopes + period // 2) % period - period // 2
    supplies = (totals(left, slopes, count) - totals(right, slopes, count)) // period
    wrapped_cost = int(penalty(slopes).sum())
    if not supplies.any():
        return wrapped_cost

    # LEMON takes the arcs in the order of their ends.
    tails, heads = np.append(right, left), np.append(left, right)
    order = np.argsort(tails * count + heads, kind="stable")
    tails, heads, slopes = tails[order], heads[order], np.append(slopes, -slopes)[order]
    # A second unit is likely only where the first is cheap: against a steep slope.
    pieces = 1 + (slopes < -period // STEEP)
    while True:
        ends = pieces.cumsum()
        starts = ends - pieces
        before = np.repeat(slopes - period * starts, pieces) + period * np.arange(ends[-1])
        prices, capacities = penalty(before + period) - penalty(before), np.ones_like(before)
        capacities[ends - 1] = np.abs(supplies).sum()
        flows = lmcf_capacity_scaling(supplies, tails.repeat(pieces), heads.repeat(pieces), capacities, prices)
        crowded = np.flatnonzero(flows > 1)
        units = flows[crowded]
        fair = penalty(before[crowded] + period * units) - penalty(before[crowded])
        undercharged = crowded[fair > prices[crowded] * units]
        if not len(undercharged):
            return wrapped_cost + int(prices @ flows)
        pieces[np.searchsorted(ends, undercharged, side="right")] += flows[undercharged]
        pieces = np.maximum(pieces, 1 + (slopes < 0))
