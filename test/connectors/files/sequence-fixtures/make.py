"""Writes the .seq files beside it with PySpark 4.3. Hadoop's zstd needs a native library, so it is not among them."""

import pathlib
import shutil
import tempfile

from pyspark import SparkContext

here = pathlib.Path(__file__).parent
scratch = tempfile.mkdtemp()
context = SparkContext("local[1]")
java = context._jvm
io = java.org.apache.hadoop.io


def keep(name, save):
    save(f"file://{scratch}/{name}")
    shutil.copy(f"{scratch}/{name}/part-00000", here / f"{name}.seq")


def rdd(elements):
    return context.parallelize(elements, 1)


def by_hadoop(name, pairs):
    """For the Writables that PySpark never chooses. A sync mark follows each record."""

    def save(folder):
        settings = context._jsc.hadoopConfiguration()
        path = java.org.apache.hadoop.fs.Path(f"{folder}/part-00000")
        classes = [part.getClass() for part in pairs[0]]
        plain = io.SequenceFile.CompressionType.NONE
        writer = io.SequenceFile.createWriter(path.getFileSystem(settings), settings, path, *classes, plain)
        for key, value in pairs:
            writer.append(key, value)
            writer.sync()
        writer.close()

    keep(name, save)


COMPRESS = "mapreduce.output.fileoutputformat.compress"
for codec in ["Deflate", "Default", "Gzip", "BZip2", "Snappy", "Lz4"]:
    for kind in ["RECORD", "BLOCK"]:
        conf = {
            COMPRESS: "true",
            f"{COMPRESS}.codec": f"org.apache.hadoop.io.compress.{codec}Codec",
            f"{COMPRESS}.type": kind,
        }
        pairs = rdd([(f"k{index}é", index) for index in range(3)])
        output = "org.apache.hadoop.mapred.SequenceFileOutputFormat"
        keep(f"{codec}-{kind}".lower(), lambda path: pairs.saveAsHadoopFile(path, output, conf=conf))

keep("long-double", rdd([(2**53 + 1, 1.5), (-(2**63), float("nan")), (2**40, -0.0)]).saveAsSequenceFile)
keep("boolean-bytes", rdd([(True, bytearray(b"\x00\xff")), (False, bytearray())]).saveAsSequenceFile)
keep("null-map", rdd([(None, {"a": 1.5, 2: {"b": None, "c": True}}), (None, {})]).saveAsSequenceFile)
keep("array", rdd([(1, ("a", "b")), (2, ())]).saveAsSequenceFile)
keep("pickle", rdd([1, 2]).saveAsPickleFile)
keep("java", context._jsc.parallelize(["a"], 1).saveAsObjectFile)
numbers = [(0, -112), (127, -113), (128, 2**63 - 1), (-(2**31), -(2**63))]
by_hadoop("vint-vlong", [(io.VIntWritable(key), io.VLongWritable(value)) for key, value in numbers])
by_hadoop("float-short", [(io.FloatWritable(0.1), io.ShortWritable())])
by_hadoop("md5", [(io.Text("a"), io.MD5Hash())])
