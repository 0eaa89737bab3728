-- The floor: DuckDB is given the columns, and so looks at no file beforehand.
COPY (
  SELECT k, sum(v)::BIGINT AS total FROM read_csv($input || '/*.csv', header = true, auto_detect = false, columns = {k: 'VARCHAR', v: 'INTEGER'}) GROUP BY k
) TO $output (FORMAT parquet);
