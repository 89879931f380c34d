"""The benchmark of lconvex against other exact solvers. Start it with `bench/run`."""
