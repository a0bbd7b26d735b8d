"""The groups of near-duplicate lines, by 3-grams, with rensa. Its sketches also judge the candidates."""

import re
import sys
from pathlib import Path

import numpy as np
import polars as pl
from rensa import RMinHash, RMinHashLSH
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

SLOTS, BANDS = 128, 16
BETWEEN_WORDS = re.compile(r"[\W_]+")


def grams(line):
    text = BETWEEN_WORDS.sub(" ", line.lower()).strip()
    return [text[at : at + 3] for at in range(len(text) - 2)]


path, output, threshold = sys.argv[1], sys.argv[2], float(sys.argv[3])
sketches = RMinHash.from_token_sets(map(grams, Path(path).read_text().splitlines()), num_perm=SLOTS, seed=0)
index = RMinHashLSH(threshold=threshold, num_perm=SLOTS, num_bands=BANDS)
index.insert_many(sketches)
pairs = [
    (line, other)
    for line, others in enumerate(index.query_all(sketches))
    for other in others
    if other > line and sketches[line].jaccard(sketches[other]) >= threshold
]
edges = coo_array((np.ones(len(pairs)), np.array(pairs).T), shape=(len(sketches), len(sketches)))
groups = connected_components(edges, directed=False)[1]
paired = np.unique(pairs)
pl.DataFrame({"node": paired + 1, "group": groups[paired]}).write_csv(output)
