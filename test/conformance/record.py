"""Writes real Spark's answer beneath each statement of the given .sql files (by default, all).

Without files it also records the names of Spark's functions.
A statement ends with a semicolon at the end of a line. `SET TIME ZONE 'zone';` holds for the rest of the file.
A file whose name has "non-ansi" runs with ANSI mode off.
Needs pyspark. SPARK_REMOTE names a Spark Connect server; without it, a local Spark is started.
"""

import json
import logging
import re
import sys
from pathlib import Path

from pyspark.errors import PySparkException
from pyspark.sql import SparkSession

ANSWER = "--> "


def line(value):
    return ANSWER + json.dumps(value, ensure_ascii=False) + "\n"


def answer(spark, statement):
    try:
        frame = spark.sql(statement)
        fields = frame.schema.fields
        if not fields:
            return ""
        names = [f"c{index}" for index in range(len(fields))]
        texts = [
            f"hex({name})" if field.dataType.typeName() == "binary" else f"CAST({name} AS string)"
            for name, field in zip(names, fields)
        ]
        rows = frame.toDF(*names).selectExpr(*texts).collect()
    except PySparkException as error:
        condition = (error.getCondition() or "_LEGACY_").split(".")[0]
        return f"{ANSWER}error {'WITHOUT_CLASS' if condition.startswith('_LEGACY_') else condition}\n"
    types = [field.dataType.simpleString() for field in fields]
    return line([field.name for field in fields]) + line(types) + "".join(line(list(row)) for row in rows)


def record(spark, path):
    spark.conf.set("spark.sql.session.timeZone", "UTC")
    spark.conf.set("spark.sql.ansi.enabled", "non-ansi" not in path.name)
    text = re.sub(f"^{ANSWER}.*\n", "", path.read_text().rstrip("\n") + "\n", flags=re.M)
    *statements, rest = re.split(r"(?<=;\n)", text)
    recorded = "".join(each + answer(spark, each.rstrip().removesuffix(";")) for each in statements)
    path.write_text(recorded + rest)


def record_function_names(spark):
    names = [name for (name,) in spark.sql("SHOW SYSTEM FUNCTIONS").collect() if re.fullmatch(r"\w+", name)]
    path = Path(__file__).parents[2] / "core/sql/functions/spark-names.json"
    path.write_text(json.dumps(names, indent=2) + "\n")


logging.disable(logging.CRITICAL)
session = SparkSession.builder.getOrCreate()
for file in map(Path, sys.argv[1:]) if sys.argv[1:] else sorted(Path(__file__).parent.glob("*.sql")):
    record(session, file)
if not sys.argv[1:]:
    record_function_names(session)
session.stop()
