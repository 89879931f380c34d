"""Unwrapping in overlapping tiles.

Problem: unwrap an array that no worker can hold. Each tile is solved exactly, and cut into parts whose wraps are each
sure only up to a constant, as on the two sides of a fault. Those offsets are one labeling on the integers. Its links
are every pixel that two tiles share, and every pair of neighbours between two parts of one tile.
Invariant: a pixel takes its wraps from its own tile, so the result differs from the phase by whole periods.
Complexity: a worker holds one tile's solve. The cluster holds about two bytes a pixel, until the offsets are known.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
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

LARGE_REGION = 0.01
"""The share of a tile from which a region has its own offset. A smaller one is placed better by its own tile."""

Index = tuple[int, ...]
Strip = tuple[NDArray[Any], NDArray[Any]]
"""The wraps and the parts of the pixels that a tile shares with one neighbour."""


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
    parts: NDArray[Any]
    """From 1, and 0 where a pixel is masked."""
    borders: NDArray[np.int64]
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

    Its chunks are the tiles, and each is solved with `overlap` more pixels on every side. A worker needs about 170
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
    solved, firsts, borders, strips, votes, offsets, name = (
        f"unwrap-{part}-{token}" for part in ("tile", "firsts", "borders", "strip", "votes", "offsets", "phase")
    )
    tasks: dict[Any, Any] = {}
    solve = partial(_solve_tile, list(padded), {"threads": 1, **keys})
    for tile in layout.tiles():
        tasks[solved, *tile] = (solve, *((array.name, *tile) for array in padded.values()))
        tasks[firsts, *tile] = (partial(_first_pixels, layout, tile, reference), (solved, *tile))
        tasks[borders, *tile] = (attrgetter("borders"), (solved, *tile))
    for earlier, later, axis in layout.seams():
        for side, tile in enumerate([earlier, later]):
            tasks[strips, axis, side, *tile] = (partial(_strip, layout, tile, axis, side), (solved, *tile))
        tasks[votes, axis, *earlier] = (_votes, (strips, axis, 0, *earlier), (strips, axis, 1, *later))
    tasks[offsets] = (
        partial(_offsets, layout),
        [(firsts, *tile) for tile in layout.tiles()],
        [(votes, axis, *earlier) for earlier, _, axis in layout.seams()]
        + [(borders, *tile) for tile in layout.tiles()],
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
        np.shape(reference) == (phase.ndim,)
        and all(0 <= at < length for at, length in zip(reference, phase.shape, strict=True))
    ):
        raise lconvex.InputError(f"the shape {phase.shape} has no pixel {reference} to be the reference")


def _narrowed(numbers: NDArray[Any]) -> NDArray[Any]:
    return numbers.astype(np.min_scalar_type(-1 - int(np.abs(numbers).max())))


def _solve_tile(names: list[str], keys: Mapping[str, Any], *arrays: NDArray[Any]) -> Tile:
    result = lconvex.unwrap(**dict(zip(names, arrays, strict=True)), **keys, regions=True)
    if result.regions is None or result.unwrapped is None or result.wraps is None:
        raise lconvex.SolverError(f"a tile was not solved to the optimum: {result!r}")
    axes = result.wraps.ndim
    shapes = [ndimage.generate_binary_structure(axes, order) for order in range(1, axes + 1)]
    touching = next((it for it in shapes if it.sum() - 1 == keys.get("neighbours")), shapes[0])
    parts = _parts(~np.isnan(np.ma.getdata(result.unwrapped)), result.regions, touching)
    return Tile(
        _narrowed(result.wraps), _narrowed(parts), _borders(parts, touching), result._problem.period() or math.nan
    )


def _parts(known: NDArray[np.bool_], regions: NDArray[np.int32], touching: NDArray[np.bool_]) -> NDArray[np.int64]:
    """Known pixels are in one part if they are connected, and have the same large region nearest to them."""
    components, _ = ndimage.label(known, touching)
    is_seed = (regions > 0) & (np.bincount(regions.ravel())[regions] >= LARGE_REGION * regions.size)
    nearest = 0
    if is_seed.any():
        nearest = regions[*ndimage.distance_transform_cdt(~is_seed, return_distances=False, return_indices=True)]
    pairs = components.astype(np.int64) * (int(regions.max()) + 1) + nearest
    parts = np.zeros(known.shape, np.int64)
    parts[known] = np.unique(pairs[known], return_inverse=True)[1] + 1
    return parts


def _borders(parts: NDArray[np.int64], touching: NDArray[np.bool_]) -> NDArray[np.int64]:
    """As `_votes`, with a vote for no difference from each pair of neighbours."""
    pairs, padded = [], np.pad(parts, 1)
    for corner in np.argwhere(touching)[: touching.sum() // 2]:
        others = padded[*(slice(at, at + length) for at, length in zip(corner, parts.shape, strict=True))]
        differ = (parts != others) & (parts > 0) & (others > 0)
        pairs.append(np.stack([parts[differ], others[differ], 0 * parts[differ]], axis=-1))
    return np.column_stack(np.unique(np.concatenate(pairs), axis=0, return_counts=True))


def _first_pixels(
    layout: Layout, index: Index, reference: Sequence[int] | None, tile: Tile
) -> list[tuple[Index, int] | None]:
    """For each part, the place of its first pixel in the tile's core, and its wraps. The reference comes first."""
    parts, wraps, corner = tile.parts[layout.core(index)], tile.wraps[layout.core(index)], layout.corner(index)
    firsts: list[tuple[Index, int] | None] = [None] * (int(tile.parts.max()) + 1)
    for part, pixel in zip(*np.unique(parts, return_index=True), strict=True):
        firsts[part] = tuple(corner + np.unravel_index(pixel, parts.shape)), int(wraps.flat[pixel])
    if reference is not None and ((at := reference - corner) >= 0).all() and (at < parts.shape).all():
        if not parts[*at]:
            raise lconvex.InputError(f"the reference {tuple(reference)} is masked, and so has no wraps")
        firsts[parts[*at]] = (), int(wraps[*at])
    return [None, *firsts[1:]]


