"""The join for sparse_dot_topn and sp-matmul-rs, which have one interface."""

import numpy as np
from common import cells_at, pairs_by_strip, rows_of, unit_rows, whole_lists

# Up to this many multiplications, a strip's whole product is cheaper than finding n for each row.
SMALL_PRODUCT = 50_000_000


def join(library, matrix, query):
    def best_of(left, right, n):
        options = {"threshold": query.cutoff, "n_threads": query.threads}
        return rows_of(library.sp_matmul_topn(left, right, n, **options))

    def pairs_of(left, right):
        if np.diff(right.indptr)[left.indices].sum() > SMALL_PRODUCT:
            return whole_lists(best_of, left, right)
        product = library.sp_matmul(left, right, n_threads=query.threads)
        return [cells_at(product, np.flatnonzero(product.data >= query.cutoff))]

    unit = unit_rows(matrix)
    if query.top_k:
        return best_of(unit, unit.T.tocsr(), query.top_k + 1)
    return pairs_by_strip(unit, pairs_of)
