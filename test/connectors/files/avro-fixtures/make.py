"""Writes the Avro files beside it with fastavro. Needs: pip install fastavro cramjam backports.zstd"""
import pathlib
from decimal import Decimal

import fastavro


def logical(kind, meaning, **more):
    return {"type": kind, "logicalType": meaning, **more}


def record(name, fields):
    return {"type": "record", "name": name, "fields": [{"name": key, "type": kind} for key, kind in fields.items()]}


COLUMNS = {
    "big": ("long", -(2**63)),
    "odd": ("long", 2**53 + 1),
    "nan": ("double", float("nan")),
    "single": ("float", 1.5),
    "größe": ("string", "é😀"),
    "day": (logical("int", "date"), -1),
    "millis": (logical("long", "timestamp-millis"), 1500),
    "micros": (logical("long", "timestamp-micros"), -1),
    "wall": (logical("long", "local-timestamp-millis"), 1),
    "clock": (logical("int", "time-millis"), 7),
    "price": (logical("bytes", "decimal", precision=38, scale=2), Decimal("-12345678901234567890.12")),
    "cost": (logical("fixed", "decimal", name="Cost", size=3, precision=5, scale=1), Decimal("-0.1")),
    "again": ("Cost", Decimal("12.8")),
    "id": (logical("string", "uuid"), "00000000-0000-0000-0000-000000000001"),
    "suit": ({"type": "enum", "name": "Suit", "symbols": ["A", "B"]}, "B"),
    "pair": ({"type": "fixed", "name": "Pair", "size": 2}, b"hi"),
    "inner": (record("Inner", {"list": {"type": "array", "items": ["null", "int"]}}), {"list": [1, None]}),
    "keys": ({"type": "map", "values": "boolean"}, {"__proto__": True, "2": False, "1": True}),
    "whole": (["int", "null", "long"], 5),
    "real": (["float", "double"], 0.5),
    "either": (["null", "int", "string"], "x"),
    "nothing": ("null", None),
}

for codec in ["null", "deflate", "snappy", "zstandard", "bzip2", "xz"]:
    with open(pathlib.Path(__file__).with_name(f"{codec}.avro"), "wb") as file:
        schema = record("Row", {name: kind for name, (kind, _) in COLUMNS.items()})
        row = {name: value for name, (_, value) in COLUMNS.items()}
        fastavro.writer(file, schema, [row], codec=codec, sync_marker=b"0123456789abcdef")
