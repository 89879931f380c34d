"""Multiflows by path generation: HiGHS routes over the paths found so far, and its prices lead to better ones."""

import math
from dataclasses import dataclass

import highspy
import numpy as np
from scipy.sparse import csr_array, hstack, vstack
from scipy.sparse.csgraph import dijkstra

from bench.arrays import Floats, Ints
from bench.peers.clock import Clock
from bench.peers.reading import Config, Network

EPSILON = 1e-6
PATHS_PER_PAIR = 3
FINE_GROWTH = 1.25
CONGESTION_LENGTH = 1e-4


def incidence(rows: Ints, columns: Ints, shape: tuple[int, int]) -> csr_array:
    return csr_array((np.ones(len(rows)), (rows, columns)), shape)


@dataclass(frozen=True)
class Paths:
    ends: Ints
    """Two rows of terminals, by their place in the list of terminals."""
    closing_edges: Ints
    """Where each path passes from one terminal's region to the other's."""
    path: Ints
    node: Ints
    edge: Ints
    """`path`, `node` and `edge` have an entry for each inner node: its path, and its edge towards its terminal."""

    def __len__(self) -> int:
        return len(self.closing_edges)

    def by_edge(self, edges: int) -> csr_array:
        paths = np.append(self.path, np.arange(len(self)))
        return incidence(paths, np.append(self.edge, self.closing_edges), (len(self), edges))

    def by_node(self, nodes: int) -> csr_array:
        return incidence(self.path, self.node, (len(self), nodes))

    def by_terminal(self, terminals: int) -> csr_array:
        return incidence(np.tile(np.arange(len(self)), 2), self.ends.ravel(), (len(self), terminals))


class Search:
    """Finds paths that are shorter than the radii of their two terminals together, by one run of Dijkstra.

    Each terminal is entered from a gate of its own, the sooner the greater its radius. Any path that is too short
    passes from one terminal's region to another's, and the shortest path through that edge is too short as well.
    """

    def __init__(self, network: Network) -> None:
        nodes, self.terminals = len(network.names), network.terminals
        self.u, self.v = np.split(network.tails, 2)
        self.gates = nodes + np.arange(len(self.terminals))
        self.is_inner = np.ones(nodes, bool)
        self.is_inner[self.terminals] = False
        arcs = np.flatnonzero(self.is_inner[network.heads])
        arcs = arcs[np.argsort(network.tails[arcs])]
        self.tails, self.heads, self.edges = network.tails[arcs], network.heads[arcs], arcs % len(self.u)
        degrees = np.bincount(np.append(self.tails, self.gates))
        heads, starts = np.append(self.heads, self.terminals), np.append(0, degrees.cumsum())
        self.graph = csr_array(
            (np.ones(len(heads)), heads.astype(np.int32), starts.astype(np.int32)), (len(degrees),) * 2
        )

    def short_paths(self, lengths: Floats, radii: Floats) -> Paths:
        horizon = max(radii.max(), 0)
        self.graph.data = np.append(lengths[self.edges], (horizon - radii).clip(min=0))
        times, parents, gates = dijkstra(
            self.graph, indices=self.gates, min_only=True, return_predecessors=True, limit=horizon + EPSILON
        )
        owners = gates.astype(np.int64) - self.gates[0]

        borders = np.flatnonzero(gates[self.u] != gates[self.v])
        gains = 2 * horizon - times[self.u[borders]] - lengths[borders] - times[self.v[borders]]
        borders, gains = borders[gains > EPSILON], gains[gains > EPSILON]
        first, second = owners[self.u[borders]], owners[self.v[borders]]
        pairs = np.minimum(first, second) * len(radii) + np.maximum(first, second)
        order = np.lexsort((-gains, pairs))
        is_surplus = np.zeros(len(order), bool)
        is_surplus[PATHS_PER_PAIR:] = pairs[order[PATHS_PER_PAIR:]] == pairs[order[:-PATHS_PER_PAIR]]
        closing = borders[order[~is_surplus]]

        # Of parallel arcs from a node's parent, the tree has one that arrives on time.
        arcs = np.flatnonzero(parents[self.heads] == self.tails)
        arcs = arcs[times[self.tails[arcs]] + self.graph.data[arcs] == times[self.heads[arcs]]]
        way_back = np.zeros(len(times), np.int64)
        way_back[self.heads[arcs]] = self.edges[arcs]

        # Both halves of all paths walk home together. Those that have arrived wait at their terminal.
        parents[self.terminals] = self.terminals
        walk = [np.append(self.u[closing], self.v[closing])]
        while self.is_inner[walk[-1]].any():
            for _ in range(8):
                walk.append(parents.take(walk[-1]))
        visits = np.array(walk)
        step, half = np.nonzero(self.is_inner[visits])
        nodes = visits[step, half]
        return Paths(owners[walk[0]].reshape(2, -1), closing, half % max(len(closing), 1), nodes, way_back[nodes])


