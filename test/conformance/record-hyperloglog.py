"""Writes the empirical tables of HyperLogLog++ (Heule, Nunkesser and Hall, 2013) as Spark has them. Needs pyspark."""

import json
from pathlib import Path

from pyspark.sql import SparkSession

session = SparkSession.builder.master("local[1]").config("spark.driver.host", "127.0.0.1").getOrCreate()
helper = session._jvm.org.apache.spark.sql.catalyst.util.HyperLogLogPlusPlusHelper
tables = [
    {"threshold": threshold, "estimates": " ".join(map(repr, estimates)), "biases": " ".join(map(repr, biases))}
    for threshold, estimates, biases in zip(helper.THRESHOLDS(), helper.RAW_ESTIMATE_DATA(), helper.BIAS_DATA())
]
path = Path(__file__).parents[2] / "core/sql/functions/hyperloglog-bias.json"
path.write_text(json.dumps(tables, indent=2) + "\n")
session.stop()
