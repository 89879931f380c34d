"""Graphs in every form, against NetworkX and SciPy."""

import enum
import pickle
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import lconvex

ENDS = [(0, 0), (6, 7)]
CORNERS = [(0, 0), (6, 7), (0, 7), (6, 0)]


def test_two_terminals_agree_with_networkx(roads):
    most = nx.maximum_flow_value(roads, *ENDS, capacity="lanes")
    cut = lconvex.multiway_cut(roads, ENDS, capacity="lanes")
    assert (cut.status, cut.objective, cut.bound) == ("optimal", most, most)
    assert not nx.has_path(nx.restricted_view(roads, [], cut.edges), *ENDS)

    cheapest = nx.max_flow_min_cost(roads.to_directed(), *ENDS, capacity="lanes", weight="km")
    flow = lconvex.min_cost_multiflow(roads, dict.fromkeys(ENDS, most), cost="km", capacity="lanes")
    assert flow.objective == nx.cost_of_flow(roads.to_directed(), cheapest, weight="km")
    used = flow.to_networkx().edges(data=True)
    assert sum(data["flow"] * data["km"] for _, _, data in used) == flow.objective
    assert all(nx.is_path(roads, path.nodes) for path in flow.paths)

    backup = lconvex.terminal_backup(roads, ENDS, cost="km", gap=0)
    assert backup.objective == nx.dijkstra_path_length(roads, *ENDS, weight="km")
    assert sum(roads.edges[edge]["km"] * units for edge, units in backup.edges.items()) == backup.objective

    inner = [(2, 2), (4, 5)]
    assert lconvex.node_multiflow(roads, inner).objective == nx.node_connectivity(roads, *inner)
    assert not nx.has_path(nx.restricted_view(roads, lconvex.node_multiway_cut(roads, inner).nodes, []), *inner)


def test_a_maximum_multiflow_is_half_the_isolating_cuts(roads):
    def isolating(terminal):
        graph = roads.copy()
        graph.add_edges_from((other, "sink") for other in CORNERS if other != terminal)
        return nx.minimum_cut_value(graph, terminal, "sink", capacity="lanes")

    result = lconvex.max_multiflow(roads, CORNERS, capacity="lanes")
    assert result.objective == Fraction(sum(map(isolating, CORNERS)), 2) == sum(path.flow for path in result.paths)
    assert result.verify()


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_every_class_of_graph_gives_its_own_edges_back(roads, kind):
    graph = kind(roads)
    extra = graph.is_multigraph()
    if extra:
        graph.add_edge(*ENDS, key="ferry", lanes=7)
    result = lconvex.multiway_cut(graph, ENDS, capacity="lanes")
    assert result.objective == nx.minimum_cut_value(roads, *ENDS, capacity="lanes") + 7 * extra
    assert sum(graph.edges[edge]["lanes"] for edge in result.edges) == result.objective
    assert type(result.to_networkx()) is kind
    assert any("opposite arcs" in note for note in result.notes) == graph.is_directed()


@dataclass(frozen=True)
class Site:
    number: int

    def __repr__(self):
        return "a site"


class Colour(enum.Enum):
    RED = 1


def test_nodes_that_print_alike_stay_apart():
    nodes = [1, "1", "1.0", 2.5, "2.5", "1#2", "", " ", "é", "e\u0301", "\ud800", Site(1), Site(2), frozenset([1])]
    nodes += [b"1", Colour.RED, (1, "1"), 1e20, "1e+20", 10**20 + 1, "NA", "a\nb", -0.0, "-0", "0"]
    result = lconvex.min_cost_multiflow(nx.path_graph(nodes), [nodes[0], nodes[-1]], cost=1)
    assert all(found is given for found, given in zip(result.paths[0].nodes, nodes, strict=True))
    again = pickle.loads(pickle.dumps(result))
    assert again.paths == result.paths and again.verify()


def test_frames_matrices_and_lists_are_the_same_network(roads):
    graph = nx.convert_node_labels_to_integers(roads)
    matrix = nx.to_scipy_sparse_array(graph, weight="lanes", dtype=np.int32)
    frame = nx.to_pandas_edgelist(graph)
    rows = list(graph.edges(data="lanes"))
    results = [lconvex.multiway_cut(it, [0, 55]) for it in (matrix, sparse.triu(matrix), sparse.csc_matrix(matrix))]
    results += [lconvex.multiway_cut(it, np.array([0, 55])) for it in (rows, np.array(rows), pd.DataFrame(rows))]
    results += [
        lconvex.multiway_cut(it, pd.DataFrame({"node": [0, 55]}), capacity="lanes")
        for it in (
            frame,
            frame.to_dict("list"),
            frame.to_dict("records"),
            graph.edges(data=True),
            frame.convert_dtypes(),
        )
    ]
    renamed = frame.rename(columns={"source": "a", "target": "b"}).astype({"a": float})
    results += [lconvex.multiway_cut(renamed, [0, 55], columns={"u": "a", "v": "b"}, capacity="lanes")]
    for result in results:
        assert result.objective == sparse.csgraph.maximum_flow(matrix, 0, 55).flow_value
        assert sum(graph.edges[edge]["lanes"] for edge in result.edges) == result.objective


def test_numbers_are_exact():
    costs = [0.1, np.float32(0.2), Decimal("0.3"), Fraction(2, 5), 10**25, True]
    line = [(at, at + 1, cost) for at, cost in enumerate(costs)]
    assert lconvex.min_cost_multiflow(line, pd.Series({0: 1, 6: 1})).objective == 10**25 + 2
    singles = pd.DataFrame({"u": [0, 1], "v": [1, 2], "cost": np.float32([0.1, 0.2]), "capacity": [np.inf, np.nan]})
    assert lconvex.min_cost_multiflow(singles, {0: 10, 2: 0}).objective == 3


