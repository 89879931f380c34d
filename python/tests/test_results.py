"""Results as documents and pickles, the command, and a solve among threads, signals and logs."""

import _thread
import json
import logging
import multiprocessing
import pickle
import subprocess
import sys
import threading
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest

import lconvex


def command(*words):
    run = subprocess.run(
        [Path(sys.executable).with_name("lconvex"), *words], capture_output=True, text=True, check=False
    )
    return run.returncode, run.stdout + run.stderr


def test_every_example_is_solved_as_by_the_command(configs, tmp_path):
    for config in sorted(configs.glob("*.toml")):
        if config.name.startswith("refused"):
            with pytest.raises(lconvex.InputError):
                lconvex.solve(config)
            continue
        result = pickle.loads(pickle.dumps(lconvex.solve(config)))
        result.save(tmp_path / "result.json")
        assert json.loads((tmp_path / "result.json").read_text(), parse_float=Fraction)["objective"] == result.objective
        assert command("verify", config, tmp_path / "result.json")[0] == 0
        assert ElementTree.fromstring(result._repr_svg_()).tag.endswith("svg")
        assert result.status in repr(result) and len(repr(result)) < 100


def test_keywords_replace_a_configs_keys(configs):
    plain = lconvex.solve(configs / "germany50.toml")
    other = lconvex.solve(str(configs / "germany50.toml"), minimizer="basic-lp")
    assert (other.minimizer, other.objective) == ("basic-lp", plain.objective) and other.verify()
    assert nx.number_of_edges(plain.to_networkx()) == len({edge[2] for path in plain.paths for edge in path.edges})
    assert lconvex.solve(configs / "germany50.toml", max_iterations=1).status == "stopped"
    with pytest.raises(AttributeError, match="no pixels, but paths"):
        _ = plain.pixels


def test_the_command_has_its_exit_codes():
    assert command("--version") == (0, f"lconvex {lconvex.__version__}\n")
    assert command("solve", "nowhere.toml")[0] == 2
    code, text = command("plugins", "test", "integer-lattice", "--seed", "1")
    assert code == 0 and "Passed" in text


def test_a_result_keeps_the_input_as_it_was(tmp_path):
    image = np.array([[0, 90], [0, 90]], np.uint8)
    result = lconvex.restore(image, smooth_weight=20)
    image[:] = 7
    assert pickle.loads(pickle.dumps(result)).verify()
    result.save(tmp_path / "out.npy")
    assert np.load(tmp_path / "out.npy").tolist() == [[10, 80], [10, 80]]
    with pytest.raises(lconvex.InputError, match="ends in .json"):
        result.save(tmp_path / "out.doc")


def test_a_wrong_result_does_not_verify():
    rebuild, (inputs, document) = lconvex.restore([0, 90], smooth_weight=20).__reduce__()
    with pytest.raises(lconvex.VerificationError):
        rebuild(inputs, document.replace(b"[10,80]", b"[11,80]")).verify()


def test_progress_comes_on_the_callers_thread_and_may_end_the_solve(configs):
    seen = []
    result = lconvex.solve(
        configs / "germany50.toml", progress=lambda at: seen.append((at, threading.current_thread()))
    )
    assert [at.iteration for at, _ in seen] == list(range(1, result.iterations + 1))
    assert {thread for _, thread in seen} == {threading.current_thread()}
    calls = []
    with pytest.raises(ZeroDivisionError):
        lconvex.solve(configs / "germany50.toml", progress=lambda at: calls.append(at) or 1 / 0)
    assert len(calls) == 1


def test_another_thread_runs_meanwhile_and_ctrl_c_interrupts():
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        # It would take 10¹⁵ iterations.
        lconvex.label(range(10**16), [("x", 10**15)], start={"x": 0}, scaling=False, long_steps=False)


def test_logs_go_to_logging(caplog):
    with caplog.at_level(logging.INFO, "lconvex"):
        lconvex.restore([0, 9], minimizer="basic-lp")
    assert any("the terms are listed" in message for message in caplog.messages)
    caplog.clear()
    lconvex.restore([0, 9], minimizer="basic-lp")
    assert not caplog.messages


def noisy(seed):
    return lconvex.restore(np.random.default_rng(seed).integers(0, 99, (200, 200)), threads=2).objective


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_process_has_threads_of_its_own():
    expected = noisy(1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(noisy, [1]).get(60) == expected


def test_only_numpy_is_imported():
    script = "import sys, lconvex; lconvex.multiway_cut([(1, 2)], [1, 2]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-P", "-c", script], text=True).split()
    assert "numpy" in modules and not {"networkx", "pandas", "scipy", "dask"} & set(modules)


def test_a_message_names_its_key_once():
    with pytest.raises(lconvex.InputError, match="^domain.max: max = -1"):
        lconvex.label(range(0), [("x", 2)])
    with pytest.raises(lconvex.InputError, match="^config: problem.period: needed"):
        lconvex.unwrap([0, 3, 400])


def test_a_result_from_a_relative_path_verifies_elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "edges.csv").write_text("u,v\na,b\n")
    stored = pickle.dumps(lconvex.multiway_cut("edges.csv", ["a", "b"]))
    monkeypatch.chdir("..")
    assert pickle.loads(stored).verify()
