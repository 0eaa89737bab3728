"""delta-rs makes the table, merges into it, and sums up what either engine has left."""
import os
import sys

import pyarrow as pa
import pyarrow.parquet as pq
from deltalake import DeltaTable, QueryBuilder, write_deltalake


def make(rows, table):
    file = pq.ParquetFile(rows)
    write_deltalake(table, pa.RecordBatchReader.from_batches(file.schema_arrow, file.iter_batches()))


def merge(changes, table):
    merger = DeltaTable(table).merge(pq.read_table(changes), "t.id = s.id", source_alias="s", target_alias="t")
    merger.when_matched_update_all().when_not_matched_insert_all().execute()


def digest(table):
    sums = "SELECT count(*), sum(id), sum(customer * (id % 97)), sum(price), sum(length(name)), max(placed) FROM t"
    row = pa.table(QueryBuilder().register("t", DeltaTable(table)).execute(sums).read_all()).to_pylist()[0]
    print(*row.values(), flush=True)


globals()[sys.argv[1]](*sys.argv[2:])
# Its threads may abort an interpreter that is shutting down.
os._exit(0)
