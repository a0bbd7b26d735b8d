"""Each line's best match in another file, by 3-grams, with scikit-learn and sparse_dot_topn."""

import sys
from pathlib import Path

import numpy as np
import polars as pl
from sklearn.feature_extraction.text import TfidfVectorizer
from sparse_dot_topn import sp_matmul_topn

first, second, output, threads = sys.argv[1:]
names, others = (Path(path).read_text().splitlines() for path in (first, second))
options = {"analyzer": "char", "ngram_range": (3, 3), "binary": True, "use_idf": False}
vectors = TfidfVectorizer(**options, dtype=np.float32).fit_transform(names + others)
left, right = vectors[: len(names)], vectors[len(names) :].T.tocsr()
best = sp_matmul_topn(left, right, 1, n_threads=int(threads)).tocoo()
pl.DataFrame({"node": best.row + 1, "neighbor": best.col + 1, "score": best.data}).write_csv(output)
