def run(spark, source, target):
    spark.read.parquet(source).write.orc(target)
