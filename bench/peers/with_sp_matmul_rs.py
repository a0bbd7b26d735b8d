"""sp-matmul-rs: a cache-blocked Rust multiplication that keeps each row's best n, unsorted, in float32."""

from functools import partial

import sp_matmul_rs
from common import run
from top_n import join

run(partial(join, sp_matmul_rs))
