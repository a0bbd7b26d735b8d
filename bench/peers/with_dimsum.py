"""Spark's DIMSUM in local mode. It samples, so its scores are estimates and its pairs are unverified."""

import os
import sys
import tempfile

import numpy as np
import polars as pl
from common import Rows, run
from pyspark.mllib.linalg import SparseVector
from pyspark.mllib.linalg.distributed import RowMatrix
from pyspark.sql import DataFrame, SparkSession

os.environ.update(SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="localhost", PYSPARK_PYTHON=sys.executable)
threads = int(os.environ["OMP_NUM_THREADS"])

# The session starts before the clock does, as on a cluster that is already up.
spark = (
    SparkSession.builder.master(f"local[{threads}]")
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.driver.memory", "8g")
    .config("spark.ui.enabled", "false")
    .config("spark.ui.showConsoleProgress", "false")
    .config("spark.serializer", "org.apache.spark.serializer.KryoSerializer")
    .getOrCreate()
)


def join(matrix, query):
    # DIMSUM compares columns, so each dimension is a row.
    columns = matrix.tocsc()
    members = np.split(columns.indices, columns.indptr[1:-1])
    vectors = [SparseVector(matrix.shape[0], nodes, np.ones(len(nodes))) for nodes in members]
    rows = RowMatrix(spark.sparkContext.parallelize(vectors, 4 * threads), len(vectors), matrix.shape[0])
    rows._java_matrix_wrapper._java_model.rows().cache()
    estimates = rows.columnSimilarities(query.threshold)
    # `estimates.entries` would pass every co-occurring pair through Python; this filters in the JVM.
    api = spark._jvm.org.apache.spark.mllib.api.python.PythonMLLibAPI()
    entries = DataFrame(api.getMatrixEntries(estimates._java_matrix_wrapper._java_model), spark)
    with tempfile.TemporaryDirectory() as folder:
        entries.where(f"value >= {query.cutoff}").write.mode("overwrite").parquet(folder)
        found = pl.read_parquet(f"{folder}/*.parquet")
    return Rows(*(found[name].to_numpy() for name in ("i", "j", "value")))


run(join)

# The JVM's memory counts towards this process's peak only if it is waited for.
jvm = spark.sparkContext._gateway.proc
spark.stop()
jvm.stdin.close()
jvm.wait()
