def run(spark, source, target):
    spark.read.csv(f"{source}/", header=True, inferSchema=True).createOrReplaceTempView("t")
    spark.sql("""
        SELECT k, sum(v) AS total FROM t GROUP BY k
    """).write.parquet(f"{target}/")
