"""sparse_dot_topn: a C++ multiplication that keeps each row's best n, unsorted, in float32."""

from functools import partial

import sparse_dot_topn
from common import run
from top_n import join

run(partial(join, sparse_dot_topn))
