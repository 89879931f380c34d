"""Phase unwrapping as a minimum-cost flow between residues, by LEMON's capacity scaling."""

from typing import Any

import numpy as np
from pylmcf.pylmcf_cpp import lmcf_capacity_scaling

from bench.arrays import Ints
from bench.peers.clock import Clock
from bench.peers.reading import Config, Unsupported, read_grey

NORTH, WEST, EAST, SOUTH = range(4)
STEEP = 4
"""A slope is steep from a period over this."""


def unwrapping(config: Config, clock: Clock) -> int:
    """A unit of flow across a pair of pixels adds a period to their difference, until no cell has a curl left.

    A crossing is a few arcs of one unit, and then one of any amount at the price of the next unit. That never
    overcharges, so a flow that it charges in full is optimal. Otherwise crossings get more arcs.
    """
    config.allow("image", "smooth", "period")
    grey, depth = read_grey(config.folder / config.problem["image"])
    smooth, period = config.problem.get("smooth", "linear"), config.whole("period", 2**depth)
    if smooth not in ("linear", "square"):
        raise Unsupported(f"the function {smooth!r}")
    clock.start()

    def penalty(slopes: Ints) -> Ints:
        return np.abs(slopes) if smooth == "linear" else slopes * slopes

    down, across = ((np.diff(grey, axis=axis) + period // 2) % period - period // 2 for axis in (0, 1))
    wrapped_cost = int(penalty(down).sum() + penalty(across).sum())

    # Cell (row, column) lies up and left of that pixel. Its ways are in the order of their heads, as LEMON needs.
    rows, columns = grey.shape[0] + 1, grey.shape[1] + 1
    slopes = np.zeros((rows, columns, 4), np.int64)
    slopes[1:, 1:-1, NORTH], slopes[:-1, 1:-1, SOUTH] = across, -across
    slopes[1:-1, :-1, EAST], slopes[1:-1, 1:, WEST] = down, -down
    supplies = np.pad((across[:-1] - across[1:] + down[:, 1:] - down[:, :-1]) // -period, 1).ravel()
    supplies[0] = -supplies.sum()
    if not supplies.any():
        return wrapped_cost
    # The cells around the image are one, so the ways between them are free. None leads further out.
    is_free = np.zeros(slopes.shape, bool)
    is_free[[0, -1], :, WEST : EAST + 1] = is_free[:, [0, -1], NORTH] = is_free[:, [0, -1], SOUTH] = True
    # A second unit is likely only where the first is cheap: against a steep slope.
    pieces = 1 + (slopes < -period // STEEP)
    pieces[0, :, NORTH] = pieces[:, 0, WEST] = pieces[:, -1, EAST] = pieces[-1, :, SOUTH] = 0

    while True:
        # 32 bits are quicker. They serve if they hold any way's number, and the price of a path across the image.
        dearest = int(penalty(period * (pieces.max() + 1)))
        integer: Any = np.int32 if max(pieces.size, 2 * dearest * (rows + columns)) < 2**31 else np.int64
        ways = np.arange(pieces.size, dtype=integer).repeat(pieces.ravel())
        tails, before = ways >> 2, slopes.astype(integer).repeat(pieces.ravel())
        heads = tails + np.array([-columns, -1, 1, columns], integer).take(ways & 3)
        capacities = np.full_like(ways, np.abs(supplies).sum())
        units = np.flatnonzero(ways[1:] == ways[:-1])
        capacities[units] = 1
        before[units + 1] += period * (units + 1 - np.searchsorted(ways, ways[units]))
        prices = penalty(before + period) - penalty(before)
        prices[is_free.take(ways)] = 0
        flows = lmcf_capacity_scaling(supplies.astype(integer), tails, heads, capacities, prices)

        busy = np.flatnonzero(flows > 1)
        amounts = flows[busy].astype(np.int64)
        fair = penalty(before[busy] + period * amounts) - penalty(before[busy])
        undercharged = busy[(fair > prices[busy] * amounts) & ~is_free.take(ways[busy])]
        if not len(undercharged):
            return wrapped_cost + int(prices[flows > 0].astype(np.int64) @ flows[flows > 0])
        pieces.flat[ways[undercharged]] += flows[undercharged]
        pieces[(slopes < 0) & (pieces == 1)] = 2
