from pathlib import Path


def run(spark, source, target):
    job = Path(__file__).with_name("job.yaml").read_text()
    query = job.split("sql: |")[1].split("sinks:")[0]
    spark.read.orc(source).createOrReplaceTempView("lineitem")
    spark.sql(query).write.parquet(f"{target}/")
