"""datasketch: MinHash banding, with every candidate verified.

Bands are independent, so they are dealt out in passes: that uses every core, and only one pass's
tables are in a process's memory at a time.
"""

import gc
import math
from itertools import combinations
from multiprocessing import get_context

import numpy as np
from banding import cheapest_banding, verified
from common import concatenate, run, unit_rows
from datasketch import MinHash, MinHashLSH

ENTRIES_A_PASS = 10_000_000

graph = {}


def one_pass(seed, bands, rows, cutoff):
    index = MinHashLSH(num_perm=bands * rows, params=(bands, rows))
    # Dimensions are numbers already and the sketch mixes them itself, so SHA-1 would be wasted.
    sketches = MinHash.generator(graph["sets"], num_perm=bands * rows, seed=seed, hashfunc=int)
    for node, sketch in enumerate(sketches):
        index.insert(node, sketch, check_duplication=False)
    buckets = (table.get(key) for table in index.hashtables for key in table)
    pairs = (pair for bucket in buckets if len(bucket) > 1 for pair in combinations(sorted(bucket), 2))
    candidates = np.fromiter(pairs, dtype=(np.int32, 2))
    return verified(graph["unit"], candidates, cutoff)


def join(matrix, query):
    count = matrix.shape[0]
    graph["sets"] = [members.tolist() for members in np.split(matrix.indices, matrix.indptr[1:-1])]
    graph["unit"] = unit_rows(matrix)
    bands, rows = cheapest_banding(matrix, query)
    passes = query.threads * math.ceil(bands * count / ENTRIES_A_PASS / query.threads)
    shares = [max(2, len(share)) for share in np.array_split(range(bands), passes)]
    # Forked workers see the graph without a copy. The tables hold no cycles to collect.
    with get_context("fork").Pool(query.threads, initializer=gc.disable) as pool:
        work = [(seed, share, rows, query.cutoff) for seed, share in enumerate(shares)]
        found = concatenate(pool.starmap(one_pass, work, chunksize=1))
    _, firsts = np.unique(found.nodes.astype(np.int64) * count + found.neighbors, return_index=True)
    return found.where(firsts)


run(join)
