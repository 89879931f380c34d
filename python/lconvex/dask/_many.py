"""Independent problems on a cluster."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from dask.base import is_dask_collection
from dask.delayed import delayed
from distributed import Client, get_client

from lconvex import Result


def solve_many(
    solve: Callable[..., Result], cases: Iterable[Any], /, *arguments: Any, client: Client | None = None, **keys: Any
) -> list[Result | Exception]:
    """Calls `solve` on each case, and returns for each, in order, its result or its exception.

    A case is a mapping of keywords, as in a sweep, or else the first argument, as in a stack of images. The further
    `arguments` and `keys` are common to all. Dask runs a case again if its worker dies, and gives up on one that keeps
    killing them. Each of lconvex's own functions gets one thread, unless `threads` says otherwise.

    >>> import distributed, lconvex.dask
    >>> with distributed.Client(processes=False, host="127.0.0.1", protocol="tcp://", dashboard_address=None):
    ...     sweep = [{"smooth_weight": weight} for weight in (4, 12, -1)]
    ...     light, heavy, failed = lconvex.dask.solve_many(lconvex.restore, sweep, [0, 20])
    >>> light.pixels.tolist(), heavy.pixels.tolist(), type(failed).__name__
    ([2, 18], [6, 14], 'InputError')
    """
    client = client or get_client()
    if getattr(solve, "__module__", "").startswith("lconvex."):
        keys = {"threads": 1, **keys}
    # One task holds what is common, so that it travels once. It can be run again, as scattered data cannot.
    common = delayed(_Opaque((solve, arguments, keys)), traverse=False, pure=False)
    calls = [delayed(_call, pure=False)(common, case if is_dask_collection(case) else _Opaque(case)) for case in cases]
    outcomes: list[Result | Exception] = []
    for future in client.compute(calls):
        try:
            outcomes.append(future.result())
        except Exception as error:  # noqa: BLE001
            outcomes.append(error)
    return outcomes


class _Opaque:
    """Keeps Dask from searching a graph or a table for tasks."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _call(common: _Opaque, case: Any) -> Result:
    (solve, arguments, keys), case = common.value, case.value if isinstance(case, _Opaque) else case
    result: Result = (
        solve(*arguments, **{**keys, **case}) if isinstance(case, Mapping) else solve(case, *arguments, **keys)
    )
    return result
