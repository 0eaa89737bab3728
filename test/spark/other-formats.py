"""Reads what tsspark has written in the working folder, prints it as JSON, and writes XML of its own."""

import json
import os
import pathlib

from pyspark.sql import SparkSession

spark = (
    SparkSession.builder.master("local[1]")
    .config("spark.ui.enabled", "false")
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.sql.session.timeZone", "UTC")
    .getOrCreate()
)
ours = spark.read.schema(pathlib.Path("schema.txt").read_text()).option("rowTag", "r").option("mode", "FAILFAST")
rows = ours.xml("ours.xml")
rows.write.option("rowTag", "r").xml("theirs")
inferred = spark.read.option("rowTag", "r").xml("ours.xml")


def pairs_in(name):
    """PySpark cannot convert VInt and VLong, so Hadoop's own reader takes those."""
    context = spark.sparkContext
    if name != "packed":
        return context.sequenceFile(f"pairs/{name}/*").collect()
    hadoop, settings = context._jvm.org.apache.hadoop, context._jsc.hadoopConfiguration()
    path = hadoop.fs.Path(str(next(pathlib.Path("pairs/packed").glob("*/part-*")).resolve()))
    reader = hadoop.io.SequenceFile.Reader(path.getFileSystem(settings), path, settings)
    key, value = hadoop.io.VIntWritable(), hadoop.io.VLongWritable()
    return [(key.get(), value.get()) for _ in iter(lambda: reader.next(key, value), False)]


found = {
    "rows": [json.loads(row.json) for row in rows.selectExpr("to_json(struct(*)) AS json").collect()],
    "inferred": inferred.schema.simpleString(),
    "pairs": {name: ascii(pairs_in(name)) for name in os.listdir("pairs")},
}
print(json.dumps(found))