def _strip(layout: Layout, index: Index, axis: int, side: int, tile: Tile) -> Strip:
    shared = list(layout.core(index))
    shared[axis] = slice(None, 2 * layout.overlap) if side else slice(-2 * layout.overlap, None)
    return tile.wraps[*shared].copy(), tile.parts[*shared].copy()


def _votes(earlier: Strip, later: Strip) -> NDArray[np.int64]:
    """Rows of two parts, the difference that their offsets should have, and how many pixels say so."""
    opinions = np.stack([earlier[1], later[1], later[0].astype(np.int64) - earlier[0]], axis=-1)[earlier[1] > 0]
    return np.column_stack(np.unique(opinions, axis=0, return_counts=True))


def _offsets(
    layout: Layout, firsts: list[list[tuple[Index, int] | None]], votes: list[NDArray[np.int64]]
) -> dict[Index, NDArray[np.int64]]:
    bounds = np.cumsum([0, *map(len, firsts)]).tolist()
    starts, count = dict(zip(layout.tiles(), bounds, strict=False)), bounds[-1]
    sides = [seam[:2] for seam in layout.seams()] + [(tile, tile) for tile in layout.tiles()]
    links = [
        (starts[earlier] + u, starts[later] + v, weight, "linear", offset)
        for (earlier, later), rows in zip(sides, votes, strict=True)
        for u, v, offset, weight in rows.tolist()
    ]
    ends = tuple([link[end] for link in links] for end in (0, 1))
    _, components = sparse.csgraph.connected_components(
        sparse.coo_array(([1] * len(links), ends), shape=(count, count))
    )
    # As in one solve, the first pixel of each connected component has no wraps.
    pixels = sorted((first, part) for part, first in enumerate(itertools.chain(*firsts)) if first)
    anchors = {components[part]: (part, -wraps) for (_, wraps), part in reversed(pixels)}
    labels = lconvex.label("integer-lattice", list(anchors.values()), links).labels if anchors else None
    offsets = np.array([(labels or {}).get(part, 0) for part in range(count)])
    return dict(zip(layout.tiles(), np.split(offsets, bounds[1:-1]), strict=True))


def _finish(
    layout: Layout, index: Index, phase: NDArray[Any], tile: Tile, offsets: dict[Index, NDArray[np.int64]]
) -> NDArray[np.float64]:
    parts, values = tile.parts[layout.core(index)], np.ma.getdata(phase)
    values = np.angle(values.astype(np.complex128)) if np.iscomplexobj(values) else values.astype(np.float64)
    return np.where(parts > 0, values + tile.period * (offsets[index][parts] + tile.wraps[layout.core(index)]), np.nan)
