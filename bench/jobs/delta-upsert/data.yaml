# Writes `input` rows, from which the table and its changes are made.
params:
  input: 1
  step: 1
  salt: 0
  output: {type: string}

transforms:
  orders:
    sql: |
      SELECT id, CAST(pmod(xxhash64(id, :salt), 100000) AS int) AS customer,
        concat('order ', pmod(xxhash64(:salt, id), 1000000)) AS name,
        CAST(pmod(hash(id, :salt), 99999) / 100 AS decimal(12,2)) AS price,
        timestamp_seconds(1700000000 + id + :salt) AS placed
      FROM (SELECT id * :step AS id FROM range(:input))

sinks:
  out: {from: orders, path: "${output}"}
