"""The three NP-hard network problems as integer programs, for HiGHS."""

import math

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from bench.arrays import Ints
from bench.peers.clock import Clock
from bench.peers.cut_lp import Program
from bench.peers.reading import Config, Network, whole


def shares(program: Program, nodes: int, terminals: int) -> Ints:
    """How much of each node goes with each terminal. The terminals are the first nodes."""
    most = np.ones((nodes, terminals))
    most[:terminals] = np.eye(terminals)
    return program.columns(nodes * terminals, upper=most.ravel()).reshape(nodes, terminals)


def isolating_sides(network: Network, capacities: Ints) -> Ints:
    """For each node, itself, or the terminal whose largest minimum isolating side holds it."""
    nodes, terminals = len(network.names), len(network.terminals)
    merged = np.arange(nodes)
    for terminal in range(terminals):
        name = np.where((merged < terminals) & (merged != terminal), nodes, merged)
        arcs = np.tile(capacities, 2).astype(np.int32), (name[network.tails], name[network.heads])
        graph = coo_array(arcs, (nodes + 1, nodes + 1)).tocsr()
        reached = breadth_first_order(graph > maximum_flow(graph, nodes, terminal).flow, nodes)[0]
        merged[~np.isin(name, reached)] = terminal
    return np.unique(merged, return_inverse=True)[1]


def edge_cut(config: Config, clock: Clock) -> int:
    """Călinescu, Karloff and Rabani's model, after contracting the isolating sides. That is not timed."""
    network = Network(config)
    capacities, terminals = whole(network.values(network.edges, "capacity", 1)), len(network.terminals)
    merged = isolating_sides(network, capacities)
    u, v = np.split(merged[network.tails], 2)
    u, v, capacities, nodes = u[u != v], v[u != v], capacities[u != v], int(merged.max()) + 1
    program = Program((nodes + len(u)) * terminals)
    share = shares(program, nodes, terminals)
    program.add(program.rows(nodes, 1, 1)[:, None], share, 1)
    lost = program.columns(len(u) * terminals, np.repeat(capacities, terminals))
    slack = program.rows(len(lost), 0, math.inf)
    for columns, sign in [(lost, 1), (share[u].ravel(), -1), (share[v].ravel(), 1)]:
        program.add(slack, columns, sign)
    return round(program.minimum(clock, share.size))


def node_cut(config: Config, clock: Clock) -> int:
    """A node that is not cut has all of each neighbour's shares."""
    network = Network(config)
    nodes, terminals = len(network.names), len(network.terminals)
    program = Program(nodes * terminals)
    cut = program.columns(nodes, whole(network.node_capacities()), upper=np.arange(nodes) >= terminals)
    share = shares(program, nodes, terminals)
    program.add(program.rows(nodes, 1, 1)[:, None], np.column_stack([cut, share]), 1)
    slack = program.rows(len(network.tails) * terminals, 0, math.inf).reshape(-1, terminals)
    for columns, sign in [(cut[network.heads, None], 1), (share[network.heads], 1), (share[network.tails], -1)]:
        program.add(slack, columns, sign)
    return round(program.minimum(clock, nodes))


def backup(config: Config, clock: Clock) -> int:
    """Whole units, and within them a flow from each terminal to the others."""
    network = Network(config)
    nodes, edges, terminals = len(network.names), len(network.edges), len(network.terminals)
    program = Program(2 * edges * terminals)
    costs, capacities = whole(network.values(network.edges, "cost")), network.values(network.edges, "capacity", "inf")
    units = program.columns(edges, costs, upper=capacities)
    for terminal, demand in enumerate(network.values(network.sites, "demand", 1)):
        is_open = ((network.tails >= terminals) | (network.tails == terminal)) & (network.heads != terminal)
        flow = program.columns(2 * edges, upper=np.where(is_open, math.inf, 0))
        supply = np.where(np.arange(nodes) == terminal, demand, 0)
        is_sink = (np.arange(nodes) < terminals) & (np.arange(nodes) != terminal)
        balance = program.rows(nodes, np.where(is_sink, -math.inf, supply), supply)
        room = program.rows(edges, 0, math.inf)
        for rows, columns, sign in [
            (balance[network.tails], flow, 1),
            (balance[network.heads], flow, -1),
            (room, units, 1),
            (np.tile(room, 2), flow, -1),
        ]:
            program.add(rows, columns, sign)
    return round(program.minimum(clock, edges))
