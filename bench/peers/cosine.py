"""Quadratic restoration: a cosine transform finds the real optimum, and cuts of unit steps mend its rounding."""

import maxflow
import numpy as np
from scipy.fft import dctn, idctn

from bench.arrays import Ints
from bench.peers.clock import Clock
from bench.peers.reading import Config, Unsupported, read_grey


def restoration(config: Config, clock: Clock) -> int:
    """Every step is a cut in the same grid, and only the pixels' own costs change. So one flow serves them all."""
    config.allow("image", "data", "smooth", "data_weight", "smooth_weight")
    grey, _ = read_grey(config.folder / config.problem["image"])
    fidelity, smoothness = config.whole("data_weight", 1), config.whole("smooth_weight", 1)
    if not fidelity:
        raise Unsupported("a data_weight of 0")
    clock.start()

    def energy_and_gradient(levels: Ints) -> tuple[int, Ints]:
        errors, down, across = levels - grey, np.diff(levels, axis=0), np.diff(levels, axis=1)
        roughness = np.vdot(down, down) + np.vdot(across, across)
        bends = np.diff(down, axis=0, prepend=0, append=0) + np.diff(across, axis=1, prepend=0, append=0)
        energy = fidelity * np.vdot(errors, errors) + smoothness * roughness
        return int(energy), 2 * (fidelity * errors - smoothness * bends)

    eigenvalues = np.add.outer(*(4 * np.sin(np.linspace(0, np.pi / 2, n, endpoint=False)) ** 2 for n in grey.shape))
    levels = idctn(dctn(grey) * fidelity / (fidelity + smoothness * eigenvalues)).round().astype(np.int64)
    energy, gradient = energy_and_gradient(levels)

    graph = maxflow.GraphInt(grey.size, 2 * grey.size)
    pixels, loaded = graph.add_grid_nodes(grey.shape), np.zeros_like(grey)
    graph.add_grid_edges(pixels, smoothness, maxflow.vonNeumann_structure(2, directed=True), symmetric=True)
    # The cut chooses the pixels that end high: going up, those that move, and going down, those that stay.
    # Once going up fails, going down cannot make it help again.
    for drop in (0, 1):
        while True:
            cost_of_high = gradient + (1 - 2 * drop) * fidelity
            graph.add_grid_tedges(pixels, cost_of_high - loaded, 0)
            loaded = cost_of_high
            graph.maxflow()
            moved = levels - drop + graph.get_grid_segments(pixels)
            new_energy, new_gradient = energy_and_gradient(moved)
            if new_energy >= energy:
                break
            levels, energy, gradient = moved, new_energy, new_gradient
    return energy
