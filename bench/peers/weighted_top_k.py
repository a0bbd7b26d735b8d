"""Weighted cosine top 10 by each native peer. Prints the seconds of each join and the sum of its scores."""

import json
import sys
import time

import numpy as np
import polars as pl
import similaripy
import sp_matmul_rs
import sparse_dot_topn
from common import numbered, rows_of, without_self
from scipy import sparse
from sklearn.preprocessing import normalize

K = 10
path, threads = sys.argv[1], int(sys.argv[2])
edges = pl.read_csv(path, separator="\t", has_header=False, new_columns=["node", "dimension", "weight"])
places = tuple(numbered(edges[name].to_numpy())[1] for name in ("node", "dimension"))
matrix = sparse.csr_matrix((edges["weight"].to_numpy().astype(np.float32), places))

PRODUCTS = {
    "sparse_dot_topn": lambda a, b: sparse_dot_topn.sp_matmul_topn(a, b, K + 1, n_threads=threads),
    "sp-matmul-rs": lambda a, b: sp_matmul_rs.sp_matmul_topn(a, b, K + 1, n_threads=threads),
    "similaripy": lambda a, b: similaripy.dot_product(a, b, k=K + 1, num_threads=threads, verbose=False),
}
for name, product in PRODUCTS.items():
    began = time.perf_counter()
    unit = normalize(matrix)
    rows = rows_of(product(unit, unit.T.tocsr()))
    seconds = time.perf_counter() - began
    rows = rows.where(rows.scores > 0)
    rows = without_self(rows.where(np.lexsort((-rows.scores, rows.nodes))), K)
    print(json.dumps({"name": name, "seconds": seconds, "sum": float(rows.scores.sum(dtype=np.float64))}))
