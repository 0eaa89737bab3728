"""Runs a job's Python twin: twin.py ENGINE FILE INPUT OUTPUT. The file defines run(spark, source, target)."""

import os
import runpy
import sys
import time

from pyspark.sql import SparkSession

engine, file, source, target = sys.argv[1:]
os.environ["PYSPARK_PYTHON"] = sys.executable
os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
builder = SparkSession.builder
if engine == "sail":
    from pysail.spark import SparkConnectServer

    server = SparkConnectServer()
    server.start()
    builder = builder.remote("sc://%s:%d" % server.listening_address)
elif engine == "connect":
    builder = builder.remote(os.environ["SPARK_URL"])
else:
    # What someone who knows Spark would set for one small machine.
    builder = builder.master("local-cluster[2,1,1024]" if engine == "cluster" else "local[*]").config(
        map={"spark.ui.enabled": "false", "spark.driver.memory": "4g", "spark.sql.shuffle.partitions": os.cpu_count()}
    )
    # The default, INT96, does not say that it is an instant, so the results could not be compared.
    builder = builder.config("spark.sql.parquet.outputTimestampType", "TIMESTAMP_MICROS")
spark = builder.getOrCreate()
if engine == "cluster":
    # Its peer finds its cluster running, so starting this one is not counted.
    spark.sparkContext.parallelize(range(8), 8).map(abs).count()
start = time.perf_counter()
runpy.run_path(file)["run"](spark, source, target)
if engine == "cluster":
    print("own seconds:", time.perf_counter() - start)
spark.stop()
