"""Writes the TPC-DS tables as Parquet: generate.py SCALE FOLDER."""

import sys
from importlib.resources import files

import duckdb

scale, folder = sys.argv[1:]
extension = files("duckdb_extension_tpcds") / f"extensions/v{duckdb.__version__}/tpcds.duckdb_extension"
database = duckdb.connect()
database.load_extension(str(extension))
database.execute(f"CALL dsdgen(sf = {int(scale)})")
for (table,) in database.execute("SHOW TABLES").fetchall():
    database.table(table).write_parquet(f"{folder}/{table}.parquet")
