"""Plugins in Python, and native ones from Python."""

import itertools
import os
import pickle
import traceback
from pathlib import Path

import networkx as nx
import pytest
from highs import Highs
from partitions import Partitions

import lconvex

ANCHORS = [("x", (5, 1), 1), ("x", (2, 2, 2), 1), ("x", (4, 3), 1), ("y", (1, 1, 1, 1), 3), ("y", (6,), 2)]


def test_the_examples_conform():
    for plugin in (Partitions(), Highs()):
        report = lconvex.conformance(plugin)
        assert report and sum(check.startswith("ok") for check in report.checks) > 5, report


def test_a_domain_in_python_agrees_with_enumeration():
    domain = Partitions()
    within = [tuple(filter(None, rows)) for rows in itertools.combinations_with_replacement(range(6, -1, -1), 4)]

    def cost(labels):
        own = sum(weight * domain.distance(labels[variable], vertex) for variable, vertex, weight in ANCHORS)
        return own + 2 * domain.distance(labels["x"], labels["y"])

    least = min(cost({"x": x, "y": y}) for x in within for y in within)
    for minimizer in (None, Highs()):
        result = lconvex.label(domain, ANCHORS, [("x", "y", 2)], minimizer=minimizer, start={"x": (), "y": (9, 9)})
        assert (result.status, result.domain, result.objective, cost(result.labels)) == (
            "optimal",
            "Partitions",
            least,
            least,
        )
        assert result.iterations > 2 and pickle.loads(pickle.dumps(result)).verify()
    with pytest.raises(lconvex.InputError, match=r"anchors:1.*\(1, 2\) is no vertex"):
        lconvex.label(domain, [("x", (1, 2))])


def test_a_config_can_name_the_vertices_of_a_domain_in_python(tmp_path):
    (tmp_path / "c.toml").write_text('[problem]\nkind = "labeling"\nanchors = [{ variable = "x", vertex = "(3,1)" }]')
    assert lconvex.solve(tmp_path / "c.toml", domain=Partitions()).labels == {"x": (3, 1)}


def test_a_minimizer_in_python_solves_a_network(roads):
    result = lconvex.multiway_cut(roads, [(0, 0), (6, 7)], capacity="lanes", minimizer=Highs())
    assert (result.minimizer, result.objective) == ("Highs", nx.minimum_cut_value(roads, (0, 0), (6, 7), "lanes"))


@pytest.mark.parametrize("method", ["origin", "neighbours", "distance", "__contains__"])
def test_an_exception_comes_back_with_its_traceback(method, capfd):
    def broken(*_):
        raise LookupError("as requested")

    domain = type("Broken", (Partitions,), {method: broken})()
    with pytest.raises(LookupError, match="as requested") as caught:
        lconvex.label(domain, ANCHORS, [("x", "y", 2)])
    assert traceback.extract_tb(caught.tb)[-1].name == "broken"
    report = lconvex.conformance(domain)
    assert not report and "in broken" in str(report)
    assert capfd.readouterr().err == ""


def test_a_wrong_plugin_is_found_out():
    class Answering(lconvex.Minimizer):
        def __init__(self, answer):
            self.answer = answer

        def minimize(self, problem):
            if isinstance(self.answer, Exception):
                raise self.answer
            return [self.answer] * len(problem.label_counts)

    for answer, raised, words in [
        (0, lconvex.SolverError, "Answering: it claims that no step improves"),
        (5, ValueError, "below its count"),
        (0.5, TypeError, "integer"),
        (lconvex.Declined("too hard"), lconvex.SolverError, "declined: too hard"),
    ]:
        with pytest.raises(raised, match=words):
            lconvex.restore([0, 9, 0], minimizer=Answering(answer), scaling=False)
        assert not lconvex.conformance(Answering(answer))

    class Timid(Partitions):
        def neighbours(self, vertex, side):
            return [next for next in super().neighbours(vertex, side) if self.distance(vertex, next) == 1]

    assert not lconvex.conformance(Timid())


@pytest.mark.skipif("LCONVEX_TEST_LIBRARY" not in os.environ, reason="needs the library of network-flow")
def test_a_native_plugin_loads_by_its_path(tmp_path):
    library = Path(os.environ["LCONVEX_TEST_LIBRARY"])
    assert lconvex.restore([0, 9, 0], minimizer=library).minimizer == "network-flow"
    (tmp_path / library.name).write_text("no library")
    with pytest.raises(lconvex.SolverError, match="not a library"):
        lconvex.restore([0, 9, 0], minimizer=tmp_path / library.name)


def test_a_folder_of_plugins_is_searched(tmp_path, caplog):
    (tmp_path / "broken.so").write_text("no library")
    assert lconvex.restore([0, 9, 0], plugins=[tmp_path]).status == "optimal"
    assert any("skipped" in message and "broken.so" in message for message in caplog.messages)


def test_an_endless_domain_without_neighbours_fails():
    class Lonely(Partitions):
        def neighbours(self, vertex, side):
            return super().neighbours(vertex, "filter") if side == "up" else []

    assert not lconvex.conformance(Lonely())
