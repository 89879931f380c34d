"""The node multiflow as one compact linear program, for the simplex method of HiGHS."""

import math

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array

from bench.arrays import Floats, Ints
from bench.peers.clock import Clock
from bench.peers.reading import Config, Network, Unsupported

# Past this, the model alone takes gigabytes.
MOST_COLUMNS = 12_000_000


class Program:
    """A minimisation, built from blocks of columns, rows and coefficients."""

    def __init__(self, expected_columns: int) -> None:
        if expected_columns > MOST_COLUMNS:
            raise Unsupported(f"an LP of {expected_columns / 1e6:.0f} million columns")
        self.column_blocks: list[Floats] = []
        self.row_blocks: list[Floats] = []
        self.entries: list[Ints] = []

    def columns(self, count: int, cost: ArrayLike = 0, lower: ArrayLike = 0, upper: ArrayLike = math.inf) -> Ints:
        return append_block(self.column_blocks, count, cost, lower, upper)

    def rows(self, count: int, lower: ArrayLike, upper: ArrayLike) -> Ints:
        return append_block(self.row_blocks, count, lower, upper)

    def add(self, rows: Ints, columns: Ints, coefficient: int) -> None:
        self.entries.append(np.array(np.broadcast_arrays(rows, columns, coefficient)).reshape(3, -1))

    def minimum(self, clock: Clock, integers: int = 0) -> float:
        """The first `integers` columns must be whole."""
        model = highspy.HighsLp()
        model.col_cost_, model.col_lower_, model.col_upper_ = costs = np.hstack(self.column_blocks)
        model.row_lower_, model.row_upper_ = limits = np.hstack(self.row_blocks)
        model.num_row_, model.num_col_ = shape = limits.shape[1], costs.shape[1]
        rows, columns, coefficients = np.hstack(self.entries)
        matrix, packed = coo_array((coefficients.astype(float), (rows, columns)), shape).tocsc(), model.a_matrix_
        packed.start_, packed.index_, packed.value_ = matrix.indptr, matrix.indices, matrix.data
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        if integers:
            kinds = highspy.HighsVarType
            model.integrality_ = [kinds.kInteger] * integers + [kinds.kContinuous] * (shape[1] - integers)
            highs.setOptionValue("mip_rel_gap", 0.0)
        else:
            highs.setOptionValue("solver", "simplex")
        highs.setOptionValue("threads", 1)
        highs.passModel(model)
        clock.start()
        highs.run()
        clock.stop()
        match highs.getModelStatus():
            case highspy.HighsModelStatus.kOptimal:
                return float(highs.getObjectiveValue())
            case highspy.HighsModelStatus.kInfeasible:
                return math.inf
            case status:
                raise RuntimeError(f"HiGHS ended with {status}")


def append_block(blocks: list[Floats], count: int, *attributes: ArrayLike) -> Ints:
    first = sum(block.shape[1] for block in blocks)
    blocks.append(np.array([np.broadcast_to(attribute, count) for attribute in attributes], np.float64))
    return np.arange(first, first + count)


def node_multiflow(config: Config, clock: Clock) -> float:
    """The dual: node weights that keep the terminals 1 apart. One potential a bit of their numbers parts them all."""
    network = Network(config)
    nodes, terminals, capacity = len(network.names), network.terminals, network.node_capacities()
    can_cut = np.isfinite(capacity) & ~np.isin(np.arange(nodes), terminals)

    bits = (len(terminals) - 1).bit_length()
    program = Program(nodes * (bits + 1))
    weight = program.columns(nodes, np.where(can_cut, capacity, 0), upper=can_cut)
    for bit in range(bits):
        lowest, highest = np.zeros(nodes), np.ones(nodes)
        lowest[terminals] = highest[terminals] = (np.arange(len(terminals)) >> bit) & 1
        potential = program.columns(nodes, lower=lowest, upper=highest)
        slack = program.rows(len(network.tails), 0, math.inf)
        program.add(slack, potential[network.tails], 1)
        program.add(slack, weight[network.heads], 1)
        program.add(slack, potential[network.heads], -1)
    return program.minimum(clock)
