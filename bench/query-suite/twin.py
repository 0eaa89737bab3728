import json
from pathlib import Path


def run(spark, source, target):
    job = json.loads(Path(source).read_text())
    for name, table in job["sources"].items():
        spark.read.parquet(table["path"]).createOrReplaceTempView(name)
    for name, query in job["transforms"].items():
        rows = spark.sql(query["sql"])
        rows.toDF(*(f"c{index}" for index in range(len(rows.columns)))).write.parquet(f"{target}/{name}.parquet/")
