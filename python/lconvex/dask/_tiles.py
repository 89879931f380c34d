"""Unwrapping in overlapping tiles.

Problem: unwrap an array that no worker can hold. Each tile is solved exactly. The known pixels of a tile fall into
*islands*, whose wraps are each free up to a constant. Those offsets are one labeling on the integers, in which every
pixel that two tiles share is a link between its two islands.
Invariant: a pixel takes its wraps from its own tile, so the result differs from the phase by whole periods.
Complexity: a worker holds one tile's solve. The cluster holds about two bytes a pixel, until the offsets are known.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import dask.array as da
import numpy as np
from dask.array.overlap import ensure_minimum_chunksize
from dask.array.overlap import overlap as with_halo
from dask.base import tokenize
from dask.delayed import Delayed
from dask.graph_manipulation import bind
from dask.highlevelgraph import HighLevelGraph
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage, sparse

import lconvex

Index = tuple[int, ...]
Strip = tuple[NDArray[Any], NDArray[Any]]
"""The wraps and the islands of the pixels that a tile shares with one neighbour."""


@dataclass(frozen=True)
class Layout:
    chunks: tuple[tuple[int, ...], ...]
    overlap: int

    def tiles(self) -> list[Index]:
        return list(itertools.product(*(range(len(lengths)) for lengths in self.chunks)))

    def seams(self) -> list[tuple[Index, Index, int]]:
        """Each two neighbouring tiles, with their axis."""
        return [
            (tile, (*tile[:axis], at + 1, *tile[axis + 1 :]), axis)
            for tile in self.tiles()
            for axis, at in enumerate(tile)
            if at + 1 < len(self.chunks[axis])
        ]

    def core(self, tile: Index) -> tuple[slice, ...]:
        """Where a tile's own pixels are, among those with its halo."""
        starts = [self.overlap * (at > 0) for at in tile]
        return tuple(
            slice(start, start + lengths[at]) for start, lengths, at in zip(starts, self.chunks, tile, strict=True)
        )

    def corner(self, tile: Index) -> NDArray[np.int64]:
        return np.array([sum(lengths[:at]) for lengths, at in zip(self.chunks, tile, strict=True)])


@dataclass(frozen=True)
class Tile:
    wraps: NDArray[Any]
    islands: NDArray[Any]
    """From 1, and 0 where a pixel is masked."""
    period: float


def unwrap(
    image: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    overlap: int = 32,
    reference: Sequence[int] | None = None,
    **keys: Any,
) -> da.Array:
    """The unwrapped phase of a Dask array, as a lazy array of doubles that is NaN where it is masked.

    Its chunks are the tiles, and each is solved with `overlap` more pixels on every side. A worker needs about 150
    bytes for each pixel of one. The tiles and their offsets are exact, but the whole is not proved optimal, and may
    differ from `lconvex.unwrap` where noise or a fault crosses a seam. The other keywords are that function's.

    >>> import dask.array, numpy, lconvex.dask
    >>> ramp = numpy.add.outer(numpy.arange(60.0), numpy.arange(80.0))
    >>> phase = dask.array.from_array(numpy.exp(1j * ramp), chunks=20)
    >>> numpy.allclose(lconvex.dask.unwrap(phase, overlap=4).compute(), ramp)
    True
    """
    phase = da.asanyarray(image)
    _check(phase, overlap, reference, keys)
    chunks = tuple(ensure_minimum_chunksize(min(overlap, sum(lengths)), lengths) for lengths in phase.chunks)
    phase, layout = phase.rechunk(chunks), Layout(chunks, overlap)
    given = {
        key: da.asanyarray(it) for key, it in [("image", phase), ("weights", weights), ("mask", mask)] if it is not None
    }
    for key, array in given.items():
        if array.shape != phase.shape:
            raise lconvex.InputError(f"the {key} must have the shape {phase.shape}, not {array.shape}")
    depth = {axis: overlap * (len(lengths) > 1) for axis, lengths in enumerate(chunks)}
    padded = {key: with_halo(array.rechunk(chunks), depth, "none") for key, array in given.items()}

    token = tokenize(*padded.values(), list(padded), overlap, reference, keys)
    solved, firsts, strips, votes, offsets, name = (
        f"unwrap-{part}-{token}" for part in ("tile", "firsts", "strip", "votes", "offsets", "phase")
    )
    tasks: dict[Any, Any] = {}
    solve = partial(_solve_tile, list(padded), {"threads": 1, **keys})
    for tile in layout.tiles():
        tasks[solved, *tile] = (solve, *((array.name, *tile) for array in padded.values()))
        tasks[firsts, *tile] = (partial(_first_pixels, layout, tile, reference), (solved, *tile))
    for earlier, later, axis in layout.seams():
        for side, tile in enumerate([earlier, later]):
            tasks[strips, axis, side, *tile] = (partial(_strip, layout, tile, axis, side), (solved, *tile))
        tasks[votes, axis, *earlier] = (_votes, (strips, axis, 0, *earlier), (strips, axis, 1, *later))
    tasks[offsets] = (
        partial(_offsets, layout),
        [(firsts, *tile) for tile in layout.tiles()],
        [(votes, axis, *earlier) for earlier, _, axis in layout.seams()],
    )
    known = Delayed(offsets, HighLevelGraph.from_collections(offsets, tasks, list(padded.values())), layer=offsets)

    # The phase is read again at the end. Otherwise the cluster would hold all of it while the offsets are awaited.
    again = bind(phase, known, assume_layers=False)
    finish: dict[Any, Any] = {
        (name, *tile): (partial(_finish, layout, tile), (again.name, *tile), (solved, *tile), offsets)
        for tile in layout.tiles()
    }
    inputs: list[Any] = [again, known]
    graph = HighLevelGraph.from_collections(name, finish, inputs)
    return da.Array(graph, name, chunks, meta=np.empty((0,) * phase.ndim))


