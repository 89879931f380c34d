"""On a cluster of worker processes, one of which is killed on the way."""

import os
import signal

import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster

import lconvex.dask


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        yield client


def dying_once(marker):
    def die():
        if not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)

    return die


def scene(rng, shape=(150, 170)):
    y, x = np.indices(shape) / 60
    return np.exp(1j * (14 * np.sin(2 * x) * np.cos(y) + 9 * y + rng.normal(0, 0.5, shape)))


def test_a_failed_problem_and_a_killed_worker_lose_no_other(client, rng, tmp_path):
    stack, die = rng.integers(0, 200, (8, 30, 30)).astype(float), dying_once(tmp_path / "killed")
    stack[2, 0, 0], stack[5, 0, 0] = np.inf, -1

    def solve(image, **keys):
        if image[0, 0] == -1:
            die()
        return lconvex.restore(image, **keys)

    results = lconvex.dask.solve_many(solve, da.from_array(stack, chunks=(3, -1, -1)), smooth_weight=9)
    assert (tmp_path / "killed").exists() and isinstance(results.pop(2), lconvex.InputError)
    for image, result in zip(np.delete(stack, 2, axis=0), results, strict=True):
        np.testing.assert_array_equal(result.pixels, lconvex.restore(image, smooth_weight=9).pixels)


def test_a_sweep_shares_its_graph(client, roads):
    sweep = [{"terminals": {(0, 0): demand, (6, 7): 1}} for demand in (1, 2, 3)]
    results = lconvex.dask.solve_many(lconvex.min_cost_multiflow, sweep, roads, cost="km", client=client)
    shortest = results[0].objective
    assert [result.objective for result in results] == [shortest, 2 * shortest, 3 * shortest]
    assert results[2].paths[0].nodes[0] == (0, 0) and results[2].verify()


def test_tiles_give_the_whole_solve_though_a_worker_is_killed(client, rng, tmp_path):
    waves, die = scene(rng), dying_once(tmp_path / "killed")

    def read(block, block_id=None):
        if block_id == (2, 1):
            die()
        return block

    tiled = lconvex.dask.unwrap(da.from_array(waves, chunks=50).map_blocks(read, meta=waves[:0, :0]), overlap=8)
    assert isinstance(tiled, da.Array) and not (tmp_path / "killed").exists()
    assert (abs(tiled.compute() - lconvex.unwrap(waves).unwrapped) > 1).mean() < 1e-3
    assert (tmp_path / "killed").exists()


@pytest.mark.parametrize("keys", [{}, {"reference": (140, 100)}, {"neighbours": 8}])
def test_parts_that_a_mask_separates_within_a_tile_are_placed_apart(rng, keys):
    phase, known = np.angle(scene(rng)), np.ones((150, 170), bool)
    # A deep cleft, an island, and a tile with nothing.
    known[:120, 72:78], known[95:, 120:], known[100:140, 130:160], known[:60, 90:] = False, False, True, False
    image = da.from_array(np.ma.array(phase, mask=~known), chunks=(50, (50, 50, 67, 3)), asarray=False)
    tiled = lconvex.dask.unwrap(image, overlap=6, **keys).compute(scheduler="sync")
    np.testing.assert_array_equal(np.isnan(tiled), ~known)
    assert (abs(tiled - lconvex.unwrap(phase, mask=known, **keys).unwrapped) > 1).mean() < 1e-3


def test_a_fault_that_crosses_whole_tiles_gets_its_jump_from_its_ends(rng):
    y, x = np.mgrid[-1:1:200j, -1:1:200j]
    y += 0.13
    truth = 3 * (np.arctan2(y, x - 0.7) - np.arctan2(y, x + 0.7))
    is_broken = (abs(y) < 0.03) & (abs(x) < 0.72)
    phase = np.angle(np.exp(1j * (truth + is_broken * rng.uniform(-np.pi, np.pi, x.shape))))
    weights = np.where(is_broken, 0.05, 0.9)
    tiled = lconvex.dask.unwrap(da.from_array(phase, chunks=50), weights=weights, overlap=8).compute(scheduler="sync")
    error = (tiled - truth)[~is_broken]
    assert (abs(error - error[0]) > 1).mean() < 0.01


def test_a_volume_of_whole_levels_with_weights(rng):
    ramp = np.indices((20, 18, 22)).sum(axis=0) * 50
    weights = rng.uniform(0.5, 1, ramp.shape)
    tiled = lconvex.dask.unwrap(da.from_array(ramp.astype(np.uint8), chunks=9), weights=weights, overlap=2)
    np.testing.assert_array_equal(tiled.compute(scheduler="sync"), ramp)


@pytest.mark.parametrize("keys", [{"overlap": 0}, {"period": "range"}, {"channel_axis": 0}, {"weights": np.ones(3)}])
def test_what_tiles_cannot_do_is_refused_at_once(keys):
    with pytest.raises(lconvex.InputError):
        lconvex.dask.unwrap(da.zeros((9, 9)), **keys)
