"""What the batch peers share: the query, the reading and writing, and the clock."""

import argparse
import json
import time
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy import sparse

# Peers score in floats, and some keep only scores above the threshold. Lowering it by this
# share keeps the pairs that sit exactly on it.
ROUNDING = 2e-6
STRIPS = 8


class Rows(NamedTuple):
    nodes: np.ndarray
    neighbors: np.ndarray
    scores: np.ndarray

    def where(self, keep):
        return Rows(*(column[keep] for column in self))


def concatenate(parts):
    return Rows(*map(np.concatenate, zip(*parts, strict=True)))


def rows_of(product):
    cells = product.tocoo(copy=False)
    return Rows(cells.row, cells.col, cells.data)


def cells_at(product, places, first_node=0):
    """The rows at some places of a CSR matrix's data."""
    nodes = np.repeat(np.arange(product.shape[0]), np.diff(np.searchsorted(places, product.indptr)))
    return Rows(nodes + first_node, product.indices[places], product.data[places])


def unit_rows(matrix):
    """Scales each row to length 1, so that a product of two is their cosine."""
    sizes = np.diff(matrix.indptr)
    weights = np.repeat((1 / np.sqrt(sizes)).astype(np.float32), sizes)
    return sparse.csr_matrix((weights, matrix.indices, matrix.indptr), shape=matrix.shape)


def whole_lists(best_of, left, right):
    """All pairs over the threshold from a peer that needs a k. A large k costs it time and memory for
    every row, so only the rows whose lists came back full are asked again, with a larger one."""
    open_rows, k = np.arange(left.shape[0]), 32
    while len(open_rows):
        rows = best_of(left if len(open_rows) == left.shape[0] else left[open_rows], right, k)
        full = np.bincount(rows.nodes, minlength=len(open_rows)) >= k
        rows = rows.where(~full[rows.nodes])
        yield rows._replace(nodes=open_rows[rows.nodes])
        open_rows, k = open_rows[full], k * 8


def pairs_by_strip(matrix, pairs_of):
    """Each pair once, from strips that cover little more than half of the product with the transpose.
    `pairs_of(left, right)` yields the rows of one strip."""
    width, parts = -(-matrix.shape[0] // STRIPS), []
    for start in range(0, matrix.shape[0], width):
        for rows in pairs_of(matrix[: start + width], matrix[start : start + width].T.tocsr()):
            placed = rows._replace(neighbors=rows.neighbors + start)
            parts.append(placed.where(placed.nodes < placed.neighbors))
    return concatenate(parts)


def without_self(rows, k):
    """Turns lists of k + 1 into lists of k others. A node is missing from its own list only when
    k + 1 equal sets tie with it, and then any one of them can go."""
    rows = rows.where(rows.nodes != rows.neighbors)
    ends = np.cumsum(counts := np.bincount(rows.nodes))
    keep = np.ones(len(rows.nodes), dtype=bool)
    keep[ends[counts > k] - 1] = False
    return rows.where(keep)


def numbered(ids):
    """The distinct ids, which are small integers, and each id's place among them."""
    present = np.zeros(ids.max() + 1, dtype=bool)
    present[ids] = True
    return np.flatnonzero(present), (np.cumsum(present, dtype=np.int32) - 1)[ids]


def read_matrix(path):
    columns = {"node": pl.Int32, "dimension": pl.Int32}
    edges = pl.read_csv(path, separator="\t", has_header=False, schema=columns)
    ids, nodes = numbered(edges["node"].to_numpy())
    _, dimensions = numbered(edges["dimension"].to_numpy())
    matrix = sparse.csr_matrix((np.ones(len(nodes), dtype=np.float32), (nodes, dimensions)))
    matrix.data[:] = 1
    return ids, matrix


def read_query():
    parser = argparse.ArgumentParser()
    parser.add_argument("graph")
    parser.add_argument("--output", required=True)
    parser.add_argument("--threads", type=int, required=True)
    parser.add_argument("--threshold", type=float)
    parser.add_argument("--top-k", type=int)
    parser.add_argument("--recall", type=float)
    query = parser.parse_args()
    query.cutoff = (query.threshold or 0) * (1 - ROUNDING)
    return query


def run(join):
    """Runs `join(matrix, query)` from file to file. Only that call counts as the join."""
    query = read_query()
    ids, matrix = read_matrix(query.graph)
    print(json.dumps({"joinBeganAt": time.time()}), flush=True)
    began = time.perf_counter()
    rows = join(matrix, query)
    print(json.dumps({"joinSeconds": time.perf_counter() - began}), flush=True)
    if query.top_k:
        rows = without_self(rows, query.top_k)
    result = {"node": ids[rows.nodes], "neighbor": ids[rows.neighbors], "score": rows.scores}
    pl.DataFrame(result).write_csv(query.output)
