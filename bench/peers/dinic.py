"""The least cut between two terminals, by SciPy's implementation of Dinic's algorithm."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from bench.peers.clock import Clock
from bench.peers.reading import Config, Network, Unsupported, whole


def cut(config: Config, clock: Clock) -> int:
    network = Network(config)
    if len(network.terminals) != 2:
        raise Unsupported("a cut between more than two terminals")
    capacities = whole(network.values(network.edges, "capacity", 1))
    if 2 * capacities.sum() > np.iinfo(np.int32).max:
        raise Unsupported("capacities whose sum needs more than 32 bits")
    ends = network.tails.astype(np.int32), network.heads.astype(np.int32)
    matrix = csr_array((np.tile(capacities.astype(np.int32), 2), ends), (len(network.names),) * 2)
    clock.start()
    flow = maximum_flow(matrix, *network.terminals.tolist(), method="dinic")
    clock.stop()
    return int(flow.flow_value)
