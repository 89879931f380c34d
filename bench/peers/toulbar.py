"""Labeling by toulbar2, which has only to beat the labeling that alpha-expansion finds, or to prove it optimal."""

import itertools

import numpy as np
from pytoulbar2 import CFN

from bench.arrays import Ints, totals
from bench.flow_graph import FlowGraph
from bench.peers.clock import Clock
from bench.peers.cuts import cheapest_set
from bench.peers.reading import Config, Labeling


def expansion_bound(problem: Labeling, prices: Ints) -> int:
    """Offers each vertex in turn to all variables at once, until a whole round of offers gains nothing."""
    u, v, weights, distances = problem.u, problem.v, problem.link_weights, problem.distances
    each = np.arange(problem.count)

    def energy(labels: Ints) -> int:
        return int(prices[each, labels].sum() + weights @ distances[labels[u], labels[v]])

    labels = prices.argmin(axis=1)
    best, refusals, offers = energy(labels), 0, itertools.cycle(range(len(distances)))
    while refusals < len(distances):
        offer = next(offers)
        now, away = weights * distances[labels[u], labels[v]], distances[offer][labels]
        u_alone, v_alone = weights * away[v] - now, weights * away[u] - now
        # A link costs `u_alone` more if u moves, `now` less if v follows, and the rest if v moves without u.
        excess = prices[each, labels] - prices[:, offer] - totals(u, u_alone, len(each))
        excess += totals(v, u_alone + now, len(each))
        moves = cheapest_set(FlowGraph(excess, u, v, np.zeros_like(now), u_alone + v_alone + now))
        refusals += 1
        if (value := energy(moved := np.where(moves, offer, labels))) < best:
            labels, best, refusals = moved, value, 1
    return best


def labeling(config: Config, clock: Clock) -> int:
    problem = Labeling(config)
    clock.start()
    prices = np.zeros((problem.count, len(problem.distances)), np.int64)
    np.add.at(prices, problem.owners, problem.anchor_weights[:, None] * problem.distances[problem.targets])
    bound = expansion_bound(problem, prices)

    network = CFN(bound, vac=1)
    network.AddVariables(problem.count, "x", 0, len(problem.distances) - 1)
    network.AddFunctions(np.arange(problem.count), prices.astype(float))
    scopes = np.column_stack([problem.u, problem.v])
    for weight in np.unique(problem.link_weights):
        alike = (problem.link_weights == weight) & (problem.u != problem.v)
        network.AddAkinFunctions(scopes[alike], float(weight) * problem.distances)
    solution = network.Solve()
    return round(solution[1]) if solution else bound
