"""Blockwise sparse multiplication. SciPy releases the GIL while it multiplies, so threads help."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
from common import cells_at, concatenate, pairs_by_strip, run, unit_rows

# Multiplications a block: enough to hide Python's overhead, few enough to stay near the cache.
BLOCK_WORK = 1_000_000


def blocks(left, right):
    work = np.cumsum(np.diff(right.indptr)[left.indices], dtype=np.int64)[left.indptr[1:] - 1]
    cuts = np.searchsorted(work, np.arange(BLOCK_WORK, work[-1], BLOCK_WORK))
    return pairwise(np.unique([0, *cuts, left.shape[0]]))


def pairs(left, right, cutoff, pool):
    def multiply(block):
        product = left[slice(*block)] @ right
        return cells_at(product, np.flatnonzero(product.data >= cutoff), block[0])

    return pool.map(multiply, blocks(left, right))


def best(unit, k, pool):
    right = unit.T.tocsr()

    def multiply(block):
        product = unit[slice(*block)] @ right
        sizes = np.diff(product.indptr)
        keep = np.repeat(sizes <= k, sizes)
        for row in np.flatnonzero(sizes > k):
            start, end = product.indptr[row : row + 2]
            keep[start + np.argpartition(-product.data[start:end], k)[:k]] = True
        return cells_at(product, np.flatnonzero(keep), block[0])

    return pool.map(multiply, blocks(unit, right))


def join(matrix, query):
    unit = unit_rows(matrix)
    with ThreadPoolExecutor(query.threads) as pool:
        if query.top_k:
            return concatenate(best(unit, query.top_k + 1, pool))
        return pairs_by_strip(unit, lambda left, right: pairs(left, right, query.cutoff, pool))


run(join)
