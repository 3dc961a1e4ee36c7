"""A binary heap of nodes in a preallocated array. A node is pushed again when its key falls."""

import numpy as np

from planning.engine.jit import inline
from planning.engine.terrain.ways import Records

ENTRY = np.dtype([("key", "f8"), ("node", "i8")], align=True)


@inline
def push(heap: Records, size: int, key: float, node: int) -> int:
    """Add an entry and return the new size. The root is `heap[1]`."""
    one = np.uint64(1)
    hole = np.uint64(size + 1)
    while hole > one and heap[hole >> one].key > key:
        heap[hole] = heap[hole >> one]
        hole >>= one
    heap[hole].key, heap[hole].node = key, node
    return size + 1


@inline
def pop(heap: Records, size: int) -> tuple[float, int, int]:
    """Remove the least entry; return its key, its node and the new size."""
    key, node = heap[1].key, heap[1].node
    one, last = np.uint64(1), np.uint64(size)
    hole, child = one, one + one
    while child < last:
        child += np.uint64(heap[child + one].key < heap[child].key)
        if heap[child].key >= heap[last].key:
            break
        heap[hole] = heap[child]
        hole, child = child, child + child
    heap[hole] = heap[last]
    return key, node, size - 1
