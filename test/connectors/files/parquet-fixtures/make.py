"""Writes the files of this folder. Needs pyarrow, pyspark, and a Spark 4 on this machine at SPARK_URL."""

import glob
import os
import shutil
import tempfile

import pyarrow as pa
import pyarrow.parquet as pq
from pyspark.sql import SparkSession

os.chdir(os.path.dirname(os.path.abspath(__file__)))


def arrow(name, columns, **options):
    pq.write_table(pa.table(columns), f"{name}.parquet", store_schema=False, **options)


values = [1.5, float("nan"), 2.5, 4.0]
nested = [{"x": value} for value in values]
arrow("nan", {"id": [1, 2, 3, 4], "x": values, "f": pa.array(values, pa.float32()), "s": nested}, row_group_size=2)
arrow("no-columns", {})
arrow("no-rows", {"id": pa.array([], pa.string()), "more": pa.array([], pa.int32())})
arrow("cases", {"s": [{"id": 1, "ID": 2}]})
arrow("split-integers", {"n": [1, 2]}, use_dictionary=False, column_encoding="BYTE_STREAM_SPLIT")
arrow("lower-case", {"s": [{"id": 3}]})

session = SparkSession.builder.remote(os.environ["SPARK_URL"]).create()


def spark(name, query, settings, **options):
    for key, value in settings.items():
        session.conf.set(f"spark.sql.{key}", value)
    with tempfile.TemporaryDirectory() as folder:
        session.sql(query).coalesce(1).write.options(**options).parquet(f"file://{folder}/t")
        shutil.copy(glob.glob(f"{folder}/t/*.parquet")[0], f"{name}.parquet")


spark("far", "SELECT CAST(t AS timestamp) t FROM VALUES '+290000-12-30', '+10000-01-01', '-4000-01-01' v(t)", {"session.timeZone": "UTC"})
spark("prehistoric", "SELECT TIMESTAMP '-5000-01-01' t", {})

# A page of more than 256 KiB is framed in several chunks.
wide = "SELECT id, if(id % 3 = 0, NULL, array(id % 2)) a, repeat(string(id), 4000) s FROM range(50)"
spark("lz4", wide, {}, compression="lz4")
spark("lz4-v2", wide, {}, compression="lz4", **{"parquet.writer.version": "v2"})

days = "'0001-01-01', '1000-03-01', '1582-10-04', '1582-10-15', '1899-12-31', '2020-02-29'"
ancient = f"SELECT date(v) d, timestamp(v || ' 23:59:59') t, array(date(v)) a FROM VALUES {days} days(v)"
spark("julian-int96", ancient, {"parquet.datetimeRebaseModeInWrite": "LEGACY", "parquet.int96RebaseModeInWrite": "LEGACY"})
spark("julian", ancient, {"parquet.outputTimestampType": "TIMESTAMP_MICROS"})
spark("julian-berlin", ancient, {"session.timeZone": "Europe/Berlin"})
session.stop()
