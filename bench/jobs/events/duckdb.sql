COPY (
  SELECT id, ts, email, p.sku, p.qty * p.price AS amount FROM (
    SELECT id, "at"::TIMESTAMPTZ AS ts, lower(trim(email)) AS email,
      json_transform(payload, '{"sku": "VARCHAR", "qty": "INTEGER", "price": "DOUBLE"}') AS p,
      row_number() OVER (PARTITION BY id ORDER BY "at" DESC) AS n
    FROM read_json($input))
  WHERE n = 1
) TO $output (FORMAT parquet);
