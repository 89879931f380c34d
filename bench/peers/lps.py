"""Linear programs for the simplex method of HiGHS."""

import math

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array

from bench.arrays import Floats, Ints
from bench.peers.clock import Clock
from bench.peers.reading import Config, Labeling, Network, Unsupported, column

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

    def minimum(self, clock: Clock, method: str) -> float:
        model = highspy.HighsLp()
        model.col_cost_, model.col_lower_, model.col_upper_ = costs = np.hstack(self.column_blocks)
        model.row_lower_, model.row_upper_ = limits = np.hstack(self.row_blocks)
        model.num_row_, model.num_col_ = shape = limits.shape[1], costs.shape[1]
        rows, columns, coefficients = np.hstack(self.entries)
        matrix, packed = coo_array((coefficients.astype(float), (rows, columns)), shape).tocsc(), model.a_matrix_
        packed.start_, packed.index_, packed.value_ = matrix.indptr, matrix.indices, matrix.data
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("solver", "simplex")
        highs.passModel(model)
        clock.start(f"HiGHS, {method}")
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


def multiflow(config: Config, clock: Clock) -> float:
    """Buys capacity in which each terminal, on its own, can send its demand to the others."""
    network = Network(config)
    edges, nodes, tails, heads = len(network.edges), len(network.names), network.tails, network.heads
    program = Program(len(tails) * len(network.terminals))
    cost, capacity = network.values(network.edges, "cost"), network.values(network.edges, "capacity", math.inf)
    bought = program.columns(edges, cost, upper=capacity)
    is_inner = ~np.isin(np.arange(nodes), network.terminals)
    for source, demand in zip(network.terminals, network.values(network.sites, "demand", 1), strict=True):
        is_source = np.arange(nodes) == source
        conserves = is_inner | is_source
        arcs = np.flatnonzero(conserves[tails] & ~is_source[heads])
        flow = program.columns(len(arcs))

        supply, balance = demand * is_source[conserves], np.zeros(nodes, np.int64)
        balance[conserves] = program.rows(len(supply), supply, supply)
        goes_on = is_inner[heads[arcs]]
        program.add(balance[tails[arcs]], flow, 1)
        program.add(balance[heads[arcs[goes_on]]], flow[goes_on], -1)

        room = program.rows(edges, 0, math.inf)
        program.add(room, bought, 1)
        program.add(room[arcs % edges], flow, -1)
    return program.minimum(clock, "a flow per terminal")


def node_multiflow(config: Config, clock: Clock) -> float:
    """The dual: node weights that keep the terminals 1 apart. One potential a bit of their numbers parts them all."""
    network = Network(config)
    listed = network.names.of(column(network.nodes, "node"))
    nodes, terminals = len(network.names), network.terminals
    capacity = np.repeat(network.values([{}], "capacity", 1), nodes)
    capacity[listed] = network.values(network.nodes, "capacity", 1)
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
    return program.minimum(clock, "cut LP")


def labeling(config: Config, clock: Clock) -> float:
    """The basic LP, which is exact on orientable modular graphs: a distribution a variable, a coupling a link."""
    problem = Labeling(config)
    labels, links = len(problem.distances), len(problem.u)
    program = Program(links * labels**2)
    prices = np.zeros((problem.count, labels))
    np.add.at(prices, problem.owners, problem.anchor_weights[:, None] * problem.distances[problem.targets])
    share = program.columns(prices.size, prices.ravel()).reshape(prices.shape)
    program.add(program.rows(problem.count, 1, 1)[:, None], share, 1)

    transport = np.multiply.outer(problem.link_weights, problem.distances)
    coupling = program.columns(transport.size, transport.ravel()).reshape(transport.shape)
    for ends, summed_axis in ((problem.u, 2), (problem.v, 1)):
        margin = program.rows(links * labels, 0, 0).reshape(links, labels)
        program.add(np.expand_dims(margin, summed_axis), coupling, 1)
        program.add(margin, share[ends], -1)
    return program.minimum(clock, "basic LP")