class Routing:
    """The LP over paths. Its first rows are the demands. A capacity gets a row only when it is seen to matter."""

    def __init__(self, capacities: Floats, demands: Floats) -> None:
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("threads", 1)
        self.capacities, self.terminals = capacities, len(demands)
        self.limited = np.zeros(0, np.int64)
        """The edges or nodes that have a row, in the order of the rows."""
        self.usage = csr_array((0, len(capacities)))
        """For each column, the edges or nodes that it uses."""
        self.allowance = 500
        """How many columns there may be beyond twice the rows."""
        self.highs.addRows(len(demands), demands, np.full(len(demands), math.inf), 0, [], [], [])

    def add_columns(self, costs: Floats, usage: csr_array, served: csr_array | None = None) -> None:
        self.usage = vstack([self.usage, usage], format="csr")
        entries = usage[:, self.limited]
        if served is not None:
            entries = hstack([served, entries], format="csr")
        bounds = np.zeros(len(costs)), np.full(len(costs), math.inf)
        self.highs.addCols(len(costs), costs, *bounds, entries.nnz, entries.indptr, entries.indices, entries.data)

    def limit(self, resources: Ints) -> None:
        """Adds rows for these edges or nodes; but among those that the same paths use, only for the narrowest."""
        resources = resources[np.argsort(self.capacities[resources], kind="stable")]
        fingerprints = np.sin(np.arange(1, self.usage.shape[0] + 1) ** 2) @ self.usage
        resources = resources[np.unique(fingerprints[resources], return_index=True)[1]]
        entries = self.usage[:, resources].tocsc()
        bounds = np.full(len(resources), -math.inf), self.capacities[resources]
        self.highs.addRows(len(resources), *bounds, entries.nnz, entries.indptr, entries.indices, entries.data)
        self.limited = np.append(self.limited, resources)

    def forget(self, reduced_costs: Floats, kept: int) -> None:
        """Drops the paths that are furthest from paying. The allowance grows, so that this cannot go on for ever."""
        is_stale = reduced_costs > max(np.partition(reduced_costs, kept)[kept], EPSILON)
        is_stale[: self.terminals] = False
        self.highs.deleteCols(int(is_stale.sum()), np.flatnonzero(is_stale).astype(np.int32))
        self.usage = self.usage[~is_stale]
        self.allowance += 10

    def solve(self) -> "Routes":
        self.highs.run()
        if (status := self.highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"HiGHS ended with {status}")
        solution = self.highs.getSolution()
        flows, duals = np.array(solution.col_value), np.array(solution.row_dual)
        prices = np.zeros(len(self.capacities))
        prices[self.limited] = (-duals[self.terminals :]).clip(min=0)
        room = self.capacities - flows @ self.usage
        routes = Routes(self.highs.getObjectiveValue(), flows, duals[: self.terminals], prices, room)
        if len(flows) > self.allowance + 2 * len(duals):
            self.forget(np.array(solution.col_dual), self.terminals + len(duals))
        if not routes.fit:
            self.limit(np.flatnonzero(room < -EPSILON))
        return routes


@dataclass(frozen=True)
class Routes:
    cost: float
    flows: Floats
    radii: Floats
    """The price of each terminal's demand."""
    prices: Floats
    room: Floats
    """The capacity that is left on each edge or node."""

    @property
    def fit(self) -> bool:
        return bool(self.room.min() >= -EPSILON)


def multiflow(config: Config, clock: Clock) -> float:
    """Unmet demand is fined. That caps a terminal's radius, and so its search; the fine grows while it is paid."""
    network = Network(config)
    costs, capacities = network.values(network.edges, "cost"), network.values(network.edges, "capacity", math.inf)
    demands = network.values(network.sites, "demand", 1)
    clock.start()
    count, each = len(demands), np.arange(len(demands))
    search, routing = Search(network), Routing(capacities, demands)
    prohibitive = 4 * costs.sum() + 1

    # The first paths join neighbouring terminals, and the first fines are the distances to the nearest.
    paths = search.short_paths(costs, np.full(count, prohibitive))
    fines = np.full(count, prohibitive)
    np.minimum.at(fines, paths.ends.ravel(), np.tile(paths.by_edge(len(costs)) @ costs, 2))
    fines = fines.clip(min=prohibitive / len(costs) / 100)
    routing.add_columns(fines, csr_array((count, len(costs))), incidence(each, each, (count, count)))
    while True:
        if paths:
            usage = paths.by_edge(len(costs))
            routing.add_columns(usage @ costs, usage, paths.by_terminal(count))
        routes = routing.solve()
        paths = search.short_paths(costs + routes.prices, routes.radii)
        is_fined = routes.flows[:count] > EPSILON
        if not paths and routes.fit and (fines[is_fined] == prohibitive).all():
            clock.stop()
            return math.inf if is_fined.any() else routes.cost
        fines[is_fined] = (FINE_GROWTH * fines[is_fined]).clip(max=prohibitive)
        routing.highs.changeColsCost(count, each, fines)


def node_multiflow(config: Config, clock: Clock) -> float:
    """Most nodes have no price, so many paths tie. A small length that grows with congestion chooses among them."""
    network = Network(config)
    capacities = network.node_capacities()
    clock.start()
    search, routing = Search(network), Routing(capacities, np.zeros(0))
    radii = np.full(len(network.terminals), 0.5)
    routes = Routes(0, np.zeros(0), radii, np.zeros(len(capacities)), capacities)
    unit = np.median(capacities[np.isfinite(capacities) & (capacities > 0)].tolist() or 1) / 10
    while True:
        for congestion in (CONGESTION_LENGTH * unit / (routes.room.clip(min=0) + unit), 0):
            halves = (routes.prices + congestion) / 2
            if paths := search.short_paths(halves[search.u] + halves[search.v], radii):
                break
        if paths:
            # A row for the narrowest node of each path keeps the LP bounded.
            order = np.lexsort((capacities[paths.node], paths.path))
            narrowest = paths.node[order[np.unique(paths.path[order], return_index=True)[1]]]
            if len(narrowest) < len(paths) or np.isinf(capacities[narrowest]).any():
                return math.inf
            routing.add_columns(np.full(len(paths), -1.0), paths.by_node(len(capacities)))
            routing.limit(np.setdiff1d(narrowest, routing.limited))
        elif routes.fit:
            clock.stop()
            return abs(routes.cost)
        routes = routing.solve()
