"""Many problems, and one phase image too large for a machine, on Dask. Install it as `lconvex[dask]`."""

try:
    from lconvex.dask._many import solve_many
    from lconvex.dask._tiles import unwrap
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(f"{error}; lconvex.dask needs `pip install 'lconvex[dask]'`", name=error.name) from error

__all__ = ["solve_many", "unwrap"]
