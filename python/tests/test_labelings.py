"""Labelings, against SciPy and enumeration."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import isotonic_regression

import lconvex


def test_an_isotonic_fit_is_scipys_rounded(rng):
    signal = np.arange(400) + rng.integers(-60, 60, 400)
    anchors = pd.DataFrame({"variable": range(400), "vertex": signal, "function": "square"})
    links = pd.DataFrame({"u": range(1, 400), "v": range(399), "function": "at_least"})
    result = lconvex.label("integer-lattice", anchors, links)
    assert result.objective == ((np.floor(isotonic_regression(signal).x + 0.5) - signal) ** 2).sum()
    assert np.diff([result.labels[at] for at in range(400)]).min() >= 0


@pytest.mark.parametrize("places", [nx.grid_2d_graph(3, 3), nx.cycle_graph(5), nx.balanced_tree(2, 2)])
def test_facilities_on_a_graph_agree_with_enumeration(places, rng):
    distance, vertices, links = dict(nx.shortest_path_length(places)), list(places), nx.cycle_graph([1, "1", (1,)])
    nx.set_edge_attributes(links, 2, "weight")
    anchors = [(it, vertices[rng.integers(len(vertices))], int(rng.integers(1, 6))) for it in [*links, *links]]

    def cost(labels):
        own = sum(weight * distance[labels[variable]][vertex] for variable, vertex, weight in anchors)
        return own + sum(2 * distance[labels[u]][labels[v]] for u, v in links.edges)

    result = lconvex.label(places, anchors, links, gap=0)
    every = (dict(zip(links, choice, strict=True)) for choice in itertools.product(vertices, repeat=3))
    assert result.objective == cost(result.labels) == min(map(cost, every))
    assert dict(result.to_networkx().nodes(data="vertex")) == result.labels
    assert result.verify() and "<svg" in result.plot()
    assert lconvex.label(places, anchors, links, gap=0, start=result).objective == result.objective


def test_labels_costs_and_tables_take_objects():
    costs = [("x", True, 0), ("x", "True", 5), ("y", True, 4), ("y", "True", 0)]
    table = {"scope": ["x", "y"], "rows": [[True, "True", float("inf")]], "default": 0}
    assert lconvex.label([True, "True"], costs=costs, gap=0).labels == {"x": True, "y": "True"}
    assert lconvex.label([True, "True"], costs=costs, tables=[table], gap=0).labels == {"x": True, "y": True}


def test_a_start_is_a_result_or_a_mapping(rng):
    tree, links = nx.path_graph(40), nx.grid_2d_graph(12, 12)
    anchors = [(variable, int(rng.integers(40))) for variable in links]
    cold = lconvex.label(tree, anchors, links)
    warm = lconvex.label(tree, anchors, links, start=cold)
    assert (warm.objective, warm.iterations) == (cold.objective, 1) and cold.iterations > 1
    assert lconvex.label(tree, anchors, links, start=cold.labels).objective == cold.objective


def test_a_link_counts_once_in_a_graph_its_view_and_its_matrix():
    graph = nx.path_graph(2)
    for links in (graph, graph.edges, nx.to_scipy_sparse_array(graph)):
        assert lconvex.label(range(5), [(0, 0, 1.5), (1, 4, 2)], links).objective == 4


def test_a_link_with_a_side_needs_a_direction():
    link = [("b", "a", {"function": "at_least", "offset": 2})]
    assert lconvex.label(range(3), [("a", 1)], nx.DiGraph(link)).labels == {"a": 0, "b": 2}
    with pytest.raises(lconvex.InputError, match="needs a direction"):
        lconvex.label(range(3), [("a", 1)], nx.Graph(link))