def _check(phase: da.Array, overlap: int, reference: Sequence[int] | None, keys: Mapping[str, Any]) -> None:
    if not all(length >= 1 for length in phase.shape) or not phase.ndim:
        raise lconvex.InputError(f"the image needs pixels, and chunks of known sizes; its shape is {phase.shape}")
    if not isinstance(overlap, int | np.integer) or overlap < 1:
        raise lconvex.InputError(f"overlap is a whole number of pixels, at least 1, not {overlap!r}")
    if keys.get("period") == "range":
        raise lconvex.InputError('period="range" would differ from tile to tile; give the number')
    for key in ("channel_axis", "regions", "start", "progress"):
        if keys.get(key) is not None:
            raise lconvex.InputError(f"an unwrapping in tiles takes no {key}; solve_many takes a stack of whole images")
    if reference is not None and not (
        len(reference) == phase.ndim
        and all(0 <= at < length for at, length in zip(reference, phase.shape, strict=True))
    ):
        raise lconvex.InputError(f"the shape {phase.shape} has no pixel {tuple(reference)} to be the reference")


def _narrowed(numbers: NDArray[Any]) -> NDArray[Any]:
    return numbers.astype(np.min_scalar_type(-1 - int(np.abs(numbers).max())))


def _solve_tile(names: list[str], keys: Mapping[str, Any], *arrays: NDArray[Any]) -> Tile:
    result = lconvex.unwrap(**dict(zip(names, arrays, strict=True)), **keys)
    if result.status != "optimal" or result.unwrapped is None or result.wraps is None:
        raise lconvex.SolverError(f"a tile was not solved to the optimum: {result!r}")
    axes = result.wraps.ndim
    shapes = [ndimage.generate_binary_structure(axes, order) for order in range(1, axes + 1)]
    touching = next((it for it in shapes if it.sum() - 1 == keys.get("neighbours")), shapes[0])
    islands, _ = ndimage.label(~np.isnan(np.ma.getdata(result.unwrapped)), touching)
    return Tile(_narrowed(result.wraps), _narrowed(islands), result._problem.period() or math.nan)


def _first_pixels(
    layout: Layout, index: Index, reference: Sequence[int] | None, tile: Tile
) -> list[tuple[Index, int] | None]:
    """For each island, the place of its first pixel in the tile's core, and its wraps. The reference comes first."""
    islands, wraps, corner = tile.islands[layout.core(index)], tile.wraps[layout.core(index)], layout.corner(index)
    firsts: list[tuple[Index, int] | None] = [None] * (int(tile.islands.max()) + 1)
    for island, pixel in zip(*np.unique(islands, return_index=True), strict=True):
        firsts[island] = tuple(corner + np.unravel_index(pixel, islands.shape)), int(wraps.flat[pixel])
    if reference is not None and ((at := reference - corner) >= 0).all() and (at < islands.shape).all():
        if not islands[*at]:
            raise lconvex.InputError(f"the reference {tuple(reference)} is masked, and so has no wraps")
        firsts[islands[*at]] = (), int(wraps[*at])
    return [None, *firsts[1:]]


def _strip(layout: Layout, index: Index, axis: int, side: int, tile: Tile) -> Strip:
    shared = list(layout.core(index))
    shared[axis] = slice(None, 2 * layout.overlap) if side else slice(-2 * layout.overlap, None)
    return tile.wraps[*shared].copy(), tile.islands[*shared].copy()


def _votes(earlier: Strip, later: Strip) -> NDArray[np.int64]:
    """Rows of two islands, the difference that their offsets should have, and how many pixels say so."""
    opinions = np.stack([earlier[1], later[1], later[0].astype(np.int64) - earlier[0]], axis=-1)[earlier[1] > 0]
    return np.column_stack(np.unique(opinions, axis=0, return_counts=True))


def _offsets(
    layout: Layout, firsts: list[list[tuple[Index, int] | None]], votes: list[NDArray[np.int64]]
) -> dict[Index, NDArray[np.int64]]:
    bounds = np.cumsum([0, *map(len, firsts)]).tolist()
    starts, count = dict(zip(layout.tiles(), bounds, strict=False)), bounds[-1]
    links = [
        (starts[earlier] + u, starts[later] + v, weight, "linear", offset)
        for (earlier, later, _), rows in zip(layout.seams(), votes, strict=True)
        for u, v, offset, weight in rows.tolist()
    ]
    ends = tuple([link[end] for link in links] for end in (0, 1))
    _, parts = sparse.csgraph.connected_components(sparse.coo_array(([1] * len(links), ends), shape=(count, count)))
    # As in one solve, the first pixel of each connected part has no wraps.
    pixels = sorted((first, island) for island, first in enumerate(itertools.chain(*firsts)) if first)
    anchors = {parts[island]: (island, -wraps) for (_, wraps), island in reversed(pixels)}
    labels = lconvex.label("integer-lattice", list(anchors.values()), links).labels if anchors else None
    offsets = np.array([(labels or {}).get(island, 0) for island in range(count)])
    return dict(zip(layout.tiles(), np.split(offsets, bounds[1:-1]), strict=True))


def _finish(
    layout: Layout, index: Index, phase: NDArray[Any], tile: Tile, offsets: dict[Index, NDArray[np.int64]]
) -> NDArray[np.float64]:
    islands, values = tile.islands[layout.core(index)], np.ma.getdata(phase)
    values = np.angle(values.astype(np.complex128)) if np.iscomplexobj(values) else values.astype(np.float64)
    return np.where(
        islands > 0, values + tile.period * (offsets[index][islands] + tile.wraps[layout.core(index)]), np.nan
    )
