-- The columns are given, since DuckDB would sniff every file, which takes ten times as long.
COPY (
  SELECT k, sum(v)::BIGINT AS total FROM read_csv($input || '/*.csv', header = true, auto_detect = false, columns = {k: 'VARCHAR', v: 'INTEGER'}) GROUP BY k
) TO $output (FORMAT parquet);
