def run(spark, source, target):
    spark.read.json(source).createOrReplaceTempView("t")
    spark.sql("""
        SELECT id, ts, email, p.sku, p.qty * p.price AS amount FROM (
          SELECT id, to_timestamp(`at`, "yyyy-MM-dd'T'HH:mm:ss.SSSX") AS ts, lower(trim(email)) AS email,
            from_json(payload, 'sku string, qty int, price double') AS p,
            row_number() OVER (PARTITION BY id ORDER BY `at` DESC) AS n
          FROM t) e
        WHERE n = 1
    """).write.parquet(f"{target}/")
