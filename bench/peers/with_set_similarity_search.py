"""SetSimilaritySearch: All-Pairs with prefix and position filters, in Python. It has one thread."""

import numpy as np
from common import Rows, run
from SetSimilaritySearch import all_pairs


def join(matrix, query):
    sets = [members.tolist() for members in np.split(matrix.indices, matrix.indptr[1:-1])]
    found = np.array(list(all_pairs(sets, "cosine", query.cutoff))).reshape(-1, 3)
    return Rows(found[:, 0].astype(int), found[:, 1].astype(int), found[:, 2])


run(join)
