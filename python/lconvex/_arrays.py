"""Arrays of any type, order and stride, as the flat buffers that the library takes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lconvex._errors import InputError

MAX_PIXELS = 1 << 28


@dataclass(frozen=True)
class Array:
    """A copy, so that a result can be verified whatever becomes of the original."""

    shape: tuple[int, ...]
    numbers: NDArray[Any]
    is_complex: bool
    hidden: NDArray[np.int64]
    given_type: np.dtype[Any]
    was_masked: bool

    @classmethod
    def of(cls, key: str, value: Any) -> "Array":
        """A complex image stands for its angle, and any other complex array for its magnitude."""
        try:
            is_masked_list = isinstance(value, list | tuple) and any(map(np.ma.isMaskedArray, value))
            value = np.ma.stack(value) if is_masked_list else value
            given = np.asanyarray(value.toarray() if hasattr(value, "toarray") else value)
        except ValueError as error:
            raise InputError(f"{key}: {error}") from None
        if given.dtype.kind not in "biufc":
            raise InputError(f"{key}: expected an array of numbers, found one of {given.dtype}")
        if given.size > MAX_PIXELS:
            raise InputError(f"{key}: {given.size} pixels are more than the limit of {MAX_PIXELS}")
        was_masked = type(given) is not np.ndarray and np.ma.isMaskedArray(given)
        hidden = np.flatnonzero(np.ma.getmaskarray(given)) if was_masked else np.empty(0)
        array = np.asarray(np.ma.filled(given, 0) if was_masked else given)
        if array.dtype.kind == "c" and key != "problem.image":
            array = np.abs(array)
        if key == "problem.image" and array.dtype.kind in "iu" and _nearest_type(array).kind == "f":
            raise InputError(f"{key}: whole pixels must be below 2³⁰ in size; scale them, or give floats to be rounded")
        numbers = np.array(array, _nearest_type(array), order="C").reshape(-1)
        parts = numbers.view(numbers.real.dtype)
        return cls(given.shape, parts, array.dtype.kind == "c", hidden.astype(np.int64), given.dtype, was_masked)


def _nearest_type(array: NDArray[Any]) -> np.dtype[Any]:
    kind, size = array.dtype.kind, array.dtype.itemsize
    if kind == "c":
        return np.dtype(np.complex64 if size == 8 else np.complex128)
    if kind == "f":
        return np.dtype(np.float32 if size <= 4 else np.float64)
    if size <= 4:
        return np.dtype(np.uint8 if kind == "b" else f"{kind}{size}")
    fits = int(array.min(initial=0)) >= -(2**31) and int(array.max(initial=0)) < 2**31
    return np.dtype(np.int32 if fits else np.float64)
