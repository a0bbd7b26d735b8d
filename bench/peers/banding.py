"""What the MinHash peers share: choosing the bands, and verifying the candidates."""

import math

import numpy as np
from common import Rows, concatenate

# Putting a node into one band costs about as much as this many candidates.
ENTRY_COST = 3
CHUNK = 200_000


def products(matrix, left, right):
    return np.asarray(matrix[left].multiply(matrix[right]).sum(axis=1)).ravel()


def cheapest_banding(matrix, query):
    """The (bands, rows) that reach the recall, for equal-sized sets on the threshold, with least work."""
    count, sizes = matrix.shape[0], np.diff(matrix.indptr)
    left, right = np.random.default_rng(0).integers(count, size=(2, CHUNK))
    overlaps = products(matrix, left, right)
    background = (overlaps / (sizes[left] + sizes[right] - overlaps))[left != right]
    jaccard = query.threshold / (2 - query.threshold)

    def bands(rows):
        return max(2, math.ceil(math.log(1 - query.recall) / math.log(1 - jaccard**rows)))

    rows = min(range(1, 9), key=lambda r: bands(r) * (ENTRY_COST + count / 2 * np.mean(background**r)))
    return bands(rows), rows


def verified(unit, candidates, cutoff):
    chunks = (chunk.T for chunk in np.array_split(candidates, len(candidates) // CHUNK + 1))
    scored = (Rows(left, right, products(unit, left, right)) for left, right in chunks)
    return concatenate(rows.where(rows.scores >= cutoff) for rows in scored)