def test_parallel_rows_are_told_apart():
    result = lconvex.terminal_backup([("a", "b", 1, 1), ("b", "a", 5, 1), ("a", "b", 2, 1)], {"a": 2, "b": 1})
    assert result.edges == {("a", "b", 0): 1, ("a", "b", 2): 1}


def test_no_solution_is_a_result_with_a_witness(roads):
    roads.add_node(Site(3))
    result = lconvex.min_cost_multiflow(roads, [*ENDS, Site(3)], cost="km")
    assert (result.status, result.objective, result.paths) == ("infeasible", None, None)
    assert result.witness["terminal"] == Site(3) and result.verify()


def test_an_unused_number_is_noted(roads):
    assert any('"lanes"' in note for note in lconvex.multiway_cut(roads, ENDS).notes)


def test_a_sweep_from_the_last_result_has_the_same_optima(roads, rng):
    last = None
    for _ in range(40):
        chosen = [list(roads)[at] for at in rng.choice(len(roads), 2, replace=False)]
        demands = {node: int(rng.integers(0, 3)) for node in CORNERS + chosen}
        scale = float(rng.choice([1, 1, 0.01, 1000]))
        nx.set_edge_attributes(
            roads, {edge: km * scale for edge, km in nx.get_edge_attributes(roads, "km").items()}, "cost"
        )
        solve = rng.choice([lconvex.min_cost_multiflow, lconvex.terminal_backup, lconvex.max_multiflow])
        result = solve(roads, demands, capacity="lanes", gap=0, start=last)
        assert result.objective == solve(roads, demands, capacity="lanes", gap=0).objective
        last = result if result.verify() and result.objective else last
    cold = lconvex.min_cost_multiflow(roads, dict.fromkeys(CORNERS, 2), cost="km", capacity="lanes")
    warm = lconvex.min_cost_multiflow(roads, dict.fromkeys(CORNERS, 2), cost="km", capacity="lanes", start=cold)
    assert warm.iterations < cold.iterations and warm.notes == cold.notes
    assert any("of no use" in note for note in lconvex.multiway_cut(roads, ENDS, start=cold).notes)


@pytest.mark.parametrize(
    ("graph", "keys", "words"),
    [
        ([("a", "b", -1)], {}, "problem.edges:1: the capacity -1 is negative"),
        ([("a", "b", Fraction(1, 3))], {}, "1/3"),
        ([("a", "b"), ("b", None)], {}, "problem.edges:2: the row has no v"),
        ([("a", "c")], {}, '"b" is no node'),
        ([("a", ["b"])], {}, "not hashable"),
        (["ab"], {}, "problem.edges:1: expected a row"),
        (7, {}, "expected a table"),
        (sparse.eye(2, 3), {}, "square"),
        (nx.path_graph("ab"), {"capacity": "width"}, "width"),
        ([("a", "b")], {"capacity": [1]}, "name of an attribute"),
        ([("a", "b")], {"time_limt": 1}, "time_limt"),
        ([("a", "b")], {"gap": -1}, "solver.gap"),
        ([("a", "b")], {"minimizer": "basic_lp"}, 'did you mean "basic-lp"'),
        ([("a", "b")], {"minimizer": lconvex.Minimizer}, "instance"),
    ],
)
def test_bad_input_names_its_place(graph, keys, words):
    with pytest.raises(ValueError, match=words) as caught:
        lconvex.multiway_cut(graph, ["a", "b"], **keys)
    assert caught.type is lconvex.InputError


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_view_of_the_edges_is_read_as_its_graph(kind):
    graph = kind([(1, 2, {"capacity": 5}), (2, 3, {"capacity": 4})])
    views = [graph.edges, graph.edges(data=True), graph.edges(data="capacity")]
    views += [graph.edges(keys=True, data=True)] if graph.is_multigraph() else []
    assert [lconvex.multiway_cut(view, [1, 3]).objective for view in views] == [4] * len(views)


def test_a_listed_terminal_has_the_demand_of_its_node():
    graph = nx.path_graph(3)
    graph.nodes[0].update(demand=3, need=5)
    assert lconvex.min_cost_multiflow(graph, [0, 2], cost=1).objective == 6
    assert lconvex.min_cost_multiflow(graph, [0, 2], cost=1, demand="need").objective == 10


def test_a_witness_has_the_given_nodes():
    witness = lconvex.min_cost_multiflow([(1, 2, 1, 1)], {1: 2, 2: 1}).witness
    assert [(edge["u"], edge["v"]) for edge in witness["edges"]] == [(1, 2)]


@pytest.mark.parametrize(
    ("edges", "terminals", "cause"),
    [
        (nx.path_graph(9), pd.Series([5, 8]), "series"),
        (nx.path_graph(9), pd.DataFrame({"node": [1, 5, 8]})["node"][1:], "series"),
        (np.array([[0, 5, 0], [5, 0, 2], [0, 2, 0]]), [0, 2], "square"),
        (nx.to_pandas_adjacency(nx.complete_graph(4)), [0, 1], "square"),
        ([(1, 2, 0, {"capacity": 5})], [1, 2], "both by position and by name"),
        (nx.path_graph(4), ["0", "3"], "'0'"),
    ],
)
def test_what_could_be_read_in_two_ways_is_refused(edges, terminals, cause):
    with pytest.raises(lconvex.InputError, match=cause):
        lconvex.multiway_cut(edges, terminals)
