"""similaripy: a C++ top-k product in float32. Rows are scaled first, which spares it a division a pair."""

import similaripy
from common import pairs_by_strip, rows_of, run, unit_rows, whole_lists


def join(matrix, query):
    def best_of(left, right, k):
        options = {"threshold": query.cutoff, "num_threads": query.threads, "verbose": False}
        rows = rows_of(similaripy.dot_product(left, right, k=k, **options))
        # Short lists are padded with zeros.
        return rows.where(rows.scores > 0)

    unit = unit_rows(matrix)
    if query.top_k:
        return best_of(unit, unit.T.tocsr(), query.top_k + 1)
    return pairs_by_strip(unit, lambda left, right: whole_lists(best_of, left, right))


run(join)
