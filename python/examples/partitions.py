"""A domain in Python: Young's lattice, whose vertices are the partitions of all whole numbers.

A partition such as (3, 1) is a diagram with rows of three boxes and of one. An edge adds a box.
"""

from collections.abc import Iterator
from itertools import product, zip_longest

import lconvex

Partition = tuple[int, ...]


class Partitions(lconvex.Domain):
    def origin(self) -> Partition:
        return ()

    def neighbours(self, vertex: Partition, side: str) -> Iterator[Partition]:
        """Any of the boxes that could be added, or removed, alone. Together they span a cube."""
        rows = (*vertex, 0)
        if side == "filter":
            choices = [(row, row + 1) if at == 0 or rows[at - 1] > row else (row,) for at, row in enumerate(rows)]
        else:
            choices = [(row, row - 1) if row > rows[at + 1] else (row,) for at, row in enumerate(vertex)]
        return (tuple(filter(None, choice)) for choice in product(*choices))

    def distance(self, a: Partition, b: Partition) -> int:
        return sum(abs(x - y) for x, y in zip_longest(a, b, fillvalue=0))

    def __contains__(self, vertex: object) -> bool:
        rows = vertex if isinstance(vertex, tuple) else (0,)
        return all(isinstance(row, int) and row > 0 for row in rows) and list(rows) == sorted(rows, reverse=True)


if __name__ == "__main__":
    print(lconvex.conformance(Partitions()))
    anchors = [("x", (5, 1)), ("x", (2, 2, 2)), ("x", (4, 3)), ("y", (1, 1, 1, 1), 3), ("y", (6,), 2)]
    print(lconvex.label(Partitions(), anchors, links=[("x", "y", 2)]).labels)
