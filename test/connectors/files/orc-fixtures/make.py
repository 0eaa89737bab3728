"""Writes the ORC files beside it with Spark, in a JVM that is not in UTC, and with Arrow. Needs: pip install pyspark pyarrow"""
import pathlib
import shutil
import tempfile

import pyarrow as pa
import pyarrow.orc
from pyspark.sql import SparkSession

HERE = pathlib.Path(__file__).parent
settings = {"spark.ui.enabled": "false", "spark.driver.extraJavaOptions": "-Duser.timezone=America/Los_Angeles"}
spark = SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()


def write(name, sql, **options):
    with tempfile.TemporaryDirectory() as folder:
        spark.sql(sql).coalesce(1).write.mode("overwrite").options(**options).orc(folder)
        shutil.copy(next(pathlib.Path(folder).glob("*.orc")), HERE / f"{name}.orc")


# Each form of run: steps, falling differences, repeats, patches for outliers, and wide values. Then a dictionary.
RUNS = """SELECT id, -id * id AS falls, int(id div 5) AS repeats, if(id % 97 = 5, id * 1000000007, id * 7 % 13) - 5 AS patched,
  (id % 3 - 1) * 9223372036854775807 AS wide, if(id % 4 = 0, NULL, concat('a word of the dictionary ', id % 3)) AS word,
  CAST(id % 40 / 4 AS decimal(6,2)) AS amount FROM range(600)"""
for codec in ["zstd", "snappy", "lz4", "lzo"]:
    write(codec, RUNS, compression=codec)
write("zlib-0.11", RUNS, **{"compression": "zlib", "orc.write.format": "0.11"})

write("los-angeles", """SELECT timestamp(t) AS t, date(t) AS d, CAST(t AS timestamp_ntz) AS n FROM VALUES
  ('2024-07-01 12:00:00.123456'), ('1969-06-01 00:00:00.5'), ('1850-01-01 00:00:00'), ('1000-03-01 01:02:03') AS v(t)""")
write("statistics", """SELECT * FROM VALUES (1D, 'a', 1), (double('NaN'), repeat('z', 2000), 2) AS v(x, s, n)""")

union = pa.UnionArray.from_sparse(pa.array([0, 1], pa.int8()), [pa.array([1, 2]), pa.array(["a", "b"])])
before_1970 = pa.array([-500_000, -1_500_000], pa.timestamp("us", "UTC"))
pa.orc.write_table(pa.table({"id": [1, 2], "either": union, "t": before_1970}), HERE / "arrow.orc")
