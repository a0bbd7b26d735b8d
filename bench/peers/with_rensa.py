"""rensa: MinHash banding in Rust, with every candidate verified."""

import numpy as np
from banding import cheapest_banding, verified
from common import run, unit_rows
from rensa import RMinHash, RMinHashLSH


def join(matrix, query):
    bands, rows = cheapest_banding(matrix, query)
    names = np.arange(matrix.shape[1]).astype(str).astype(object)
    tokens = [members.tolist() for members in np.split(names[matrix.indices], matrix.indptr[1:-1])]
    sketches = RMinHash.from_token_sets(tokens, num_perm=bands * rows, seed=0)
    index = RMinHashLSH(threshold=query.threshold, num_perm=bands * rows, num_bands=bands)
    index.insert_many(sketches)
    found = index.query_all(sketches)
    left = np.repeat(np.arange(len(found), dtype=np.int32), [len(others) for others in found])
    right = np.concatenate(found).astype(np.int32)
    return verified(unit_rows(matrix), np.column_stack([left, right])[left < right], query.cutoff)


run(join)
