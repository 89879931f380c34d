import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
sys.path.append(str(ROOT / "python/examples"))


@pytest.fixture
def configs():
    return ROOT / "configs"


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def roads(rng):
    """A grid whose nodes are tuples."""
    graph = nx.grid_2d_graph(7, 8)
    for _, _, data in graph.edges(data=True):
        data.update(km=int(rng.integers(1, 50)), lanes=int(rng.integers(1, 6)), name="a road")
    return graph
