"""Writes the files of this folder. Needs the commands below, pyspark, and a Spark 4 on this machine at SPARK_URL."""

import glob
import os
import shutil
import subprocess
import tempfile

from pyspark.sql import SparkSession

os.chdir(os.path.dirname(os.path.abspath(__file__)))

# Long enough for several blocks, and small once it is packed.
LINES = [f"{index},{'é' * (index % 7)}{'-' * 1500}" for index in range(200)]
TEXT = "".join(f"{line}\n" for line in LINES).encode()

COMMANDS = {
    "tool.bz2": "bzip2 -1",
    "tool.zst": "zstd",
    "tool.xz": "xz",
    "blocks.xz": "xz -1 --check=sha256 --block-size=100000",
    "tool.lz4": "lz4",
    "linked.lz4": "lz4 -B4 -BD -BX",
    "legacy.lz4": "lz4 -l",
}
for name, command in COMMANDS.items():
    with open(name, "wb") as file:
        subprocess.run(command.split(), input=TEXT, stdout=file, check=True)

session = SparkSession.builder.remote(os.environ["SPARK_URL"]).create()
lines = session.createDataFrame([(line,) for line in LINES], "value string").coalesce(1)
for codec in ["bzip2", "deflate", "lz4", "snappy"]:
    with tempfile.TemporaryDirectory() as folder:
        lines.write.text(f"file://{folder}/t", compression=codec)
        [part] = glob.glob(f"{folder}/t/part-*")
        shutil.copy(part, f"spark.{part.rsplit('.')[-1]}")
session.stop()
