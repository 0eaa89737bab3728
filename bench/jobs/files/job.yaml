params:
  input: {type: string}
  output: {type: string}

sources:
  t: {path: "${input}"}

transforms:
  result:
    sql: |
      SELECT k, sum(v) AS total FROM t GROUP BY k

sinks:
  out: {from: result, path: "${output}"}
