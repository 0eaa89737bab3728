-- The types are inferred. The dialect is given, since to sniff it in every file takes five times as long.
COPY (
  SELECT k, sum(v)::BIGINT AS total FROM read_csv($input || '/*.csv', header = true, delim = ',', quote = '"', escape = '"') GROUP BY k
) TO $output (FORMAT parquet);
